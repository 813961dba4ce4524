"""How a keyword of an analysis's function is offered, as a control and as a flag.

Its default is the function's. So is its range: the function has to check that anyway, and says what it allows.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from tailcore.data import Dataset
from tailcore.data.vocabulary import STRENGTH, topic_of


@dataclass(frozen=True)
class Context:
    """What a control may depend on: the data, and the settings declared before it."""

    dataset: Dataset
    settings: Mapping[str, Any]

    def __getitem__(self, name: str) -> Any:
        return self.settings[name]


@dataclass(frozen=True)
class Number:
    """Whole if `step` is. The flag also takes the `words`."""

    step: float = 0.01
    words: tuple[str, ...] = ()


@dataclass(frozen=True)
class Numbers:
    """A short list. The flag repeats."""


@dataclass(frozen=True)
class Two:
    """A pair, whose second control has the label `second`. If that is `optional`, the flag repeats."""

    second: str
    step: float = 0.01
    optional: bool = False


@dataclass(frozen=True)
class Choice:
    """`options` maps values to labels."""

    options: Mapping[Any, str]
    buttons: bool = False
    width: int = 0


@dataclass(frozen=True)
class Either:
    """One of the `words` that is `offered`, or else the option `other`, which asks for a `number`."""

    words: Mapping[Any, str]
    other: str
    number: str
    step: float
    start: Callable[[Context], float]
    offered: Callable[[Context, Any], bool] = lambda context, word: True


@dataclass(frozen=True)
class Several:
    """Any of the `options`. None stands for the `usual` ones."""

    options: Callable[[Context], Sequence[str]]
    usual: Callable[[Context], Sequence[str]]


@dataclass(frozen=True)
class Switch:
    """Off, unless its flag is given."""


@dataclass(frozen=True)
class Named:
    """Numbers by name, or if `bare` is allowed one number for all.

    `rows` gives the names, each with its usual number if it has one. Without it, the user types the names too.
    """

    bare: bool = False
    rows: Callable[[Context], Mapping[str, float | None]] | None = None


@dataclass(frozen=True)
class Pick:
    """One of the `options` that the data give, or none."""

    options: Callable[[Context], Sequence[str]]


@dataclass(frozen=True)
class Row:
    """A value for each covariate. If it is `optional`, the controls start empty."""

    optional: bool = False


Kind = Number | Numbers | Two | Choice | Either | Several | Switch | Named | Pick | Row


@dataclass(frozen=True)
class Setting:
    name: str
    label: str
    help: str
    kind: Kind
    _: KW_ONLY
    place: str = "advanced"  # or "main", or a place that the page names
    flag: str = ""  # where it is not the name with hyphens
    blank: str | Callable[[Context], str] = ""  # what an empty control stands for
    opening: Callable[[Context], Any] | None = None  # where the page starts, if not at the default
    when: Callable[[Context], bool] | None = None  # it matters; otherwise it is hidden, and takes its default
    follows: tuple[str, ...] = ()  # it starts afresh when these settings, or the "data", change
    asked_for: str = ""  # a page has no default for it, and holds this earlier setting back until it is chosen

    @property
    def option(self) -> str:
        return self.flag or f"--{self.name.replace('_', '-')}"


def likely_tail(context: Context) -> str:
    name = context.dataset.selection.columns[0]
    return "lower" if topic_of(name, context.dataset.table.units.get(name, "")) == STRENGTH else "upper"


TAIL = Setting(
    "tail", "Tail", "Small values or large ones.", Choice({"lower": "Lower", "upper": "Upper"}, True), place="main"
)
CORNER = Setting(
    "tail",
    "Corner",
    "Which extremes of the first and the second column.",
    Choice({"upper": "Both high", "lower": "Both low", "upper-lower": "High, low", "lower-upper": "Low, high"}),
    place="main",
)
INTERVAL = Setting(
    "interval",
    "Interval",
    "Guarded allows for small samples, a wrong model and serial dependence. Model is the textbook one, as R gives it.",
    Choice({"guarded": "Guarded", "model": "Model"}, buttons=True),
)
CONFIDENCE = Setting("confidence", "Confidence", "The level of the intervals.", Number())
REPLICATES = Setting(
    "replicates", "Bootstrap resamples", "More steady the intervals; 0 for none.", Number(100), blank="Automatic"
)
DRAWS = Setting("draws", "Draws", "More draws from the posterior lower the numerical error.", Number(5000))
SEED = Setting("seed", "Seed", "The same seed gives the same numbers.", Number(1))

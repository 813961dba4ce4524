"""What an analysis declares."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Any, Generic, TypeVar

import numpy as np
import pandas as pd

from tailcore._common.digits import span
from tailcore._common.errors import TailcoreError
from tailcore._common.intervals import GUARDED
from tailcore._common.result import Quantity, Result
from tailcore._common.text import percent, rough_percent, show
from tailcore.analyses import PAGES
from tailcore.analyses.run import Run, Store
from tailcore.analyses.settings import Setting
from tailcore.analyses.tags import Tagger
from tailcore.data import Dataset, Selection, Table, select
from tailcore.data.cells import quoted
from tailcore.data.options import Remedy
from tailcore.data.roles import CENSORED, GROUP, Role, status_column
from tailcore.data.vocabulary import EXTREME
from tailcore.figures.chart import Chart, Heatmap
from tailcore.figures.live import LiveView

T = TypeVar("T")


@dataclass(frozen=True)
class Answer:
    """The headline: what was estimated, its value, how sure it is, what it means, and what the interval allows for."""

    title: str
    value: str
    unit: str
    interval: str
    meaning: str
    allows: str = ""


@dataclass(frozen=True)
class Content:
    """What a section shows. A report draws the `live` charts where their slider stands."""

    charts: Sequence[Chart | Heatmap] = ()
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    notes: Sequence[str] = ()
    live: LiveView | None = None
    columns: tuple[str, ...] = ()  # those whose complete rows its points count; by default all


@dataclass(frozen=True, eq=False)
class Step(Generic[T]):
    """Work that is kept. `build` takes a run, and any choices of what to show as keywords.

    It is redone when any setting changes but those that it `ignores`. So a new setting cannot leave it stale.
    """

    build: Callable[..., T]
    ignores: tuple[str, ...] = ()

    def key(self, run: Run) -> tuple[Any, ...]:
        return self, repr([item for item in run.settings.items() if item[0] not in self.ignores])

    def make(self, run: Run, **view: Any) -> T:
        return self.build(run, **view)


@dataclass(frozen=True)
class Slider:
    """`moved` turns the slider's value and the present run into the settings that change. None only explores."""

    label: str
    help: str
    moved: Callable[[Any, Run], dict[str, Any]] | None
    answer: Callable[..., Answer] | None = None  # where its headline is not the analysis's
    second: str = ""  # the label of a second slider


@dataclass(frozen=True, eq=False)
class Section(Step[Content]):
    """A part of the page and of the report. The report has it once for each of its `views`."""

    _: KW_ONLY
    title: str = ""
    across: int = 2  # charts in a row
    slider: Slider | None = None
    views: Callable[[Run], Sequence[dict[str, Any]]] = lambda run: [{}]

    def key(self, run: Run) -> tuple[Any, ...]:
        return *super().key(run), run.unit

    def make(self, run: Run, **view: Any) -> Content:
        """With each observation's line in the file."""
        content = self.build(run, **view)
        tag = Tagger(run.dataset, content.columns, run.unit)
        live = content.live and replace(content.live, charts=list(map(tag, content.live.charts)))
        return replace(content, charts=[tag(c) if isinstance(c, Chart) else c for c in content.charts], live=live)


@dataclass(frozen=True)
class Measurements:
    """The main columns: one for each of the function's `arguments`, or if `pairwise` a table of two or more."""

    arguments: tuple[str, ...] = ("values",)
    label: str = "Column"
    pairwise: bool = False  # missing values are dropped by pair
    spare: bool = False  # further columns may follow, and make the values a table
    ordered: bool = False  # the rows are a time series
    returns: str | None = None  # the transform offered for prices
    blanks: bool = False  # the function also gets the dated rows that have no value

    @property
    def count(self) -> int:
        return 2 if self.pairwise else len(self.arguments)


@dataclass(frozen=True)
class Chance:
    """What replay needs to know of the random numbers; each function takes a saved analysis's results.

    `pinned` also takes its settings, and gives those that repeat a choice made at random. `least_errors` gives, by
    key, the simulation error of a count that seldom changes. `fitted` gives the keys that sound simulated, and are not.
    """

    pinned: Callable[[Mapping[str, Any], Mapping[str, Any]], dict[str, Any]] = lambda results, settings: {}
    least_errors: Callable[[Mapping[str, Any]], dict[str, float]] = lambda results: {}
    fitted: Callable[[Mapping[str, Any]], tuple[str, ...]] = lambda results: ()


def result_table(run: Run) -> dict[str, pd.DataFrame]:
    return {"Result": run.result.to_frame()}


@dataclass(frozen=True, eq=False, kw_only=True)
class Analysis:
    name: str  # the page's URL and the command
    question: str
    function: Callable[..., Result]
    example: str
    topic: str = EXTREME  # what its column is likely to measure
    measurements: Measurements = Measurements()
    roles: tuple[Role, ...] = ()
    rare: tuple[Role, ...] = ()  # those of the roles that a page folds away, and never guesses
    settings: tuple[Setting, ...]
    answer: Callable[..., Answer]  # of a run, and any choices of what to show
    tables: Callable[[Run], dict[str, pd.DataFrame]] = result_table  # quick ones: no new computation
    sections: tuple[Section, ...]
    chart: Callable[[Any, str], Chart | Heatmap]  # the main one, from a bare result and an axis title
    method: Sequence[str]  # paragraphs of plain text
    references: Sequence[str]
    compute: Callable[[Run], Result] | None = None  # the function in stages, where one is worth keeping
    chance: Chance = Chance()
    cover: Callable[[Run], pd.DataFrame] | None = None  # a summary, for a first page of the report that is signed
    remedies: Callable[[Run], Sequence[Remedy]] = lambda run: ()  # each fills a role, to settle a note
    regroup: Callable[["Analysis"], "Analysis"] | None = None  # gives the declaration that serves with groups
    check: Section | None = None  # a simulation of the headline's interval, which only the page offers

    @property
    def title(self) -> str:
        return PAGES[self.name].title

    @property
    def labels(self) -> dict[str, str]:
        """The control of each flag and each keyword."""
        own = {key: setting.label for setting in self.settings for key in (setting.name, setting.option)}
        return own | {role.flag: role.label for role in self.roles}

    @cached_property
    def grouped(self) -> "Analysis | None":
        return self.regroup(self) if self.regroup else None

    @property
    def defaults(self) -> dict[str, Any]:
        """Every keyword of the function that is not data."""
        data = {*self.measurements.arguments, *(role.argument for role in self.roles)}
        parameters = inspect.signature(self.function).parameters
        return {name: item.default for name, item in parameters.items() if name not in data}

    def select(self, table: Table, selection: Selection) -> Dataset:
        main, count = self.measurements, len(selection.columns)
        if selection.stack:
            if main.count > 1:
                raise TailcoreError(f"{self.title} compares columns, so they cannot be stacked.")
            count = min(count, 1)
        if count < main.count or (count > main.count and not (main.pairwise or main.spare)):
            wanted = f"{'at least ' if main.pairwise else ''}{main.count} column{'s' if main.count > 1 else ''}"
            raise TailcoreError(f"{self.title} needs {wanted}, not {count}.")
        dataset = select(table, selection, ragged=count > (2 if main.pairwise else main.count), ordered=main.ordered)
        if CENSORED not in self.roles and CENSORED in dataset.roles:
            raise TailcoreError(f"{self.title} cannot take censored values. Use their limits, or leave them out.")
        taken = {*dataset.selection.columns, *(name for _, names in dataset.selection.roles for name in names)}
        free = [name for name in table.names if name not in taken and name != dataset.selection.filter_column]
        if dataset.selection.one(CENSORED) or not (status := status_column(table, free)):
            return dataset
        if CENSORED not in self.roles:
            note = f"The column {status[0]} looks like a status, but this analysis counts every value as exact."
            return replace(dataset, notes=(*dataset.notes, note))
        note = (
            f"The column {status[0]} looks like a status, and was not used: every value counts as exact. If "
            f"{quoted(status[1])} marks survivors or caps, say so (--censored {'='.join(status)})."
        )
        remedy = Remedy(f"Treat {quoted(status[1])} as censored", CENSORED.name, "=".join(status))
        return replace(dataset, notes=(*dataset.notes, note), remedies=(*dataset.remedies, remedy))

    def inputs(self, dataset: Dataset) -> dict[str, Any]:
        main, frame = self.measurements, dataset.frame
        columns = (
            [frame]
            if main.pairwise or frame.shape[1] > main.count
            else [column.to_numpy() for _, column in frame.items()]
        )
        found = dict(zip(main.arguments, columns, strict=True)) | {r.argument: dataset.roles.get(r) for r in self.roles}
        if main.blanks and dataset.blanks is not None and dataset.blanks.size and GROUP not in dataset.roles:
            rows = range(dataset.rows_used + dataset.blanks.size)
            known = {name: given for name, given in found.items() if given is not None and name != "dates"}
            found |= {
                name: (given if given.ndim > 1 else pd.Series(given)).reindex(rows) for name, given in known.items()
            }
            found["dates"] = np.r_[found["dates"], dataset.blanks]
        return found

    def prepare(self, dataset: Dataset, settings: Mapping[str, Any], store: Store | None = None) -> Run:
        """A run that has computed nothing yet. Every default is filled in, so that a record of it stands alone."""
        if unknown := sorted(set(settings) - set(self.defaults)):
            raise TailcoreError(f"{self.title} has no setting called {unknown[0]!r:.40}.")
        own = self.grouped if self.grouped and GROUP in dataset.roles else self
        return Run(own, dataset, {**self.defaults, **settings}, store or Store())

    def run(self, dataset: Dataset, settings: Mapping[str, Any], store: Store | None = None) -> Run:
        run = self.prepare(dataset, settings, store)
        run.result  # noqa: B018 - so that bad input is refused here
        return run


def interval_text(quantity: Quantity, run: Run, textbook: str, se: str = "", rough: bool = False) -> str:
    """`textbook` names the model interval. `rough` limits stand in while a slider moves.

    A standard error is the model's, so it is not set beside a guarded interval. `se` names any other kind.
    """
    guarded = run.settings["interval"] == GUARDED
    if quantity.lower is None and quantity.upper is None:
        return "No interval"
    se = se or "standard error" * (not guarded)
    error = f" · {se} {show(quantity.se, 2)}" if se and quantity.se is not None else ""
    kind = f"{percent(run.settings['confidence'])} {'guarded' if guarded else textbook} interval"
    return f"{kind} {'about ' * rough}{span(quantity)}{error}"


def chance_text(q: Quantity, run: Run, rough: bool = False) -> str:
    """`interval_text` for a chance."""
    if q.lower is None or q.upper is None:
        return "" if rough else "No interval"
    kind = f"{percent(run.settings['confidence'])} {'guarded' if run.settings['interval'] == GUARDED else 'bootstrap'}"
    return f"{kind} interval {'about ' * rough}{rough_percent(q.lower)} to {rough_percent(q.upper)}"


def in_its_top(name: str, level: float, side: str) -> str:
    return f"When {name} is in its {'top' if side == 'upper' else 'bottom'} {rough_percent(1 - level)}"


def allows(run: Run, guarded: str, model: str) -> str:
    """One line: what the guarded interval allows for, or what the model interval assumes."""
    if run.settings["interval"] == GUARDED:
        return f"The interval allows for {guarded}."
    return f"This textbook interval assumes {model}."

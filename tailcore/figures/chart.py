"""A chart as plain data, which `plot` turns into a Plotly figure and `live` sends to the browser.

An array with one more axis than usual moves: its first axis is the position of the page's main slider.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from tailcore._common.arrays import Array, padded
from tailcore._common.curve import Curve

# After Okabe and Ito's colour-blind-safe set, adjusted to read on both white and near-black.
BLUE, ORANGE, GREEN, RED = "#2a86c9", "#e69f00", "#009e73", "#d55e00"
PURPLE, SKY, OLIVE, GREY = "#cc79a7", "#56b4e9", "#a39a24", "#8b919a"
PALETTE = (BLUE, ORANGE, GREEN, PURPLE, RED, SKY, OLIVE, GREY)

# One colour for each estimator, on every page.
COLOURS = {
    "weibull": BLUE,
    "lognormal": ORANGE,
    "gamma": GREEN,
    "gumbel": PURPLE,
    "empirical": GREY,
    "nonparametric": GREY,
    "normal": SKY,
    "censored": BLUE,
    "pot": SKY,
    "regular posterior": ORANGE,
    "censored posterior": GREEN,
    "partial posterior": BLUE,
    "qae": ORANGE,
    "owqae": BLUE,
    "crq": OLIVE,
    "wcrq_plus": GREEN,
    "owcrq": PURPLE,
    "galambos": BLUE,
    "joe": ORANGE,
    "mtcj": GREEN,
    "robust": BLUE,
    "fougeres": ORANGE,
    "fougeres_aggregated": OLIVE,
    "beirlant": GREEN,
    "posterior": PURPLE,
    "gac": OLIVE,
    "bac": SKY,
    "average": GREEN,
    "guarded": BLUE,
    "model": ORANGE,
}


@dataclass(frozen=True)
class Axis:
    title: str
    log: bool = False
    range: tuple[float, float] | None = None
    ticks: dict[float, str] | None = None
    follows: bool = False  # a live axis that rescales to each position


@dataclass(frozen=True, eq=False)
class Layer:
    """`band` fills from `y` to `y2`; `bars` and `whiskers` are vertical, and `spans` run from `x` to `x2`."""

    kind: Literal["line", "points", "bars", "band", "whiskers", "spans", "vline", "hline"]
    x: Any = ()
    y: Any = ()
    name: str = ""
    colour: str = BLUE
    y2: Any = ()
    x2: Any = ()
    dash: bool = False
    hollow: bool = False
    size: float = 0  # line width or marker diameter in pixels; 0 for the usual
    opacity: float = 1
    window: Array | None = None  # the first and the one-past-last point drawn at each position
    position: int | None = None  # given, the layer follows a second slider, which stands there
    observed: Literal["", "x", "y"] = ""  # the coordinate that holds values of the data
    rows: Array | None = None  # or else, which complete row of the data each point is
    tags: Array | None = None  # each point's place in the chart's tags, or −1

    @property
    def key(self) -> str:
        """The shape of its mark in a legend."""
        return ("ring" if self.hollow else "dot") if self.kind == "points" else "dash" if self.dash else self.kind

    def at(self, position: int) -> dict[str, Array]:
        """The coordinates drawn at one position."""
        position = position if self.position is None else self.position
        part = slice(None) if self.window is None else slice(*self.window[position])
        arrays = {name: np.atleast_1d(getattr(self, name)) for name in ("x", "y", "x2", "y2")}
        arrays |= {} if self.tags is None else {"tags": self.tags}
        return {name: (a[position] if a.ndim == 2 else a)[part] for name, a in arrays.items()}


# What a point shows when it is hovered over, and its lines in the file. A cache holds very many, and the collector
# stops sweeping plain tuples.
Tag = tuple[str, tuple[int, ...]]


@dataclass(frozen=True, eq=False)
class Chart:
    title: str
    x: Axis
    y: Axis
    layers: Sequence[Layer]
    caption: str = ""
    position: int = 0  # where the slider stands
    height: int = 340
    large: bool = False  # lettering for a projector
    drags: bool = False  # its moving lines can be dragged, and move their sliders
    wide: bool = False  # takes the whole width of a report or a live view
    tags: Sequence[Tag] = ()


@dataclass(frozen=True, eq=False)
class Heatmap:
    """A square table of numbers between 0 and 1."""

    title: str
    names: Sequence[str]
    values: Array
    caption: str = ""


def moving(values: Any) -> Array:
    """One number for each slider position, as a moving coordinate."""
    return np.asarray(values, float)[:, None]


def histogram(values: Array, limits: tuple[float, float] | None = None, bins: int = 0) -> tuple[Array, Array]:
    """Bar centres and heights on the density scale of all the values, even those outside `limits`."""
    counts, edges = np.histogram(values, bins or int(np.clip(2.5 * values.size ** (1 / 3), 8, 80)), limits)
    return (edges[1:] + edges[:-1]) / 2, counts / (values.size * np.diff(edges))


def curve_layers(x: Array, curve: Curve, colour: str, name: str = "") -> list[Layer]:
    return [
        Layer("band", x, curve.lower, y2=curve.upper, colour=colour),
        Layer("line", x, curve.estimate, name, colour),
    ]


def interval_chart(
    title: str,
    axis: str,
    rows: Sequence[tuple[str, str, Any]],
    caption: str = "",
    extra: Sequence[Layer] = (),
) -> Chart:
    """One (name, colour, quantity) on each line, with its interval."""
    layers = list(extra)
    for place, (_, colour, q) in enumerate(rows):
        if q.lower is not None or q.upper is not None:
            ends = [q.estimate if limit is None else limit for limit in (q.lower, q.upper)]
            layers.append(Layer("spans", [ends[0]], [-place], x2=[ends[1]], colour=colour))
        layers.append(Layer("points", [q.estimate], [-place], colour=colour, size=10))
    ticks = {-float(place): name for place, (name, _, _) in enumerate(rows)}
    y = Axis("", range=(0.4 - len(rows), 0.6), ticks=ticks)
    reached, estimates = np.concatenate([np.r_[layer.x, layer.x2] for layer in layers]), [q.estimate for *_, q in rows]
    reaches = [abs(x - q.estimate) for *_, q in rows for x in (q.lower, q.upper) if x is not None]
    room = max(6 * float(np.median(reaches or 0)), float(np.ptp(estimates)))  # one huge limit must not flatten the rest
    shown = reached.clip(min(estimates) - room, max(estimates) + room)
    x, caption = (
        Axis(axis, range=padded(shown)),
        caption + " A line runs off the chart." * bool((shown != reached).any()),
    )
    return Chart(title, x, y, layers, caption, height=max(300, 100 + 28 * len(rows)), wide=True)

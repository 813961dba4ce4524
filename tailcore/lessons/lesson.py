"""What a lesson is made of."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tailcore._common.arrays import Array
from tailcore._common.result import Quantity
from tailcore._common.text import show
from tailcore.figures.chart import RED, Axis, Chart, Layer, interval_chart


@dataclass(frozen=True)
class Control:
    label: str
    options: Mapping[Any, str]
    default: Any
    help: str


@dataclass(frozen=True)
class Lesson:
    """Each function takes the controls' values as keywords, after a generator or the matrix of replicates."""

    question: str
    takeaway: str
    controls: dict[str, Control]
    one_sample: Callable[..., list[Chart]]
    replicate: Callable[..., Array]
    many_samples: Callable[..., list[Chart]]
    replicates: int


def numbers(*values: float) -> dict[float, str]:
    return {value: f"{value:,g}" for value in values}


def spread_chart(axis: str, rows: Sequence[tuple[str, str]], estimates: Array, truth: float) -> Chart:
    """Each named, coloured column of estimates as its mean and middle 90%, with its error in the label."""
    described = [
        (f"{name} · RMSE {show(float(np.sqrt(np.mean((column - truth) ** 2))), 2)}", colour, _middle(column))
        for (name, colour), column in zip(rows, estimates.T, strict=True)
    ]
    caption = "The mean and the middle 90% of the estimates. RMSE is the root-mean-square error."
    return interval_chart(
        "Over many samples", axis, described, caption, [Layer("vline", [truth], name="Truth", colour=RED, dash=True)]
    )


def box_chart(axis: str, rows: Sequence[tuple[str, str]], estimates: Array, truth: float) -> Chart:
    """The same as Tukey's box plots."""
    layers = [Layer("vline", [truth], name="Truth", colour=RED, dash=True)]
    for place, ((_, colour), x) in enumerate(zip(rows, estimates.T, strict=True)):
        lower, median, upper = np.quantile(x, [0.25, 0.5, 0.75])
        far = (x < lower - 1.5 * (upper - lower)) | (x > upper + 1.5 * (upper - lower))
        layers += [
            Layer("spans", [x[~far].min()], [-place], colour=colour, x2=[x[~far].max()]),
            Layer("spans", [lower], [-place], colour=colour, x2=[upper], size=18, opacity=0.45),
            Layer("whiskers", [median], [-place - 0.3], colour=colour, y2=[0.3 - place], size=2.5),
            Layer("points", x[far], np.full(far.sum(), -place), colour=colour, hollow=True, size=4),
        ]
    caption = "A box holds the middle half of the estimates, around their median. RMSE is the root-mean-square error."
    chart = spread_chart(axis, rows, estimates, truth)
    return replace(chart, x=Axis(axis), layers=layers, caption=caption)


def _middle(values: Array) -> Quantity:
    lower, upper = np.quantile(values, [0.05, 0.95]).tolist()
    return Quantity(float(values.mean()), lower, upper)

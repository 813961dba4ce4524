"""What a lesson is made of."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tailcore._common.arrays import Array
from tailcore._common.result import Quantity
from tailcore._common.text import show
from tailcore.figures.chart import RED, Chart, Layer, interval_chart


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


def _middle(values: Array) -> Quantity:
    lower, upper = np.quantile(values, [0.05, 0.95]).tolist()
    return Quantity(float(values.mean()), lower, upper)

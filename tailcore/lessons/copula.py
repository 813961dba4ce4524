"""Liu et al., Figure 7."""

import numpy as np

from tailcore._common.arrays import Array
from tailcore.dependence.copulas import FAMILIES
from tailcore.figures.chart import BLUE, GREY, ORANGE, RED, Axis, Chart, Layer
from tailcore.lessons.lesson import Control, Lesson, box_chart, numbers
from tailcore.studies.copula import all_estimates, sample

_N = 1000
_ROWS = [("Counting", GREY)] + [
    (f"{label}, {kind}", colour)
    for label in FAMILIES.values()
    for kind, colour in (("all data", ORANGE), ("censored", BLUE))
]


def _one(rng: np.random.Generator, family: str, dependence: float, margins: str) -> list[Chart]:
    u, v = sample(family, dependence, _N, rng)
    corner = np.minimum(u, v) > 1 - _N**-0.5
    layers = [
        Layer("points", u[~corner], v[~corner], "Only counted, when censored", GREY, size=4),
        Layer("points", u[corner], v[corner], "Joint tail", BLUE, size=7),
        Layer("vline", [1 - _N**-0.5], colour=RED, dash=True),
        Layer("hline", y=[1 - _N**-0.5], colour=RED, dash=True),
    ]
    return [Chart(f"One sample of {_N:,}", Axis("First variable's rank"), Axis("Second variable's rank"), layers)]


def _replicate(rng: np.random.Generator, family: str, dependence: float, margins: str) -> Array:
    return all_estimates(*sample(family, dependence, _N, rng), margins == "ranks")


def _many(estimates: Array, family: str, dependence: float, margins: str) -> list[Chart]:
    return [box_chart("Estimated λ", _ROWS, estimates, dependence)]


LESSON = Lesson(
    "What if the copula is wrong?",
    "Fitted to all the data, the right family is very precise, and a wrong one is precisely wrong. Censored to the "
    "corner, every family centres near the truth, at the price of a wider spread.",
    {
        "family": Control("True copula", FAMILIES, "joe", "The family that makes the data."),
        "dependence": Control("True λ", numbers(0.3, 0.5, 0.8), 0.8, "The tail dependence coefficient."),
        "margins": Control("Margins", {"known": "Known", "ranks": "From ranks"}, "known", "Real data have only ranks."),
    },
    _one,
    _replicate,
    _many,
    600,
)

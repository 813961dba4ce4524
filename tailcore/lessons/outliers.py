"""Escobar-Bach et al., Figures 1-4."""

import numpy as np

from tailcore._common.arrays import Array
from tailcore.dependence.models import MODELS
from tailcore.dependence.plane import Plane
from tailcore.dependence.stable import ESTIMATORS
from tailcore.figures.chart import COLOURS, GREY, RED, Axis, Chart, Layer
from tailcore.figures.dependence import cloud
from tailcore.lessons.lesson import Control, Lesson
from tailcore.studies.stable_dependence import all_estimates, sample

_N, _M = 1000, np.arange(50, 951, 50)


def _one(rng: np.random.Generator, model: str, outliers: float) -> list[Chart]:
    drawn = Plane(sample(model, outliers, _N, rng), "upper", "normal").cloud()
    return [cloud(f"One sample of {_N:,}", drawn, ("First", "Second"), GREY, real=_N)]


def _replicate(rng: np.random.Generator, model: str, outliers: float) -> Array:
    return all_estimates(sample(model, outliers, _N, rng), _N, (0.5, 0.5), _M).ravel()


def _many(estimates: Array, model: str, outliers: float) -> list[Chart]:
    def lines(values: Array) -> list[Layer]:
        rows = zip(ESTIMATORS.items(), values.reshape(5, -1), strict=True)
        return [
            Layer("line", _M, row, label, COLOURS[name], size=4 if name == "robust" else 2)
            for (name, label), row in rows
        ]

    truth, x = MODELS[model].truth(0.5, 0.5), Axis("Number of extremes m")
    mean = [*lines(estimates.mean(axis=0)), Layer("hline", y=[truth], name="Truth", colour=RED, dash=True)]
    return [
        Chart(
            "Mean over many samples",
            x,
            Axis("Estimated L(0.5, 0.5)"),
            mean,
            "0.5 is perfect dependence, and 1 is none.",
        ),
        Chart(
            "Root-mean-square error",
            x,
            Axis("Root-mean-square error"),
            lines(np.sqrt(np.mean((estimates - truth) ** 2, axis=0))),
        ),
    ]


LESSON = Lesson(
    "What do outliers do to tail dependence?",
    "A few outliers that are extreme together make the dependence look stronger than it is. The robust estimator "
    "shrugs them off, but only when m is well above their number.",
    {
        "model": Control(
            "True model", {name: m.label for name, m in MODELS.items()}, "logistic", "BPII is a bivariate Pareto."
        ),
        "outliers": Control(
            "Outliers", {share: f"{share:.0%}" for share in (0, 0.02, 0.05, 0.1)}, 0.05, "Added to each sample."
        ),
    },
    _one,
    _replicate,
    _many,
    500,
)

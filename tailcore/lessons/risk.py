"""Borowska et al., appendix A."""

import numpy as np

from tailcore._common.arrays import Array
from tailcore.figures.chart import COLOURS, GREY, RED, Axis, Chart, Layer, histogram
from tailcore.lessons.lesson import Control, Lesson, numbers, spread_chart
from tailcore.risk.estimation import Estimation
from tailcore.risk.measures import Forecaster
from tailcore.studies.censored_posterior import fit, split_normal_quantile

_ROWS = [("Regular", COLOURS["regular posterior"]), ("Censored", COLOURS["censored posterior"])]


def _fitted(rng: np.random.Generator, left: float, n: int, quantile: float) -> tuple[Estimation, list[Forecaster]]:
    found = fit(split_normal_quantile(left, rng.uniform(1e-15, 1, n)), "iid", 1000, rng, quantile)
    return found, [Forecaster.of(found, name) for name in ("regular", "censored")]


def _one(rng: np.random.Generator, left: float, n: int, quantile: float) -> list[Chart]:
    found, forecasters = _fitted(rng, left, n, quantile)
    x, layers = np.linspace(-4.5, 3, 120), [Layer("bars", *histogram(found.own(found.y)), colour=GREY, opacity=0.4)]
    for (name, colour), forecaster in zip(_ROWS, forecasters, strict=True):
        layers.append(Layer("line", found.own(x), forecaster.density(x) / found.scale, name, colour, size=3))
        layers.append(Layer("vline", [found.own(forecaster.exact(0.01).var)], colour=colour))
    layers.append(Layer("vline", [split_normal_quantile(left, np.array(0.01))], name="True VaR", colour=RED, dash=True))
    return [
        Chart("One sample", Axis("Return"), Axis("Density"), layers, "Vertical lines are the 99% Value-at-Risk (VaR).")
    ]


def _replicate(rng: np.random.Generator, left: float, n: int, quantile: float) -> Array:
    found, forecasters = _fitted(rng, left, n, quantile)
    return found.own(np.array([forecaster.exact(0.01).var for forecaster in forecasters]))


def _many(estimates: Array, left: float, n: int, quantile: float) -> list[Chart]:
    return [spread_chart("Estimated 99% VaR", _ROWS, estimates, float(split_normal_quantile(left, np.array(0.01))))]


LESSON = Lesson(
    "Can a wrong model get the tail right?",
    "A normal fitted to lopsided returns compromises between both sides, and understates the risk however much data it "
    "has. The censored fit matches the left side alone, and pays only with some extra noise.",
    {
        "left": Control(
            "Left side's spread", {1: "Equal", 1.5: "1.5 times", 2: "Twice"}, 2, "Against the right side's."
        ),
        "n": Control("Sample size", numbers(100, 300, 1000), 1000, "Returns in each sample."),
        "quantile": Control(
            "Uncensored share", numbers(0.1, 0.25, 0.5), 0.1, "The lowest returns, which count in full."
        ),
    },
    _one,
    _replicate,
    _many,
    200,
)

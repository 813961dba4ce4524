"""The posterior of a known threshold, after Cabras and Castellanos, section 5."""

import numpy as np

from tailcore._common.arrays import Array
from tailcore._common.curve import Curve
from tailcore.extremes.posterior import ThresholdPosterior, threshold_posterior
from tailcore.extremes.posterior_checks import threshold_density
from tailcore.figures.chart import BLUE, COLOURS, GREY, ORANGE, RED, Axis, Chart, Layer, curve_layers
from tailcore.lessons.lesson import Control, Lesson, numbers
from tailcore.studies.threshold_coverage import mixture_quantile

_SIZES = np.array([200, 600, 2000])
_TRUTH = float(mixture_quantile("normal", 0, np.array(0.9)))


def _fits(rng: np.random.Generator, shape: float, scale: float) -> list[ThresholdPosterior]:
    x = mixture_quantile("normal", shape, rng.uniform(1e-15, 1, _SIZES[-1]), scale)
    return [threshold_posterior(x[:n], 0.999, centre="normal", interval="model", draws=4000) for n in _SIZES]


def _one(rng: np.random.Generator, shape: float, scale: float) -> list[Chart]:
    edges, layers = np.linspace(-0.5, 3.5, 41), []
    for fit, colour in zip(_fits(rng, shape, scale), (GREY, ORANGE, BLUE), strict=True):
        heights = threshold_density(fit, edges).y
        layers.append(
            Layer(
                "line",
                np.repeat(edges, 2)[1:-1],
                np.repeat(heights, 2),
                f"n = {fit.n:,}",
                colour,
                size=3,
            )
        )
    layers.append(Layer("vline", [_TRUTH], name="Truth", colour=RED, dash=True))
    return [Chart("One growing sample", Axis("Threshold u"), Axis("Posterior density"), layers)]


def _replicate(rng: np.random.Generator, shape: float, scale: float) -> Array:
    return np.array(
        [(f.threshold.estimate, f.threshold.lower, f.threshold.upper) for f in _fits(rng, shape, scale)]
    ).ravel()


def _many(estimates: Array, shape: float, scale: float) -> list[Chart]:
    curve = Curve(_SIZES, *estimates.mean(axis=0).reshape(-1, 3).T)
    layers = [
        *curve_layers(_SIZES, curve, COLOURS["posterior"], "Median and 95% interval"),
        Layer("hline", y=[_TRUTH], name="Truth", colour=RED, dash=True),
    ]
    x = Axis("Sample size", log=True, ticks={float(n): f"{n:,}" for n in _SIZES})
    return [Chart("Averaged over many samples", x, Axis("Threshold u"), layers)]


LESSON = Lesson(
    "Where does the tail begin?",
    "More data narrow down the threshold, quickly if the density jumps there and slowly if the tail joins smoothly. "
    "When the data cannot tell, averaging over thresholds is more honest than picking one.",
    {
        "shape": Control("Tail shape ξ", numbers(-0.2, 0, 0.2, 0.4), 0.2, "Larger is heavier."),
        "scale": Control(
            "Tail scale σ", {0.57: "0.57: smooth join", 1: "1: small jump", 2: "2: large jump"}, 1, "Of the top tenth."
        ),
    },
    _one,
    _replicate,
    _many,
    60,
)

"""Liu et al., Figures 2-5."""

import numpy as np

from tailcore._common.arrays import Array
from tailcore.censoring.model import CensoredModel, empirical_quantile, uncensored_count
from tailcore.distributions.laws import growth
from tailcore.distributions.pareto_kernels import gpd_path
from tailcore.figures.chart import BLUE, GREY, ORANGE, RED, Axis, Chart, Layer
from tailcore.figures.lower_tail import R_AXIS
from tailcore.lessons.lesson import Control, Lesson, numbers
from tailcore.studies.censoring import SHARES, along_r
from tailcore.studies.strength_models import MODELS, true_quantile

_NAMES = (("Censored Weibull", BLUE), ("Peaks over threshold", ORANGE), ("Empirical quantile", GREY))


def _replicate(rng: np.random.Generator, model: str, n: int, p: float) -> Array:
    """Each estimator at each r. Peaks over threshold fits as many points, short of the one that is its threshold."""
    fitted = CensoredModel.of(MODELS[model].sample(rng, n), "weibull", "lower")
    sizes = np.minimum([uncensored_count(r, n) for r in SHARES], n - 1)
    shape, scale = gpd_path(-fitted.x[::-1], -fitted.x[sizes]).T
    peaks = fitted.x[sizes] - scale * growth(shape, np.log(sizes / (n * p)))
    return np.asarray(np.r_[along_r(fitted, p), peaks, np.full(SHARES.size, empirical_quantile(fitted.x, p))])


def _lines(values: Array) -> list[Layer]:
    return [Layer("line", SHARES, row, *name, size=3) for name, row in zip(_NAMES, values.reshape(3, -1), strict=True)]


def _one(rng: np.random.Generator, model: str, n: int, p: float) -> list[Chart]:
    truth = Layer("hline", y=[true_quantile(MODELS[model], p)], name="Truth", colour=RED, dash=True)
    return [
        Chart("One sample", Axis(R_AXIS), Axis("Estimated percentile"), [*_lines(_replicate(rng, model, n, p)), truth])
    ]


def _many(estimates: Array, model: str, n: int, p: float) -> list[Chart]:
    errors = estimates - true_quantile(MODELS[model], p)
    measures = {
        "Root-mean-square error": np.sqrt(np.mean(errors**2, axis=0)),
        "Absolute bias": np.abs(errors.mean(axis=0)),
        "Standard error": errors.std(axis=0),
    }
    top = 2 * measures["Root-mean-square error"][-1]
    return [Chart(name, Axis(R_AXIS), Axis(name, range=(0, top)), _lines(values)) for name, values in measures.items()]


LESSON = Lesson(
    "Why throw data away?",
    "Fitting more of the sample steadies the estimate, but biases it when the distribution is not really Weibull. "
    "Censoring most of the sample keeps much of the steadiness and little of the bias.",
    {
        "model": Control(
            "True distribution", {k: m.label for k, m in MODELS.items()}, "gamma", "The fit is always Weibull."
        ),
        "n": Control("Sample size", numbers(100, 300, 500), 300, "Specimens in each sample."),
        "p": Control("Level p", numbers(0.01, 0.05), 0.05, "0.05 is the 5th percentile."),
    },
    _one,
    _replicate,
    _many,
    3000,
)

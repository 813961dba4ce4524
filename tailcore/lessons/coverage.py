"""Whether an interval keeps its promise."""

import numpy as np

from tailcore._common import intervals
from tailcore._common.arrays import Array
from tailcore.censoring.quantile import censored_quantile, guarded_quantile
from tailcore.figures import coverage
from tailcore.figures.chart import Chart
from tailcore.lessons.lesson import Control, Lesson, numbers
from tailcore.studies.check import share_caught
from tailcore.studies.strength_models import MODELS, true_quantile

_SHOWN, _RESAMPLES = 30, 200


def _replicate(rng: np.random.Generator, model: str, n: int, r: float) -> Array:
    """The guarded limits, then the model's."""
    x, seed = MODELS[model].sample(rng, n), int(rng.integers(2**32))
    fit = censored_quantile(x, r=r, interval="model", replicates=_RESAMPLES, seed=seed)
    return np.asarray(np.clip([*intervals.limits(guarded_quantile(fit)), *intervals.limits(fit.quantile)], 0, 1e6))


def _by_kind(rows: Array) -> dict[str, Array]:
    return dict(zip(intervals.KINDS, (rows[:, :2], rows[:, 2:]), strict=True))


def _one(rng: np.random.Generator, model: str, n: int, r: float) -> list[Chart]:
    rows = np.array([_replicate(rng, model, n, r) for _ in range(_SHOWN)])
    return coverage.ladders(_by_kind(rows), true_quantile(MODELS[model], 0.05), "5th percentile")[::-1]


def _many(rows: Array, model: str, n: int, r: float) -> list[Chart]:
    truth = true_quantile(MODELS[model], 0.05)
    shares = {
        kind: share_caught((ends[:, 0] <= truth) & (truth <= ends[:, 1])) for kind, ends in _by_kind(rows).items()
    }
    return [coverage.caught([("", shares)], 0.95, "The bars show the luck of the simulation.")]


LESSON = Lesson(
    "Is a 95% interval right 95% of the time?",
    "The textbook interval trusts the model and the bootstrap. It fails when the sample is small, and again when the "
    "sample is so large that a wrong family matters. The guarded interval is a little wider, and keeps its promise.",
    {
        "model": Control(
            "True distribution", {k: m.label for k, m in MODELS.items()}, "lognormal", "The fit is always Weibull."
        ),
        "n": Control("Sample size", numbers(40, 300, 2500), 40, "Specimens in each sample."),
        "r": Control("Uncensored share r", numbers(0.1, 0.4, 1), 0.1, "The share of the values that the fit uses."),
    },
    _one,
    _replicate,
    _many,
    1000,
)

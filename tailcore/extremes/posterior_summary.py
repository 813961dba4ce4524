"""Summaries of the threshold posterior's weighted draws, and the test of its tail."""

from dataclasses import dataclass, replace

import numpy as np

from tailcore._common.arrays import Array
from tailcore._common.result import Quantity
from tailcore.distributions.gpd import Gpd
from tailcore.extremes.fit_test import goodness_of_fit
from tailcore.extremes.mixture import Draws

_BATCHES = 20
_FEWEST_TESTED, _SIMULATED = 10, 200


@dataclass(frozen=True)
class Means:
    """Posterior means, with their Monte Carlo errors. None where a few wild draws would decide one."""

    threshold: Quantity | None
    shape: Quantity | None
    scale: Quantity | None
    quantiles: tuple[Quantity | None, ...]


def median_of(values: Array, weights: Array, confidence: float) -> Quantity:
    def quantiles(levels: list[float], part: slice) -> Array:
        return np.asarray(np.quantile(values[part], levels, weights=weights[part] + 1e-300, method="inverted_cdf"))

    lower, median, upper = quantiles([(1 - confidence) / 2, 0.5, (1 + confidence) / 2], slice(None)).tolist()
    medians = [quantiles([0.5], slice(i, None, _BATCHES)) for i in range(min(_BATCHES, values.size))]
    with np.errstate(all="ignore"):
        return Quantity(median, lower, upper, float(np.std(medians, ddof=1) / np.sqrt(_BATCHES)))


def mean_of(values: Array, weights: Array) -> Quantity | None:
    """With its Monte Carlo error. None if one draw makes half of that, as when the true mean is infinite."""
    mean = float(weights @ values)
    squares = (weights * (values - mean)) ** 2
    return Quantity(mean, se=float(np.sqrt(squares.sum()))) if squares.max() <= squares.sum() / 2 else None


def tail_test(x: Array, sample: Draws, seed: int) -> tuple[float | None, float | None]:
    """Anderson and Darling's statistic beyond the median threshold, and its p-value as for a fit there."""
    rows = sample.even(4000)
    u = float(np.median(sample.u[rows]))
    rows = rows[np.argsort(np.abs(sample.u[rows] - u))[:200]]  # the posterior given that threshold
    scale = float(np.median(sample.scale[rows] + sample.shape[rows] * (u - sample.u[rows])))  # each moved to u
    if np.unique(y := x[x > u] - u).size < _FEWEST_TESTED or not scale > 0:
        return None, None
    return goodness_of_fit(
        replace(Gpd.fit(y), shape=float(np.median(sample.shape[rows])), scale=scale), _SIMULATED, seed
    )

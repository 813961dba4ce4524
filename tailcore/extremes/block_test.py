"""The Anderson-Darling test of a fit to the extremes of blocks."""

from functools import cache

import numpy as np

from tailcore._common.arrays import Array
from tailcore._common.ties import untied
from tailcore.distributions.extreme_kernels import summit
from tailcore.distributions.laws import IRREGULAR, shrink
from tailcore.distributions.moments import Moments
from tailcore.extremes.block_levels import BlockLevels

_SAMPLES, _SIZES = 499, np.array([10, 15, 25, 40, 70, 120])


def _statistic(variates: Array) -> Array:
    """Of rows of rising reduced variates. A value outside the fitted range counts as very rare."""
    hazard, n = np.exp(-np.clip(variates, -3, 20)), variates.shape[-1]
    return np.asarray(-n - (np.log(-np.expm1(-hazard))[..., ::-1] - hazard) @ (2 * np.arange(n) + 1) / n)


@cache
def _null(family: str, moments: bool, n: int, shape: float) -> Array:
    """The statistic in refitted samples. `RandomState` gives the same ones in every version of NumPy."""
    law = Moments(family, np.empty(0), 1, 0)
    samples = law.simulated(np.random.RandomState(0), _SAMPLES, n, (0, 1, shape))
    if moments:
        return _statistic(law.inner_variate(samples, *law.refit(samples)[..., None]))
    d, found = 2 + (family == "gev"), []
    fixed = np.tile([1.0, 1, 0], (n, 1)), np.ones((n, d)), np.arange(d)
    for y in samples:
        point, height, _ = summit(np.array([0, 0, shape])[:d], (y, *fixed))
        if np.isfinite(height):
            found.append(shrink(point[2] if d > 2 else 0.0, (y - point[0]) / np.exp(point[1])))
    return _statistic(np.array(found))


def p_value(model: BlockLevels, family: str) -> float | None:
    """The null law is that of the nearest tabled size, and of the shape to one decimal."""
    shape, moments = model.fit.parameters[2], isinstance(model.fit, Moments)
    if not (abs(shape) < 3 if family == "lp3" else IRREGULAR < shape < 1):
        return None
    size = int(_SIZES[np.abs(np.log(_SIZES / model.maxima.size)).argmin()])
    null = _null(family, moments, size, round(shape, 1))
    return float((1 + np.sum(null >= _statistic(model.fit.variate(untied(model.maxima))))) / (1 + null.size))

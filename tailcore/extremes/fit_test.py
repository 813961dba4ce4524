"""The Anderson-Darling test of a GPD fit."""

import numpy as np

from tailcore._common.arrays import Array
from tailcore._common.resampling import bootstrap
from tailcore.distributions.gpd import Gpd
from tailcore.distributions.laws import IRREGULAR, growth, shrink
from tailcore.distributions.pareto_kernels import gpd_mle

USUAL_REPLICATES = 500
# At every shape, the statistic's 5% point lies well between these (Choulakian and Stephens, 2001).
_SURELY_PASSES, _SURELY_FAILS = 0.45, 2.0


def anderson_darling(y: Array, shape: float, scale: float) -> float:
    hazard = np.clip(shrink(shape, y / scale), 1e-300, 700)
    return float(-y.size - np.mean((2 * np.arange(y.size) + 1) * (np.log(-np.expm1(-hazard)) - hazard[::-1])))


def goodness_of_fit(fit: Gpd, replicates: int, seed: int) -> tuple[float | None, float | None]:
    """The statistic, and its p-value from refitted samples of the fitted law."""
    if not IRREGULAR < fit.shape < 10:
        return None, None
    observed = anderson_darling(fit.y, fit.shape, fit.scale)
    size = min(fit.y.size, 5000)  # by then the null distribution has reached its limit
    ones = np.ones(size)

    def simulate(rng: np.random.Generator, count: int) -> Array:
        samples = growth(fit.shape, np.sort(rng.standard_exponential((count, size))))
        return np.array([anderson_darling(y, *gpd_mle(y, ones, fit.shape)) for y in samples])

    if not replicates:
        return observed, None
    draws = bootstrap(simulate, replicates, seed, size=size, task="Testing the fit")
    return observed, float((1 + np.sum(draws >= observed)) / (1 + np.isfinite(draws).sum()))


def passes(fit: Gpd, replicates: int, seed: int) -> bool:
    """Whether the test can be made, and does not reject at 5%. It is simulated only where that is in doubt."""
    if (observed := goodness_of_fit(fit, 0, seed)[0]) is None or observed > _SURELY_FAILS:
        return False
    if observed < _SURELY_PASSES and (replicates or USUAL_REPLICATES) >= 100:
        return True
    return (goodness_of_fit(fit, replicates or USUAL_REPLICATES, seed)[1] or 0) >= 0.05

"""The GEV and Gumbel by L-moments (Hosking, 1990), and the log-Pearson III by the moments of the logs."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from tailcore._common.arrays import Array
from tailcore._common.resampling import affordable, bootstrap
from tailcore._common.result import Quantity
from tailcore.distributions.extreme_fit import PARAMETERS
from tailcore.distributions.laws import GAMMA, GEV, growth, shrink

_FLATTEST = 1e-5  # skew: the gamma is normal to this accuracy
_RESAMPLES = 2000


def _by_l_moments(x: Array, gumbel: bool) -> Array:
    n, i, centre = x.shape[-1], np.arange(x.shape[-1]), x.mean(axis=-1)
    b1, b2 = ((x - centre[..., None]) @ w / n for w in (i / (n - 1), i * (i - 1) / ((n - 1) * (n - 2))))
    shape, skew = np.zeros(centre.shape), 3 * (b2 - b1) / b1
    for step in () if gumbel else 8 * 0.5 ** np.arange(55):
        rising = 2 * growth(shape, math.log(3)) / growth(shape, math.log(2)) - 3 < skew
        shape = np.minimum(shape + np.where(rising, step, -step), 1 - 1e-9)
    scale, small = 2 * b1 / (growth(shape, math.log(2)) * special.gamma(1 - shape)), np.abs(shape) < 1e-8
    offset = np.where(small, np.euler_gamma, np.expm1(special.gammaln(1 - shape)) / np.where(small, 1, shape))
    return np.array([centre - scale * offset, scale, shape])


def _by_moments(y: Array) -> Array:
    n, mean, sd = y.shape[-1], y.mean(axis=-1), y.std(axis=-1, ddof=1)
    return np.array([mean, sd, n * np.sum((y - mean[..., None]) ** 3, axis=-1) / ((n - 1) * (n - 2) * sd**3)])


def _gamma(skew: Any) -> tuple[Any, Any]:
    """A standard Pearson III value is `unit` (G − `size`), where G is a gamma of that size."""
    unit = np.where(np.abs(skew) < _FLATTEST, _FLATTEST, skew) / 2
    return unit**-2, unit


@dataclass(frozen=True, eq=False)
class Moments:
    """A fit to rising `maxima`, with limits by the parametric bootstrap. For "lp3", the parameters are the mean, s.d.
    and skew of `sign` log₁₀(`sign` x), so that negated minima are fitted as they were."""

    family: str
    maxima: Array
    sign: int
    seed: int

    def _inner(self, x: Any) -> Any:
        with np.errstate(all="ignore"):
            return self.sign * np.log10(np.maximum(self.sign * x, 0)) if self.family == "lp3" else x

    def _outer(self, y: Any) -> Any:
        return self.sign * 10 ** np.minimum(self.sign * y, 300) if self.family == "lp3" else y

    def refit(self, y: Array) -> Array:
        """The parameters of each row of rising values on the inner scale."""
        return _by_moments(y) if self.family == "lp3" else _by_l_moments(y, self.family == "gumbel")

    def inner_quantile(self, variate: Any, location: Any, scale: Any, shape: Any) -> Any:
        if self.family != "lp3":
            return location + scale * growth(shape, variate)
        (size, unit), beyond = _gamma(shape), -np.expm1(-np.exp(-variate))
        gamma = np.where(unit > 0, special.gammainccinv(size, beyond), special.gammaincinv(size, beyond))
        return location + scale * unit * (gamma - size)

    def inner_variate(self, y: Any, location: Any, scale: Any, shape: Any) -> Any:
        if self.family != "lp3":
            return shrink(shape, (y - location) / scale)
        size, unit = _gamma(shape)
        gamma = np.maximum(size + (y - location) / (scale * unit), 0)
        with np.errstate(all="ignore"):
            return -np.log(
                -np.log1p(-np.where(unit > 0, special.gammaincc(size, gamma), special.gammainc(size, gamma)))
            )

    @cached_property
    def parameters(self) -> tuple[float, float, float]:
        location, scale, shape = map(float, self.refit(self._inner(self.maxima)))
        return location, scale, shape

    def simulated(self, rng: Any, count: int, n: int, parameters: tuple[float, float, float]) -> Array:
        """Rows of rising values on the inner scale."""
        if self.family != "lp3":
            return np.sort(self.inner_quantile(-np.log(-np.log(rng.uniform(size=(count, n)))), *parameters))
        size, unit = _gamma(parameters[2])
        return np.sort(parameters[0] + parameters[1] * unit * (rng.standard_gamma(size, (count, n)) - size))

    @cached_property
    def _draws(self) -> Array:
        def statistic(rng: np.random.Generator, count: int) -> Array:
            return self.refit(self.simulated(rng, count, n, self.parameters)).T

        n = self.maxima.size
        return bootstrap(statistic, affordable(_RESAMPLES, n), self.seed, size=n, task="Resampling").T

    @property
    def log_likelihood(self) -> float | None:
        """None where a value lies outside the fitted range."""
        density = self.density(self.maxima)
        return float(np.log(density).sum()) if (density > 0).all() else None

    def _spread(self, estimate: float, draws: Array, drop: float) -> Quantity:
        miss = float(special.ndtr(-math.sqrt(2 * drop)))
        lower, upper = np.nanquantile(draws, [miss, 1 - miss]).tolist()
        se = float(np.nanstd(np.clip(draws, -1e150, 1e150), ddof=1))
        return Quantity(estimate, lower, upper, se) if se else Quantity(estimate)

    def level(self, variate: float, drop: float) -> Quantity:
        return self._spread(
            float(self.quantile(variate)), self._outer(self.inner_quantile(variate, *self._draws)), drop
        )

    def parameter(self, name: str, drop: float) -> Quantity:
        return self._spread(self.parameters[PARAMETERS.index(name)], self._draws[PARAMETERS.index(name)], drop)

    def quantile(self, variate: Any) -> Any:
        return self._outer(self.inner_quantile(variate, *self.parameters))

    def variate(self, y: Any) -> Any:
        return self.inner_variate(self._inner(y), *self.parameters)

    def density(self, y: Array) -> Array:
        if self.family != "lp3":
            return np.asarray(GEV.density(y, *self.parameters))
        (location, scale, _), (size, unit) = self.parameters, _gamma(self.parameters[2])
        with np.errstate(all="ignore"):
            gamma = size + (self._inner(y) - location) / (scale * unit)
            return np.nan_to_num(GAMMA.density(gamma, size, 1) / np.abs(scale * unit * y * math.log(10)))

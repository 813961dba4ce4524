"""Hansen's (1994) skewed t with mean 0 and variance 1, exactly and for arrays of draws."""

import numpy as np
from scipy import special

from tailcore._common.arrays import Array


class SkewedT:
    """ν and λ broadcast against the arguments. The normal is taken as ν = 1e9."""

    def __init__(self, nu: Array, skew: Array) -> None:
        self._nu, self._skew, self._normal = np.minimum(nu, 1e9), skew, bool(np.isinf(nu).all())
        nu = self._nu
        self._log_peak = -special.betaln(nu / 2, 0.5) - np.log(nu) / 2
        self._stretch = np.sqrt(nu / (nu - 2))
        self._a = 4 * skew * np.exp(self._log_peak) * self._stretch * (nu - 2) / (nu - 1)
        self._b = np.sqrt(1 + 3 * skew**2 - self._a**2)

    def _student(self, z: Array) -> tuple[Array, Array]:
        w = self._b * z + self._a
        side = np.where(w < 0, 1 - self._skew, 1 + self._skew)
        return w * self._stretch / side, side

    def _standard(self, x: Array, side: Array) -> Array:
        return np.asarray((x * side / self._stretch - self._a) / self._b)

    def _log_bell(self, x: Array) -> Array:
        return np.asarray(self._log_peak - (self._nu + 1) / 2 * np.log1p(x * x / self._nu))

    def _outer(self, x: Array) -> Array:
        return np.asarray(special.ndtr(-np.abs(x)) if self._normal else special.stdtr(self._nu, -np.abs(x)))

    def log_density(self, z: Array) -> Array:
        return np.asarray(np.log(self._b * self._stretch) + self._log_bell(self._student(z)[0]))

    def cdf(self, z: Array) -> Array:
        x, side = self._student(z)
        tail = side * self._outer(x)
        return np.where(x < 0, tail, 1 - tail)

    def quantile(self, p: Array | float) -> Array:
        left = p < (1 - self._skew) / 2
        side = np.where(left, 1 - self._skew, 1 + self._skew)
        tail = np.where(left, p, 1 - p) / side
        x = special.ndtri(tail) if self._normal else special.stdtrit(self._nu, tail)
        return self._standard(np.where(left, x, -x), side)

    def shortfall(self, z: Array) -> Array:
        """E max(z − Z, 0)."""
        x, side = self._student(z)
        beyond = (self._nu + x * x) / (self._nu - 1) * np.exp(self._log_bell(x)) - np.abs(x) * self._outer(x)
        return np.asarray(side**2 * beyond / (self._b * self._stretch) + np.where(x < 0, 0, z))

    def sample(self, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
        left, size = rng.random(shape) < (1 - self._skew) / 2, np.abs(rng.standard_t(self._nu, shape))
        return self._standard(np.where(left, -size, size), np.where(left, 1 - self._skew, 1 + self._skew))

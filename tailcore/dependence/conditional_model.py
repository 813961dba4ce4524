"""Heffernan and Tawn's (2004) model on Laplace margins, and the way back to the data's units."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailcore._common.arrays import Array
from tailcore.dependence import conditional_kernels as kernels
from tailcore.distributions.gpd import Gpd
from tailcore.distributions.laws import growth

_BEYOND = -np.log1p(-(np.arange(48) + 0.5) / 48)  # evenly likely excesses of the given column
_MOST_RESIDUALS = 2000


def laplace(u: Array | float) -> Array:
    return np.asarray(np.copysign(np.log(2 * np.minimum(u, 1 - u)), u - 0.5))


@dataclass(frozen=True, eq=False)
class Model:
    """`fits` holds α and β, and `residuals` Z, with a row for each other column. `x` is the given one."""

    x: Array
    fits: Array
    residuals: Array

    @classmethod
    def of(cls, given: Array, others: Array, tolerance: float = 1e-7) -> "Model":
        """From the ranks of the rows that are fitted."""
        x, y = laplace(given), np.ascontiguousarray(laplace(others))
        alpha, beta = (fits := kernels.fit_columns(x, y, tolerance))[:, :, None]
        return cls(x, fits, (y - alpha * x) / x**beta)

    @property
    def _some(self) -> Array:
        return np.ascontiguousarray(self.residuals[:, :: 1 + self.x.size // _MOST_RESIDUALS])

    def chances(self, p: float) -> Array:
        """Given that its column is beyond the level p: that each other is, and that at least 1, 2 … of them are."""
        level = float(laplace(p))
        return kernels.chances(self.fits, self._some, level + _BEYOND, level)

    def values(self, x: Array, residuals: Array) -> Array:
        alpha, beta = self.fits.reshape(2, -1, *[1] * (residuals.ndim - 1))
        return np.asarray(alpha * x + x**beta * residuals)

    def quantiles(self, p: float, shares: Array) -> Array:
        """Columns × shares, on the Laplace scale, given that its column is beyond the level p."""
        every = self.values(laplace(p) + _BEYOND, self._some[:, :, None])
        return np.asarray(np.quantile(every.reshape(len(every), -1), shares, axis=1).T)


@dataclass(frozen=True, eq=False)
class Units:
    """A column's own quantiles, with a GPD beyond each tenth that has enough different values."""

    x: Array  # rising

    @cached_property
    def _tails(self) -> list[tuple[int, float, float, Gpd]]:
        found = []
        for sign in (1, -1):
            own = sign * self.x[::sign]
            excesses = own[own > (u := float(own[int(0.9 * own.size)]))] - u
            if np.unique(excesses).size >= 10:
                found.append((sign, u, excesses.size / own.size, Gpd.fit(excesses)))
        return found

    def __call__(self, y: Array) -> Array:
        """From the Laplace scale."""
        below = np.where(y < 0, np.exp(-np.abs(y)) / 2, 1 - np.exp(-np.abs(y)) / 2)
        found = np.interp(below * (self.x.size + 1), np.arange(1, self.x.size + 1), self.x)
        for sign, u, share, fit in self._tails:
            rarity = np.minimum(sign * y + math.log(2 * share), 40)
            found = np.where(rarity > 0, sign * (u + fit.scale * growth(fit.shape, rarity)), found)
        return np.asarray(
            np.maximum(found, 0) if self.x[0] >= 0 else np.minimum(found, 0) if self.x[-1] <= 0 else found
        )

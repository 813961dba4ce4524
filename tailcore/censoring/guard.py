"""The guarded interval of a censored fit. docs/intervals.md has the reasons."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailcore._common import intervals
from tailcore._common.arrays import Array, thin
from tailcore._common.result import Quantity
from tailcore._common.tails import Flip
from tailcore._common.ties import untied
from tailcore.censoring.model import CensoredModel
from tailcore.distributions.fitter import Sample
from tailcore.distributions.location_scale import ABRUPT, BELL, EXPONENTIAL, quantile_limits

# Each limit stays between the order statistics that fail so many times as often as it should. The two add up to 2,
# so a fit that is biased to either side still leaves the promised coverage.
_BOLDEST, _SAFEST = 1.4, 0.6


@dataclass(frozen=True, eq=False)
class Guard:
    """Works on z: the values, or for a positive family their logs, with the sign that makes the tail the lower one."""

    model: CensoredModel
    p: float
    miss: float  # the chance that each limit may fail
    effect: float  # of serial dependence, on the variance

    @property
    def _flip(self) -> Flip:
        return Flip.onto("lower", self.model.tail)

    @property
    def _sign(self) -> int:
        return self._flip.sign * self.model.mirror.sign

    def _z(self, x: Array | float) -> Array:
        """From values with the tail's sign."""
        with np.errstate(all="ignore"):
            return np.asarray(self._sign * np.log(self._sign * x) if self.model.family.positive else x)

    def _x(self, z: Array) -> Array:
        with np.errstate(over="ignore"):
            return np.asarray(self._sign * np.exp(self._sign * z) if self.model.family.positive else z)

    @cached_property
    def _values(self) -> Array:
        return untied(self._flip.values(self.model.x))

    @cached_property
    def _sums(self) -> Array:
        z = self._z(self._values[: self.model.usable])
        return np.r_[0, np.cumsum(z - z[0])]

    @cached_property
    def _ranks(self) -> tuple[tuple[float, float], tuple[float, float]]:
        """The range that the lower limit must lie in, and that of the upper."""
        x, p = self._values, self._flip.level(self.p)
        bold, safe = (intervals.rank_limits(x, p, min(k * self.miss, 0.5), self.effect) for k in (_BOLDEST, _SAFEST))
        return (safe[0], max(bold[0], x[0])), (min(bold[1], x[-1]), safe[1])

    def _exact(self, m: int) -> Array:
        """The outermost of the exact limits under light and heavy tails. Long runs of values count as their mean."""
        edges, n, origin = thin(m + 1, 450), self.model.n, self._z(self._values[0])
        counts, point = np.diff(edges), self._z(self._values[m - 1])
        z = np.minimum(origin + np.diff(self._sums[edges]) / counts, point)
        z[-1] = point if counts[-1] == 1 else z[-1]
        sample = Sample(np.r_[z, point], np.r_[counts, n - m], np.r_[np.zeros(z.size), 1])
        laws = [BELL, EXPONENTIAL, *[ABRUPT] * (self._sign < 0)]
        found = [quantile_limits(law, sample, self._flip.level(self.p), (self.miss, 1 - self.miss)) for law in laws]
        return np.array([np.min(found, axis=0)[0], np.max(found, axis=0)[1]])

    def around(self, quantile: Quantity, m: int) -> Quantity:
        """The estimate of a fit to `m` values, with its guarded limits."""
        turned = self._flip.quantity(quantile)
        z, centre = self._exact(m), self._z(turned.estimate)
        lower, upper = self._x(centre + math.sqrt(self.effect) * (z - centre))
        held = intervals.between(turned, np.clip(lower, *self._ranks[0]), np.clip(upper, *self._ranks[1]))
        return self._flip.quantity(held)

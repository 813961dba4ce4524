"""The guarded interval of a censored fit. docs/intervals.md has the reasons."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tailcore._common import intervals
from tailcore._common.arrays import Array, thin
from tailcore._common.observed import lost_information
from tailcore._common.result import Quantity
from tailcore._common.tails import Flip
from tailcore._common.ties import untied
from tailcore.censoring.model import CensoredModel
from tailcore.distributions.fitter import Sample
from tailcore.distributions.location_scale import ABRUPT, BELL, EXPONENTIAL, quantile_limits

# Each limit stays between the order statistics that fail so many times as often as it should. The two add up to 2,
# so a fit that is biased to either side still leaves the promised coverage.
_BOLDEST, _SAFEST = 1.4, 0.6
_CENSORED_RUNS = 16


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
        x = self._flip.values(self.model.x)
        x[self.model.exact] = untied(x[self.model.exact])
        return np.asarray(x)

    @cached_property
    def _sums(self) -> Array:
        z = self._z(self._values[: self.model.usable])
        return np.r_[0, np.cumsum(z - z[0])]

    @cached_property
    def _ranks(self) -> tuple[tuple[float, float], tuple[float, float]]:
        """The range that the lower limit must lie in, and that of the upper."""
        x, p = self._values, self._flip.level(self.p)
        if self.model.sides is not None:
            return self._censored_ranks(p)
        bold, safe = (intervals.rank_limits(x, p, min(k * self.miss, 0.5), self.effect) for k in (_BOLDEST, _SAFEST))
        return (safe[0], max(bold[0], x[0])), (min(bold[1], x[-1]), safe[1])

    def _censored_ranks(self, p: float) -> tuple[tuple[float, float], tuple[float, float]]:
        """The same on Kaplan and Meier's ranks. A limit that the censoring hides holds nothing back."""
        model, places = replace(self.model, x=self._flip.values(self._values)), np.arange(1.0, self.model.n + 1)
        effect = self.effect * lost_information(model.inward, p)
        bold, safe = (
            np.array(intervals.rank_limits(places, p, min(k * self.miss, 0.5), effect)) for k in (_BOLDEST, _SAFEST)
        )
        ranks = np.array([safe[0], max(bold[0], 1), bold[1], safe[1]])
        found = np.where(np.isfinite(ranks), self._flip.values(model.at_ranks(ranks)), np.nan)
        a, b, c, d = np.where(np.isnan(found), [-np.inf, np.inf, -np.inf, np.inf], found).tolist()
        return (a, b), (c, d)

    def _sample(self, m: int) -> Sample:
        """Long runs of values count as their mean."""
        model, point = self.model, self._z(self._values[m - 1])
        if model.sides is None:
            edges = thin(m + 1, 450)
            counts = np.diff(edges)
            z = np.minimum(self._z(self._values[0]) + np.diff(self._sums[edges]) / counts, point)
            z[-1] = point if counts[-1] == 1 else z[-1]
            return Sample(np.r_[z, point], np.r_[counts, model.n - m], np.r_[np.zeros(z.size), 1])
        z, head = self._z(self._values), np.arange(model.n) < m
        parts = []
        for side, rows in ((0, model.exact & head), (1, model.inward & head), (-1, ~model.exact & ~model.inward)):
            edges = (
                np.unique(np.linspace(0, rows.sum(), _CENSORED_RUNS + 1).astype(int))
                if side
                else thin(rows.sum() + 1, 450)
            )
            means = np.diff(np.r_[0, np.cumsum(z[rows] - point)][edges]) / np.diff(edges) + point
            parts.append(np.column_stack([means, np.diff(edges), np.full(means.size, side)]))
        table = np.vstack(parts)
        return Sample(*np.r_[table, [[point, model.n - table[:, 1].sum(), 1]]].T)

    def _exact(self, m: int) -> Array:
        """The outermost of the exact limits under light and heavy tails."""
        sample = self._sample(m)
        laws = [BELL, EXPONENTIAL, *[ABRUPT] * (self._sign < 0)]
        found = [quantile_limits(law, sample, self._flip.level(self.p), (self.miss, 1 - self.miss)) for law in laws]
        return np.array([np.min(found, axis=0)[0], np.max(found, axis=0)[1]])

    def reach(self, estimate: float, m: int) -> Array:
        """How far the exact limits lie from the estimate of a fit to `m` values, in z."""
        return np.asarray(self._exact(m) - self._z(self._flip.values(estimate)))

    def around(self, quantile: Quantity, m: int, reach: Array | None = None) -> Quantity:
        """The estimate of a fit to `m` values, with its guarded limits."""
        turned, reach = self._flip.quantity(quantile), self.reach(quantile.estimate, m) if reach is None else reach
        lower, upper = self._x(self._z(turned.estimate) + math.sqrt(self.effect) * reach)
        held = intervals.between(turned, np.clip(lower, *self._ranks[0]), np.clip(upper, *self._ranks[1]))
        return self._flip.quantity(held)

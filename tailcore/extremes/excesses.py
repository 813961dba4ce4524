"""A GPD over one threshold, with either kind of interval. docs/intervals.md has the reasons behind the guarded one."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from tailcore._common import intervals
from tailcore._common.arrays import Array
from tailcore._common.result import Quantity
from tailcore._common.ties import rounding_step, untied
from tailcore.distributions import profile
from tailcore.distributions.gpd import Gpd
from tailcore.distributions.laws import GPD, IRREGULAR, growth, shrink
from tailcore.distributions.pareto_region import Region

Measure = Callable[[Any, Any, Any], Any]  # an excess, from a shape, a scale and a log rarity
_FEWEST_OUTER = 12
_REACHED = 5  # independent values beyond a level, from which counting bounds it


def level_excess(shape: Any, scale: Any, log_rarity: Any) -> Any:
    return scale * growth(shape, log_rarity)


def mean_excess_beyond(shape: Any, scale: Any, log_rarity: Any) -> Any:
    return np.where(shape < 1, scale * (1 + growth(shape, log_rarity)) / (1 - shape), np.inf)


def cut_off(confidence: float, count: int, effect: float, guarded: bool = True, slopes: int = 0) -> float:
    """How far the profile falls, for `count` values, of which `effect` count as one.

    The fitted shape runs low, which shifts the profile's root by an amount of the order 1/√count. The rise
    stops at 16%, where a handful of values already leave the interval very wide. Each of the `slopes` uses up
    two values.
    """
    rise = effect * (1 + math.sqrt(effect) * min(1.1 / math.sqrt(count), 0.16))
    return profile.half_deviance(confidence) * (rise * count / max(count - 2 * slopes, 1) if guarded else 1)


@dataclass(frozen=True, eq=False)
class _Fitted:
    u: float
    region: Region

    def range(self, measure: Measure, chance: float) -> tuple[float, float]:
        return self.region.range(lambda shape, scale, share: self.u + measure(shape, scale, np.log(share / chance)))


@dataclass(frozen=True, eq=False)
class SecondOpinion:
    """Limits from the `count` largest of `total` values alone, which a misfit further in cannot bias.

    A bias lies to one side, so a count may spend the whole chance of failing on each limit. Not so where these limits
    must stand `alone`, because the first opinion may be too sure on both sides.
    """

    top: Array  # rising, untied, and more than `count`
    count: int
    total: int
    confidence: float
    effect: float
    alone: bool = False

    @cached_property
    def _fitted(self) -> _Fitted:
        u, drop = float(self.top[-self.count - 1]), profile.half_deviance(self.confidence) * self.effect
        drop = cut_off(self.confidence, self.count, self.effect) if self.alone else drop
        return _Fitted(u, Region.of(Gpd.fit(self.top[-self.count :] - u), self.total, drop))

    def limits(self, measure: Measure, chance: float) -> list[tuple[float, float]]:
        """For what lies beyond with this chance: by a fit, or where it is no rarer than most of these, by counting."""
        if self.count < _FEWEST_OUTER:
            return []
        if (beyond := chance * self.total) < min(self.count, max(self.count / 2, _REACHED * self.effect)):
            return [self._fitted.range(measure, chance)]
        if measure is not level_excess or beyond < _REACHED * self.effect:
            return []
        miss = min((1 - self.confidence) / (2 if self.alone else 1), 0.5)
        return [intervals.rank_limits(self.top, 1 - chance, miss, self.effect, self.total)]


def outer_count(count: int, total: int) -> int:
    return int(min(count / 3, total ** (2 / 3) / 2))


@dataclass(frozen=True, eq=False)
class Excesses:
    """The values or peaks beyond `u`, out of `total` rows. `effect` is the design effect of their order."""

    u: float
    fit: Gpd
    total: int
    confidence: float
    guarded: bool
    effect: float

    @property
    def count(self) -> int:
        return self.fit.y.size

    @cached_property
    def _guards(self) -> tuple[_Fitted, SecondOpinion]:
        """Rounded values are spread over their cells, and the threshold moves to the edge of the first cell."""
        u, fit, y = self.u, self.fit, untied(self.fit.y + self.u)
        if step := rounding_step(self.fit.y):
            u = min(self.u + self.fit.y[0] - step / 2, y[0] - step / (2 * self.count))
            fit = Gpd.fit(y - u)
        region = Region.of(fit, self.total, cut_off(self.confidence, self.count, self.effect))
        count = outer_count(self.count, self.total)
        return _Fitted(u, region), SecondOpinion(y, count, self.total, self.confidence, self.effect)

    @property
    def share(self) -> float:
        return self.count / self.total

    @property
    def shape(self) -> float:
        return self.fit.shape

    @property
    def log_likelihood(self) -> float:
        return self.fit.log_likelihood

    @property
    def drop(self) -> float:
        return cut_off(self.confidence, self.count, self.effect, self.guarded)

    def parameter(self, name: str) -> Quantity:
        """The shape or the scale, which belong to this threshold."""
        return self.fit.quantity(lambda shape, scale: shape if name == "shape" else scale, self.drop)

    def rarity(self, value: float) -> float:
        """−log of the share of these that exceed `value`."""
        return float(shrink(self.shape, (value - self.u) / self.fit.scale))

    def positions(self) -> tuple[Array, Array]:
        """The excesses, falling, and the share of them beyond each."""
        return self.fit.y[::-1], np.arange(1, self.count + 1) / (self.count + 1)

    def probabilities(self) -> tuple[Array, Array]:
        """Fitted and observed."""
        y, shares = self.positions()
        return GPD.cdf(y, self.shape, self.fit.scale), 1 - shares

    def beyond(self, measure: Measure, log_rarity: float) -> Quantity:
        """The level that one in exp(`log_rarity`) of these exceeds, or the mean beyond it."""

        def function(shape: Any, scale: Any) -> Any:
            return self.u + measure(shape, scale, log_rarity)

        if not self.guarded:
            return self.fit.quantity(function, self.drop)
        fit, chance, (own, second) = self.fit, self.count / self.total * math.exp(-log_rarity), self._guards
        se = profile.standard_error(fit, function) if fit.shape > IRREGULAR else None
        found = intervals.between(Quantity(float(function(fit.shape, fit.scale)), se=se), *own.range(measure, chance))
        return intervals.joined(found, *second.limits(measure, chance))

"""A GEV fit to the extremes of blocks, which answers questions in the data's own sign with either kind of interval."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tailcore._common import intervals, serial
from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore._common.result import Quantity
from tailcore._common.tails import Flip
from tailcore._common.text import plural
from tailcore._common.ties import untied
from tailcore.distributions import profile
from tailcore.distributions.gev import Gev
from tailcore.distributions.laws import shrink
from tailcore.extremes.excesses import SecondOpinion, cut_off, level_excess
from tailcore.extremes.levels import ReturnLevel, chance_of

_SHORT, _LONG = 30, 120  # blocks


def _chance(variate: float) -> float:
    return -math.expm1(-math.exp(-max(variate, -9)))


@dataclass(frozen=True, eq=False)
class BlockLevels:
    """`fit` is to the negated values in the lower tail. `effect` is the design effect of the blocks' order."""

    fit: Gev
    flip: Flip
    confidence: float
    guarded: bool
    effect: float

    @classmethod
    def of(cls, maxima: Array, flip: Flip, confidence: float, guarded: bool) -> "BlockLevels":
        """The maxima are in time order."""
        if (distinct := np.unique(maxima).size) < 4:
            raise TailcoreError(
                f"The extremes are tied: they take only {plural(distinct, 'value')}, and a fit needs 4."
            )
        return cls(Gev.fit(maxima), flip, confidence, guarded, serial.tail_effect(maxima, 1 / 3))

    def parameter(self, function: profile.Function) -> Quantity:
        """A function of the location, scale and shape, in the upper tail's terms."""
        return self.fit.quantity(function, cut_off(self.confidence, self.fit.maxima.size, self.effect, self.guarded))

    @cached_property
    def _second(self) -> SecondOpinion:
        """A shorter record's takes more of its values, and spends the whole chance of failing on each limit."""
        n, x = self.fit.maxima.size, untied(self.fit.maxima)
        if n >= _LONG:
            return SecondOpinion(x, n // 3, n, self.confidence, self.effect)
        return SecondOpinion(x, n // 2 if n >= _SHORT else 0, n, max(2 * self.confidence - 1, 0.01), self.effect)

    def _level(self, variate: float) -> Quantity:
        """The level with the reduced variate −log(−log p)."""
        q = self.parameter(lambda location, scale, shape: location + level_excess(shape, scale, variate))
        if not self.guarded:
            return q
        chance, (lower, upper) = _chance(variate), intervals.limits(q)
        others = self._second.limits(level_excess, chance)
        if math.isinf(upper - lower):  # the likelihood is irregular or flat
            ranks = intervals.rank_limits(self.fit.maxima, 1 - chance, (1 - self.confidence) / 2, self.effect)
            most = min([ranks[1], *(limit for _, limit in others if self.fit.maxima.size >= _LONG)])
            q = intervals.between(q, ranks[0] if math.isinf(lower) else lower, most if math.isinf(upper) else upper)
        return intervals.joined(q, *others)

    def return_level(self, period: float) -> ReturnLevel:
        return ReturnLevel(**vars(self.flip.quantity(self._level(-math.log(-math.log1p(-1 / period))))), period=period)

    def chance(self, value: float) -> Quantity:
        (location, scale, shape), value = self.fit.parameters, self.flip.values(value)
        return chance_of(value, float(shrink(shape, (value - location) / scale)), self._level, _chance, -3.5)


def levels_of(extremes: Array, tail: str, period: float, confidence: float) -> tuple[Quantity, Quantity]:
    """One return level alone, with its guarded interval and with its model interval."""
    flip = Flip.onto("upper", tail)
    guarded = BlockLevels.of(flip.values(extremes), flip, confidence, True)
    return guarded.return_level(period), replace(guarded, guarded=False).return_level(period)

"""The tail of a series beyond one threshold, which answers questions in the data's own sign."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore._common.result import Level, Quantity
from tailcore._common.tails import Flip
from tailcore._common.text import percentile, show
from tailcore.distributions.gpd import Gpd
from tailcore.distributions.laws import growth, shrink
from tailcore.distributions.profile import half_deviance
from tailcore.extremes.levels import ReturnLevel, chance_of

NEEDS_RATE = "A return period needs the number of values per year. Type it (--per-year), or give dates."


@dataclass(frozen=True, eq=False)
class Tail:
    """`x` and `u` are negated for the lower tail."""

    x: Array  # in time order
    u: float
    fit: Gpd
    share: float  # of the values that exceed
    rate: float  # of peaks in a year; 0 if unknown
    flip: Flip
    confidence: float

    @property
    def drop(self) -> float:
        return half_deviance(self.confidence)

    def level(self, log_rarity: float) -> Quantity:
        """The value that one in exp(`log_rarity`) of the peaks exceeds, in the upper tail's terms."""
        return self.fit.quantity(lambda shape, scale: self.u + scale * growth(shape, log_rarity), self.drop)

    def _log_rarity(self, p: float) -> float:
        if self.share <= 1 - self.flip.level(p):
            raise TailcoreError(
                f"The {percentile(p)} lies {'below' if self.flip.sign > 0 else 'above'} the threshold "
                f"{show(self.flip.values(self.u))}, where the fit does not apply. Ask for a level beyond "
                f"{self.flip.level(1 - self.share):.4g}, or move the threshold inwards."
            )
        return math.log(self.share / (1 - self.flip.level(p)))

    def quantile(self, p: float) -> Level:
        return Level(**vars(self.flip.quantity(self.level(self._log_rarity(p)))), p=p)

    def shortfall(self, p: float) -> Level | None:
        log_rarity = self._log_rarity(p)

        def mean_beyond(shape: Any, scale: Any) -> Any:
            return self.u + np.where(shape < 1, scale * (1 + growth(shape, log_rarity)) / (1 - shape), np.inf)

        if self.fit.shape >= 1:
            return None
        return Level(**vars(self.flip.quantity(self.fit.quantity(mean_beyond, self.drop))), p=p)

    def return_level(self, period: float) -> ReturnLevel:
        if not self.rate:
            raise TailcoreError(NEEDS_RATE)
        if period * self.rate <= 1:
            raise TailcoreError(
                f"The {period:g}-year level lies inside the threshold, which is passed only once in "
                f"{1 / self.rate:.3g} years. Ask for a longer period, or move the threshold inwards."
            )
        return ReturnLevel(**vars(self.flip.quantity(self.level(math.log(period * self.rate)))), period=period)

    def chance(self, value: float) -> Quantity:
        if (value := self.flip.values(value)) > self.u:
            rarity = float(shrink(self.fit.shape, (value - self.u) / self.fit.scale))
            return chance_of(value, rarity, self.level, lambda at: self.share * math.exp(-at), 0.0)
        n, count, miss = self.x.size, int(np.sum(self.x > value)), (1 - self.confidence) / 2
        upper = special.betaincinv(count + 1, n - count, 1 - miss) if count < n else 1.0  # Clopper and Pearson's
        return Quantity(count / n, float(special.betaincinv(count, n - count + 1, miss)), float(upper))

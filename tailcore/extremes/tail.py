"""The tail of a series beyond one threshold, which answers questions in the data's own sign."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import special

from tailcore._common import serial
from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore._common.result import Level, Quantity
from tailcore._common.tails import Flip
from tailcore._common.text import percentile, show
from tailcore.distributions.gpd import Gpd
from tailcore.distributions.laws import shrink
from tailcore.extremes import series
from tailcore.extremes.excesses import Excesses, level_excess, mean_excess_beyond
from tailcore.extremes.levels import ReturnLevel, chance_of

NEEDS_RATE = "A return period needs the number of values per year. Type it (--per-year), or give dates."


@dataclass(frozen=True, eq=False)
class Tail:
    """`x` and the fits are negated for the lower tail.

    Quantiles speak of all the values, so they come from all that exceed. Return levels count the peaks of clusters.
    """

    x: Array  # in time order
    values: Excesses
    peaks: Excesses
    rate: float  # of peaks in a year; 0 if unknown
    flip: Flip

    @classmethod
    def of(
        cls, x: Array, u: float, run_length: int, per_year: float, flip: Flip, confidence: float, guarded: bool
    ) -> "Tail":
        def fitted(rows: Array, effect: float) -> Excesses:
            return Excesses(u, Gpd.fit(x[rows] - u), x.size, confidence, guarded, effect)

        rows = np.flatnonzero(x > u)
        peaks = values = fitted(rows, serial.tail_effect(x, rows.size / x.size))
        if run_length:
            rows, marks = series.peak_rows(x, u, run_length), np.zeros(x.size)
            marks[rows] = 1
            peaks = fitted(rows, 1.0 if values.effect == 1 else min(serial.design_effect(marks), values.effect))
        return cls(x, values, peaks, per_year * rows.size / x.size, flip)

    def of_kind(self, guarded: bool) -> "Tail":
        return replace(self, values=replace(self.values, guarded=guarded), peaks=replace(self.peaks, guarded=guarded))

    @property
    def u(self) -> float:
        return self.values.u

    @property
    def share(self) -> float:
        """Of the values that exceed."""
        return self.values.count / self.x.size

    def level(self, log_rarity: float) -> Quantity:
        """The value that one in exp(`log_rarity`) of the peaks exceeds."""
        return self.flip.quantity(self.peaks.beyond(level_excess, log_rarity))

    def _log_rarity(self, p: float) -> float:
        if self.share <= 1 - self.flip.level(p):
            raise TailcoreError(
                f"The {percentile(p)} lies {'below' if self.flip.sign > 0 else 'above'} the threshold "
                f"{show(self.flip.values(self.u))}, where the fit does not apply. Ask for a level beyond "
                f"{self.flip.level(1 - self.share):.4g}, or move the threshold inwards."
            )
        return math.log(self.share / (1 - self.flip.level(p)))

    def quantile(self, p: float) -> Level:
        return Level(**vars(self.flip.quantity(self.values.beyond(level_excess, self._log_rarity(p)))), p=p)

    def shortfall(self, p: float) -> Level | None:
        if self.values.fit.shape >= 1:
            return None
        return Level(**vars(self.flip.quantity(self.values.beyond(mean_excess_beyond, self._log_rarity(p)))), p=p)

    def return_level(self, period: float) -> ReturnLevel:
        if not self.rate:
            raise TailcoreError(NEEDS_RATE)
        if period * self.rate <= 1:
            raise TailcoreError(
                f"The {period:g}-year level lies inside the threshold, which is passed only once in "
                f"{1 / self.rate:.3g} years. Ask for a longer period, or move the threshold inwards."
            )
        return ReturnLevel(**vars(self.level(math.log(period * self.rate))), period=period)

    def chance(self, value: float) -> Quantity:
        values, value = self.values, self.flip.values(value)
        if value > self.u:
            rarity = float(shrink(values.fit.shape, (value - self.u) / values.fit.scale))
            level = partial(values.beyond, level_excess)
            least = max(math.log(self.share), -3.0) if values.guarded else 0.0  # the rate may be higher than it seems
            return chance_of(value, rarity, level, lambda at: self.share * math.exp(-at), least)
        share, miss = float(np.mean(self.x > value)), (1 - values.confidence) / 2
        n = self.x.size / (values.effect if values.guarded else 1)
        upper = special.betaincinv(n * share + 1, n - n * share, 1 - miss) if share < 1 else 1.0  # Clopper-Pearson
        return Quantity(share, float(special.betaincinv(n * share, n - n * share + 1, miss)), float(upper))

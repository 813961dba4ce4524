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
from tailcore.distributions.extreme_fit import Columns
from tailcore.distributions.gpd import Gpd
from tailcore.distributions.laws import shrink
from tailcore.extremes import series
from tailcore.extremes.excesses import Excesses, level_excess, mean_excess_beyond
from tailcore.extremes.levels import ReturnLevel, chance_of
from tailcore.extremes.peak_models import Modelled, Survival
from tailcore.extremes.peak_rows import Rows

NEEDS_RATE = "A return period needs the number of values per year. Type it (--per-year), or give dates."


@dataclass(frozen=True, eq=False)
class Tail:
    """`x` and the fits are negated for the lower tail.

    Quantiles speak of all the values, so they come from all that exceed. Return levels count the peaks of clusters.
    """

    x: Array  # in time order
    values: Excesses | Modelled
    peaks: Excesses | Modelled
    rate: float  # of peaks in a year; 0 if unknown
    flip: Flip
    capped: Array | None = None

    @classmethod
    def of(
        cls, rows: Rows, u: float, run_length: int, at: Columns, flip: Flip, confidence: float, guarded: bool
    ) -> "Tail":
        x = rows.x

        def fitted(chosen: Array, effect: float) -> Excesses | Modelled:
            if rows.capped is None and not rows.covariates:
                return Excesses(u, Gpd.fit(x[chosen] - u), x.size, confidence, guarded, effect)
            model = Modelled.of(x, chosen, u, rows.capped, rows.covariates, at, confidence)
            return replace(model, guarded=guarded, effect=effect)

        chosen = np.flatnonzero(x > u)
        peaks = values = fitted(chosen, 1.0 if rows.counted else serial.tail_effect(x, chosen.size / x.size))
        if (
            isinstance(values, Modelled) and values.rate and values.effect > 1
        ):  # what the covariates explain is no clustering
            weights = np.zeros(x.size)
            weights[chosen] = 1 + np.minimum(shrink(values.shape, values.y), 20) / 2
            expected = values.rate.at(rows.covariates.columns)[0] * weights[chosen].mean()
            peaks = values = replace(values, effect=min(serial.design_effect(weights - expected), values.effect))
        if run_length:
            chosen, marks = series.peak_rows(x, u, run_length), np.zeros(x.size)
            marks[chosen] = 1
            peaks = fitted(chosen, 1.0 if values.effect == 1 else min(serial.design_effect(marks), values.effect))
        return cls(x, values, peaks, (rows.per_year or 0) * peaks.share, flip, rows.capped)

    def moved(self, at: Columns) -> "Tail":
        values, peaks = (own.moved(at) if isinstance(own, Modelled) else own for own in (self.values, self.peaks))
        return replace(self, values=values, peaks=peaks)

    def of_kind(self, guarded: bool) -> "Tail":
        return replace(self, values=replace(self.values, guarded=guarded), peaks=replace(self.peaks, guarded=guarded))

    @property
    def u(self) -> float:
        return self.values.u

    @property
    def share(self) -> float:
        """Of the values that exceed."""
        return self.values.share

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
        if self.values.shape >= 1:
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

    def life_level(self, years: int, risk: float, future: Columns) -> Quantity:
        """The level that has the chance `risk` of being passed in so many years, with these columns of covariates."""
        steady = self.return_level(period := years / -math.log1p(-risk))
        if not (future and isinstance(self.peaks, Modelled)):
            return Quantity(steady.estimate, steady.lower, steady.upper, steady.se)
        return self.flip.quantity(self.peaks.beyond(level_excess, math.log(period * self.rate), future))

    def chance(self, value: float, clusters: bool = False) -> Quantity:
        """That a row lies beyond `value`; with `clusters`, that it is a peak which does."""
        values, value = self.peaks if clusters else self.values, self.flip.values(value)
        if value > self.u:
            level = partial(values.beyond, level_excess)
            least = max(math.log(values.share), -3.0) if values.guarded else 0.0  # the rate may be higher than it seems
            return chance_of(value, values.rarity(value), level, lambda at: values.share * math.exp(-at), least)
        share, miss = float(np.mean(self.x > value)), (1 - values.confidence) / 2
        share = share if self.capped is None else Survival.of(self.x, self.capped).beyond(value)[0]
        n = self.x.size / (values.effect if values.guarded else 1)
        upper = special.betaincinv(n * share + 1, n - n * share, 1 - miss) if share < 1 else 1.0  # Clopper-Pearson
        return Quantity(share, float(special.betaincinv(n * share, n - n * share + 1, miss)), float(upper))

"""A fit to the extremes of blocks, which answers questions in the data's own sign with either kind of interval."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from tailcore._common import intervals, serial
from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore._common.result import Quantity
from tailcore._common.tails import Flip
from tailcore._common.text import plural
from tailcore._common.ties import untied
from tailcore.distributions.extreme_fit import Columns, ExtremeFit
from tailcore.distributions.fitter import Sample
from tailcore.distributions.gev import Gev
from tailcore.distributions.laws import GEV, GUMBEL_MAXIMUM
from tailcore.distributions.moments import Moments
from tailcore.extremes.covariates import Covariates
from tailcore.extremes.excesses import SecondOpinion, cut_off, level_excess
from tailcore.extremes.levels import ReturnLevel, chance_of

_REGULAR, _SHORT, _LONG = 20, 30, 120  # blocks
_TEMPER = 0.6
NONE = Covariates({}, {})


def _chance(variate: float) -> float:
    return 0.0 - math.expm1(-math.exp(-max(variate, -9)))


def _likeliest(top: Array, family: str, covariates: Covariates, at: Columns) -> Gev | ExtremeFit:
    """`top` holds each block's largest values, falling. All but the last are conditional on the one before."""
    if family == "gev" and top.shape[1] == 1 and not covariates:
        with suppress(TailcoreError):
            if len(top) >= _REGULAR and -0.45 < (quick := ExtremeFit.of(GEV, Sample.of(top[:, 0]))).parameters[2] < 1:
                return quick
        return Gev.fit(top[:, 0])
    known = ~np.isnan(top)
    blocks, followed = np.nonzero(known)[0], np.nonzero(known[:, 1:])
    sides = np.r_[np.zeros(blocks.size), -np.ones(followed[0].size)]
    sample, rows = Sample(np.r_[top[known], top[followed]], 1 + 2 * sides, sides), np.r_[blocks, followed[0]]
    law = GEV if family == "gev" else GUMBEL_MAXIMUM
    return ExtremeFit.of(law, sample, covariates.taking(rows).columns, covariates.names).moved(at)


@dataclass(frozen=True, eq=False)
class BlockLevels:
    """`fit` is to the negated values in the lower tail. `effect` is the design effect of the blocks' order.

    `residuals` are the maxima, in time order, less each one's location and over its scale. A fit that is not the
    `usual` one, the GEV by the likelihood of the maxima alone, takes in that one's guarded interval if there is any.
    """

    fit: Gev | ExtremeFit | Moments
    residuals: Array
    flip: Flip
    confidence: float
    guarded: bool
    effect: float
    second: SecondOpinion
    usual: "BlockLevels | None" = None

    @classmethod
    def of(
        cls,
        top: Array,
        flip: Flip,
        confidence: float,
        guarded: bool,
        family: str = "gev",
        moments: bool = False,
        covariates: Covariates = NONE,
        at: Columns | None = None,
        seed: int = 0,
    ) -> "BlockLevels":
        """`top` holds each block's largest values, with the blocks in time order."""
        maxima, n, usual = top[:, 0], len(top), None
        if (distinct := np.unique(maxima).size) < 4:
            raise TailcoreError(
                f"The extremes are tied: they take only {plural(distinct, 'value')}, and a fit needs 4."
            )
        fit = (
            Moments(family, np.sort(maxima), flip.sign, seed)
            if moments
            else _likeliest(top, family, covariates, at or {})
        )
        location, scale, _ = fit.along(covariates.columns) if isinstance(fit, ExtremeFit) else fit.parameters
        residuals = (maxima - location) / scale
        effect, x = serial.tail_effect(residuals, 1 / 3), untied(np.sort(residuals))
        if covariates:  # a slope feels the dependence of all the blocks, and not of the highest alone
            effect = max(effect, serial.design_effect(serial.tail_scores(residuals, 0)[1]))
        if n >= _LONG:
            second = SecondOpinion(x, n // 3, n, confidence, effect**_TEMPER)
        else:  # it takes more of the values, and spends the whole chance of failing on each limit
            second = SecondOpinion(x, n // 2 if n >= _SHORT else 0, n, max(2 * confidence - 1, 0.01), effect**_TEMPER)
        if guarded and (moments or family != "gev" or top.shape[1] > 1):
            with suppress(TailcoreError):
                usual = cls.of(top[:, :1], flip, confidence, True, covariates=covariates, at=at)
        return cls(fit, residuals, flip, confidence, guarded, effect, second, usual)

    def moved(self, at: Columns) -> "BlockLevels":
        if not isinstance(self.fit, ExtremeFit):
            return self
        return replace(self, fit=self.fit.moved(at), usual=self.usual and self.usual.moved(at))

    @cached_property
    def maxima(self) -> Array:
        """Rising, and as they would be where the fit is read."""
        return np.asarray(self.fit.parameters[0] + self.fit.parameters[1] * np.sort(self.residuals))

    def _drop(self, effect: float) -> float:
        slopes = self.fit.slope_count if isinstance(self.fit, ExtremeFit) else 0
        return cut_off(self.confidence, self.residuals.size, effect, self.guarded, slopes)

    @property
    def drop(self) -> float:
        return self._drop(self.effect)

    @property
    def slope_drop(self) -> float:
        """The shape's bias, for which dependence raises the cut-off further, does not touch a slope."""
        return self._drop(1) * (max(self.effect, serial.trend_effect(self.residuals)) if self.guarded else 1)

    @property
    def _level_drop(self) -> float:
        """A level's doubt is mostly the shape's, which serial dependence raises less than the location's."""
        return self._drop(self.effect**_TEMPER)

    def level(self, variate: float) -> Quantity:
        """The level with the reduced variate −log(−log p), in the upper tail's terms."""
        q = self.fit.level(variate, self._level_drop)
        if not self.guarded:
            return q
        if self.usual:
            return intervals.joined(q, intervals.limits(self.usual.level(variate)))
        chance, (lower, upper), (location, scale, _) = _chance(variate), intervals.limits(q), self.fit.parameters
        reach = math.sqrt(2 * self.drop) * self.fit.slope_error(variate) if isinstance(self.fit, ExtremeFit) else 0
        others = [
            intervals.stretched(q.estimate, (location + scale * low, location + scale * high), reach, reach)
            for low, high in self.second.limits(level_excess, chance)
        ]
        if math.isinf(upper - lower):  # the likelihood is irregular or flat
            ranks = intervals.rank_limits(self.maxima, 1 - chance, (1 - self.confidence) / 2, self.effect)
            ranks = intervals.stretched(q.estimate, ranks, reach, reach)
            most = min([ranks[1], *(limit for _, limit in others if self.maxima.size >= _LONG)])
            q = intervals.between(q, ranks[0] if math.isinf(lower) else lower, most if math.isinf(upper) else upper)
        return intervals.joined(q, *others)

    def return_level(self, period: float) -> ReturnLevel:
        return ReturnLevel(**vars(self.flip.quantity(self.level(variate_of(period)))), period=period)

    def chance(self, value: float) -> Quantity:
        value = self.flip.values(value)
        return chance_of(value, float(self.fit.variate(value)), self.level, _chance, -3.5)

    def life_level(self, blocks: int, risk: float, future: Columns) -> Quantity:
        """The level that has the chance `risk` of being passed in so many blocks, with these columns of covariates."""
        total = -math.log1p(-risk)
        if not (future and isinstance(self.fit, ExtremeFit)):
            return self.flip.quantity(self.level(math.log(blocks / total)))
        q, like, variate = self.fit.pooled(future, np.ones(blocks), total, self._level_drop)
        guards = [intervals.limits(self.moved(like).level(variate))] if self.guarded else []
        return self.flip.quantity(intervals.joined(q, *guards))


def variate_of(period: Any) -> Any:
    return -np.log(-np.log1p(-1 / period))


def levels_of(
    extremes: Array,
    tail: str,
    period: float,
    confidence: float,
    family: str = "gev",
    moments: bool = False,
    seed: int = 0,
) -> tuple[Quantity, Quantity]:
    """One return level alone, with its guarded interval and with its model interval."""
    flip = Flip.onto("upper", tail)
    guarded = BlockLevels.of(flip.values(extremes)[:, None], flip, confidence, True, family, moments, seed=seed)
    return guarded.return_level(period), replace(guarded, guarded=False).return_level(period)

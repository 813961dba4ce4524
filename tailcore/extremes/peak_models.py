"""A GPD whose scale follows covariates or the season, or whose values are capped. It answers as `Excesses` does."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from tailcore._common import intervals
from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore._common.result import Quantity
from tailcore._common.ties import untied
from tailcore.distributions import profile
from tailcore.distributions.extreme_fit import Columns, ExtremeFit
from tailcore.distributions.fitter import Sample
from tailcore.distributions.laws import GPD, shrink
from tailcore.distributions.newton import derivatives, maximise
from tailcore.extremes.covariates import Covariates
from tailcore.extremes.excesses import Measure, SecondOpinion, cut_off, level_excess, mean_excess_beyond, outer_count

SEASON = ("cosine of the season", "sine of the season")
DAYS = np.arange(1, 366)
_FEWEST_OUTER = 12


def harmonic(days: Array) -> dict[str, Array]:
    return dict(zip(SEASON, (np.cos(2 * np.pi * days / 365.25), np.sin(2 * np.pi * days / 365.25)), strict=True))


@dataclass(frozen=True, eq=False)
class Survival:
    """Kaplan and Meier's share beyond each exact value, and Greenwood's error of its log. Caps outlast their ties."""

    x: Array  # rising
    shares: Array
    errors: Array

    @classmethod
    def of(cls, x: Array, capped: Array) -> "Survival":
        order = np.lexsort((capped, x))
        at_risk = (x.size - np.arange(x.size))[~capped[order]]
        errors = np.sqrt(np.cumsum(1 / np.maximum(at_risk * (at_risk - 1.0), 1)))
        return cls(x[order][~capped[order]], np.cumprod(1 - 1 / at_risk), errors)

    def beyond(self, value: float) -> tuple[float, float]:
        at = int(np.searchsorted(self.x, value, "right")) - 1
        return (float(self.shares[at]), float(self.errors[at])) if at >= 0 else (1.0, 0.0)

    def positions(self, u: float) -> tuple[Array, Array]:
        """The exact values beyond `u`, falling, and the share of all values beyond the middle of each step."""
        middles = (self.shares + np.r_[1, self.shares[:-1]]) / 2
        return self.x[self.x > u][::-1], middles[self.x > u][::-1]


@dataclass(frozen=True, eq=False)
class Rate:
    """The logistic regression of exceeding on the covariates. `p` tests them."""

    names: tuple[str, ...]
    centres: Array
    spreads: Array
    point: Array
    covariance: Array
    p: float

    @classmethod
    def of(cls, exceeds: Array, columns: Columns) -> "Rate | None":
        """None where the covariates tell perfectly which rows exceed."""
        raw = np.column_stack(list(columns.values()))
        centres, spreads = raw.mean(axis=0), raw.std(axis=0)
        design = np.column_stack([np.ones(len(raw)), (raw - centres) / spreads])
        hits = exceeds @ design

        def likelihood(points: Array, _: object = None) -> Array:
            each = [
                hits @ point + special.log_expit(-design @ point).sum() for point in points.reshape(len(hits), -1).T
            ]
            return np.reshape(each, points.shape[1:]) / hits[0]

        start = np.r_[special.logit(exceeds.mean()), np.zeros(len(columns))]
        if not np.isfinite(point := maximise(likelihood, start[:, None])[:, 0]).all():
            return None
        covariance = np.linalg.pinv(-derivatives(likelihood, point, 1e-3)[2] * hits[0])
        p = special.chdtrc(len(columns), max(2 * hits[0] * float(likelihood(point) - likelihood(start)), 0))
        return cls(tuple(columns), centres, spreads, point, covariance, float(p))

    def at(self, at: Columns) -> tuple[Array, float]:
        """The chances, and the standard error of the log of their sum."""
        own = np.atleast_2d(np.array(np.broadcast_arrays(*(at[name] for name in self.names))).T)
        design = np.column_stack([np.ones(len(own)), (own - self.centres) / self.spreads])
        chances = np.maximum(special.expit(design @ self.point), 1e-300)
        gradient = chances * (1 - chances) @ design / chances.sum()
        return chances, math.sqrt(max(gradient @ self.covariance @ gradient, 0))


@dataclass(frozen=True, eq=False)
class Modelled:
    """`y` holds the excesses, each over its own scale, in time order. `share` is the overall chance of exceeding `u`,
    and `share_error` the standard error of its log."""

    u: float
    fit: ExtremeFit
    y: Array
    capped: Array
    total: int
    share: float
    share_error: float
    confidence: float
    guarded: bool
    effect: float
    rate: Rate | None
    season_rate: Rate | None

    @classmethod
    def of(
        cls, x: Array, rows: Array, u: float, capped: Array | None, given: Covariates, at: Columns, confidence: float
    ) -> "Modelled":
        """Of these `rows` of `x`, with the model's interval."""
        own, marks, caps = (
            given.taking(rows),
            np.zeros(x.size),
            np.zeros(rows.size, bool) if capped is None else capped[rows],
        )
        if np.unique(x[rows][~caps]).size < 5:
            raise TailcoreError(
                "A fit needs 5 different values beyond the threshold that are not capped. Move it inwards."
            )
        if given:
            own.check(rows.size - int(caps.sum()), 2, "exceedances")
        fit = ExtremeFit.of(GPD, Sample.of(x[rows] - u, censored=1 * caps), own.columns, own.names).moved(at)
        marks[rows], share = 1, (rows.size / x.size, math.sqrt(1 / rows.size - 1 / x.size))
        share = share if capped is None else Survival.of(x, capped).beyond(u)
        rate, season = Rate.of(marks, given.columns) if given else None, None
        if SEASON[0] in given.columns:
            season = rate if len(given.columns) == 2 else Rate.of(marks, {name: given.columns[name] for name in SEASON})
            if season is None:
                raise TailcoreError("The yearly cycle of the rate did not converge. Move the threshold inwards.")
        y = (x[rows] - u) / fit.along(own.columns)[1]
        return cls(u, fit, y, caps, x.size, *share, confidence, False, 1.0, rate, season)

    def moved(self, at: Columns) -> "Modelled":
        moved = replace(self, fit=self.fit.moved(at))
        vars(moved)["_second"] = self._second
        return moved

    @property
    def count(self) -> int:
        return self.y.size

    @property
    def shape(self) -> float:
        return self.fit.parameters[2]

    @property
    def log_likelihood(self) -> float:
        return self.fit.log_likelihood

    @property
    def drop(self) -> float:
        return cut_off(self.confidence, int(np.sum(~self.capped)), self.effect, self.guarded, self.fit.slope_count)

    def parameter(self, name: str) -> Quantity:
        return self.fit.parameter(name, self.drop)

    @cached_property
    def _year(self) -> tuple[Columns, Array]:
        """The days that a level is an average over, and each one's part of the exceedances."""
        if self.season_rate is None:
            return {}, np.ones(1)
        return harmonic(DAYS), self.season_rate.at(harmonic(DAYS))[0] / (DAYS.size * self.count / self.total)

    def rarity(self, value: float) -> float:
        (_, scale, shape), weights = self.fit.along(self._year[0]), self._year[1]
        return -float(special.logsumexp(-shrink(shape, (value - self.u) / scale) + np.log(weights)))

    def positions(self) -> tuple[Array, Array]:
        """The exact excesses, falling, and the share of exceedances beyond each. Covariates stand where the fit
        is read, and a season as it was."""
        y = self.y * self.fit.parameters[1] if self.season_rate is None else self.fit.sample.y
        return Survival.of(y, self.capped).positions(0)

    def probabilities(self) -> tuple[Array, Array]:
        y, shares = Survival.of(self.y, self.capped).positions(0)
        return GPD.cdf(y, self.shape, 1), 1 - shares

    @cached_property
    def _second(self) -> "SecondOpinion | Modelled | None":
        """From the largest of the scaled excesses."""
        count = outer_count(self.count, self.total)
        if not self.capped.any():
            return SecondOpinion(untied(np.sort(self.y)), count, self.total, self.confidence, self.effect)
        u = float(np.sort(self.y)[-count - 1])
        if np.sum(~self.capped[rows := np.flatnonzero(self.y > u)]) < _FEWEST_OUTER:
            return None
        try:
            return Modelled.of(self.y, rows, u, self.capped, Covariates({}, {}), {}, self.confidence)
        except TailcoreError:
            return None

    def _other_limits(self, measure: Measure, variate: float, z: float) -> list[tuple[float, float]]:
        if not isinstance(second := self._second, Modelled):
            return second.limits(measure, self.count / self.total * math.exp(-variate)) if second else []
        if (further := variate + math.log(second.share)) < 0.5:
            return []
        if measure is mean_excess_beyond and second.shape >= 1:
            return [(math.inf, math.inf)]
        error = math.hypot(self.share_error, second.share_error)
        lower, upper = _with_rate(second.fit, measure, further, z * z / 2, z * error)
        return [(second.u + lower, second.u + upper)]

    def _guard(self, fit: ExtremeFit, measure: Measure, variate: float, local: Columns) -> list[tuple[float, float]]:
        """Limits at the overall rate, and at the rate that the covariates give, each with its second opinion."""
        z, rates, found = (
            math.sqrt(2 * profile.half_deviance(self.confidence) * self.effect),
            [(0.0, self.share_error)],
            [],
        )
        if self.rate and self.rate is not self.season_rate:
            chances, error = self.rate.at({**self.fit.at, **local})
            usual = self.season_rate.at(local)[0].mean() if self.season_rate else self.count / self.total
            rates.append((max(math.log(chances.mean() / usual), -20), error))
        for shift, error in rates:
            (_, scale, shape), v = fit.parameters, variate + shift
            found.append(_with_rate(fit, measure, v, self.drop, z * error))
            estimate, reach = float(measure(shape, scale, v)), z * fit.slope_error(v)
            for low, high in self._other_limits(measure, v, z):
                found.append(intervals.stretched(estimate, (scale * low, scale * high), reach, reach))
        return found

    def beyond(self, measure: Measure, log_rarity: float, future: Columns | None = None) -> Quantity:
        """As in `Excesses`, on average over the season and over any columns of `future` covariates."""
        (days, weights), fit, variate = self._year, self.fit, log_rarity
        if future:
            years = len(next(iter(future.values())))
            days = {
                **{name: np.tile(x, years) for name, x in days.items()},
                **{name: np.repeat(x, weights.size) for name, x in future.items()},
            }
            weights = np.tile(weights, years) / years
        ratio = 1.0  # of the mean beyond the level, to that of the one row which stands for them all
        if not days:
            q = _measured(fit, measure, variate, self.drop)
        else:
            q, like, variate = fit.pooled(days, weights, math.exp(-log_rarity), self.drop)
            fit = fit.moved(like)
            if measure is mean_excess_beyond:
                _, scale, shape = fit.along(days)
                parts = weights * np.exp(-shrink(shape, q.estimate / scale))
                mean = (q.estimate + float(parts @ scale / parts.sum())) / (1 - self.shape)
                ratio = mean / (q := _measured(fit, measure, variate, self.drop)).estimate
        q = intervals.joined(q, *self._guard(fit, measure, variate, days)) if self.guarded else q
        lower, upper = (self.u + ratio * limit for limit in intervals.limits(q))
        return intervals.between(Quantity(self.u + ratio * q.estimate, se=q.se and ratio * q.se), lower, upper)


def _measured(fit: ExtremeFit, measure: Measure, variate: float, drop: float) -> Quantity:
    if measure is level_excess:
        return fit.level(variate, drop) if variate else Quantity(0.0, 0.0, 0.0)
    return fit.mean_beyond(variate, drop)


def _with_rate(fit: ExtremeFit, measure: Measure, variate: float, drop: float, reach: float) -> tuple[float, float]:
    """The profile's limits, stretched for a log rate that may be off by `reach`."""
    (_, scale, shape), q = fit.parameters, _measured(fit, measure, variate, drop)
    low, high = measure(shape, scale, variate + np.array([-1, 1]) * min(reach, 20))
    return intervals.stretched(q.estimate, intervals.limits(q), q.estimate - low, high - q.estimate)

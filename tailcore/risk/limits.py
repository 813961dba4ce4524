"""Intervals for VaR and ES, in standard units. docs/intervals.md has the reasons behind the guarded one."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import special

from tailcore._common import intervals, serial
from tailcore._common.arrays import Array
from tailcore._common.result import Quantity
from tailcore._common.ties import untied
from tailcore.extremes.excesses import SecondOpinion, level_excess, mean_excess_beyond
from tailcore.risk.measures import Forecaster

Limits = tuple[float, float]
_DRAWS, _NODES = 200, np.linspace(-6, 6, 97)
_MOST_STEPS = 40_000_000  # simulated in all


def _one_step(forecaster: Forecaster, p: float) -> Array:
    """VaR and ES under each draw."""
    law, mean, sd = forecaster.law, forecaster.mean[:, None], np.sqrt(forecaster.variance)[:, None]
    z = law.quantile(p)
    return np.array([mean + sd * z, mean + sd * (z - law.shortfall(z) / p)])[..., 0]


def _simulated(forecaster: Forecaster, horizon: int, p: float, rng: np.random.Generator) -> Array:
    """Sorted totals, with a row for each of a few draws. They share their random numbers, so that they differ by the
    parameters and not by luck."""
    few = forecaster.taking(np.linspace(0, forecaster.mean.size - 1, _DRAWS).astype(int))
    paths = int(max(500, min(max(2000, 40 / min(p, 1 - p)), 10_000, _MOST_STEPS / (_DRAWS * horizon))))
    scores, tables = rng.standard_normal((paths, horizon)), few.law.quantile(special.ndtr(_NODES))
    place = np.interp(scores, _NODES, np.arange(_NODES.size))
    left = np.minimum(place.astype(int), _NODES.size - 2)
    rows = (
        few.taking(np.full(paths, i)).totals(horizon, rng, table[left] + (place - left) * np.diff(table)[left])
        for i, table in enumerate(tables)
    )
    return np.sort(list(rows))


def posterior_limits(
    forecaster: Forecaster, measures: Sequence[tuple[float, float, float]], horizon: int, confidence: float
) -> list[tuple[Limits, Limits]]:
    """For each level with its VaR and ES: the range in which the draws put each, had they been the true parameters."""
    ends, found = [(1 - confidence) / 2, (1 + confidence) / 2], []
    if horizon > 1:
        rng = np.random.default_rng([forecaster.estimation.plan.seed, horizon, 1])
        totals = _simulated(forecaster, horizon, min(p for p, _, _ in measures), rng)
    for p, *estimates in measures:
        if horizon == 1:
            draws = _one_step(forecaster, p)
        else:
            count = max(1, round(p * totals.shape[1]))
            pooled = np.sort(totals, axis=None)[: count * _DRAWS]
            luck = np.array(estimates) - [pooled[-1], pooled.mean()]  # of the shared random numbers
            draws = np.array([totals[:, count - 1], totals[:, :count].mean(axis=1)]) + luck[:, None]
        (a, b), (c, d) = np.quantile(draws, ends, axis=1).T.tolist()
        found.append(((a, b), (c, d)))
    return found


class Guard:
    """Judges the forecast by the standardised residuals, whose tail need not be the model's."""

    def __init__(self, forecaster: Forecaster, confidence: float) -> None:
        model, y = forecaster.estimation.plan.model, forecaster.estimation.y
        rows = np.linspace(0, forecaster.mean.size - 1, int(np.clip(2e6 / y.size, 20, 200))).astype(int)
        mean, variance = model.moments(forecaster.theta[rows], y)
        sd = np.sqrt(variance)
        # How far the unknown dynamics move a forecast that takes its tail from each draw's own residuals.
        shocks = np.quantile(((y - mean[:, :-1]) / sd[:, :-1])[:, model.skip :], 0.05, axis=1)
        self._doubt = float(np.std(mean[:, -1] + sd[:, -1] * shocks) / np.abs(sd[:, -1] * shocks).mean())
        mean, sd = mean.mean(axis=0), sd.mean(axis=0)
        losses = ((mean[:-1] - y) / sd[:-1])[model.skip :]
        self._forecaster, self._confidence, self._losses = forecaster, confidence, losses
        self._mean, self._sd = float(mean[-1]), float(sd[-1])
        self.effect = serial.tail_effect(losses, 0.1)

    def _forecast(self, least: float, most: float, near: float) -> Limits:
        """From limits on a standardised loss to limits on the next return, with the doubt about the dynamics added."""
        lower, upper = self._mean - self._sd * most, self._mean - self._sd * least
        centre = min(max(near, lower), upper)
        doubt = self._doubt * abs(centre - self._mean) * special.ndtri((1 + self._confidence) / 2)
        return centre - math.hypot(centre - lower, doubt), centre + math.hypot(upper - centre, doubt)

    def stretches(self, p: float) -> list[Limits]:
        """For VaR and ES one step ahead: the factor by which each arm of the posterior's interval must grow."""
        n, found = self._losses.size, []
        count = int(min(max(n ** (2 / 3), 4 * n * p), n / 2))
        second = SecondOpinion(untied(np.sort(self._losses)), count, n, self._confidence, self.effect, alone=True)
        ends = (1 - self._confidence) / 2, 0.5, (1 + self._confidence) / 2
        for measure, draws in zip((level_excess, mean_excess_beyond), _one_step(self._forecaster, p), strict=True):
            lower, middle, upper = np.quantile(draws, ends).tolist()
            own = [self._forecast(*limits, middle) for limits in second.limits(measure, p)]
            q = intervals.widened(Quantity(middle, lower, upper), self.effect)
            a, b = intervals.limits(intervals.joined(q, *own))
            found.append(((middle - a) / max(middle - lower, 1e-12), (b - middle) / max(upper - middle, 1e-12)))
        return found

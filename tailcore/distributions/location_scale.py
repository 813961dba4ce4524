"""Exact limits on a quantile of a location-scale law, from a sample that may be censored.

They are the quantiles of the posterior under the prior dμ dσ/σ. With censoring by rank these equal the conditional
confidence limits of Lawless (1975), and so hold at every sample size.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from tailcore._common.arrays import Array
from tailcore._common.roots import rising_root
from tailcore.distributions.fitter import Sample
from tailcore.distributions.laws import GUMBEL, NORMAL, Law

_COARSE = np.linspace(-6, 6, 17)


@dataclass(frozen=True)
class Standard:
    """The law of `sign` × a standard normal or minimum Gumbel variable."""

    law: Law
    sign: int = 1

    def quantile(self, p: float) -> float:
        return float(self.sign * self.law.quantile(p if self.sign > 0 else 1 - p, 0, 1))


BELL, EXPONENTIAL, ABRUPT = Standard(NORMAL), Standard(GUMBEL), Standard(GUMBEL, -1)  # named for their lower tails


class _Posterior:
    """Of the log of η = 1/σ, and of t: the standardised value of an origin at which the two are nearly independent."""

    def __init__(self, standard: Standard, sample: Sample) -> None:
        exact, self._standard = sample.censored == 0, standard
        y, self._counts = sample.y[exact], sample.counts[exact]
        self.m = float(self._counts.sum())
        self.origin = float(y[min(np.searchsorted(np.cumsum(self._counts), sample.counts.sum() / 2), y.size - 1)])
        self.unit = float(np.abs(y - self.origin) @ self._counts / self.m)
        self._gaps = (y - self.origin) / self.unit
        rest = ~exact & (sample.counts > 0)
        self._sides = sample.censored[rest]
        self._beyond, self._censored = (sample.y[rest] - self.origin) / self.unit, sample.counts[rest]

    def weights(self, log_eta: Array, t: Array) -> Array:
        """On a grid with a row for each η, and at most 1."""
        eta, gaps, counts, sign = np.exp(log_eta)[:, None], self._gaps, self._counts, self._standard.sign
        first = eta * (gaps @ counts)
        if self._standard.law is NORMAL:
            logs = -(self.m * t * t + 2 * t * first + eta**2 * (gaps**2 @ counts)) / 2
        else:
            top = eta * (sign * gaps).max()
            logs = (
                sign * (self.m * t + first)
                - np.exp(sign * t + top) * (np.exp(sign * eta * gaps - top) @ counts)[:, None]
            )
        for gap, count, side in zip(self._beyond, self._censored, self._sides, strict=True):
            logs = logs + count * self._standard.law.log_probability(
                sign * (t + (gap and eta * gap)), sign * side < 0, 0, 1
            )
        logs = logs + (self.m - 1) * log_eta[:, None]
        return np.asarray(np.exp(np.fmax(logs - np.nanmax(logs), -700)))

    def located(self, t: float) -> tuple[Array, Array]:
        """The means and standard deviations, from a coarse grid that moves and shrinks until it sits on the mass."""
        centre, sd = np.array([0.0, t]), np.ones(2)
        for _ in range(60):
            weights = self.weights(*(centre[:, None] + sd[:, None] * _COARSE))
            margins = np.array([weights.sum(axis=1), weights.sum(axis=0)]) / weights.sum()
            mean = margins @ _COARSE
            spread = np.sqrt(np.maximum(margins @ _COARSE**2 - mean**2, 0))
            centre, sd = centre + sd * mean, sd * np.where(np.abs(mean) > 5, 1.5, np.maximum(spread, 0.3))
            if (np.abs(mean) < 2).all() and (spread > 0.45).all():
                break
        return centre, sd


def quantile_limits(standard: Standard, sample: Sample, p: float, chances: Sequence[float]) -> list[float]:
    """For each chance, the value that the p-quantile lies below with that chance. `sample.y` rises."""
    posterior, w = _Posterior(standard, sample), standard.quantile(p)
    with np.errstate(all="ignore"):
        centre, sd = posterior.located(standard.quantile(min(posterior.m / sample.counts.sum(), 0.5)))
        steps = np.linspace(-1, 1, 97) * np.arcsinh((6 + 20 / np.sqrt(posterior.m)) / 2)
        log_eta, t = centre[:, None] + 2 * sd[:, None] * np.sinh(steps)
        mass = posterior.weights(log_eta, t) * np.outer(np.cosh(steps), np.cosh(steps))
    # The trapezoid rule with its end correction, from the top; between the nodes, the normal scores are interpolated.
    above = np.cumsum(mass[:, ::-1], axis=1)[:, ::-1] - mass / 2 + np.gradient(mass, axis=1) / 12
    totals = mass.sum(axis=1, keepdims=True)
    scores, totals = special.ndtri(np.clip(above / totals, 1e-15, 1 - 1e-15)), totals[:, 0] / totals.sum()
    eta, rows = np.exp(log_eta), np.arange(steps.size)

    def below(v: float) -> float:
        place = np.interp(w - eta * np.sinh(v), t, rows)
        left = np.minimum(place.astype(int), steps.size - 2)
        score = scores[rows, left] + (place - left) * (scores[rows, left + 1] - scores[rows, left])
        return float(special.ndtri(np.clip(totals @ special.ndtr(score), 1e-14, 1 - 1e-14)))

    def limit(chance: float) -> float:
        target = special.ndtri(chance)
        if not below(-25) < target < below(25):
            return np.inf if chance > 0.5 else -np.inf
        return float(np.sinh(rising_root(lambda v: below(v) - target, -25, 25, 1e-10)))

    return [posterior.origin + posterior.unit * limit(chance) for chance in chances]

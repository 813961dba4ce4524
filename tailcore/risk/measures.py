"""VaR and ES of the sum of the next returns, with numerical standard errors from batches of consecutive draws."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore._common.progress import report
from tailcore.distributions.skewed_t import SkewedT
from tailcore.risk.estimation import Estimation
from tailcore.risk.mixtures import Mixture
from tailcore.risk.target import in_chunks

ESTIMATORS = ("auto", "exact", "direct", "qermit")
_OWN_SHARE = 0.1  # of QERMit's innovations, drawn from the model itself so that no weight exceeds 10
MOST_QERMIT_STEPS = 20


class Measures(NamedTuple):
    """With their numerical errors."""

    var: float
    var_error: float
    es: float
    es_error: float


def _error(values: Array) -> float:
    """The standard error of a chain's mean. Few batches give a noisy figure, and many miss a slow drift: take the
    larger."""
    means = ([part.mean() for part in np.array_split(values, count)] for count in (20, 200))
    return max(float(np.std(batch, ddof=1) / np.sqrt(len(batch))) for batch in means)


@dataclass(frozen=True, eq=False)
class Forecaster:
    """One posterior at the end of its series, in standard units."""

    estimation: Estimation
    theta: Array
    points: Array
    mean: Array
    variance: Array

    @classmethod
    def of(cls, estimation: Estimation, posterior: str) -> "Forecaster":
        draws, model, y = estimation.posteriors[posterior], estimation.plan.model, estimation.y
        blocks = in_chunks(
            lambda block: np.array([part[:, -1] for part in model.moments(block, y)]), draws._theta, y.size
        )
        mean, variance = np.concatenate(blocks, axis=1)
        return cls(estimation, draws._theta, draws._points, mean, variance)

    @property
    def law(self) -> SkewedT:
        """With a column for each step."""
        nu, skew = self.estimation.plan.model.law(self.theta)
        return SkewedT(nu[:, None], skew[:, None])

    def taking(self, rows: Array) -> "Forecaster":
        return Forecaster(self.estimation, self.theta[rows], self.points[rows], self.mean[rows], self.variance[rows])

    def density(self, x: Array) -> Array:
        sd = np.sqrt(self.variance)[:, None]
        return np.asarray(np.mean(np.exp(self.law.log_density((x - self.mean[:, None]) / sd)) / sd, axis=0))

    def exact(self, p: float) -> Measures:
        """One step ahead, by averaging the draws' distribution functions: no innovation is simulated."""
        law, mean, sd = self.law, self.mean[:, None], np.sqrt(self.variance)[:, None]
        own = mean + sd * law.quantile(p)
        q = optimize.brentq(
            lambda x: law.cdf((x - mean) / sd).mean() - p, own.min() - 1e-6, own.max() + 1e-6, xtol=1e-11
        )
        gaps = sd * law.shortfall((q - mean) / sd) / p
        error = _error(law.cdf((q - mean) / sd)) / self.density(np.array([q]))[0]
        return Measures(q, error, q - gaps.mean(), _error(gaps))

    def _step(self, mean: Array, variance: Array, shocks: Array) -> Array:
        """The next returns. The state moves on in place."""
        y = mean[:, :1] + np.sqrt(variance[:, :1]) * shocks
        self.estimation.plan.model.advance(self.theta, y, mean, variance)
        mean[:, 0], variance[:, 0] = mean[:, 1], variance[:, 1]
        return np.asarray(y[:, 0])

    def totals(self, horizon: int, rng: np.random.Generator, shocks: Array | None = None) -> Array:
        mean, variance, law = np.c_[self.mean, self.mean], np.c_[self.variance, self.variance], self.law
        totals = np.zeros(self.mean.size)
        with np.errstate(all="ignore"):
            for step in range(horizon):
                totals += self._step(
                    mean, variance, law.sample((totals.size, 1), rng) if shocks is None else shocks[:, [step]]
                )
        if not np.isfinite(totals).all():
            raise TailcoreError(
                "Simulated returns overflowed, so the model cannot reach this horizon. Use a shorter one."
            )
        return totals

    def direct(self, horizon: int, rng: np.random.Generator) -> tuple[Array, Array]:
        """A simulated total for each draw, and equal weights."""
        return self.totals(horizon, rng), np.ones(self.mean.size)

    def qermit(self, horizon: int, p: float, rng: np.random.Generator) -> tuple[Array, Array]:
        """PCP-QERMit (section 2.2.2): totals steered towards losses beyond the level p, and their weights.

        The innovations are steered as normal scores, where the losses form one cloud and not one for each step.
        """
        law, shape, share, losses = self.law, (self.mean.size, horizon), min(max(1.5 * p, 0.015), 0.5), []

        def totals_of(scores: Array) -> Array:
            return self.totals(horizon, rng, law.quantile(special.ndtr(np.clip(scores, -7.5, 7.5))))

        rounds = int(np.clip(1500 / (share * shape[0]), 1, 50))
        for done in range(rounds):
            report("Steering the simulation", done / rounds)
            totals = totals_of(scores := rng.standard_normal(shape))
            losses.append(np.c_[self.points, scores][totals <= np.quantile(totals, share)])
        x = np.concatenate(losses)
        ones, degrees = np.ones(len(x)), np.array([3, 5, 10, 30, 100.0])
        mixture = Mixture.of(
            ones[:1], x.mean(axis=0)[None], np.cov(x.T)[None] + 1e-9 * np.eye(x.shape[1]), degrees[3:4]
        )
        mixture = mixture.refitted(x, ones, degrees)
        thin = np.argsort(mixture.log_density(x))[: len(x) // 10]
        mixture = mixture.extended(x[thin], ones[thin]).refitted(x, ones, degrees)
        steered = mixture.conditional(np.arange(x.shape[1]) < self.points.shape[1], self.points)
        scores = np.where(
            rng.random((shape[0], 1)) < _OWN_SHARE, rng.standard_normal(shape), steered.sample(shape[0], rng)
        )
        log_ratio = steered.log_density(scores) + np.sum(scores**2 + np.log(2 * np.pi), axis=1) / 2
        return totals_of(scores), 1 / (_OWN_SHARE + (1 - _OWN_SHARE) * np.exp(np.minimum(log_ratio, 700)))


def from_totals(totals: Array, weights: Array, p: float) -> Measures:
    """Equation 2.6, with weights that are not normalised."""
    order = np.argsort(totals)
    cumulative = np.cumsum(weights[order]) / totals.size
    q = float(np.interp(p, cumulative, totals[order]))
    if (count := int(np.sum(totals <= q))) < 10:
        raise TailcoreError(f"Only {count} simulated paths reach the level {p:g}. Raise the number of draws.")
    reach = min(2 * _error(weights * (totals <= q)), p / 2)
    slope = np.ptp(np.interp([p - reach, p + reach], cumulative, totals[order])) / (2 * reach)
    gaps = weights * np.maximum(q - totals, 0) / p
    return Measures(q, slope * _error(weights * (totals <= q)), q - gaps.mean(), _error(gaps))

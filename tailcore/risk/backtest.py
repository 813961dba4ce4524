"""Out-of-sample comparison of the posteriors, one step ahead. The draws stay fixed; only the variance moves on."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from tailcore._common.arrays import Array
from tailcore._common.progress import report
from tailcore._common.result import Record
from tailcore.distributions.skewed_t import SkewedT
from tailcore.risk.estimation import Estimation, implied_quantiles
from tailcore.risk.kernels import predictive_sums
from tailcore.risk.target import in_chunks

SCORE_LEVELS = (0.005, 0.01, 0.05)
CONTRASTS = (("partial", "regular"), ("partial", "censored"), ("censored", "regular"))


@dataclass(frozen=True)
class Comparison:
    """Mean censored likelihood scores (equation 2.7), and Diebold-Mariano statistics that favour the first named."""

    threshold: str  # "constant" or "time-varying"
    level: float
    scores: dict[str, float]
    diebold_mariano: dict[str, float]


@dataclass(frozen=True)
class Coverage:
    """`christoffersen_p` tests the number of violations and their independence together."""

    method: str
    p: float
    violations: int
    expected: float
    kupiec_p: float
    christoffersen_p: float
    quantile_loss: float


@dataclass(frozen=True, repr=False, eq=False)
class Backtest(Record):
    in_sample: int
    out_of_sample: int
    comparisons: tuple[Comparison, ...]
    coverage: tuple[Coverage, ...]
    censoring_helps: bool
    explanation: str
    _value_at_risk: dict[str, Array]  # out-of-sample times × levels


def predictive(estimation: Estimation, posterior: str, y: Array, x: Array, draws: int = 1000) -> Array:
    """The one-step predictive distribution function and density at `x`, whose rows belong to the last values of `y`."""
    model, theta = estimation.plan.model, estimation.posteriors[posterior]._theta
    theta = theta[:: max(1, len(theta) // draws)]

    def work(block: Array) -> Array:
        mean, variance = (np.ascontiguousarray(part[:, -1 - len(x) : -1]) for part in model.moments(block, y))
        return predictive_sums(x, mean, variance, *model.law(block))

    return np.asarray(
        sum(sum(in_chunks(work, part, y.size)) for part in np.array_split(theta, 1 + x.size // 20_000) if len(part))
        / len(theta)
    )


def value_at_risk(estimation: Estimation, posterior: str, y: Array, count: int, levels: Sequence[float]) -> Array:
    """The one-step VaR of the last `count` values, by Newton's method on the log of the distribution function."""
    model, theta = estimation.plan.model, estimation.posteriors[posterior]._theta
    few = theta[:: max(1, len(theta) // 20)]
    mean, variance = (part[:, -1 - count : -1] for part in model.moments(few, y))
    law, sd = SkewedT(*model.law(few)), np.sqrt(variance)
    x = np.column_stack([np.mean(mean + sd * law.quantile(p)[:, None], axis=0) for p in levels])
    for _ in range(3):
        cdf, density = predictive(estimation, posterior, y, x, 500)
        x = x - np.log(cdf / np.array(levels)) * cdf / density
    return x


def diebold_mariano(differences: Array) -> float:
    """With Bartlett weights up to lag floor(0.75 n^(1/3) − 1)."""
    n, centred = differences.size, differences - differences.mean()
    lag = max(0, math.floor(0.75 * n ** (1 / 3) - 1))
    variance = centred @ centred + 2 * sum(
        (1 - k / (lag + 1)) * (centred[k:] @ centred[:-k]) for k in range(1, lag + 1)
    )
    return float(differences.sum() / math.sqrt(variance)) if variance > 0 else 0.0


def coverage_tests(hits: Array, p: float) -> tuple[float, float]:
    """The p-values of Kupiec (1995) and of Christoffersen's (1998) conditional coverage."""

    def best(outcomes: Array) -> float:
        counts = np.bincount(outcomes.astype(int), minlength=2)
        return float(special.xlogy(counts, counts / max(outcomes.size, 1)).sum())

    number = 2 * (best(hits) - hits.sum() * math.log(p) - (~hits).sum() * math.log1p(-p))
    runs = 2 * (best(hits[1:][hits[:-1]]) + best(hits[1:][~hits[:-1]]) - best(hits[1:]))
    return float(special.chdtrc(1, max(number, 0))), float(special.chdtrc(2, max(number + runs, 0)))


def scores_of(estimation: Estimation, returns: Array) -> dict[str, Array]:
    """Each posterior's, by later return and threshold. `returns` starts with the values that were fitted."""
    y, size = (returns - estimation.centre) / estimation.scale, estimation.y.size
    constant = [np.full(y.size - size, np.quantile(estimation.y, level)) for level in SCORE_LEVELS]
    varying = [implied_quantiles(estimation.plan.model, estimation.mle, y, level)[size:] for level in SCORE_LEVELS]
    x, scores = np.column_stack([y[size:], *constant, *varying]), dict[str, Array]()
    for name in estimation.posteriors:
        report("Scoring the forecasts", len(scores) / 3)
        cdf, density = predictive(estimation, name, y, x, 2000)
        scores[name] = np.log(
            np.maximum(np.where(x[:, :1] < x[:, 1:], density[:, :1] / estimation.scale, 1 - cdf[:, 1:]), 1e-300)
        )
    return scores


def compare(estimation: Estimation, returns: Array) -> tuple[Comparison, ...]:
    scores = scores_of(estimation, returns)
    return tuple(
        Comparison(
            "constant" if j < 3 else "time-varying",
            SCORE_LEVELS[j % 3],
            {name: float(score[:, j].mean()) for name, score in scores.items()},
            {f"{a}_vs_{b}": diebold_mariano(scores[a][:, j] - scores[b][:, j]) for a, b in CONTRASTS},
        )
        for j in range(6)
    )


def backtest(estimation: Estimation, returns: Array, levels: Sequence[float], posterior: str) -> Backtest:
    y, size = (returns - estimation.centre) / estimation.scale, estimation.y.size
    later, comparisons = returns[size:, None], compare(estimation, returns)
    lines = {
        name: estimation.own(value_at_risk(estimation, name, y, later.size, levels)) for name in estimation.posteriors
    }
    window = pd.Series(returns).rolling(size)
    lines["historical"] = np.column_stack([window.quantile(p).to_numpy()[size - 1 : -1] for p in levels])
    coverage = []
    for j, p in enumerate(levels):
        for name, line in lines.items():
            gaps = (later - line)[:, j]
            loss = float(np.mean(gaps * (p - (gaps < 0))))
            coverage.append(Coverage(name, p, int(np.sum(gaps < 0)), p * gaps.size, *coverage_tests(gaps < 0, p), loss))
    judged = "partial" if posterior == "regular" else posterior
    statistics = np.array([row.diebold_mariano[f"{judged}_vs_regular"] for row in comparisons])
    wins, losses = int(np.sum(statistics > 1.96)), int(np.sum(statistics < -1.96))
    helps = wins >= 2 and not losses
    verdict = "Censoring helps" if helps else "Censoring does not help"
    if not helps and (wins > losses or statistics.min() > 0):
        verdict = "Censoring does not clearly help"
    explanation = (
        f"{verdict} on these data: out of sample, the {'partially ' * (judged == 'partial')}censored posterior "
        f"forecasts the left tail significantly better than the regular one at {wins} of 6 thresholds, and worse at "
        f"{losses}."
    )
    return Backtest(size, later.size, comparisons, tuple(coverage), helps, explanation, lines)

"""May groups share one value, is a new lot as good as the original, and has production slipped?"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import special

from tailcore._common.arrays import Array
from tailcore._common.intervals import between, rank_limits
from tailcore._common.result import Quantity
from tailcore._common.text import show
from tailcore.censoring.model import empirical_quantile
from tailcore.lumber.specimens import Specimens
from tailcore.lumber.tolerance import limit_rank

_DIFFER, _LOT_RISK = 0.01, 0.05
_MOST_EXACT = 200  # pieces in a lot, beyond which its minimum and its mean count as independent


@dataclass(frozen=True)
class Grouping:
    """`below` counts each group's pieces under the `pooled_limit`. `limit` is that of the `governing` groups pooled."""

    pooled_limit: float
    below: dict[str, int]
    p_value: float
    may_share: bool
    governing: tuple[str, ...]
    limit: float | None
    explanation: str


def _pooled_limit(groups: list[Specimens], p: float, confidence: float) -> float | None:
    x = np.sort(np.concatenate([group.x for group in groups]))
    rank = limit_rank(x.size, p, confidence)
    return float(x[rank - 1]) if rank and all(group.can_count(x[rank - 1]) for group in groups) else None


def _equal_shares(counts: Array, sizes: Array) -> float:
    """The chi-square test's p-value, with no continuity correction."""
    share = counts.sum() / sizes.sum()
    return (
        float(special.chdtrc(sizes.size - 1, np.sum((counts - sizes * share) ** 2 / sizes) / (share * (1 - share))))
        if share
        else 1.0
    )


def grouping(groups: Mapping[str, Specimens], p: float, confidence: float) -> Grouping | None:
    """As ASTM D1990 groups species, by one secondary source."""
    if len(groups) < 2 or (pooled := _pooled_limit(list(groups.values()), p, confidence)) is None:
        return None
    names = np.array(list(groups))
    counts, sizes = np.array([(group.below(pooled), group.x.size) for group in groups.values()]).T
    p_value, order, taken = _equal_shares(counts, sizes), np.argsort(-counts / sizes, kind="stable"), len(groups)
    if p_value < _DIFFER:
        taken = next(
            k for k in range(1, taken) if _equal_shares(counts[order[: k + 1]], sizes[order[: k + 1]]) < _DIFFER
        )
    governing = names[np.sort(order[:taken])].tolist()
    limit = _pooled_limit([groups[name] for name in governing], p, confidence)
    verdict = (
        "may share one value"
        if taken == len(groups)
        else f"differ, and the limit of {' with '.join(governing)} governs"
    )
    explanation = (
        f"The groups {verdict}: {show(limit)}. Their shares below the pooled limit of {show(pooled)} give p = "
        f"{p_value:.2g}."
    )
    below = dict(zip(groups, counts.tolist(), strict=True))
    return Grouping(pooled, below, p_value, taken == len(groups), tuple(governing), limit, explanation)


@cache
def lot_factors(m: int) -> tuple[float, float]:
    """Vangel's (2002) k₁ and k₂: the minimum and mean of m normal values fail equally often, and either in 5% of lots.

    The gap from the mean down to the minimum is independent of the mean. Its law follows by Nair's (1948) recursion.
    """
    from scipy import optimize

    gaps = np.linspace(0, 9, 4501)
    below = np.ones(gaps.size)
    for size in range(2, min(m, _MOST_EXACT) + 1):
        density = np.exp(-size * gaps**2 / (2 * size - 2)) * np.interp(size * gaps / (size - 1), gaps, below)
        below = np.r_[0, np.cumsum(density[1:] + density[:-1])]
        below /= below[-1]

    def factors(each: float) -> tuple[float, float]:
        return float(special.ndtri((1 - each) ** (1 / m))), float(-special.ndtri(each) / math.sqrt(m))

    def failing(each: float) -> float:
        k1, k2 = factors(each)
        passing = np.diff(below) @ special.ndtr(math.sqrt(m) * np.minimum(k2, k1 - (gaps[1:] + gaps[:-1]) / 2))
        return float(1 - (passing if m <= _MOST_EXACT else (1 - each) ** 2))

    return factors(optimize.brentq(lambda each: failing(each) - _LOT_RISK, _LOT_RISK / 3, _LOT_RISK * 1.01))


@dataclass(frozen=True)
class Lot:
    """It passes if its minimum and its mean both reach what is needed. `rank_p` is Wilcoxon's, for a weaker lot."""

    minimum: float
    minimum_needed: float
    mean: float
    mean_needed: float
    passes: bool
    rank_p: float


def lot(new: Array, original: Array) -> Lot:
    from scipy import stats

    least, mean = (float(original.mean() - k * original.std(ddof=1)) for k in lot_factors(new.size))
    rank_p = float(stats.mannwhitneyu(new, original, alternative="less").pvalue)
    return Lot(
        float(new.min()), least, float(new.mean()), mean, bool(new.min() >= least and new.mean() >= mean), rank_p
    )


@dataclass(frozen=True)
class Drift:
    """The percentile in equally full periods, each at its middle year. `slipped_p` tests for a fall, by ranks."""

    years: tuple[float, ...]
    percentiles: tuple[Quantity, ...]
    slipped_p: float


def drift(x: Array, years: Array, p: float, confidence: float) -> Drift | None:
    from scipy import stats

    edges = np.unique(np.quantile(years, np.linspace(0, 1, 1 + int(np.clip(x.size * p / 2.5, 2, 12)))[1:-1]))
    periods = np.searchsorted(edges, years)
    if x.size < 10 or x.min() == x.max() or np.unique(periods).size < 2:
        return None
    parts = [periods == period for period in np.unique(periods)]
    found = (
        between(Quantity(empirical_quantile(x[at], p)), *rank_limits(np.sort(x[at]), p, 1 - confidence)) for at in parts
    )
    slipped = float(stats.spearmanr(years, x, alternative="less").pvalue)
    return Drift(tuple(float(np.median(years[at])) for at in parts), tuple(found), slipped)

"""One-sided lower tolerance limits: values that the p-quantile exceeds with a stated confidence."""

import math
from bisect import bisect_left

from scipy import special

from tailcore._common.arrays import Array


def achieved(rank: float, n: int, p: float) -> float:
    """The chance that the `rank`-th smallest of n values lies below the p-quantile: P(Binomial(n, p) ≥ rank)."""
    return float(special.betainc(rank, n - rank + 1, p))


def limit_rank(n: int, p: float, confidence: float) -> int:
    """The largest rank that reaches the confidence; 0 if even the smallest value does not."""
    return bisect_left(range(1, n + 1), True, key=lambda rank: achieved(rank, n, p) < confidence)


def specimens_needed(rank: int, p: float, confidence: float) -> int:
    return rank + bisect_left(range(rank, 2**62), True, key=lambda n: achieved(rank, n, p) >= confidence)


def k_factor(n: int, p: float, confidence: float) -> float:
    """K in mean − K sd, from the noncentral t."""
    z = -special.ndtri(p)
    k = special.nctdtrit(n - 1, z * math.sqrt(n), confidence) / math.sqrt(n)
    # SciPy's inverse gives up only at sizes where the normal approximation is as good.
    return float(k if math.isfinite(k) else z + special.ndtri(confidence) * math.sqrt((1 + z * z / 2) / n))


def interpolated_limit(x: Array, p: float, confidence: float) -> float | None:
    """The limit between two ranks of the sorted `x`, which spends the confidence that a whole rank wastes.

    Beran and Hall (1993). It is very nearly distribution-free.
    """
    rank = limit_rank(x.size, p, confidence)
    if rank in (0, x.size):
        return float(x[-1]) if rank else None
    safe, bold = achieved(rank, x.size, p), achieved(rank + 1, x.size, p)
    return float(x[rank - 1] + (safe - confidence) / (safe - bold) * (x[rank] - x[rank - 1]))

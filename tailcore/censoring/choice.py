"""The graphical (GAC) and bootstrap (BAC) choices of r: Liu et al., section 3."""

import math
from dataclasses import dataclass

import numpy as np

from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore.censoring.model import FEWEST_UNCENSORED, CensoredModel, uncensored_count, values_needed

SPAN = 2 / 3
CUTOFF = 0.15
_FULL_GRID_UP_TO = 5_000


def usual_r(tail_probability: float) -> float:
    """The standard's 0.1, or twice the tail probability where that is more."""
    return min(1.0, max(0.1, 2 * tail_probability)) if tail_probability <= 0.5 else 0.1


def usual_share(model: CensoredModel, p: float, part: float = 1.0) -> float:
    """`usual_r`, raised until it holds as many exact values as it would uncensored, or that `part` of them all."""
    r = usual_r(model.tail_probability(p))
    if model.sides is None:
        return r
    exact = np.flatnonzero(model.exact)
    wanted = max(min(uncensored_count(r, model.n), int(part * exact.size)), FEWEST_UNCENSORED)
    return 1.0 if exact.size <= wanted else max(r, float(exact[wanted - 1] + 1) / model.n)


def usual_candidates(model: CensoredModel, p: float) -> tuple[float, ...]:
    """The paper's 0.1 … 0.5, moved up where the level would otherwise lie among the censored values."""
    return tuple(sorted({min(1.0, round(usual_share(model, p, 0.5) + step / 10, 12)) for step in range(5)}))


@dataclass(frozen=True, eq=False)
class GacCurve:
    sizes: Array
    r: Array
    estimates: Array
    smooth: Array
    slope: Array  # rescaled to [0, 1]; one entry for each gap
    cutoff: float
    chosen: int  # an index into the arrays


def gac(model: CensoredModel, p: float, span: float = SPAN, cutoff: float = CUTOFF) -> GacCurve:
    """Algorithm 1: the last r before the smoothed estimate starts to move.

    The grid holds every m from ceil(0.1 n) to n, thinned evenly for large samples to bound the cost.
    """
    from statsmodels.nonparametric.smoothers_lowess import lowess

    n = model.n
    first = max(FEWEST_UNCENSORED, math.ceil(usual_share(model, p, 0.5) * n * (1 - 1e-13)))
    count = model.usable - first + 1 if n <= _FULL_GRID_UP_TO else int(np.clip(5e7 / n, 91, 1801))
    count = count if model.sides is None else min(count, 300)
    sizes = np.unique(np.linspace(min(first, model.usable), model.usable, max(count, 1)).round().astype(int))
    estimates = model.quantile(model.fit(sizes), p)
    sizes, estimates = sizes[np.isfinite(estimates)], estimates[np.isfinite(estimates)]
    if sizes.size < 10:
        raise TailcoreError(
            f"The graphical rule needs at least 10 values of m with a fit, and these data give {sizes.size}: "
            "there are too few values, or too many are equal. Set r by hand."
        )
    r = sizes / n
    unit = np.ptp(estimates) or 1.0
    # With this delta, statsmodels reproduces R's lowess, which the paper used.
    smooth = estimates[0] + unit * lowess(
        (estimates - estimates[0]) / unit, r, frac=span, it=3, delta=0.01 * np.ptp(r), return_sorted=False
    )
    slope = np.abs(np.diff(smooth)) / np.diff(r)
    slope = (slope - slope.min()) / (np.ptp(slope) or 1.0)
    steep = np.flatnonzero(slope > cutoff)
    return GacCurve(sizes, r, estimates, smooth, slope, cutoff, max(int(steep[0]) - 1, 0) if steep.size else 0)


@dataclass(frozen=True, eq=False)
class BacScores:
    r: Array
    sizes: Array
    rmse: Array
    rmse_se: Array
    draws: Array  # resamples × candidates
    chosen: int  # an index into the arrays


def bac(model: CensoredModel, p: float, r: Array, sizes: Array, replicates: int, seed: int) -> BacScores:
    """Equation 4: the candidate whose resampled estimates lie closest to the empirical quantile.

    Candidates share their resamples, and one that fails for any candidate is left out for all.
    """
    if not replicates:
        raise TailcoreError("The bootstrap rule needs resamples: set replicates to 20 or more.")
    if math.isnan(target := model.empirical(p)):
        raise TailcoreError("The bootstrap rule needs the empirical quantile, and the censored values hide it.")
    draws = model.resampled_quantiles(sizes, p, replicates, seed)
    errors = draws[np.isfinite(draws).all(axis=1)] - target
    if len(errors) < replicates / 2:
        raise TailcoreError(
            f"The bootstrap rule failed: at r = {r[0]:g} most resamples have a tail of equal values. "
            f"Use larger candidates, or at least {max(2 * model.n, values_needed(r[0], 10)):,} values."
        )
    unit = np.abs(errors).max() or 1.0
    squares = (errors / unit) ** 2
    rmse = np.sqrt(squares.mean(axis=0))
    rmse_se = squares.std(axis=0, ddof=1) / (2 * rmse * math.sqrt(len(errors)))
    return BacScores(r, sizes, unit * rmse, unit * rmse_se, draws, int(rmse.argmin()))

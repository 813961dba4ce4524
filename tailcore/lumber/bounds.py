"""The censored Weibull percentile with a lower confidence bound that keeps its promise."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from tailcore._common.errors import TailcoreError
from tailcore._common.intervals import rank_limits
from tailcore._common.resampling import count_failures
from tailcore._common.result import Quantity
from tailcore._common.ties import untied
from tailcore.censoring.guard import Guard
from tailcore.censoring.model import CensoredModel
from tailcore.censoring.quantile import censored_quantile
from tailcore.lumber.specimens import Specimens
from tailcore.lumber.tolerance import interpolated_limit


@dataclass(frozen=True, kw_only=True)
class CensoredBound(Quantity):
    """`lower` is one-sided. `cv` is that of the fitted Weibull, and `bootstrap_bound` the unguarded bound."""

    m: int
    shape: float
    scale: float
    cv: float
    bootstrap_bound: float | None


def _order_limit(specimens: Specimens, p: float, confidence: float, effect: float | None) -> float | None:
    x = specimens.x
    if (limit := interpolated_limit(x, p, confidence)) is None or not specimens.can_count(limit):
        return None
    if effect is None:
        return limit
    x = x if specimens.sides is not None else untied(x)
    found = (
        interpolated_limit(x, p, confidence) or limit if effect == 1 else rank_limits(x, p, 1 - confidence, effect)[0]
    )
    return min(limit, found) if math.isfinite(found) else None


def censored_bound(
    specimens: Specimens,
    p: float,
    r: float | None,
    confidence: float,
    replicates: int,
    seed: int,
    effect: float | None,
    notes: list[str],
) -> CensoredBound:
    """The bootstrap alone ignores the fit's bias, and covers as little as 60% for 75%.

    So the bound never exceeds the interpolated order-statistic limit, whose coverage holds for any law.
    Where the bootstrap bound is the lower of the two, it lies midway between them. Given a design `effect`, the limit
    also allows for that, and for rounding. Where survivors or dependence leave no such limit, the bound is that of the
    guarded interval.
    """
    x, sides = specimens.x, specimens.sides
    fit = censored_quantile(x, p, censored=sides, r=r, replicates=0)
    notes += fit.notes
    estimate, (shape, scale) = fit.quantile.estimate, fit.fits[0].parameters.values()
    if shape < 0.01:
        raise TailcoreError("The lowest values span too many orders of magnitude for a Weibull fit.")
    cv = math.sqrt(max(math.expm1(gammaln(1 + 2 / shape) - 2 * gammaln(1 + 1 / shape)), 0))
    lower = plain = se = None
    if replicates:
        model = CensoredModel.of(x, "weibull", "lower", sides)
        draws = model.resampled_quantiles(np.array([fit.m]), p, replicates, seed)[:, 0]
        if count_failures(draws, notes) <= replicates / 2:
            plain, se = float(np.nanquantile(draws, 1 - confidence)), float(np.nanstd(draws, ddof=1))
            if (limit := _order_limit(specimens, p, confidence, effect)) is not None:
                lower = min(limit, (plain + limit) / 2, estimate)
            elif sides is not None or (effect or 1) > 1:
                lower = Guard(model, p, 1 - confidence, effect or 1).around(Quantity(estimate), fit.m).lower
            else:
                notes.append("There is no bound on the censored fit: its guard needs the nonparametric limit.")
    return CensoredBound(estimate, lower, None, se, m=fit.m, shape=shape, scale=scale, cv=cv, bootstrap_bound=plain)

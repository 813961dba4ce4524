"""The joint likelihood region of a GPD's shape and scale and of the chance of exceeding its threshold."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from tailcore._common.arrays import Array
from tailcore.distributions.gpd import Gpd
from tailcore.distributions.pareto_kernels import log_sums

_LOG_RATIOS = np.sinh(np.linspace(-6, 2.5, 3401))
_NEAREST_END = -14.0  # of t: the law then ends within a millionth of the largest excess


def _root(log_ratio: Array) -> Array:
    """Per excess, the signed root of the deviance of a scale that is exp(−`log_ratio`) times the best."""
    return np.asarray(np.sign(log_ratio) * np.sqrt(2 * np.maximum(np.expm1(log_ratio) - log_ratio, 0)))


_ROOTS = _root(_LOG_RATIOS)


def _across(low: Any, high: Any, count: int) -> Array:
    """From `low` to `high` along the last axis, and densest at the ends, where a surface turns fastest."""
    return np.asarray(low + (high - low) * (1 - np.cos(np.linspace(0, np.pi, count))) / 2)


def _shares(count: int, total: int, roots: Array) -> Array:
    """The binomial chances whose deviances have these signed roots."""
    best, reach = count / total, float(np.abs(roots).max()) * math.sqrt(1 / count + 1 / max(total - count, 1))
    grid = special.expit(special.logit(min(best, 1 - 0.5 / total)) + (2 * reach + reach**2) * np.linspace(-1, 1, 401))
    deviances = 2 * total * (special.rel_entr(best, grid) + special.rel_entr(1 - best, 1 - grid))
    signed = np.sign(grid - best) * np.sqrt(np.clip(deviances, 0, 1e300))
    return np.asarray(np.interp(roots, signed, grid))


@dataclass(frozen=True, eq=False)
class Region:
    """Points all over its surface. The shape stops at −1, so the region exists however irregular the fit."""

    shapes: Array
    scales: Array
    shares: Array  # a row of the lowest and one of the highest

    @classmethod
    def of(cls, fit: Gpd, total: int, drop: float) -> "Region":
        """The excesses come from `total` values, and the log-likelihood falls by `drop` on the surface."""
        m, top = fit.y.size, fit.y[-1]
        y, ones, peak = fit.y / top, np.ones(m), -math.log(fit.scale / top) - fit.shape

        def sections(t: Array) -> tuple[Array, Array, Array]:
            """For each θ = e^t − 1: the best scale, the deviance there, and the least root that the shape allows."""
            best, theta = log_sums(y, ones, np.expm1(t)) / m, np.expm1(t)
            least = math.sqrt(m) * _root(np.log(np.maximum(-theta * best, 1e-300)))
            return best, 2 * m * (peak + np.log(best) + theta * best), least

        centre = math.log(max(1 + fit.shape * top / fit.scale, math.exp(_NEAREST_END)))
        t = centre + np.sinh(np.linspace(-1, 1, 49) * math.asinh(60 * math.sqrt(m))) / math.sqrt(m)
        _, deviance, least = sections(t := np.clip(t, _NEAREST_END, 200))
        gap = np.sqrt(np.maximum(deviance + np.maximum(least, 0) ** 2, 0)) - math.sqrt(2 * drop)
        inside = np.union1d(np.flatnonzero(gap < 0), t.size // 2)
        low, high = (
            float(np.interp(0, gap[[at, beyond]], t[[at, beyond]]))
            for at, beyond in ((inside[0], max(inside[0] - 1, 0)), (inside[-1], min(inside[-1] + 1, t.size - 1)))
        )
        t = _across(low, high, 61)
        best, deviance, least = (part[:, None] for part in sections(t))
        reach = np.sqrt(np.maximum(2 * drop - deviance, 0))
        roots = _across(np.maximum(least, -reach), np.maximum(least, reach), 25)
        scales = best * np.exp(-np.interp(roots / math.sqrt(m), _ROOTS, _LOG_RATIOS))
        spare = np.sqrt(np.maximum(reach**2 - roots**2, 0)).ravel()
        shares = _shares(m, total, np.array([-spare, spare + 1e-12]))
        return cls((np.expm1(t)[:, None] * scales).ravel(), top * scales.ravel(), shares)

    def range(self, function: Callable[[Array, Array, Array], Array]) -> tuple[float, float]:
        """Of a function of the shape, the scale and the chance, which must not fall as the chance rises."""
        with np.errstate(all="ignore"):
            lows, highs = (function(self.shapes, self.scales, shares) for shares in self.shares)
        return float(np.min(lows)), float(np.max(highs))

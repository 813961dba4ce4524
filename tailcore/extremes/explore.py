"""What the threshold page shows around a fit. Functions of a result answer in the data's own sign."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from tailcore._common import serial
from tailcore._common.arrays import Array, thin
from tailcore._common.curve import Curve, Points
from tailcore._common.errors import TailcoreError
from tailcore._common.result import Quantity
from tailcore._common.tails import Flip
from tailcore._common.threads import spread
from tailcore.distributions.extreme_fit import Columns
from tailcore.distributions.gpd import Gpd
from tailcore.distributions.laws import IRREGULAR, growth
from tailcore.distributions.pareto_kernels import gpd_path
from tailcore.extremes import rules, series
from tailcore.extremes.covariates import Covariates
from tailcore.extremes.excesses import Excesses, level_excess
from tailcore.extremes.levels import ReturnCurve
from tailcore.extremes.peak_models import Modelled, Survival
from tailcore.extremes.peaks import PeaksOverThreshold, peaks_over_threshold
from tailcore.extremes.threshold_choice import FEWEST

_DRAWN = 100  # peaks at each threshold
_MOST_FOLLOWED = 50_000  # exceedances, up to which the slider shows an interval


@dataclass(frozen=True, eq=False)
class ThresholdPath:
    """The fit at each threshold that has one, in the upper tail's terms."""

    thresholds: Array
    shares: Array  # of the values that exceed
    counts: Array  # of the peaks fitted
    shapes: Array
    scales: Array
    sample: Array  # at each threshold, peaks from the smallest to the largest, padded with NaN
    hazards: Array  # −log of the share of peaks above each of `sample`

    @classmethod
    def joined(cls, parts: Sequence["ThresholdPath"]) -> "ThresholdPath":
        return cls(**{name: np.concatenate([getattr(part, name) for part in parts]) for name in vars(parts[0])})

    def take(self, rows: Array) -> "ThresholdPath":
        return ThresholdPath(**{name: array[rows] for name, array in vars(self).items()})

    def quantiles(self, p: float) -> Array:
        rarity = np.log(self.shares / (1 - p))
        return np.where(rarity > 0, self.thresholds + self.scales * growth(self.shapes, rarity), np.nan)

    def levels(self, hazards: Array) -> Array:
        return np.asarray(self.thresholds[:, None] + self.scales[:, None] * growth(self.shapes[:, None], hazards))


def threshold_grid(x: Array) -> Array:
    """About 100 round thresholds, from the median out to where ten values remain."""
    x = np.sort(x)
    if x.size < 2:
        return x
    fewest = min(10, x.size - 1)
    grid = np.unique(
        x[-1 - np.geomspace(max(fewest, 1), min(max(x.size // 2, 4 * fewest), x.size - 1), 100).astype(int)]
    )
    if grid.size < 2:
        return grid
    digits = np.ceil(-np.log10(np.gradient(grid))).astype(int)
    return np.unique([round(u, d) for u, d in zip(grid.tolist(), digits.tolist(), strict=True)])


def _capped_path(x: Array, thresholds: Array, capped: Array) -> ThresholdPath:
    rows = []
    for u in thresholds.tolist():
        with suppress(TailcoreError):
            fit = Modelled.of(x, np.flatnonzero(x > u), u, capped, Covariates({}, {}), {}, 0.95)
            (y, shares), drawn = fit.positions(), np.full((2, _DRAWN), np.nan)
            at = thin(y.size, _DRAWN - 1)[::-1]
            drawn[:, : at.size] = u + y[at], -np.log(shares[at])
            rows.append((u, fit.share, fit.count, fit.shape, fit.fit.parameters[1], *drawn))
    if not rows:
        return threshold_path(x, thresholds, 0).take(np.arange(0))
    return ThresholdPath(*map(np.array, zip(*rows, strict=True)))


def threshold_path(x: Array, thresholds: Array, run_length: int, capped: Array | None = None) -> ThresholdPath:
    """Of fits without covariates."""
    if capped is not None:
        return _capped_path(x, thresholds, capped)
    rising = np.sort(x)

    def fit(u: float) -> ThresholdPath:
        beyond = rising[np.searchsorted(rising, u, "right") :]
        peaks = np.sort(series.cluster_peaks(x, u, run_length)) if run_length else beyond
        shape, scale, (sample, hazards) = np.nan, np.nan, np.full((2, 1, _DRAWN), np.nan)
        if peaks.size >= FEWEST and np.count_nonzero(np.diff(peaks)) >= 2:
            shape, scale = gpd_path(peaks, np.array([u]))[0]
            above = np.unique(np.r_[1:30, np.geomspace(min(30, peaks.size), peaks.size, 70).round()].astype(int))
            above = above[above <= peaks.size][::-1]
            sample[0, : above.size], hazards[0, : above.size] = peaks[-above], -np.log(above / (peaks.size + 1))
        single = {
            "thresholds": u,
            "shares": beyond.size / x.size,
            "counts": peaks.size,
            "shapes": shape,
            "scales": scale,
        }
        return ThresholdPath(
            **{name: np.array([value]) for name, value in single.items()}, sample=sample, hazards=hazards
        )

    path = ThresholdPath.joined(spread(fit, thresholds.tolist(), "Fitting each threshold"))
    return path.take(np.isfinite(path.shapes))


def path_of(result: PeaksOverThreshold, run_length: int) -> ThresholdPath:
    """On the grid, which does not depend on the result's own threshold."""
    return threshold_path(result._tail.x, threshold_grid(result._tail.x), run_length, result._tail.capped)


def including_own(path: ThresholdPath, result: PeaksOverThreshold, run_length: int) -> ThresholdPath:
    if result._tail.u not in path.thresholds:
        path = ThresholdPath.joined(
            [path, threshold_path(result._tail.x, np.array([result._tail.u]), run_length, result._tail.capped)]
        )
    return path.take(np.argsort(path.thresholds))


def limits_along(result: PeaksOverThreshold, path: ThresholdPath, p: float) -> dict[float, Quantity]:
    """The p-quantile at each threshold, in the data's own sign. One design effect serves for them all."""
    tail, found = result._tail, {}
    if not isinstance(tail.values, Excesses):
        return {}
    rising, effect, chance = np.sort(tail.x), serial.tail_effect(tail.x, 0.05), 1 - tail.flip.level(p)
    for u, share in zip(path.thresholds.tolist(), path.shares.tolist(), strict=True):
        if chance < share <= _MOST_FOLLOWED / rising.size:
            fit = Gpd.fit(rising[np.searchsorted(rising, u, "right") :] - u)
            level = replace(tail.values, u=u, fit=fit, effect=effect).beyond(level_excess, math.log(share / chance))
            found[tail.flip.values(u)] = replace(tail.flip.quantity(level), se=None)
    return found


@dataclass(frozen=True, eq=False)
class Sweep:
    """The first quantile at each threshold that it lies beyond. Thresholds rise, and each has a row in the arrays."""

    thresholds: Array
    counts: Array
    shapes: Array
    estimates: Array
    beyond: float  # the share of values beyond the quantile
    data: Points  # values, and the share beyond each
    fitted: Points  # the same, by each fit
    quantiles: Points  # fitted and observed


def sweep(result: PeaksOverThreshold, path: ThresholdPath) -> Sweep:
    return swept(result._tail.x, result._tail.flip, result.quantiles[0].p, path, result._tail.capped)


def swept(values: Array, flip: Flip, p: float, path: ThresholdPath, capped: Array | None = None) -> Sweep:
    """`values` face the upper tail."""
    n, p = values.size, flip.level(p)
    path = path.take(np.flatnonzero(np.isfinite(path.quantiles(p)))[:: flip.sign])
    ranks = thin(min(n, int(1.2 * n * path.shares.max())), 400)
    shares = np.geomspace(path.shares, min(0.3 / n, (1 - p) / 2), 50, axis=1)
    x, beyond = np.sort(values)[::-1], np.arange(1, n + 1) / (n + 1)
    if capped is not None:
        x, beyond = Survival.of(values, capped).positions(-np.inf)
    ranks = ranks[ranks < x.size]
    return Sweep(
        flip.values(path.thresholds),
        path.counts,
        path.shapes,
        flip.values(path.quantiles(p)),
        1 - p,
        Points(flip.values(x[ranks]), beyond[ranks]),
        Points(flip.values(path.levels(np.log(path.shares[:, None] / shares))), shares),
        Points(flip.values(path.levels(path.hazards)), flip.values(path.sample)),
    )


def stability(result: PeaksOverThreshold, path: ThresholdPath) -> dict[str, Curve]:
    """The shape and the modified scale σ − ξu, with bands from the expected information."""
    shape, scale, u = path.shapes, path.scales, path.thresholds
    factor = np.where(shape > IRREGULAR, (1 + shape) / path.counts, np.nan)
    variance, own = factor * (2 * scale**2 + 2 * u * scale + u**2 * (1 + shape)), result._tail.flip.values(u)
    return {
        "shape": Curve.normal(own, shape, np.sqrt(factor * (1 + shape))),
        "scale": Curve.normal(own, scale - shape * u, np.sqrt(variance)),
    }


def suggestions(result: PeaksOverThreshold) -> dict[str, float]:
    """Each rule's threshold, where it has one."""
    x, flip, found = np.sort(result._tail.x), result._tail.flip, {}
    with suppress(TailcoreError):
        found["EQD"] = flip.values(rules.eqd(x, result.seed).best)
        found["Reiss-Thomas"] = flip.values(rules.reiss_thomas(x).best)
    return found


def excess_of(result: PeaksOverThreshold) -> Curve:
    curve = mean_excess(result._tail.x)
    return curve.mapped(result._tail.flip.values(curve.x), 0, 1)


def mean_excess(x: Array, thresholds: Array | None = None) -> Curve:
    """By default at up to 400 of the values themselves."""
    falling = np.sort(x)[::-1]
    if thresholds is None:
        thresholds = np.unique(falling[np.geomspace(min(4, x.size - 1), x.size - 1, 400).astype(int)])
    counts = np.searchsorted(-falling, -thresholds)
    thresholds, counts = thresholds[counts > 1], counts[counts > 1]
    centre = falling[min(10, x.size - 1)]
    mean, square = (np.cumsum((falling - centre) ** power)[counts - 1] / counts for power in (1, 2))
    return Curve.normal(thresholds, mean + centre - thresholds, np.sqrt(np.maximum(square - mean**2, 0) / (counts - 1)))


def hill(result: PeaksOverThreshold) -> Curve:
    """Hill's shape against the number of largest values; empty without a dozen positive ones, or with caps."""
    x = result._tail.x[: 0 if result.censored else None]
    logs = np.log(np.sort(x[x > 0])[::-1])
    k = np.unique(np.geomspace(5, logs.size - 1, 300).astype(int)) if logs.size >= 12 else np.arange(0)
    estimate = np.cumsum(logs)[k - 1] / k - logs[k]
    return Curve.normal(k, estimate, estimate / np.sqrt(k))


def probabilities(result: PeaksOverThreshold) -> Points:
    """The fitted and the observed probability of each peak."""
    fitted, observed = result._tail.peaks.probabilities()
    return Points(fitted[thin(fitted.size)], observed[thin(fitted.size)])


def return_curve(result: PeaksOverThreshold, at: Columns | None = None, count: int = 40) -> ReturnCurve:
    tail = result._tail.moved(at) if at else result._tail
    (y, shares), longest = tail.peaks.positions(), [tail.rate * level.period for level in result.return_levels]
    rarities = np.geomspace(1 + isinstance(tail.peaks, Modelled), max([10 * tail.peaks.count, *longest]), count)
    rate, ranks = tail.rate or tail.peaks.share, thin(y.size, 600 if at is None else 150)
    return ReturnCurve(
        Curve.of(rarities / rate, [tail.level(np.log(rarity)) for rarity in rarities]),
        Points(1 / shares[ranks] / rate, tail.flip.values(tail.u + y[ranks])),
        "year" if tail.rate else "value",
    )


def with_points(
    x: Array, count: int, p: float, tail: str, interval: str, confidence: float
) -> PeaksOverThreshold | None:
    """The fit to the `count` most extreme values, or to fewer where ties cross the threshold; None if there is none."""
    if count >= x.size:
        return None
    threshold = float(np.sort(x)[count if tail == "lower" else -count - 1])
    try:
        return peaks_over_threshold(x, threshold, p, tail=tail, interval=interval, confidence=confidence, replicates=0)
    except TailcoreError:
        return None

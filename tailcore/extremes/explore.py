"""What the threshold page shows around a fit. Everything here is in the upper tail's terms."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from tailcore._common.arrays import Array
from tailcore._common.curve import Curve
from tailcore._common.errors import TailcoreError
from tailcore._common.tails import Flip
from tailcore._common.threads import spread
from tailcore.extremes import series
from tailcore.extremes.gpd import Gpd
from tailcore.extremes.kernels import gpd_path
from tailcore.extremes.likelihood import IRREGULAR, growth
from tailcore.extremes.peaks import FEWEST, PeaksOverThreshold, peaks_over_threshold


@dataclass(frozen=True, eq=False)
class ThresholdPath:
    """The fit at each threshold that has one."""

    thresholds: Array
    shares: Array  # of the values that exceed
    counts: Array  # of the peaks fitted
    shapes: Array
    scales: Array
    sample: Array  # at each threshold, peaks from the smallest to the largest, padded with NaN
    hazards: Array  # −log of the share of peaks above each of `sample`

    def take(self, rows: Array) -> "ThresholdPath":
        return ThresholdPath(*(array[rows] for array in vars(self).values()))

    def quantiles(self, p: float) -> Array:
        rarity = np.log(self.shares / (1 - p))
        return np.where(rarity > 0, self.thresholds + self.scales * growth(self.shapes, rarity), np.nan)

    def stability(self) -> tuple[Curve, Curve]:
        """The shape and the modified scale σ − ξu, with bands from the expected information."""
        shape, scale, u = self.shapes, self.scales, self.thresholds
        factor = np.where(shape > IRREGULAR, (1 + shape) / self.counts, np.nan)
        variance = factor * (2 * scale**2 + 2 * u * scale + u**2 * (1 + shape))
        return Curve.normal(u, shape, np.sqrt(factor * (1 + shape))), Curve.normal(
            u, scale - shape * u, np.sqrt(variance)
        )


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


def opening_threshold(values: Array, tail: str) -> float:
    """The grid's threshold with about 5% of the values beyond it, and 30 if there are that many."""
    flip = Flip.onto("upper", tail)
    x, grid = np.sort(flip.values(values)), threshold_grid(flip.values(values))
    beyond = x.size - np.searchsorted(x, grid, "right")
    return float(flip.values(grid[np.abs(beyond - max(30, x.size / 20)).argmin()]))


def threshold_path(x: Array, thresholds: Array, run_length: int) -> ThresholdPath:
    rising = np.sort(x)

    def fit(u: float) -> tuple[float, ...] | None:
        beyond = rising[np.searchsorted(rising, u, "right") :]
        peaks = np.sort(series.cluster_peaks(x, u, run_length)) if run_length else beyond
        if peaks.size < FEWEST or np.count_nonzero(np.diff(peaks)) < 2:
            return None
        shape, scale = gpd_path(peaks, np.array([u]))[0]
        above = np.unique(np.r_[1:30, np.geomspace(min(30, peaks.size), peaks.size, 70).round()].astype(int))
        above = above[above <= peaks.size][::-1]
        blank = np.full(100 - above.size, np.nan)
        drawn = np.r_[peaks[-above], blank, -np.log(above / (peaks.size + 1)), blank]
        return (u, beyond.size / x.size, peaks.size, shape, scale, *drawn) if np.isfinite(shape) else None

    rows = np.array([row for row in spread(fit, thresholds.tolist(), "Fitting each threshold") if row]).reshape(-1, 205)
    return ThresholdPath(
        rows[:, 0], rows[:, 1], rows[:, 2].astype(int), rows[:, 3], rows[:, 4], rows[:, 5:105], rows[:, 105:]
    )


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


def hill(x: Array) -> Curve:
    """Hill's shape against the number of largest values; empty without a dozen positive ones."""
    logs = np.log(np.sort(x[x > 0])[::-1])
    k = np.unique(np.geomspace(5, logs.size - 1, 300).astype(int)) if logs.size >= 12 else np.arange(0)
    estimate = np.cumsum(logs)[k - 1] / k - logs[k]
    return Curve.normal(k, estimate, estimate / np.sqrt(k))


def return_curve(fit: Gpd, longest: float) -> Curve:
    """The excess that one in x peaks exceeds, with profile limits."""
    rarities = np.geomspace(1, longest, 40)
    return Curve.of(rarities, [fit.quantity(partial(_excess, rarity)) for rarity in rarities])


def _excess(rarity: float, shape: Array, scale: Array) -> Array:
    return np.asarray(scale * growth(shape, np.log(rarity)))


def with_points(x: Array, count: int, p: float, tail: str, confidence: float) -> PeaksOverThreshold | None:
    """The fit to the `count` most extreme values, or to fewer where ties cross the threshold; None if there is none."""
    if count >= x.size:
        return None
    threshold = float(np.sort(x)[count if tail == "lower" else -count - 1])
    try:
        return peaks_over_threshold(x, threshold, p, tail=tail, confidence=confidence, replicates=0)
    except TailcoreError:
        return None

"""A series in its order, with its exceedances and their clusters."""

from dataclasses import dataclass

import numpy as np

from tailcore._common.arrays import Array
from tailcore._common.curve import Points
from tailcore.extremes.peaks import PeaksOverThreshold
from tailcore.extremes.series import cluster_peaks

_EXTREMES, _OTHERS = 1500, 1500  # the most that are drawn


@dataclass(frozen=True, eq=False)
class Timeline:
    """The `points` run from the most extreme inwards. Clusters of one exceedance are not listed."""

    points: Points
    rows: Array
    sign: int
    dated: bool
    thinned: bool
    run_length: int
    cluster_starts: Array
    cluster_ends: Points  # level with their peaks

    def beyond(self, thresholds: Array) -> Array:
        """How many of the points exceed each."""
        return np.searchsorted(-self.sign * self.points.y, -self.sign * thresholds)


def in_years(dates: Array) -> Array:
    return np.asarray(1970 + dates.astype("datetime64[s]").astype(np.int64) / (365.2425 * 86400))


def timeline(result: PeaksOverThreshold, values: Array, dates: Array | None) -> Timeline:
    sign, n, run = (1 if result.tail == "upper" else -1), values.size, max(result.run_length, 1)
    times, x = np.arange(1.0, n + 1) if dates is None else in_years(dates), sign * values
    top = np.argpartition(-x, min(_EXTREMES, n - 1))[:_EXTREMES]
    rows = (
        np.union1d(top, np.linspace(0, n - 1, min(n, _OTHERS)).astype(int)) if n > _EXTREMES + _OTHERS else np.arange(n)
    )
    rows, order = rows[np.argsort(-x[rows], kind="stable")], np.argsort(times, kind="stable")
    at = np.flatnonzero(x[order] > sign * result.threshold)
    firsts = np.flatnonzero(np.r_[True, np.diff(at) > run])
    lasts, peaks = np.r_[firsts[1:], at.size] - 1, cluster_peaks(x[order], sign * result.threshold, run)
    kept = np.flatnonzero(lasts > firsts)
    kept = kept[np.argsort(-peaks[kept])[:_EXTREMES]]
    starts, ends = (times[order[at[each[kept]]]] for each in (firsts, lasts))
    points = Points(times[rows], values[rows])
    return Timeline(points, rows, sign, dates is not None, rows.size < n, run, starts, Points(ends, sign * peaks[kept]))

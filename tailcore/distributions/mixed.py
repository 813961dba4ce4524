"""`ranked.py` for a sample in which some values are censored already, each on its own side and at its own place."""

from typing import Any

import numpy as np

from tailcore._common.arrays import Array, thin
from tailcore.distributions import ranked
from tailcore.distributions.fitter import Predictors
from tailcore.distributions.laws import LAWS, Law
from tailcore.distributions.newton import maximise

_MOST_CELLS, _BATCH = 450, 100_000  # distinct values in many fits at once; and values × fits in one Newton's method
_MANY = 5000


def _cells(y: Array, sides: Array, counts: Array, coarse: bool) -> tuple[Array, Array, Array]:
    """Equal values on one side as one cell. If `coarse`, runs of neighbours too, as their mean."""
    runs = np.cumsum(np.r_[False, np.diff(y) != 0])
    if coarse and runs[-1] > _MOST_CELLS:
        runs = np.searchsorted(thin(y.size, _MOST_CELLS), np.arange(y.size), "right")
    inward = sides if y[0] <= y[-1] else -sides
    codes, which = np.unique(3 * runs + inward + 1, return_inverse=True)
    order = np.argsort(which, kind="stable")
    starts = np.searchsorted(which[order], np.arange(codes.size))
    return (
        np.bincount(which, y) / np.bincount(which),
        sides[order[starts]],
        np.add.reduceat(counts[:, order], starts, axis=1),
    )


def _condensed(y: Array, sides: Array, weights: Array) -> tuple[Array, Array, Array]:
    """Each short run of values on one side as the two points that share its first three moments (Gauss's rule)."""
    parts = []
    for side in np.unique(sides):
        x, w = y[sides == side], weights[sides == side]
        edges = np.union1d(ends := thin(x.size + 1, _MOST_CELLS), x.size - ends)
        total = np.add.reduceat(w, edges[:-1])
        mean = np.add.reduceat(w * x, edges[:-1]) / total
        gaps = x - np.repeat(mean, np.diff(edges))
        second, third = (np.add.reduceat(w * gaps * gaps * last, edges[:-1]) / total for last in (1, gaps))
        lean = np.divide(third, 2 * second, out=np.zeros(mean.size), where=second > 0)
        reach = np.sqrt(second + lean * lean)
        tilt = np.divide(lean, reach, out=np.zeros(mean.size), where=reach > 0)
        parts += [[mean + lean + s * reach, np.full(mean.size, side), total * (1 - s * tilt) / 2] for s in (1, -1)]
    nodes, own, shares = np.hstack(parts)
    return nodes, own, shares[None]


def _newton(law: Law, y: Array, sides: Array, weights: Array, points: Array, rest: Array, left: bool) -> Array:
    """One fit for each row of `weights`, with `rest` more values censored at its point."""
    if len(weights) == 1 and y.size > _MANY:
        y, sides, weights = _condensed(y, sides, weights[0])
    coordinates = Predictors.of(law, law.start(y, weights.sum(axis=0) + 1e-9), 1, {})
    parts = [(side, at) for side in (0, 1, -1) if (at := np.flatnonzero((sides == side) & weights.any(axis=0))).size]
    exact = weights[:, sides == 0]

    def likelihood(at: Array, rows: Array) -> Array:
        theta = coordinates.parameters(at)
        total: Any = np.where(rest[rows] > 0, rest[rows] * law.log_probability(points[rows], left, *theta), 0)
        for side, cells in parts:
            wide, own = [part[..., None] for part in theta], weights[rows][:, cells]
            terms = law.log_probability(y[cells], side < 0, *wide) if side else law.log_density(y[cells], *wide)
            total = total + np.where(own > 0, own * terms, 0).sum(axis=-1)
        return np.asarray(total / exact[rows].sum(axis=1))

    starts = np.where((exact > 0).sum(axis=1) >= 2, 0.0, np.nan) * np.ones((2, 1))
    return np.stack(coordinates.parameters(maximise(likelihood, starts, 1e-4)), axis=-1)


def mixed_fits(name: str, y: Array, sides: Array, counts: Array, sizes: Array, n: int, left: bool) -> Array:
    """`sides` is 1 where the true value lies above `y`, −1 below, and 0 if it is exact.

    A value that is censored towards the tail keeps its own term, since it may lie on either side of the m-th.
    """
    if name in ("weibull", "gumbel") and not left and sides.min() >= 0:
        return (ranked.weibull if name == "weibull" else ranked.gumbel)(y, counts, sizes, n, False, sides > 0)
    if len(counts) * sizes.size > 1 or y.size <= _MANY or np.unique(y[: sizes[0]][sides[: sizes[0]] == 0]).size < 2:
        y, sides, counts = _cells(y, sides, counts, len(counts) * sizes.size > 10)
    outward, ends = sides == (1 if left else -1), np.cumsum(counts, axis=1)
    rows, which = np.divmod(np.arange(len(counts) * sizes.size), sizes.size)
    fits, step = np.full((rows.size, 2), np.nan), max(1, _BATCH // y.size)
    for at in (slice(start, start + step) for start in range(0, rows.size, step)):
        own, m = counts[rows[at]], sizes[which[at], None]
        weights = np.where(outward, own, np.clip(m - (ends[rows[at]] - own), 0, own)).astype(float)
        points = y[np.minimum((ends[rows[at]] < m).sum(axis=1), y.size - 1)]
        used = weights.any(axis=0)
        fits[at] = _newton(LAWS[name], y[used], sides[used], weights[:, used], points, n - weights.sum(axis=1), left)
    return fits.reshape(len(counts), sizes.size, 2)

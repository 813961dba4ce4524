"""The inner loops of a mixture's density and of its EM fit. They run along the rows, so that they vectorise."""

import numpy as np

from tailcore._common.arrays import Array
from tailcore._common.compiled import kernel


@kernel
def squared_distances(x: Array, centres: Array, whitening: Array) -> Array:
    """Components × rows. `whitening` is lower triangular, and a component has one centre, or one for each row."""
    n, d = x.shape
    found, gaps, white = np.zeros((centres.shape[0], n)), np.empty((d, n)), np.empty(n)
    for h in range(centres.shape[0]):
        for i in range(n):
            centre = centres[h, i if centres.shape[1] > 1 else 0]
            for j in range(d):
                gaps[j, i] = x[i, j] - centre[j]
        total = found[h]
        for j in range(d):
            white[:] = 0
            for k in range(j + 1):
                weight, gap = whitening[h, j, k], gaps[k]
                for i in range(n):
                    white[i] += weight * gap[i]
            for i in range(n):
                total[i] += white[i] * white[i]
    return found


@kernel
def _inner(a: Array, b: Array) -> float:
    """Four sums at a time overlap."""
    p = q = r = s = 0.0
    for i in range(0, a.size - 3, 4):
        p, q, r, s = p + a[i] * b[i], q + a[i + 1] * b[i + 1], r + a[i + 2] * b[i + 2], s + a[i + 3] * b[i + 3]
    for i in range(a.size // 4 * 4, a.size):
        p += a[i] * b[i]
    return p + q + r + s


@kernel
def weighted_moments(columns: Array, weights: Array) -> tuple[Array, Array]:
    """The mean and covariance of the `columns` under each row of `weights`."""
    count, d = weights.shape[0], columns.shape[0]
    centres, scales, gaps = np.empty((count, d)), np.empty((count, d, d)), np.empty_like(columns)
    for h in range(count):
        shares = weights[h] / weights[h].sum()
        for j in range(d):
            centres[h, j] = _inner(shares, columns[j])
            gaps[j] = columns[j] - centres[h, j]
            pulled = shares * gaps[j]
            for k in range(j + 1):
                scales[h, j, k] = scales[h, k, j] = _inner(pulled, gaps[k])
    return centres, scales

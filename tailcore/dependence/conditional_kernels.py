"""The fit of Y = αX + X^β Z as if Z were normal, and the chances that follow from it."""

import math

import numpy as np

from tailcore._common.arrays import Array
from tailcore._common.compiled import kernel

_GRID = np.array([-5, -3, -2, -1.4, -1, -0.7, -0.45, -0.2, 0, 0.2, 0.4, 0.6, 0.8, 1 - 1e-6])


@kernel
def _profile(weights: Array, x: Array, y: Array) -> tuple[float, float]:
    """Minus the log-likelihood per row at the best α, which is a least-squares slope; and that α."""
    a = b = aa = ab = bb = 0.0
    for i in range(x.size):
        u, v = x[i] * weights[i], y[i] * weights[i]
        a, b, aa, ab, bb = a + u, b + v, aa + u * u, ab + u * v, bb + v * v
    aa, ab, bb = aa - a * a / x.size, ab - a * b / x.size, bb - b * b / x.size
    alpha = min(max(ab / aa, -1.0), 1.0) if aa > 0 else 0.0
    return math.log(max(bb - 2 * alpha * ab + alpha * alpha * aa, 1e-200)) / 2, alpha


@kernel
def fit_columns(x: Array, others: Array, tolerance: float) -> Array:
    """α and β for each row of `others`, by a grid in β and then a golden section."""
    logs, found = np.log(x), np.zeros((2, len(others)))
    logs -= logs.mean()  # which takes care of the Jacobian
    on_grid = np.exp(-np.outer(_GRID, logs))
    for j in range(len(others)):
        y, best, least = others[j], 0, np.inf
        if np.abs(np.abs(y) - x).max() < 1e-9 and y.min() * y.max() > 0:
            found[0, j] = 1 if y[0] > 0 else -1
            continue
        for i in range(_GRID.size):
            loss = _profile(on_grid[i], x, y)[0]
            if loss < least:
                best, least = i, loss
        low, beta, high = _GRID[max(best - 1, 0)], _GRID[best], _GRID[min(best + 1, _GRID.size - 1)]
        while high - low > tolerance:
            trial = beta + 0.382 * (high - beta if high - beta > beta - low else low - beta)
            loss = _profile(np.exp(-trial * logs), x, y)[0]
            if loss < least:
                beta, trial, least = trial, beta, loss
            if trial < beta:
                low = trial
            else:
                high = trial
        found[0, j], found[1, j] = _profile(np.exp(-beta * logs), x, y)[1], beta
    return found


@kernel
def chances(fits: Array, residuals: Array, givens: Array, level: float) -> Array:
    """Over the `givens` and whole rows of `residuals`: each column's share beyond `level`, then that of at least k."""
    d, m = residuals.shape
    found, needed, counts = np.zeros((2, d)), np.empty(d), np.empty(m, np.int64)
    for x in givens:
        for j in range(d):
            needed[j] = (level - fits[0, j] * x) / x ** fits[1, j]
        counts[:] = 0
        for j in range(d):
            total, own, least = 0, residuals[j], needed[j]
            for i in range(m):
                counts[i] += own[i] > least
                total += own[i] > least
            found[0, j] += total
        for k in range(d):
            total = 0
            for i in range(m):
                total += counts[i] > k
            found[1, k] += total
    return found / (givens.size * m)

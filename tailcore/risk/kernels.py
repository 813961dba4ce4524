"""Compiled sums over time and draws, for Hansen's (1994) skewed t. An infinite ν is the normal.

The t distribution function comes from a small table made for each draw, good to about 1e-8.
"""

import math

import numpy as np

from tailcore._common.arrays import Array
from tailcore._common.compiled import kernel

_STEP, _KNOTS = 0.05, 97


@kernel
def _peak(nu: float) -> float:
    """The t density at zero."""
    if nu == np.inf:
        return 1 / math.sqrt(2 * math.pi)
    return math.exp(math.lgamma((nu + 1) / 2) - math.lgamma(nu / 2)) / math.sqrt(math.pi * nu)


@kernel
def skew_constants(nu: float, skew: float) -> tuple[float, float, float]:
    """Hansen's a and b, and the stretch from unit variance to Student's t."""
    stretch = 1 / math.sqrt(1 - 2 / nu)
    a = 4 * skew * _peak(nu) * stretch * (1 - 2 / nu) / (1 - 1 / nu)
    return a, math.sqrt(1 + 3 * skew**2 - a * a), stretch


@kernel
def _bell(x: float, nu: float) -> float:
    return math.exp(-x * x / 2 if nu == np.inf else -(nu + 1) / 2 * math.log(1 + x * x / nu))


@kernel
def _tabulate(nu: float, table: Array) -> None:
    """P(T > x) at the knots, and the density times the step, by the trapezoid rule with its end correction."""
    height, slope = _peak(nu) * _STEP, 0.0
    table[0, 0], table[0, 1] = 0.5, height
    for k in range(1, _KNOTS):
        x, earlier = k * _STEP, slope
        table[k, 1] = height * _bell(x, nu)
        slope = -table[k, 1] * _STEP * x * (1 + 1 / nu) / (1 + x * x / nu)
        table[k, 0] = table[k - 1, 0] - (table[k - 1, 1] + table[k, 1]) / 2 + (slope - earlier) / 12


@kernel
def _far_tail(x: float, nu: float) -> float:
    """P(T > x) beyond the table, from the incomplete beta function's series."""
    if nu == np.inf:
        return math.erfc(x / math.sqrt(2)) / 2
    z, term, total = nu / (nu + x * x), 1.0, 1.0
    for k in range(200):
        term *= z * (nu + 1 + 2 * k) / (nu + 2 + 2 * k)
        total += term
        if term < 1e-9:
            break
    return _peak(nu) * _bell(x, nu) * x / nu * total


@kernel
def _tail(w: float, nu: float, skew: float, stretch: float, table: Array) -> float:
    """The chance of lying further out than w = bz + a, on its own side of the mode."""
    side = 1 - skew if w < 0 else 1 + skew
    position = abs(w) * stretch / (side * _STEP)
    if not position < _KNOTS - 1:
        return side * _far_tail(position * _STEP, nu)
    k = int(position)
    s, drop, left, right = position - k, table[k, 0] - table[k + 1, 0], table[k, 1], table[k + 1, 1]
    return side * (table[k, 0] - s * (left + s * (3 * drop - 2 * left - right + s * (left + right - 2 * drop))))


@kernel
def _log_product(factors: Array) -> float:
    """Products save most logarithms, and four at a time overlap."""
    total, whole = 0.0, factors.size // 32 * 32
    for start in range(0, whole, 32):
        a = b = c = d = 1.0
        for k in range(start, start + 32, 4):
            a, b, c, d = a * factors[k], b * factors[k + 1], c * factors[k + 2], d * factors[k + 3]
        if min(a, b, c, d) > 1e-70 and max(a, b, c, d) < 1e70:
            total += math.log(a * b * c * d)
        else:
            total += np.log(factors[start : start + 32]).sum()
    for k in range(whole, factors.size):
        total += math.log(factors[k])
    return total


@kernel
def _chances(u: Array, rows: Array, nu: float, skew: float, table: Array, cubics: Array, out: Array) -> None:
    """The chance of lying above each limit, given as a Student t. Only the rare far ones take a branch."""
    _tabulate(nu, table)
    for k in range(_KNOTS - 1):
        drop, left, right = table[k, 0] - table[k + 1, 0], table[k, 1], table[k + 1, 1]
        cubics[k, 0], cubics[k, 1] = table[k, 0], left
        cubics[k, 2], cubics[k, 3] = 3 * drop - 2 * left - right, left + right - 2 * drop
    for j in range(rows.size):
        position = abs(u[rows[j]]) * (1 / _STEP)
        if position < _KNOTS - 1:
            knot = np.uint32(position)
            s = position - knot
            tail = cubics[knot, 0] - s * (cubics[knot, 1] + s * (cubics[knot, 2] + s * cubics[knot, 3]))
        else:
            tail = _far_tail(position * _STEP, nu)
        below = np.float64(u[rows[j]] < 0)
        out[j] = below + (1 + skew - 2 * below) * tail


@kernel
def log_likelihoods(y: Array, limits: Array, mean: Array, variance: Array, nu: Array, skew: Array, skip: int) -> Array:
    """Equation 2.2 for each draw: a value counts in full if it is below its limit. Each pass is simple, to be fast."""
    totals, table, cubics = np.empty(nu.size), np.empty((_KNOTS, 2)), np.empty((_KNOTS, 4))
    seen = (skip + np.flatnonzero(y[skip:] < limits[skip:])).astype(np.uint32)
    censored = (skip + np.flatnonzero(y[skip:] >= limits[skip:])).astype(np.uint32)
    x, u = np.minimum(y, limits), np.empty(y.size)
    spreads, bells, chances = np.empty(seen.size), np.empty(seen.size), np.empty(censored.size)
    for i in range(nu.size):
        a, b, stretch = skew_constants(nu[i], skew[i])
        left, right, means, variances = stretch / (1 - skew[i]), stretch / (1 + skew[i]), mean[i], variance[i]
        for t in range(x.size):
            w = b * (x[t] - means[t]) / math.sqrt(variances[t]) + a
            u[t] = w * (left if w < 0 else right)
        normal = nu[i] == np.inf
        base, rate = (0.0, 1.0) if normal else (1.0, 1 / nu[i])
        for j in range(seen.size):
            spreads[j], bells[j] = variances[seen[j]], base + rate * u[seen[j]] ** 2
        total = seen.size * math.log(b * stretch * _peak(nu[i])) - _log_product(spreads) / 2
        total -= (bells.sum() if normal else (nu[i] + 1) * _log_product(bells)) / 2
        if censored.size:
            _chances(u, censored, nu[i], skew[i], table, cubics, chances)
        totals[i] = total + _log_product(chances)
    return totals


@kernel
def predictive_sums(x: Array, mean: Array, variance: Array, nu: Array, skew: Array) -> Array:
    """The distribution function and the density at `x` (times × points), each summed over the draws."""
    sums, table = np.zeros((2, x.shape[0], x.shape[1])), np.empty((_KNOTS, 2))
    for i in range(nu.size):
        a, b, stretch = skew_constants(nu[i], skew[i])
        height = stretch * _peak(nu[i])
        _tabulate(nu[i], table)
        for t in range(x.shape[0]):
            rate = b / math.sqrt(variance[i, t])
            for k in range(x.shape[1]):
                w = rate * (x[t, k] - mean[i, t]) + a
                tail = _tail(w, nu[i], skew[i], stretch, table)
                sums[0, t, k] += tail if w < 0 else 1 - tail
                sums[1, t, k] += rate * height * _bell(w * stretch / (1 - skew[i] if w < 0 else 1 + skew[i]), nu[i])
    return sums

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
def log_likelihoods(y: Array, limits: Array, mean: Array, variance: Array, nu: Array, skew: Array, skip: int) -> Array:
    """Equation 2.2 for each draw: a value counts in full if it is below its limit. Products save most logarithms."""
    totals, table = np.empty(nu.size), np.empty((_KNOTS, 2))
    seen = skip + np.flatnonzero(y[skip:] < limits[skip:])
    censored = skip + np.flatnonzero(y[skip:] >= limits[skip:])
    for i in range(nu.size):
        a, b, stretch = skew_constants(nu[i], skew[i])
        total, variances, bells, chances = seen.size * math.log(b * stretch * _peak(nu[i])), 1.0, 1.0, 1.0
        for t in seen:
            w = b * (y[t] - mean[i, t]) / math.sqrt(variance[i, t]) + a
            square = (w * stretch / (1 - skew[i] if w < 0 else 1 + skew[i])) ** 2
            variances *= variance[i, t]
            if nu[i] == np.inf:
                total -= square / 2
            else:
                bells *= 1 + square / nu[i]
            if not (1e-100 < variances < 1e100 and bells < 1e100):
                total -= (math.log(variances) + ((nu[i] + 1) * math.log(bells) if bells > 1 else 0)) / 2
                variances = bells = 1.0
        total -= (math.log(variances) + ((nu[i] + 1) * math.log(bells) if bells > 1 else 0)) / 2
        if censored.size:
            _tabulate(nu[i], table)
        for t in censored:
            w = b * (limits[t] - mean[i, t]) / math.sqrt(variance[i, t]) + a
            tail = _tail(w, nu[i], skew[i], stretch, table)
            chances *= 1 - tail if w < 0 else tail
            if chances < 1e-100:
                total, chances = total + math.log(chances), 1.0
        totals[i] = total + math.log(chances)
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

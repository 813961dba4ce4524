"""Compiled loops for censored fits.

A sample is a sorted array with multiplicities, so a resample needs neither a copy nor a sort.
"""

import math

import numpy as np

from tailcore._common.arrays import Array
from tailcore._common.compiled import kernel


@kernel
def _rate(total: float, m: float, censored: float, left: bool) -> tuple[float, float]:
    """The cumulative hazard at the censoring point that is best for one shape, and d(rate)/d(total)."""
    if not left:
        rate = m / (total + censored)
        return rate, -rate / (total + censored)
    # m − rate·total + censored·rate / (e^rate − 1) is convex and falls, so Newton rises to its root.
    rate, slope = m / total, -total
    for _ in range(100):
        ratio = rate / math.expm1(rate)
        slope = censored * ((1 - ratio) / rate - 1 if rate > 1e-6 else -0.5) * ratio - total
        step = (m - rate * total + censored * ratio) / slope
        rate -= step
        if abs(step) <= 1e-13 * rate:
            break
    return rate, rate / slope


@kernel
def extreme_value_mle(
    z: Array, weights: Array, point: float, censored: float, left: bool, shape: float
) -> tuple[float, float]:
    """Location and 1/scale of the minimum Gumbel law, with `censored` more values beyond `point`.

    On logs this is the Weibull fit. The profile score falls with the shape, so Newton's method
    is kept inside a bracket. `shape` is a warm start, or 0. Gives NaN where no maximum exists.
    A negative weight counts values that are censored on the right, at their own place.
    """
    if left and censored == 0:
        point, left = z[0], False
    m = linear = 0.0
    for i in range(z.size):
        m += max(weights[i], 0.0)
        linear += max(weights[i], 0.0) * (z[i] - point)
    if linear == 0:
        return np.nan, np.nan
    if not shape > 0:
        shape = m / abs(linear)
    low, high = 0.0, np.inf
    for _ in range(200):
        s0 = s1 = s2 = 0.0
        for i in range(z.size):
            d = z[i] - point
            term = abs(weights[i]) * math.exp(shape * d)
            s0 += term
            s1 += term * d
            s2 += term * d * d
        if not s2 < 1e300:
            high, shape = shape, (low + shape) / 2
            continue
        rate, sensitivity = _rate(s0, m, censored, left)
        score = m / shape + linear - rate * s1
        step = score / (m / shape**2 + rate * s2 + sensitivity * s1 * s1)
        if abs(step) < 1e-5 * shape:  # convergence is quadratic: this step leaves about 1e-10
            rate, _ = _rate(s0 + step * (s1 + step * s2 / 2), m, censored, left)
            return point - math.log(rate) / (shape + step), shape + step
        if score > 0:
            low = shape
        else:
            high = shape
        shape += step
        if not low < shape < high:
            shape = (low + high) / 2 if high < np.inf else 2 * low
    return np.nan, np.nan


@kernel
def extreme_value_fits(z: Array, counts: Array, sizes: Array, n: int, left: bool, survivors: Array) -> Array:
    """Location and 1/scale for each row of `counts`, censored after each of the rising `sizes`.

    `survivors` marks the values that are censored on the right already. It may be empty.
    """
    fits = np.full((counts.shape[0], sizes.size, 2), np.nan)
    kept, weights = np.empty(counts.shape[1]), np.empty(counts.shape[1])
    for row in range(counts.shape[0]):
        i = used = taken = 0
        shape = 0.0
        for j in range(sizes.size):
            while taken < sizes[j] and i < counts.shape[1]:
                kept[used], weights[used] = z[i], -counts[row, i] if survivors.size and survivors[i] else counts[row, i]
                used += counts[row, i] > 0
                taken += counts[row, i]
                i += 1
            if taken < sizes[j]:
                break
            surplus = math.copysign(taken - sizes[j], weights[used - 1])
            weights[used - 1] -= surplus
            location, shape = extreme_value_mle(
                kept[:used], weights[:used], kept[used - 1], float(n - sizes[j]), left, shape
            )
            weights[used - 1] += surplus
            fits[row, j, 0], fits[row, j, 1] = location, shape
    return fits


@kernel
def censored_means(u: Array, v: Array, counts: Array, sizes: Array) -> Array:
    """The mean of `u`, the mean of `v` and the last `u` over each row's first `sizes[j]` values.

    NaN where those values are all equal.
    """
    means = np.full((counts.shape[0], sizes.size, 3), np.nan)
    for row in range(counts.shape[0]):
        i = taken = 0
        sum_u = sum_v = first = 0.0
        for j in range(sizes.size):
            while taken < sizes[j] and i < counts.shape[1]:
                if taken == 0:
                    first = u[i]
                sum_u += counts[row, i] * u[i]
                sum_v += counts[row, i] * v[i]
                taken += counts[row, i]
                i += 1
            if taken >= sizes[j] and u[i - 1] != first:
                means[row, j, 0] = (sum_u - (taken - sizes[j]) * u[i - 1]) / sizes[j]
                means[row, j, 1] = (sum_v - (taken - sizes[j]) * v[i - 1]) / sizes[j]
                means[row, j, 2] = u[i - 1]
    return means

"""Compiled loops for the generalised Pareto distribution (GPD).

With θ = shape / scale held fixed, the best scale is the mean of log(1 + θy) / θ, so a fit is a search in
one dimension (Grimshaw, 1993). Excesses are divided by their largest, and the search runs in t = log(1 + θ).
"""

import math

import numpy as np

from tailcore._common.arrays import Array
from tailcore._common.compiled import kernel


@kernel
def _scale_and_slopes(y: Array, weights: Array, unit: float, theta: float) -> tuple[float, float, float]:
    """The best scale for θ, and its first two derivatives."""
    total = s0 = s1 = s2 = 0.0
    for i in range(y.size):
        w, z = weights[i], y[i] * unit
        if w == 0:
            continue
        total += w
        a = theta * z
        if abs(theta) < 1e-3:  # the series, where the closed form would cancel
            s0 += w * z * (1 - a * (1 / 2 - a * (1 / 3 - a * (1 / 4 - a / 5))))
            s1 -= w * z * z * (1 / 2 - a * (2 / 3 - a * (3 / 4 - a * 4 / 5)))
            s2 += w * z**3 * (2 / 3 - a * 3 / 2)
        else:
            ratio = z / (1 + a)
            s0 += w * math.log(1 + a)
            s1 += w * ratio
            s2 -= w * ratio * ratio
    if abs(theta) >= 1e-3:
        s0 /= theta
        s1 = (s1 - s0) / theta
        s2 = (s2 - 2 * s1) / theta
    return s0 / total, s1 / total, s2 / total


@kernel
def gpd_mle(y: Array, weights: Array, start: float) -> tuple[float, float]:
    """Shape and scale for rising positive excesses with multiplicities. `start` is a θ, or NaN.

    Below a shape of −1 the likelihood is unbounded, so a search that gets there stops at the uniform law.
    """
    last = y.size - 1
    while weights[last] == 0:
        last -= 1
    top = y[last]
    t = math.log1p(start * top) if start * top > -0.999 else max(0.0, math.log(0.2 * top / y[last // 2]))
    low, high = -np.inf, np.inf
    for _ in range(200):
        theta = math.expm1(t)
        s, s1, s2 = _scale_and_slopes(y, weights, 1 / top, theta)
        score = -(s1 / s + s + theta * s1) * (1 + theta)
        curvature = score - (s2 / s - (s1 / s) ** 2 + 2 * s1 + theta * s2) * (1 + theta) ** 2
        if theta * s <= -1 or t < -30:
            if low > -np.inf or high - t < 0.1:
                return -1.0, top
            t = (t + high) / 2 if high < np.inf else 0.0  # a long step may have jumped a maximum
            continue
        step = -score / curvature if curvature < 0 else math.copysign(1.0, score)
        if abs(step) < 1e-6 or high - low < 1e-9:
            change = (1 + theta) * math.expm1(step) if abs(step) < 1e-6 else 0.0
            return (theta + change) * (s + s1 * change), (s + s1 * change) * top
        if score > 0:
            low = t
        else:
            high = t
        t += max(-1.0, min(2.0, step))
        if not low < t < high:
            t = (low + high) / 2
    return np.nan, np.nan


@kernel
def gpd_path(x: Array, thresholds: Array) -> Array:
    """Shape and scale of the rising `x` over each threshold; NaN with fewer than two distinct exceedances."""
    fits, ones = np.full((thresholds.size, 2), np.nan), np.ones(x.size)
    for j in range(thresholds.size):
        y = x[np.searchsorted(x, thresholds[j], side="right") :] - thresholds[j]
        if y.size > 1 and y[0] < y[-1]:
            fits[j, 0], fits[j, 1] = gpd_mle(y, ones[: y.size], np.nan)
    return fits


@kernel
def quantile_discrepancy(y: Array, counts: Array, start: float) -> float:
    """The mean, over resamples given as rows of multiplicities, of EQD's distance between fit and sample."""
    levels = np.arange(1, 501) / 501
    hazards, sample, total = -np.log1p(-levels), np.empty(y.size + 1), 0.0
    for weights in counts:
        shape, scale = gpd_mle(y, weights, start)
        filled = 0
        for i in range(y.size):
            for _ in range(int(weights[i])):
                sample[filled] = y[i]
                filled += 1
        for j in range(500):
            position = (y.size - 1) * levels[j]
            i = int(position)
            fitted = scale * (math.expm1(shape * hazards[j]) / shape if shape != 0 else hazards[j])
            total += abs(sample[i] + (position - i) * (sample[i + 1] - sample[i]) - fitted)
    return total / (500 * counts.shape[0])


@kernel
def log_sums(y: Array, weights: Array, thetas: Array) -> Array:
    """Σ weight × log(1 + θy) / θ for each θ. Multiplying first saves nearly all the logarithms."""
    sums = np.empty(thetas.size)
    for j in range(thetas.size):
        theta = thetas[j] if abs(thetas[j]) > 1e-9 else 1e-9
        total, product = 0.0, 1.0
        for i in range(y.size):
            if weights[i] == 1:
                product *= 1 + theta * y[i]
                if not 1e-100 < product < 1e100:
                    total, product = total + math.log(product), 1.0
            else:
                total += weights[i] * math.log1p(theta * y[i])
        sums[j] = (total + math.log(product)) / theta
    return sums

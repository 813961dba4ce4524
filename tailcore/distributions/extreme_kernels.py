"""The likelihood of the GEV, the r largest and the GPD with linear predictors, with its exact derivatives.

With z = (y − μ) / σ and t = log(1 + ξz) / ξ, each row adds −a (log σ + (1 + ξ) t) − b exp(−t) − c t, where a, b and c
are its `weights`. Each coordinate of a point is a coefficient of μ, log σ or ξ, as its entry in `kinds` says.
"""

import math

import numpy as np

from tailcore._common.arrays import Array
from tailcore._common.compiled import kernel

LOCATION, SCALE, SHAPE = range(3)
Terms = tuple[Array, Array, Array, Array]  # y, weights (rows × 3), design (rows × coordinates) and kinds
Aim = tuple[Array, Array, float, bool]  # see `target`


@kernel
def surface(point: Array, terms: Terms) -> tuple[float, Array, Array]:
    """The log-likelihood, its gradient and its Hessian; −∞ where a value is impossible, or ξ is −1 or less."""
    y, weights, design, kinds = terms
    d = point.size
    value, gradient, hessian = 0.0, np.zeros(d), np.zeros((d, d))
    eta, dt, first, ddt = np.zeros(3), np.zeros(3), np.zeros(3), np.zeros((3, 3))
    for i in range(y.size):
        eta[:] = 0
        for j in range(d):
            eta[kinds[j]] += design[i, j] * point[j]
        rate, shape = math.exp(-eta[SCALE]), eta[SHAPE]
        z = (y[i] - eta[LOCATION]) * rate
        x = shape * z
        if not (x > -1 and shape > -1):
            return -np.inf, gradient, hessian
        w = 1 / (1 + x)
        if abs(x) < 1e-3:
            t = z * (1 - x * (1 / 2 - x * (1 / 3 - x * (1 / 4 - x / 5))))
            dt[SHAPE] = z * z * (x * (2 / 3 - x * (3 / 4 - x * 4 / 5)) - 1 / 2)
            ddt[SHAPE, SHAPE] = z**3 * (2 / 3 - x * (3 / 2 - x * 12 / 5))
        else:
            t = math.log1p(x) / shape
            dt[SHAPE] = (z * w - t) / shape
            ddt[SHAPE, SHAPE] = -((z * w) ** 2 + 2 * dt[SHAPE]) / shape
        dt[LOCATION], dt[SCALE] = -w * rate, -z * w
        ddt[LOCATION, LOCATION], ddt[SCALE, SCALE] = -shape * (w * rate) ** 2, z * w * w
        ddt[LOCATION, SCALE] = ddt[SCALE, LOCATION] = w * w * rate
        ddt[LOCATION, SHAPE] = ddt[SHAPE, LOCATION] = z * w * w * rate
        ddt[SCALE, SHAPE] = ddt[SHAPE, SCALE] = (z * w) ** 2
        a, top = weights[i, 0], weights[i, 1] * math.exp(-t)
        pull = a * (1 + shape) + weights[i, 2]
        value -= a * eta[SCALE] + pull * t + top
        for k in range(3):
            first[k] = (top - pull) * dt[k] - a * ((k == SCALE) + t * (k == SHAPE))
        for j in range(d):
            own = kinds[j]
            gradient[j] += first[own] * design[i, j]
            for k in range(j + 1):
                other = kinds[k]
                second = (top - pull) * ddt[own, other] - top * dt[own] * dt[other]
                second -= a * (dt[other] * (own == SHAPE) + dt[own] * (other == SHAPE))
                hessian[j, k] = hessian[k, j] = hessian[j, k] + second * design[i, j] * design[i, k]
    return (value if math.isfinite(value) else -np.inf), gradient, hessian


@kernel
def _solve(matrix: Array, vector: Array, definite: bool) -> Array:
    """By elimination. A matrix that must be positive `definite`, and is not, gives NaN."""
    a, x, d = matrix.copy(), vector.copy(), vector.size
    for i in range(d):
        best = i
        for row in range(i + 1, 0 if definite else d):
            best = row if abs(a[row, i]) > abs(a[best, i]) else best
        for k in range(d):
            a[i, k], a[best, k] = a[best, k], a[i, k]
        x[i], x[best] = x[best], x[i]
        if definite and not a[i, i] > 0:
            return x * np.nan
        for row in range(d):
            ratio = a[row, i] / a[i, i] * (row != i)
            x[row] -= ratio * x[i]
            for k in range(i, d):
                a[row, k] -= ratio * a[i, k]
    for i in range(d):
        x[i] /= a[i, i]
    return x


@kernel
def summit(start: Array, terms: Terms) -> tuple[Array, float, Array]:
    """The nearest maximum, its height and its Hessian. The height is −∞ if there is none."""
    point = start.copy()
    value, gradient, hessian = surface(point, terms)
    for _ in range(100 if math.isfinite(value) else 0):
        curvature, ridge = -hessian, 0.0
        move = _solve(curvature, gradient, True)
        while math.isnan(move[0]) and ridge < 1e12:
            ridge = max(3 * ridge, 0.01 * terms[0].size)
            for i in range(point.size):
                curvature[i, i] += ridge
            move = _solve(curvature, gradient, True)
        length = math.sqrt((move * move).sum())
        if length < 1e-9 and ridge == 0:
            return point + move, value, hessian
        move *= min(1.0, 1 / length)
        for _ in range(40):
            height, gradient, hessian = surface(point + move, terms)
            if height >= value - 1e-12 * abs(value):
                break
            move /= 2
        else:
            break
        point, value = point + move, height
    return point, -np.inf, hessian


@kernel
def target(point: Array, kinds: Array, aim: Aim) -> tuple[float, Array, Array]:
    """`linear` · point + σ (e^(ξ variate) − 1) / ξ at the design's `row`, with its gradient and Hessian.

    With `mean`, the second term is a GPD's mean beyond that level.
    """
    linear, row, variate, mean = aim
    by_scale, by_shape = row * (kinds == SCALE), row * (kinds == SHAPE)
    scale, shape, v = math.exp((by_scale * point).sum()), (by_shape * point).sum(), variate
    x = shape * v
    if abs(x) < 1e-3:
        g = v * (1 + x * (1 / 2 + x * (1 / 6 + x / 24)))
        dg, ddg = v * v * (1 / 2 + x * (1 / 3 + x * (1 / 8 + x / 30))), v**3 * (1 / 3 + x * (1 / 4 + x / 10))
    else:
        g = math.expm1(x) / shape
        dg = (v * math.exp(x) - g) / shape
        ddg = (v * v * math.exp(x) - 2 * dg) / shape
    if mean:
        g = (1 + g) / (1 - shape) if shape < 1 else np.nan
        dg = (dg + g) / (1 - shape)
        ddg = (ddg + 2 * dg) / (1 - shape)
    hessian = np.empty((point.size, point.size))
    for j in range(point.size):
        for k in range(point.size):
            mixed = by_scale[j] * by_shape[k] + by_shape[j] * by_scale[k]
            hessian[j, k] = scale * (g * by_scale[j] * by_scale[k] + dg * mixed + ddg * by_shape[j] * by_shape[k])
    return (linear * point).sum() + scale * g, linear + scale * (g * by_scale + dg * by_shape), hessian


@kernel
def _onto_ridge(start: Array, height: float, terms: Terms, aim: Aim) -> tuple[Array, float]:
    """The nearest point of this `height` at which the `target` is stationary, and its Lagrange multiplier; or NaN."""
    point, d, multiplier = start.copy(), start.size, 0.0
    system, errors = np.zeros((d + 1, d + 1)), np.zeros(d + 1)
    for step in range(12):
        value, gradient, hessian = surface(point, terms)
        if not math.isfinite(value):
            break
        _, normal, bend = target(point, terms[3], aim)
        multiplier = multiplier if step else -(gradient * normal).sum() / (normal * normal).sum()
        for j in range(d):
            system[j, d], system[d, j], errors[j] = normal[j], gradient[j], gradient[j] + multiplier * normal[j]
            for k in range(d):
                system[j, k] = hessian[j, k] + multiplier * bend[j, k]
        errors[d] = value - height
        move = _solve(system, errors, False)
        point, multiplier = point - move[:d], multiplier - move[d]
        length = (move[:d] ** 2).sum()
        if not length < 1:
            break
        if length < 1e-13:
            return point, multiplier
    return point, np.nan


@kernel
def profile_end(best: Array, root: float, terms: Terms, aim: Aim) -> tuple[Array, float]:
    """The point at which the `target`'s profile has this signed root of the deviance, and 1.

    It follows the profile's ridge outwards from the `best` point (Venzon and Moolgavkar, 1988). Where the ridge is
    lost, it gives the last point on it, and the share of the root that was reached.
    """
    peak, _, hessian = surface(best, terms)
    reached, normal, _ = target(best, terms[3], aim)
    heading = _solve(-hessian, normal, True)
    heading *= root / math.sqrt((heading * normal).sum())
    point, done, step = best, 0.0, 0.5
    while done < 1:
        step = min(step, 1 - done)
        height = peak - (root * (done + step)) ** 2 / 2
        found, multiplier = _onto_ridge(point + step * heading, height, terms, aim)
        value = target(found, terms[3], aim)[0]
        if multiplier * root > 0 and (value - reached) * root > 0:
            point, heading, reached, done, step = found, (found - point) / step, value, done + step, 2 * step
        elif step < 1 / 150:
            break
        else:
            step /= 2
    return point, done

"""The compiled core of the quantile solver: a simplex on a band of points, with the others fixed by sign."""

import numpy as np

from tailcore._common.arrays import Array
from tailcore._common.compiled import kernel


@kernel
def _descend(z: Array, y: Array, above: Array, below: Array, pull: Array, theta: Array) -> tuple[Array, Array, bool]:
    """Minimise Σ above·r₊ + below·r₋ − pull·θ along edges (Barrodale and Roberts, 1973).

    Returns θ, the rows it interpolates (−1 for a direction that never had to move), and whether it is optimal.
    """
    size, d = z.shape
    basis, edges, theta = np.full(d, -1), np.eye(d), theta.copy()
    free, floor = np.ones(size, np.bool_), 1e-12 * (above.sum() + below.sum())
    reach, rows, forces = np.empty(size), np.empty(size, np.int64), np.empty(size)
    for _ in range(200 * d + 1000):
        residuals = y - z @ theta
        for i in range(size):
            forces[i] = (above[i] if residuals[i] > 0 else -below[i]) * free[i]
        force = (pull + forces @ z) @ edges
        slope, leaving, sign, steepest = 0.0, -1, 0.0, -floor
        for j in range(d):
            length = np.sqrt(np.sum(edges[:, j] ** 2))
            for way in (1.0, -1.0):
                own = 0.0 if basis[j] < 0 else below[basis[j]] if way > 0 else above[basis[j]]
                if (own - way * force[j]) / length < steepest:
                    slope, leaving, sign = own - way * force[j], j, way
                    steepest = slope / length
        if leaving < 0:
            return theta, basis, True
        direction = sign * edges[:, leaving]
        speeds, count, least = z @ direction, 0, 1e-11 * np.sqrt(np.sum(direction**2))
        for i in range(size):
            if free[i] and abs(speeds[i]) > least and (residuals[i] > 0) == (speeds[i] > 0):
                reach[count], rows[count] = residuals[i] / speeds[i], i
                count += 1
        entering = -1
        while slope < -1e-3 * floor and count:  # most steps cross a few points, so take the nearest in turn
            nearest = np.argmin(reach[:count])
            entering = rows[nearest]
            slope += (above[entering] + below[entering]) * abs(speeds[entering])
            count -= 1
            reach[nearest], rows[nearest] = reach[count], rows[count]
        if slope < -1e-3 * floor or entering < 0:
            return theta, basis, False
        theta += residuals[entering] / speeds[entering] * direction
        if basis[leaving] >= 0:
            free[basis[leaving]] = True
        basis[leaving], free[entering] = entering, False
        pivots = z[entering] @ edges
        edges[:, leaving] /= pivots[leaving]
        for j in range(d):
            if j != leaving:
                edges[:, j] -= pivots[j] * edges[:, leaving]
    return theta, basis, False


@kernel
def banded(
    x: Array, y: Array, counts: Array, jitter: Array, taus: Array, weights: Array, start: Array, bands: Array
) -> tuple[Array, bool]:
    """Intercepts and slopes, and whether they are optimal (Portnoy and Koenker, 1997).

    A residual from `start` outside its level's band is assumed to keep its sign; any that does not joins the band.
    The `jitter` breaks ties, and is removed once the interpolated points are known. A faint tilt picks one of
    several minima, which the start or a machine's rounding would otherwise decide.
    """
    (n, p), levels = x.shape, taus.size
    residuals = y - x @ start[levels:]
    sides, forces, pull = np.empty((levels, n), np.int8), np.zeros(n), np.zeros(levels + p)
    chosen = [(0, 0)][:0]
    for k in range(levels):
        up, down, low, high, side, total = (
            weights[k] * taus[k],
            weights[k] * (taus[k] - 1),
            bands[k, 0],
            bands[k, 1],
            sides[k],
            0.0,
        )
        for i in range(n):
            side[i] = np.int8(residuals[i] > high) - np.int8(residuals[i] < low)
            force = counts[i] * (up * (side[i] > 0) + down * (side[i] < 0))
            forces[i] += force
            total += force
        pull[k] = total
        for i in range(n):
            if side[i] == 0:
                chosen.append((k, i))
    pull[levels:] = forces @ x
    pull -= 1e-10 * counts.sum() * weights.sum() / np.sqrt(np.arange(levels + p) + np.pi)
    theta, allowed = start, 4 * len(chosen) + 100
    while 0 < len(chosen) <= allowed:
        size = len(chosen)
        z, table = np.zeros((size, levels + p)), np.empty((4, size))
        for row, (k, i) in enumerate(chosen):
            z[row, k] = 1
            for j in range(p):
                z[row, levels + j] = x[i, j]
            mass = counts[i] * weights[k]
            table[0, row], table[1, row] = y[i], y[i] + jitter[i + k]
            table[2, row], table[3, row] = mass * taus[k], mass * (1 - taus[k])
        theta, basis, optimal = _descend(z, table[1], table[2], table[3], pull, theta)
        if not optimal:
            return start, False
        residuals = y - x @ theta[levels:]
        for k in range(levels):
            side, intercept = sides[k], theta[k]
            for i in range(n):
                if side[i] * (residuals[i] - intercept) < 0:
                    force = counts[i] * weights[k] * (taus[k] - (side[i] < 0))
                    pull[k] -= force
                    for j in range(p):
                        pull[levels + j] -= force * x[i, j]
                    side[i] = 0
                    chosen.append((k, i))
        if len(chosen) == size:
            corner, values = np.eye(levels + p), theta.copy()
            for j in range(levels + p):
                if basis[j] >= 0:
                    corner[j], values[j] = z[basis[j]], table[0, basis[j]]
            return np.linalg.solve(corner, values), True
    return start, False

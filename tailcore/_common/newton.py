"""Many smooth two-parameter maximisations at once."""

from collections.abc import Callable

import numpy as np

from tailcore._common.arrays import Array

_H = 1e-4


def maximise(objective: Callable[[Array, Array, Array], Array], a: Array, b: Array) -> tuple[Array, Array]:
    """Maximise `objective(a, b, rows)` for every row, from the starts `a` and `b`.

    Damped Newton steps on central differences, so the parameters should be scaled to order one.
    A row that does not converge comes back as NaN.
    """
    a, b = a.copy(), b.copy()
    converged = np.zeros(a.size, bool)
    rows = np.flatnonzero(np.isfinite(a) & np.isfinite(b))
    with np.errstate(all="ignore"):
        for _ in range(100):
            if not rows.size:
                break
            x, y = a[rows], b[rows]
            value = objective(x, y, rows)
            east, west = objective(x + _H, y, rows), objective(x - _H, y, rows)
            north, south = objective(x, y + _H, rows), objective(x, y - _H, rows)
            gx, gy = (east - west) / (2 * _H), (north - south) / (2 * _H)
            xx, yy = (2 * value - east - west) / _H**2, (2 * value - north - south) / _H**2
            xy = (east + north - value - objective(x + _H, y + _H, rows)) / _H**2
            smallest = (xx + yy) / 2 - np.hypot((xx - yy) / 2, xy)
            ridge = np.where(smallest > 0, 0, 1e-3 - 2 * smallest)
            xx, yy = xx + ridge, yy + ridge
            dx, dy = np.array([yy * gx - xy * gy, xx * gy - xy * gx]) / (xx * yy - xy**2)
            length = np.hypot(dx, dy)
            step = np.minimum(1, 2 / length)
            worse = np.flatnonzero(length > 1e-4)
            for _ in range(30):
                if not worse.size:
                    break
                trial = objective((x + step * dx)[worse], (y + step * dy)[worse], rows[worse])
                worse = worse[~(trial >= value[worse])]
                step[worse] /= 2
            a[rows], b[rows] = x + step * dx, y + step * dy
            converged[rows] = length < 1e-6
            rows = rows[length >= 1e-6]
    return np.where(converged, a, np.nan), np.where(converged, b, np.nan)

"""The one numerical Hessian and the one Newton's method, for many small problems at once.

A point's coordinates run along the first axis, and should be scaled to order one.
"""

from collections.abc import Callable
from functools import cache
from itertools import combinations

import numpy as np

from tailcore._common.arrays import Array

_STEP, _LONGEST = 1e-4, 2.0


@cache
def _stencil(d: int, rough: bool) -> tuple[Array, Array, Array]:
    """The moves (coordinates × moves), and the weights that turn values there into a gradient and a Hessian."""
    axes, signs = np.eye(d), [(1, 1)] if rough else [(1, 1), (1, -1), (-1, 1), (-1, -1)]
    corners = [(i, j, a, b) for i, j in combinations(range(d), 2) for a, b in signs]
    reach = 1 if rough else 0.5
    moves = np.array([np.zeros(d), *axes, *-axes, *(reach * (a * axes[i] + b * axes[j]) for i, j, a, b in corners)])
    first, second = np.zeros((d, len(moves))), np.zeros((d, d, len(moves)))
    for i in range(d):
        first[i, [1 + i, 1 + d + i]] = 0.5, -0.5
        second[i, i, [0, 1 + i, 1 + d + i]] = -2, 1, 1
    for at, (i, j, a, b) in enumerate(corners, 1 + 2 * d):
        second[i, j, at] = a * b
        if rough:
            second[i, j, [0, 1 + i, 1 + j]] = 1, -1, -1
        second[j, i] = second[i, j]
    return moves.T, first, second


def derivatives(
    objective: Callable[[Array], Array], points: Array, step: float, rough: bool = False
) -> tuple[Array, Array, Array]:
    """The value, gradient and Hessian at `points`, by central differences from one call of `objective`.

    `objective` gets the points with a second axis added, for the moves. `rough` takes one corner for each mixed
    derivative instead of four, which is enough to steer by. A value that is not finite spoils only the derivatives
    that use it.
    """
    moves, first, second = _stencil(len(points), rough)
    with np.errstate(all="ignore"):
        values = objective(points[:, None] + step * moves.reshape(moves.shape + (1,) * (points.ndim - 1)))
        changes = values - values[0]
        broken = ~np.isfinite(changes)

        def combined(weights: Array) -> Array:
            if not broken.any():
                return np.asarray(weights @ changes)
            return np.where(np.abs(weights) @ broken > 0, np.nan, weights @ np.where(broken, 0, changes))

        return values[0], combined(first) / step, combined(second) / step**2


def _eliminate(matrices: Array, vectors: Array) -> tuple[Array, Array]:
    """The solutions, and which matrices are not positive definite. LAPACK would loop over the problems."""
    a, x, d = matrices.copy(), vectors.copy(), len(vectors)
    for i in range(d - 1):
        ratios = a[i + 1 :, i] / a[i, i]
        a[i + 1 :, i + 1 :] -= ratios[:, None] * a[i, i + 1 :]
        x[i + 1 :] -= ratios * x[i]
    for i in reversed(range(d)):
        x[i] /= a[i, i]
        x[:i] -= a[:i, i] * x[i]
    return x, np.asarray((np.diagonal(a) <= 0).any(axis=-1))


def _uphill(gradient: Array, curvature: Array) -> Array:
    """Newton's step, with a ridge where the surface is not concave."""
    step, bent = _eliminate(curvature, gradient)
    if (bent := bent & np.isfinite(curvature).all(axis=(0, 1))).any():
        ridge = 1e-3 - 2 * np.linalg.eigvalsh(curvature[..., bent].T)[:, 0]
        step[:, bent] = _eliminate(curvature[..., bent] + ridge * np.eye(len(step))[..., None], gradient[:, bent])[0]
    return step


def maximise(objective: Callable[[Array, Array], Array], starts: Array, step: float = _STEP) -> Array:
    """Maximise `objective(points, problems)` from each column of `starts`, by damped Newton steps.

    The last axis of `points` follows the indices in `problems`. One that does not converge comes back as NaN.
    """
    points, converged = np.array(starts, float), np.zeros(starts.shape[1], bool)
    live = np.flatnonzero(np.isfinite(points).all(axis=0))
    with np.errstate(all="ignore"):
        for _ in range(100):
            if not live.size:
                break
            here = points[:, live]
            value, gradient, hessian = derivatives(lambda at: objective(at, live), here, step, True)  # noqa: B023
            move = _uphill(gradient, -hessian)
            length = np.sqrt((move**2).sum(axis=0))
            move *= np.minimum(1, _LONGEST / length)
            worse = np.flatnonzero(length > step)
            for _ in range(30):
                if not worse.size:
                    break
                worse = worse[~(objective((here + move)[:, worse], live[worse]) >= value[worse])]
                move[:, worse] /= 2
            points[:, live], converged[live] = here + move, length < 1e-6
            live = live[length >= 1e-6]
    return np.where(converged, points, np.nan)

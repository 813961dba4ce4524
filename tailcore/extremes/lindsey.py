"""Lindsey's density, the exponential of a polynomial, in its unbinned limit."""

import math

import numpy as np
from numpy.polynomial import Legendre, Polynomial, legendre

from tailcore._common.arrays import Array
from tailcore._common.compiled import kernel
from tailcore._common.threads import spread

_NODES, _WEIGHTS = legendre.leggauss(5)
_EDGES = np.r_[np.linspace(0, 1, 13), 0.002, 0.02, 0.97, 0.99, 0.997, 0.9995]
_SHARES = np.array([0.002, 0.02, 0.1, 0.25, 0.5, 0.75, 0.9, 0.97, 0.99, 0.998])


@kernel
def _fit(means: Array, edges: Array, basis: Array, start: Array) -> tuple[float, Array]:
    """The best mean log density on [0, 1] and its coefficients, by damped Newton steps from `start` or from zero."""
    d, size = means.size, 5 * (edges.size - 1)
    terms, mass = np.zeros((size, d)), np.empty(size)
    for i in range(size):
        half = (edges[i // 5 + 1] - edges[i // 5]) / 2
        z, mass[i] = edges[i // 5] + half * (1 + _NODES[i % 5]), half * _WEIGHTS[i % 5]
        for j in range(d):
            for power in range(d, -1, -1):
                terms[i, j] = terms[i, j] * z + basis[j, power]
            terms[i, j] -= means[j]
    beta, step, best = np.zeros(d), start.copy(), 0.0
    density = mass.copy()
    for attempt in range(300):
        exponent = terms @ (beta + step)
        top = exponent.max()
        trial = mass * np.exp(exponent - top)
        value = -top - math.log(trial.sum())
        if value >= best:
            beta, best, density = beta + step, value, trial / trial.sum()
        elif attempt:
            step /= 3
            if np.abs(step).max() < 1e-12:
                break
            continue
        gradient = density @ terms
        curvature = (terms.T * density) @ terms - np.outer(gradient, gradient)
        ridged = curvature + 1e-13 * np.eye(d)
        if not np.isfinite(ridged).all() or np.linalg.det(ridged) == 0:  # the values crowd into one point
            return -np.inf, np.zeros(d)
        step = -np.linalg.solve(ridged, gradient)
        if -(step @ gradient) < 1e-12:
            break
    return best, beta


@kernel
def _fit_each(means: Array, edges: Array, basis: Array) -> Array:
    rows, beta = np.empty((means.shape[0], means.shape[1] + 1)), np.zeros(means.shape[1])
    for i in range(means.shape[0]):
        rows[i, 0], beta = _fit(means[i], edges[i], basis, beta)
        rows[i, 1:] = beta
    return rows


class Lindsey:
    """The semiparametric centre of rising values. It has no parameter left to integrate, so its draws are alike."""

    def __init__(self, x: Array, degree: int) -> None:
        self._x, self._degree = x, degree
        self._sums = np.cumsum((x - x[0])[:, None] ** np.arange(degree + 1), axis=0)
        rows = [Legendre.basis(j, [0, 1]).convert(kind=Polynomial).coef for j in range(1, degree + 1)]
        self._basis = np.array([np.pad(row, (0, degree + 1 - row.size)) for row in rows])

    def fit(self, u: Array, below: Array) -> tuple[Array, Array]:
        """For each threshold: the log-likelihood of the centre and of the split, and a row for `draw`."""
        x, width, share = self._x, (u - self._x[0])[:, None], below / self._x.size
        means = self._sums[below - 1] / (below[:, None] * width ** np.arange(self._degree + 1)) @ self._basis.T
        inner = (x[np.outer(below, _SHARES).astype(int)] - x[0]) / width
        edges = np.sort(np.c_[np.tile(_EDGES, (u.size, 1)), inner])
        parts = np.array_split(np.arange(u.size), 4)
        rows = np.concatenate(spread(lambda part: _fit_each(means[part], edges[part], self._basis), parts))
        rows[:, 0] = below * (rows[:, 0] + np.log(share / width[:, 0])) + (x.size - below) * np.log1p(-share)
        return rows[:, 0], rows

    def draw(self, u: Array, below: Array, rows: Array, rng: np.random.Generator) -> tuple[Array, Array, Array]:
        """One draw for each of the rising thresholds: its log weight, the chance of exceeding u, and parameters."""
        return rows[:, 0], 1 - below / self._x.size, rows[:, 1:]

    def quantiles(self, u: float, share: Array, parameters: Array, p: Array) -> Array:
        """For draws (rows) at one threshold, the quantiles (columns) as if each level lay in the centre."""
        z = np.unique(np.r_[np.linspace(0, 1, 800), np.geomspace(1e-5, 0.05, 200)])
        exponent = np.polynomial.polynomial.polyval(z, parameters[0] @ self._basis)
        density = np.exp(exponent - exponent.max())
        cumulative = np.r_[0, np.cumsum(np.diff(z) * (density[1:] + density[:-1]))]
        found = self._x[0] + (u - self._x[0]) * np.interp(p / (1 - share[0]), cumulative / cumulative[-1], z)
        return np.tile(found, (share.size, 1))

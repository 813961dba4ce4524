"""Weighted composite quantile regression: one intercept for each level, and common slopes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore.regression.simplex import banded

_PILOT = 3000


@dataclass(frozen=True, eq=False)
class Problem:
    """Rows with multiplicities. `x` and `y` should be of order one."""

    x: Array
    y: Array
    counts: Array
    jitter: Array

    @classmethod
    def of(cls, x: Array, y: Array) -> "Problem":
        jitter = np.random.default_rng(0).uniform(-5e-10, 5e-10, y.size + 100)
        return cls(np.ascontiguousarray(x, float), np.ascontiguousarray(y, float), np.ones(y.size), jitter)

    @cached_property
    def with_ones(self) -> Array:
        return np.vstack([np.ones(self.y.size), self.x.T]).T

    @cached_property
    def root(self) -> Array:
        return np.linalg.cholesky(self.with_ones.T @ self.with_ones)

    def weighted(self, counts: Array) -> "Problem":
        rows = np.flatnonzero(counts)
        return Problem(self.x[rows], self.y[rows], counts[rows].astype(float), self.jitter)

    def solve(self, taus: Array, weights: Array | None = None, slopes: Array | None = None) -> Array:
        """The intercepts, then the slopes, at an exact minimum. Weights are positive; `slopes` is a warm start."""
        n, p = self.x.shape
        weights = np.ones(taus.size) if weights is None else weights
        spread = 1.0
        if slopes is None:
            slopes, spread = np.zeros(p), 1e9 if n <= 300 else 6.0
            if n > 300:
                few = np.random.default_rng(n).integers(0, n, n // 5)
                pilot = Problem(self.x[few], self.y[few], self.counts[few], self.jitter)
                slopes, spread = pilot.solve(taus[[taus.size // 2]])[1:], 2.5
        step = 1 + n // (min(1 + taus.size, 5) * _PILOT)
        residuals = np.sort(self.y[::step] - self.x[::step] @ slopes)
        reach = spread * (np.sqrt((p + 1) * taus * (1 - taus) / residuals.size) + (p + 2) / residuals.size)
        start = np.r_[residuals[(taus * (residuals.size - 1)).astype(int)], slopes]
        edges = np.r_[-np.inf, residuals, np.inf]
        while True:
            ranks = np.clip(np.c_[taus - reach, taus + reach] * residuals.size + [0, 2], 0, edges.size - 1)
            bands = edges[ranks.astype(int)] + [-1e-8, 1e-8]
            theta, optimal = banded(self.x, self.y, self.counts, self.jitter, taus, weights, start, bands)
            if optimal:
                return theta
            if reach.min() > 1:
                return self.full_program(taus, weights)
            reach = 2.5 * reach

    def full_program(self, taus: Array, weights: Array) -> Array:
        """The same by HiGHS on the whole dual: slow, and the fallback should the simplex stall."""
        from scipy import optimize, sparse

        n = self.y.size
        rows = sparse.vstack([sparse.kron(sparse.eye(taus.size), np.ones((1, n))), np.tile(self.x.T, taus.size)])
        mass, level = np.outer(weights, self.counts).ravel(), np.repeat(taus, n)
        bounds = np.c_[mass * (level - 1), mass * level]
        found = optimize.linprog(-np.tile(self.y, taus.size), A_eq=rows, b_eq=np.zeros(rows.shape[0]), bounds=bounds)
        if not found.success:
            raise TailcoreError("The quantile regression has no solution: the covariates are nearly collinear.")
        return np.asarray(-found.eqlin.marginals)

    def losses(self, taus: Array, intercepts: Array, slopes: Array) -> Array:
        """The check loss at each level."""
        residuals = self.y - self.x @ slopes
        return np.array(
            [
                np.sum(self.counts * (np.maximum(residuals - a, 0) + (tau - 1) * (residuals - a)))
                for tau, a in zip(taus, intercepts, strict=True)
            ]
        )

"""The parametric centres: normal, lognormal and Weibull, with the same methods as `Lindsey`.

Each is a location-scale law for z, the values or their logs. Its parameters are η, the log of 1 / scale, and c, the
standardised threshold. In the lower tail the values arrive negated, and z = −log(−x) keeps them rising.
"""

import math

import numpy as np
from scipy import special

from tailcore._common.arrays import Array
from tailcore.distributions.gumbel_kernels import extreme_value_mle
from tailcore.distributions.laws import GUMBEL, NORMAL
from tailcore.distributions.newton import derivatives, maximise
from tailcore.extremes.summary import Summary

_DF = 5  # of the Student proposal
_H = 1e-3


class Parametric:
    def __init__(self, x: Array, name: str) -> None:
        self._n, self._logs, self._weibull = x.size, name != "normal", name == "weibull"
        self._sign = -1 if self._logs and x[0] < 0 else 1
        self._law = GUMBEL if self._weibull else NORMAL  # of sign × z
        self._origin = float(np.median(self._z(x)))
        z = self._z(x) - self._origin
        self._summary, self._sums = Summary(z), np.cumsum([z, z * z], axis=1)
        self._jacobian = -np.cumsum(np.log(np.abs(x))) if self._logs else np.zeros(x.size)

    def _z(self, x: Array | float) -> Array:
        return np.asarray(self._sign * np.log(self._sign * x) if self._logs else x)

    def _log_share(self, c: Array) -> Array:
        return np.asarray(self._law.log_probability(self._sign * c, self._sign < 0, 0, 1))

    def _log_posterior(self, u: Array, k: Array, eta: Array, c: Array) -> Array:
        """With the paper's priors. `u` and `k` are arrays for the normal laws, and one threshold for the Weibull."""
        at, rate = self._z(u) - self._origin, np.exp(eta)
        first, second = self._sums[:, k - 1]
        gaps = first - k * at
        if self._weibull:
            z, weights = self._summary.head(int(k))
            rates, which = np.unique(self._sign * rate, return_inverse=True)
            exponent = np.multiply.outer(rates, z - at)
            top = exponent.max(axis=1)
            hazard = np.exp(self._sign * c + top[which]) * (np.exp(exponent - top[:, None]) @ weights)[which]
            body = self._sign * (k * c + rate * gaps) - hazard
        else:
            squares = second - 2 * at * first + k * at**2
            body = -(k * (c * c + math.log(2 * math.pi)) + 2 * c * rate * gaps + rate**2 * squares) / 2 - eta
        return np.asarray(k * eta + body + (self._n - k) * self._log_share(c) + self._jacobian[k - 1])

    def _modes(self, u: Array, below: Array) -> tuple[Array, Array]:
        at = self._z(u) - self._origin
        if self._weibull:
            rows, rate = [], 0.0
            for point, k in zip(self._sign * at, below, strict=True):
                z, weights = self._summary.head(k)
                location, rate = extreme_value_mle(
                    self._sign * z, weights, point, float(self._n - k), self._sign < 0, rate
                )
                rows.append((np.log(rate), self._sign * rate * (point - location)))
            return np.array(rows)[:, 0], np.array(rows)[:, 1]
        first, second = self._sums[:, below - 1] / below
        c = special.ndtri(below / self._n)
        gap, square = at - first, second - 2 * at * first + at**2
        eta = np.log((c * gap + np.sqrt((c * gap) ** 2 + 4 * square)) / (2 * square))
        eta, c = maximise(lambda at, i: self._log_posterior(u[i], below[i], *at) / below[i], np.array([eta, c]))
        return eta, c

    def fit(self, u: Array, below: Array) -> tuple[Array, Array]:
        """Laplace's approximation to the integrated likelihood, and each proposal's centre and Cholesky factor."""

        def log_posterior(points: Array) -> Array:
            if self._weibull:
                return np.array([self._log_posterior(u[i], below[i], *points[..., i]) for i in range(u.size)]).T
            return self._log_posterior(u[None], below[None], *points)

        with np.errstate(all="ignore"):
            eta, c = self._modes(u, below)
            height, _, hessian = derivatives(log_posterior, np.array([eta, c]), _H)
            (aa, ab), (_, bb) = -hessian
            sd = np.sqrt(bb / (aa * bb - ab**2))
            rows = np.column_stack([eta, c, sd, -sd * ab / bb, bb**-0.5])
            return height + np.log(2 * np.pi * sd / np.sqrt(bb)), rows

    def draw(self, u: Array, below: Array, rows: Array, rng: np.random.Generator) -> tuple[Array, Array, Array]:
        a, b = rng.standard_normal((2, u.size)) / np.sqrt(rng.chisquare(_DF, u.size) / _DF)
        eta, c = rows[:, 0] + rows[:, 2] * a, rows[:, 1] + rows[:, 3] * a + rows[:, 4] * b
        proposal = -(_DF / 2 + 1) * np.log1p((a * a + b * b) / _DF) - np.log(2 * np.pi * rows[:, 2] * rows[:, 4])
        if self._weibull:
            parts = np.split(np.arange(u.size), np.union1d(1 + np.flatnonzero(np.diff(u)), np.arange(500, u.size, 500)))
            logs = np.concatenate([self._log_posterior(u[at[0]], below[at[0]], eta[at], c[at]) for at in parts])
        else:
            logs = self._log_posterior(u, below, eta, c)
        return logs - proposal, np.exp(self._log_share(c)), np.column_stack([eta, c])

    def quantiles(self, u: float, share: Array, parameters: Array, p: Array) -> Array:
        standard = self._sign * self._law.quantile(p if self._sign > 0 else 1 - p, 0, 1)
        z = self._z(u) + (standard - parameters[:, 1:]) * np.exp(-parameters[:, :1])
        return np.asarray(self._sign * np.exp(self._sign * z) if self._logs else z)

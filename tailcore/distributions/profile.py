"""The one profile-likelihood interval: the range of a function over the region where the likelihood is high."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special

from tailcore._common.arrays import Array
from tailcore._common.result import Quantity
from tailcore.distributions.fitter import Fit

Function = Callable[..., Any]  # of a law's parameters, which may be arrays
NORMAL_FROM = 20_000  # values, from which a searched profile and the normal interval agree
_REACH = 12  # of the search, in standard errors


def half_deviance(confidence: float) -> float:
    """How far the log-likelihood falls at the edge of a profile interval."""
    return float(special.ndtri((1 + confidence) / 2) ** 2 / 2)


def standard_error(fit: Fit, function: Function) -> float | None:
    """By the delta method."""
    if (cov := fit.covariance) is None:
        return None
    steps, at = 1e-4 * np.sqrt(np.diag(cov)), fit.likelihood.coordinates.parameters
    with np.errstate(all="ignore"):
        up, down = (function(*at(fit.point[:, None] + sign * np.diag(steps))) for sign in (1, -1))
        gradient = (up - down) / (2 * steps)
        se = float(np.sqrt(gradient @ cov @ gradient))
    return se if np.isfinite(se) else None


def interval(fit: Fit, function: Function, drop: float) -> Quantity:
    """`function` with the limits at which its profile has fallen by `drop`. A limit that is not found is None."""
    estimate, se = float(function(*fit.parameters)), standard_error(fit, function)
    if (edge := fit.edge(drop)) is not None:
        values = function(*edge)
        lower, upper = (float(limit) if np.isfinite(limit) else None for limit in (values.min(), values.max()))
        return Quantity(estimate, lower, upper, se)
    if not se:
        return Quantity(estimate)
    if fit.likelihood.sample.counts.sum() >= NORMAL_FROM:
        return Quantity(estimate, estimate - math.sqrt(2 * drop) * se, estimate + math.sqrt(2 * drop) * se, se)
    search = _Search(fit, lambda *theta: (function(*theta) - estimate) / se, drop)
    lower, upper = (None if z is None else estimate + se * z for z in map(search.limit, (-1, 1)))
    return Quantity(estimate, lower, upper, se)


class _Search:
    """Pushes a standardised function to the region's edge, in coordinates where the region is nearly a ball."""

    def __init__(self, fit: Fit, function: Function, drop: float) -> None:
        assert fit.covariance is not None
        self._fit, self._function, self._drop = fit, function, drop
        self._root, d = np.linalg.cholesky(fit.covariance), fit.point.size
        self._moves, self._last = 6e-6 * np.c_[np.zeros(d), np.eye(d), -np.eye(d)], (b"", np.empty(0), np.empty(0))

    def _at(self, v: Array) -> tuple[Array, Array]:
        """The score, then two margins that are not negative inside the region; and their gradients."""
        if self._last[0] != v.tobytes():
            fit, d = self._fit, v.size
            points = fit.point[:, None] + self._root @ (v[:, None] + self._moves)
            with np.errstate(all="ignore"):
                theta = fit.likelihood.coordinates.parameters(points)
                height = np.maximum(fit.likelihood(points), -1e100) - fit.log_likelihood + self._drop
                score = np.nan_to_num(np.arcsinh(self._function(*theta)))
                values = np.array([score, np.arcsinh(height), fit.likelihood.law.margin(*theta)])
                self._last = v.tobytes(), values[:, 0].copy(), (values[:, 1 : d + 1] - values[:, d + 1 :]) / 12e-6
        return self._last[1:]

    def limit(self, sign: int) -> float | None:
        from scipy import optimize

        d = self._fit.point.size
        uphill = sign * math.sqrt(2 * self._drop) * self._at(np.zeros(d))[1][0]
        inside = {"type": "ineq", "fun": lambda v: self._at(v)[0][1:], "jac": lambda v: self._at(v)[1][1:]}
        for start in (1, 0.5, 0.1):
            found = optimize.minimize(
                lambda v: -sign * self._at(v)[0][0],
                start * uphill,
                method="SLSQP",
                jac=lambda v: -sign * self._at(v)[1][0],
                bounds=[(-_REACH, _REACH)] * d,
                constraints=inside,
                options={"ftol": 1e-9, "maxiter": 100},
            )
            score, *margins = self._at(found.x)[0]
            if found.success and abs(min(margins)) < 1e-5 and found.fun < 0 and abs(found.x).max() < _REACH - 0.1:
                return math.sinh(score)
        return None

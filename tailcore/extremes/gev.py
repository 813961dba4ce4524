"""The generalised extreme value (GEV) fit, with profile-likelihood intervals.

For the right θ, log(1 + θy) / θ is Gumbel. So the fit is a search over θ around the Gumbel's own, and a point
(t, log s, c) is always inside the support: t sets θ, s is the Gumbel's scale and c its location over s.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import optimize, special

from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore._common.result import Quantity
from tailcore.censoring.kernels import extreme_value_mle
from tailcore.extremes.likelihood import IRREGULAR, covariance, delta_se, growth, half_deviance, shrink

_NORMAL_FROM = 20_000  # maxima, from which the profile and the normal interval agree


def _theta(y: Array, t: float) -> float:
    return float(-special.expit(-t) / y[-1] - special.expit(t) / y[0])


def _log_likelihood(y: Array, point: Array) -> float:
    theta = _theta(y, point[0])
    z = shrink(theta, y)
    with np.errstate(all="ignore"):
        w = z * np.exp(-point[1]) - point[2]
        total = -y.size * point[1] - np.sum(w + np.exp(-w) + theta * z)
    return float(total) if np.isfinite(total) else -1e100


def _best_at(y: Array, t: float) -> Array:
    z = -shrink(_theta(y, t), y)[::-1]
    location, rate = extreme_value_mle(z.copy(), np.ones(y.size), z[-1], 0.0, False, 0.0)
    return np.array([t, -math.log(rate), -location * rate])


@dataclass(frozen=True, eq=False)
class Gev:
    y: Array  # the maxima, rising, less `centre` and over `unit`
    centre: float
    unit: float
    point: Array | None  # None at the boundary, a shape of −1
    confidence: float

    @classmethod
    def fit(cls, maxima: Array, confidence: float = 0.95) -> "Gev":
        x = np.sort(maxima)
        centre = float(np.median(np.unique(x)))
        unit = float(np.abs(x - centre).mean())
        y = (x - centre) / unit

        def loss(t: float) -> float:
            return -_log_likelihood(y, _best_at(y, t))

        # The likelihood grows without bound at both ends of θ, so climb from the Gumbel to the nearest maximum.
        t = math.log(-y[0] / y[-1])
        step = 0.25 if loss(t + 1e-3) < loss(t - 1e-3) else -0.25
        height = loss(t)
        while (following := loss(t + step)) < height:
            t, height = t + step, following
            if _theta(y, t) * math.exp(_best_at(y, t)[1]) <= -1 or t < -30:
                return cls(y, centre, unit, None, confidence)
            if t > 20:
                raise TailcoreError(
                    "The likelihood has no maximum: the blocks are too few, or their least extreme values are tied. "
                    "Use more data or longer blocks."
                )
        found = optimize.minimize_scalar(loss, bounds=(t - 0.25, t + 0.25), method="bounded", options={"xatol": 1e-9})
        return cls(y, centre, unit, _best_at(y, found.x), confidence)

    def _natural(self, t: float, log_s: float, c: float) -> tuple[float, float, float]:
        with np.errstate(all="ignore"):
            theta, s = _theta(self.y, t), np.exp(log_s)
            location, scale = growth(theta, c * s), s * np.exp(theta * c * s)
            return self.centre + self.unit * location, self.unit * scale, theta * s

    @property
    def parameters(self) -> tuple[float, float, float]:
        """Location, scale and shape."""
        if self.point is None:
            return self.centre + self.unit * self.y.mean(), self.unit * (self.y[-1] - self.y.mean()), -1.0
        return self._natural(*self.point)

    @property
    def log_likelihood(self) -> float:
        if self.point is None:
            return -self.y.size * (1 + math.log(self.parameters[1]))
        return _log_likelihood(self.y, self.point) - self.y.size * math.log(self.unit)

    @cached_property
    def _covariance(self) -> Array | None:
        if self.point is None or self.parameters[2] <= IRREGULAR:
            return None
        return covariance(lambda point: _log_likelihood(self.y, point), self.point, np.full(3, 2e-4))

    def quantity(self, function: Callable[[Any, Any, Any], Any]) -> Quantity:
        """`function(location, scale, shape)` with its profile interval. A limit that is not found is None."""
        estimate, best, cov = float(function(*self.parameters)), self.point, self._covariance
        if best is None or cov is None or not (se := delta_se(lambda *p: function(*self._natural(*p)), best, cov)):
            return Quantity(estimate)
        drop = half_deviance(self.confidence)
        radius, root = math.sqrt(2 * drop), np.linalg.cholesky(cov)
        if self.y.size >= _NORMAL_FROM:
            return Quantity(estimate, estimate - radius * se, estimate + radius * se, se)
        floor = _log_likelihood(self.y, best) - drop

        def score(v: Array) -> float:
            with np.errstate(all="ignore"):
                return float(np.nan_to_num(np.arcsinh((function(*self._natural(*(best + root @ v))) - estimate) / se)))

        def inside(v: Array) -> Array:
            point = best + root @ v
            return np.array([np.arcsinh(_log_likelihood(self.y, point) - floor), 1 + self._natural(*point)[2]])

        uphill = optimize.approx_fprime(np.zeros(3), score, 1e-5)

        def limit(sign: int) -> float | None:
            for start in (1, 0.5, 0.1):
                found = optimize.minimize(
                    lambda v: -sign * score(v),
                    sign * start * radius * uphill,
                    method="SLSQP",
                    jac="3-point",
                    bounds=[(-12, 12)] * 3,
                    constraints={"type": "ineq", "fun": inside},
                    options={"ftol": 1e-9, "maxiter": 100},
                )
                if found.success and abs(inside(found.x).min()) < 1e-5 and found.fun < 0 and abs(found.x).max() < 11.9:
                    return estimate + se * math.sinh(score(found.x))
            return None

        return Quantity(estimate, limit(-1), limit(1), se)

    def return_level(self, period: float) -> Quantity:
        variate = -math.log(-math.log1p(-1 / period))
        return self.quantity(lambda location, scale, shape: location + scale * growth(shape, variate))

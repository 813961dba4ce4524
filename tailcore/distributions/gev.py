"""The careful generalised extreme value (GEV) fit, for records that are short or end abruptly.

For the right θ, log(1 + θy) / θ is Gumbel. So a point (t, log s, c) is always inside the support: t sets θ, s is the
Gumbel's scale and c its location over s. The fitter works in those coordinates, and can go right up to an end point.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore._common.result import Quantity
from tailcore.distributions import profile
from tailcore.distributions.extreme_fit import PARAMETERS
from tailcore.distributions.fitter import Fit, Likelihood, Sample, climb
from tailcore.distributions.gumbel_kernels import extreme_value_mle
from tailcore.distributions.laws import GEV, IRREGULAR, growth, shrink


@dataclass(frozen=True, eq=False)
class _InsideSupport:
    y: Array  # rising, and on both sides of 0

    def _theta(self, t: Any) -> Any:
        return -special.expit(-t) / self.y[-1] - special.expit(t) / self.y[0]

    def parameters(self, points: Array, rows: Any = None) -> tuple[Any, ...]:
        t, log_s, c = points if rows is None else points[..., None]
        theta, s = self._theta(t), np.exp(log_s)
        return growth(theta, c * s), s * np.exp(theta * c * s), theta * s

    def best_at(self, t: float) -> Array:
        z = -shrink(self._theta(t), self.y)[::-1]
        location, rate = extreme_value_mle(z.copy(), np.ones(z.size), z[-1], 0.0, False, 0.0)
        return np.array([t, -math.log(rate), -location * rate])


@dataclass(frozen=True, eq=False)
class Gev:
    maxima: Array  # rising
    centre: float
    unit: float
    standard: Fit | None  # of the maxima less `centre` and over `unit`; None at the boundary, a shape of −1

    @classmethod
    def fit(cls, maxima: Array) -> "Gev":
        x = np.sort(maxima)
        centre = float(np.median(np.unique(x)))
        unit = float(np.abs(x - centre).mean())
        coordinates = _InsideSupport(y := (x - centre) / unit)
        likelihood = Likelihood(GEV, Sample.of(y), coordinates)

        def height(t: float) -> float:
            return float(likelihood(coordinates.best_at(t)))

        # The likelihood grows without bound at both ends of θ, so walk from the Gumbel to the nearest maximum.
        t = math.log(-y[0] / y[-1])
        step, here = 0.25 if height(t + 1e-3) > height(t - 1e-3) else -0.25, height(t)
        while (following := height(t + step)) > here:
            t, here = t + step, following
            if coordinates.parameters(coordinates.best_at(t))[2] <= -1 or t < -30:
                return cls(x, centre, unit, None)
            if t > 20:
                break
        point = climb(likelihood, coordinates.best_at(t))
        if t > 20 or np.isnan(point).any():
            raise TailcoreError(
                "The likelihood has no maximum: the blocks are too few, or their least extreme values are tied. "
                "Use more data or longer blocks."
            )
        return cls(x, centre, unit, Fit(likelihood, point, step=4e-4))

    def _own(self, location: Any, scale: Any, shape: Any) -> tuple[Any, Any, Any]:
        return self.centre + self.unit * location, self.unit * scale, shape

    @property
    def parameters(self) -> tuple[float, float, float]:
        """Location, scale and shape."""
        if self.standard is None:
            return float(self.maxima.mean()), float(self.maxima[-1] - self.maxima.mean()), -1.0
        return self._own(*self.standard.parameters)

    @property
    def log_likelihood(self) -> float:
        if self.standard is None:
            return -self.maxima.size * (1 + math.log(self.parameters[1]))
        return self.standard.log_likelihood - self.maxima.size * math.log(self.unit)

    def quantity(self, function: profile.Function, drop: float) -> Quantity:
        """`function(location, scale, shape)` with its profile interval, unless the likelihood is irregular."""
        if self.standard is None or self.parameters[2] <= IRREGULAR:
            return Quantity(float(function(*self.parameters)))
        return profile.interval(self.standard, lambda *theta: function(*self._own(*theta)), drop)

    def level(self, variate: float, drop: float) -> Quantity:
        return self.quantity(lambda location, scale, shape: location + scale * growth(shape, variate), drop)

    def parameter(self, name: str, drop: float) -> Quantity:
        return self.quantity(lambda *theta: theta[PARAMETERS.index(name)], drop)

    def quantile(self, variate: Any) -> Any:
        return self.parameters[0] + self.parameters[1] * growth(self.parameters[2], variate)

    def variate(self, y: Any) -> Any:
        return shrink(self.parameters[2], (y - self.parameters[0]) / self.parameters[1])

    def density(self, y: Array) -> Array:
        return np.asarray(GEV.density(y, *self.parameters))

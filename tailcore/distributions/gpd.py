"""The one GPD fit to exact excesses: a compiled search, and the edge of its likelihood region in closed form."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import special

from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore._common.result import Quantity
from tailcore.distributions import profile
from tailcore.distributions.fitter import Fit, Likelihood, Sample
from tailcore.distributions.laws import GPD, IRREGULAR, growth
from tailcore.distributions.pareto_kernels import gpd_mle, log_sums


@dataclass(frozen=True)
class _Relative:
    """A point is the shape, and the scale over `unit`."""

    unit: float

    def parameters(self, points: Array, rows: Any = None) -> tuple[Any, ...]:
        shape, scale = points if rows is None else points[..., None]
        return shape, self.unit * scale


@dataclass(frozen=True, eq=False)
class Gpd(Fit):
    y: Array  # the excesses, rising
    shape: float
    scale: float
    _edges: dict[float, tuple[Array, ...]] = field(default_factory=dict)

    @classmethod
    def fit(cls, excesses: Array) -> "Gpd":
        y = np.sort(excesses)
        shape, scale = gpd_mle(y, np.ones(y.size), np.nan)
        if not np.isfinite(shape + scale):
            raise TailcoreError(
                "The tail fit did not converge: the excesses span too wide a range. Move the threshold."
            )
        room = min(1.0, 100 * (1 + shape * y[-1] / scale) if shape < 0 else 1.0)  # before the end point is reached
        likelihood = Likelihood(GPD, Sample.of(y), _Relative(scale))
        return cls(likelihood, np.array([shape, 1.0]), y, shape, scale, step=2e-4 * room)

    def quantity(self, function: profile.Function, drop: float) -> Quantity:
        """`function(shape, scale)` with its profile interval, unless the likelihood is irregular."""
        if self.shape <= IRREGULAR:
            return Quantity(float(function(self.shape, self.scale)))
        return profile.interval(self, function, drop)

    def excess(self, log_rarity: float, drop: float) -> Quantity:
        """The excess that one in exp(`log_rarity`) exceeds."""
        return self.quantity(lambda shape, scale: scale * growth(shape, log_rarity), drop)

    def edge(self, drop: float) -> tuple[Array, ...]:
        if drop not in self._edges:
            self._edges[drop] = self._contour(drop)
        return self._edges[drop]

    def _contour(self, drop: float) -> tuple[Array, Array]:
        """For a fixed θ = shape / scale, the log-likelihood lies m (ρ − 1 − log ρ) below its best, where ρ is the best
        scale over the scale. So the two points of the edge at each θ are the branches of Lambert's W."""
        from scipy import optimize

        m, top = self.y.size, self.y[-1]
        y, ones = self.y / top, np.ones(m)
        floor = -math.log(self.scale / top) - self.shape - drop / m

        def slack(t: Array) -> tuple[Array, Array]:
            best = log_sums(y, ones, np.expm1(t)) / m
            return -np.log(best) - np.expm1(t) * best - floor, best

        def end(direction: int) -> float:
            inside, step = math.log1p(self.shape * top / self.scale), 0.5 / math.sqrt(m)
            while -30 < (t := inside + direction * step) < 200:
                if slack(np.array([t]))[0][0] < 0:
                    return float(optimize.brentq(lambda s: slack(np.array([s]))[0][0], inside, t))
                inside, step = t, min(2 * step, 0.5)
            return inside

        low, high = end(-1), end(1)
        t = low + (high - low) * (1 - np.cos(np.linspace(0, np.pi, 801 if m < 20_000 else 101))) / 2
        room, best = slack(t)
        argument = -np.exp(-1 - np.maximum(room, 1e-15))
        ratios = np.array([np.nan_to_num(-special.lambertw(argument, branch).real, nan=1) for branch in (0, -1)])
        scales, theta = best / ratios, np.expm1(t)
        allowed = (theta * scales[1] >= -1) & (room > -1e-9)
        scales = np.minimum(scales, 1 / np.maximum(-theta, 1e-300))[:, allowed]  # the shape stops at −1
        return (theta[allowed] * scales).ravel(), top * scales.ravel()

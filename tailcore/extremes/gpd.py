"""The one GPD fit, with profile-likelihood intervals for any function of its parameters."""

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
from tailcore.extremes.kernels import gpd_mle, log_sums
from tailcore.extremes.likelihood import IRREGULAR, covariance, delta_se, half_deviance, shrink


def log_likelihood(y: Array, shape: float, scale: float) -> float:
    return float(-y.size * math.log(scale) - (0 if shape == -1 else (1 + shape) * shrink(shape, y / scale).sum()))


@dataclass(frozen=True, eq=False)
class Gpd:
    y: Array  # the excesses, rising
    shape: float
    scale: float
    confidence: float

    @classmethod
    def fit(cls, excesses: Array, confidence: float = 0.95) -> "Gpd":
        y = np.sort(excesses)
        shape, scale = gpd_mle(y, np.ones(y.size), np.nan)
        if not np.isfinite(shape + scale):
            raise TailcoreError(
                "The tail fit did not converge: the excesses span too wide a range. Move the threshold."
            )
        return cls(y, shape, scale, confidence)

    def quantity(self, function: Callable[[Any, Any], Any]) -> Quantity:
        """`function(shape, scale)`, with its range over the likelihood region: the profile interval."""
        estimate = float(function(self.shape, self.scale))
        if self.shape <= IRREGULAR:
            return Quantity(estimate)
        values = function(*self._boundary)
        lower, upper = (float(limit) if np.isfinite(limit) else None for limit in (values.min(), values.max()))
        return Quantity(
            estimate, lower, upper, delta_se(function, np.array([self.shape, self.scale]), self._covariance)
        )

    @cached_property
    def _covariance(self) -> Array | None:
        room = min(1.0, 100 * (1 + self.shape * self.y[-1] / self.scale) if self.shape < 0 else 1.0)
        at = np.array([self.shape, self.scale])
        return covariance(lambda point: log_likelihood(self.y, *point), at, 1e-4 * room * np.array([1, self.scale]))

    @cached_property
    def _boundary(self) -> tuple[Array, Array]:
        """Shapes and scales around the edge of the likelihood region.

        For a fixed θ = shape / scale, the log-likelihood lies m (ρ − 1 − log ρ) below its best, where ρ is the best
        scale over the scale. So the two points of the edge at each θ are the branches of Lambert's W.
        """
        m, top = self.y.size, self.y[-1]
        y, ones = self.y / top, np.ones(m)
        floor = -math.log(self.scale / top) - self.shape - half_deviance(self.confidence) / m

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

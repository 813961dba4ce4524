"""A model's regular or censored posterior, in unconstrained coordinates."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import optimize, special

from tailcore._common.arrays import Array
from tailcore._common.threads import spread
from tailcore.distributions.newton import derivatives
from tailcore.risk.kernels import log_likelihoods
from tailcore.risk.model import Model, Named, Parameter


def in_chunks(work: Callable[[Array], Array], theta: Array, length: int) -> list[Array]:
    """`work` on blocks of draws whose moments fit in the cache, spread over the cores."""
    size = int(np.clip(60_000 // length, 4, 512))

    def several(start: int) -> list[Array]:
        with np.errstate(all="ignore"):
            return [work(theta[i : i + size]) for i in range(start, min(start + 8 * size, len(theta)), size)]

    return [part for parts in spread(several, range(0, len(theta), 8 * size)) for part in parts]


@dataclass(frozen=True, eq=False)
class Target:
    """`limits` is infinite for the regular posterior.

    The coordinates of the parameters in `regular` depend on no others, so fixing them fixes θ₁.
    """

    model: Model
    y: Array
    limits: Array
    regular: tuple[str, ...] = ()

    def log_likelihood(self, theta: Array) -> Array:
        def work(block: Array) -> Array:
            moments = self.model.moments(block, self.y)
            return log_likelihoods(self.y, self.limits, *moments, *self.model.law(block), self.model.skip)

        return np.concatenate([np.empty(0), *in_chunks(work, theta, self.y.size)])

    @cached_property
    def _order(self) -> list[tuple[int, Parameter]]:
        return sorted(enumerate(self.model.parameters), key=lambda item: len(item[1].needs))

    def _link(self, p: Parameter, known: Named) -> tuple[Array | float, Array | float]:
        """The parameter's width and shift."""
        free = p.name not in self.regular or set(p.needs) <= set(self.regular)
        return (p.ceiling(known) if p.ceiling and free else p.high) - p.low, p.shift(known) if p.shift and free else 0.0

    def natural(self, points: Array) -> tuple[Array, Array]:
        """The parameters at each point, and their log prior with the Jacobian; −∞ where they are not allowed."""
        known, prior = dict[str, Array](), np.zeros(len(points))
        with np.errstate(all="ignore"):
            for j, p in self._order:
                width, shift = self._link(p, known)
                x = points[:, j] - shift
                if p.low == -np.inf:
                    known[p.name] = x
                elif p.high == np.inf:
                    known[p.name], prior = p.low + np.exp(x), prior + x
                else:
                    known[p.name] = p.low + width * special.expit(x)
                    prior = prior + np.log(width) + special.log_expit(x) + special.log_expit(-x)
                inside = (known[p.name] > p.low) & (known[p.name] < p.high)
                prior = np.where(inside, prior + (p.log_prior(known[p.name]) if p.log_prior else 0), -np.inf)
            allowed = np.isfinite(prior) & (self.model.allowed(known) if self.model.allowed else True)
        return np.column_stack([known[name] for name in self.model.names]), np.where(allowed, prior, -np.inf)

    def start(self) -> Array:
        known, point = {p.name: np.array(p.start) for p in self.model.parameters}, []
        for p in self.model.parameters:
            width, shift = self._link(p, known)
            above = p.start - p.low
            point.append(
                shift
                + (p.start if above == np.inf else np.log(above) if width == np.inf else special.logit(above / width))
            )
        return np.array(point)

    def __call__(self, points: Array) -> Array:
        theta, logs = self.natural(points)
        possible = logs > -np.inf
        logs[possible] += self.log_likelihood(theta[possible])
        return np.where(np.isfinite(logs), logs, -np.inf)

    def mode(self, start: Array) -> Array:
        """Rounded, like the curvature, so that another machine starts the samplers from the very same place."""
        found = optimize.minimize(self._loss(self), start, jac=True, method="BFGS", options={"gtol": 1e-6})
        return np.asarray(found.x.round(3))

    def maximum_likelihood(self, mode: Array) -> Array:
        """The parameters at the likelihood's maximum, which may lie on a boundary and have a rival near the mode."""
        unlinked = replace(
            self, model=replace(self.model, parameters=tuple(replace(p, shift=None) for p in self.model.parameters))
        )

        def likelihood(points: Array) -> Array:
            theta, prior = unlinked.natural(points)
            return np.where(prior > -np.inf, self.log_likelihood(theta), -np.inf)

        shifted = np.array([p.shift is not None for p in self.model.parameters])
        starts = [np.where(shifted, at, mode) for at in (-6, -3, 3)] if shifted.any() else [mode]
        found = [
            optimize.minimize(self._loss(likelihood), x, jac=True, method="BFGS", options={"gtol": 1e-7})
            for x in starts
        ]
        return np.asarray(unlinked.natural(min(found, key=lambda result: result.fun).x[None])[0][0])

    def _loss(self, objective: Callable[[Array], Array]) -> Callable[[Array], tuple[float, Array]]:
        """Minus the objective per value, with its gradient from one batch of central differences."""
        d = len(self.model.parameters)
        moves = 1e-5 * np.r_[np.zeros((1, d)), np.eye(d), -np.eye(d)]

        def loss(point: Array) -> tuple[float, Array]:
            values = -objective(point + moves) / self.y.size
            if not np.isfinite(values).all():
                return 1e3, np.zeros(d)
            return values[0], (values[1 : d + 1] - values[d + 1 :]) / 2e-5

        return loss

    def curvature(self, point: Array) -> Array:
        """A positive definite stand-in for the inverse Hessian at `point`."""
        hessian = -derivatives(lambda points: self(points.T), point, 2e-3)[2]
        sizes, axes = np.linalg.eigh(np.nan_to_num(hessian, posinf=0, neginf=0).round(1))
        return np.asarray((axes / np.maximum(np.abs(sizes), 0.3)) @ axes.T)

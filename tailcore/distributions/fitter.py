"""The one maximum-likelihood fitter: any law, with linear predictors, censoring and counts."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Any, Protocol

import numpy as np

from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore.distributions.laws import Law
from tailcore.distributions.newton import derivatives, maximise

_MOST_CELLS = 1_000_000  # of values × points, in one evaluation


@dataclass(frozen=True, eq=False)
class Sample:
    """`censored` is 1 where the true value lies above `y`, −1 below, and 0 if it is exact.

    `counts` are multiplicities. A negative one divides by its row's term, which conditions on it.
    """

    y: Array
    counts: Array
    censored: Array

    @classmethod
    def of(cls, y: Array, counts: Array | None = None, censored: Array | None = None) -> "Sample":
        return cls(y, np.ones(y.size) if counts is None else counts, np.zeros(y.size) if censored is None else censored)


def _collinear(standardised: Array) -> bool:
    return bool(np.linalg.eigvalsh(standardised.T @ standardised)[0] < 1e-10 * len(standardised))


class Coordinates(Protocol):
    """Maps the optimiser's points, which run along the first axis, to a law's parameters."""

    def parameters(self, points: Array, rows: Any = None) -> tuple[Any, ...]:
        """With an axis for the `rows` of the sample added last; or, with no rows, at the reference row."""


@dataclass(frozen=True, eq=False)
class Predictors:
    """Each parameter, or its log, is linear in its own standardised covariates. The origin is the fit's start."""

    law: Law
    origin: tuple[float, ...]
    designs: tuple[Array, ...]  # for each parameter: rows × terms, standardised
    centres: tuple[Array, ...]
    spreads: tuple[Array, ...]
    reference: Array | None = None  # a factor for each coordinate of a point; by default every covariate is at its mean

    @classmethod
    def of(cls, law: Law, origin: tuple[float, ...], rows: int, covariates: Mapping[str, Array]) -> "Predictors":
        raw = [np.reshape(covariates.get(name, ()), (rows, -1)).astype(float) for name in law.parameter_names]
        centres = tuple(x.mean(axis=0) if x.size else x[0] for x in raw)
        spreads = tuple(x.std(axis=0) if x.size else x[0] for x in raw)
        for name, x, centre, spread in zip(law.parameter_names, raw, centres, spreads, strict=True):
            if x.size and ((x == x[0]).all(axis=0).any() or _collinear((x - centre) / spread)):
                raise TailcoreError(f"The covariates of the {name} are constant or collinear. Remove one.")
        designs = tuple((x - centre) / spread for x, centre, spread in zip(raw, centres, spreads, strict=True))
        return cls(law, origin, designs, centres, spreads)

    @cached_property
    def blocks(self) -> list[slice]:
        """Where each parameter's intercept and slopes stand in a point."""
        ends = np.cumsum([0, *(1 + design.shape[1] for design in self.designs)]).tolist()
        return [slice(*pair) for pair in pairwise(ends)]

    def parameters(self, points: Array, rows: Any = None) -> tuple[Any, ...]:
        found = []
        for block, design, origin, unit, logged in zip(
            self.blocks, self.designs, self.origin, self.law.units(*self.origin), self.law.logged, strict=True
        ):
            change, slopes = points[block.start], points[block][1:]
            if rows is not None:
                change = change[..., None] + (np.moveaxis(slopes, 0, -1) @ design[rows].T if len(slopes) else 0)
            elif self.reference is not None:
                change = np.tensordot(self.reference[block], points[block], 1)
            found.append(origin * np.exp(unit * change) if logged else origin + unit * change)
        return tuple(found)

    def slopes(self, point: Array) -> dict[str, Array]:
        """Of each parameter, or its log, per raw unit of its covariates."""
        parts = zip(self.law.parameter_names, self.blocks, self.law.units(*self.origin), self.spreads, strict=True)
        return {name: unit * point[block][1:] / spread for name, block, unit, spread in parts}


@dataclass(frozen=True, eq=False)
class Likelihood:
    law: Law
    sample: Sample
    coordinates: Coordinates

    @cached_property
    def _parts(self) -> list[tuple[int, Array]]:
        kinds = (
            (side, np.flatnonzero((self.sample.censored == side) & (self.sample.counts != 0))) for side in (0, 1, -1)
        )
        return [(side, rows) for side, rows in kinds if rows.size]

    def __call__(self, points: Array) -> Array:
        """The log-likelihood at each point, in the data's units; −∞ where a value is impossible."""
        total, size = np.zeros(points.shape[1:]), max(1, _MOST_CELLS * len(points) // points.size)
        with np.errstate(all="ignore"):
            for side, everyone in self._parts:
                for rows in (everyone[start : start + size] for start in range(0, everyone.size, size)):
                    y, theta = self.sample.y[rows], self.coordinates.parameters(points, rows)
                    terms = self.law.log_probability(y, side < 0, *theta) if side else self.law.log_density(y, *theta)
                    total += terms @ self.sample.counts[rows]
        return np.where(np.isfinite(total), total, -np.inf)


@dataclass(frozen=True, eq=False)
class Fit:
    """A likelihood at its maximum. `step` is that of the differences behind the covariance."""

    likelihood: Likelihood
    point: Array
    step: float = field(default=2e-4, kw_only=True)

    @cached_property
    def parameters(self) -> tuple[float, ...]:
        return tuple(map(float, self.likelihood.coordinates.parameters(self.point)))

    @cached_property
    def log_likelihood(self) -> float:
        return float(self.likelihood(self.point))

    @cached_property
    def covariance(self) -> Array | None:
        """Of the point: the inverse of the observed information, or None unless that is positive definite."""
        information = -derivatives(self.likelihood, self.point, self.step)[2]
        if not np.isfinite(information).all() or np.linalg.eigvalsh(information).min() <= 0:
            return None
        return np.asarray(np.linalg.inv(information))

    def edge(self, drop: float) -> tuple[Array, ...] | None:
        """Parameters all around the contour that lies `drop` below the maximum, where a law has them in closed form."""
        return None


def climb(likelihood: Likelihood, start: Array) -> Array:
    """The nearest maximum from `start`; NaN if there is none."""
    total = likelihood.sample.counts.sum()
    return maximise(lambda points, _: likelihood(points) / total, start[:, None], 1e-5)[:, 0]


def fit(law: Law, sample: Sample, covariates: Mapping[str, Array] | None = None) -> Fit:
    """`covariates` maps a parameter's name to its columns. That fit starts from the one without them."""
    exact = (sample.censored == 0) & (sample.counts > 0)
    if np.unique(sample.y[exact]).size < 2:
        raise TailcoreError(f"The {law.label} fit needs at least two uncensored values that differ.")
    origin = fit(law, sample).parameters if covariates else law.start(sample.y, sample.counts)
    coordinates = Predictors.of(law, origin, sample.y.size, covariates or {})
    likelihood = Likelihood(law, sample, coordinates)
    found = Fit(likelihood, climb(likelihood, np.zeros(coordinates.blocks[-1].stop)))
    if not law.margin(*found.parameters) > 0 or np.isnan(found.point).any():
        raise TailcoreError(f"The {law.label} fit did not converge: its likelihood has no maximum for these data.")
    return found

"""The GEV, Gumbel and GPD with covariates: the fitter's likelihood and coordinates, climbed by a kernel."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from tailcore._common import intervals
from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore._common.result import Quantity
from tailcore.distributions import profile
from tailcore.distributions.extreme_kernels import LOCATION, SCALE, SHAPE, Aim, Terms, profile_end, summit, target
from tailcore.distributions.fitter import Fit, Likelihood, Predictors, Sample
from tailcore.distributions.laws import GEV, GPD, IRREGULAR, Law, growth, shrink

PARAMETERS = ("location", "scale", "shape")
Columns = Mapping[str, Any]  # by the covariate's name


@dataclass(frozen=True, eq=False)
class ExtremeFit:
    """`names` lists each parameter's covariates. Questions are answered where those have the values `at`.

    A GPD has a location of 0, and a Gumbel a shape of 0. A *variate* is −log of the share beyond a level for a GPD,
    and −log(−log) of the share below it otherwise. `plain_log_likelihood` is that without the covariates.
    """

    sample: Sample
    coordinates: Predictors
    names: Mapping[str, Sequence[str]]
    terms: Terms
    point: Array
    covariance: Array
    log_likelihood: float
    plain_log_likelihood: float
    at: Columns = field(default_factory=dict)

    @classmethod
    def of(
        cls, law: Law, sample: Sample, columns: Columns | None = None, names: Mapping[str, Sequence[str]] | None = None
    ) -> "ExtremeFit":
        """Values may be censored above for a GPD, and below for the others."""
        names, n, exact = names or {}, sample.y.size, sample.counts * (sample.censored == 0)
        given = {key: np.column_stack([(columns or {})[name] for name in own]) for key, own in names.items() if own}
        coordinates = Predictors.of(law, law.start(sample.y, exact), n, given)
        kinds = np.array([PARAMETERS.index(key) for key in law.parameter_names for _ in ("", *names.get(key, ()))])
        origin = dict(zip(law.parameter_names, coordinates.origin, strict=True))
        y, weights = (sample.y - origin.get("location", 0)) / origin["scale"], np.zeros((n, 3))
        weights[:, 0] = exact
        weights[:, 1 + (law is GPD)] = sample.counts - exact * (law is GPD)
        design = np.column_stack([part for own in coordinates.designs for part in (np.ones(n), own)])
        terms, first = (y, weights, design, kinds), np.array([block.start for block in coordinates.blocks])
        point = np.zeros(kinds.size)
        point[first], plain, hessian = summit(point[first], (y, weights, np.ones((n, first.size)), kinds[first]))
        value = plain
        if given:  # also from least squares, since a strong trend leaves the plain fit far off
            tilted, located = np.zeros(kinds.size), kinds == LOCATION
            if "location" in given:
                x = design[:, located]
                tilted[located] = np.linalg.solve(x.T @ x, x.T @ y)
                tilted[first[1]] = math.log(np.std(y - x @ tilted[located]) or 1)
            point, value, hessian = max((summit(start, terms) for start in (point, tilted)), key=lambda top: top[1])
        if not math.isfinite(value):
            ending = (point[kinds == SHAPE] < -0.9).any()
            cause = "the shape runs to −1, where the data end abruptly" if ending else "the values are too few or tied"
            raise TailcoreError(f"The {law.label} fit did not converge: {cause}. Use a simpler model, or more data.")
        shift = exact.sum() * math.log(origin["scale"])
        return cls(sample, coordinates, names, terms, point, np.linalg.inv(-hessian), value - shift, plain - shift)

    def moved(self, at: Columns) -> "ExtremeFit":
        return replace(self, at={**self.at, **at})

    @cached_property
    def _origin(self) -> tuple[float, float]:
        origin = dict(zip(self.coordinates.law.parameter_names, self.coordinates.origin, strict=True))
        return origin.get("location", 0.0), origin["scale"]

    def _rows(self, at: Columns) -> Array:
        """Of the design, with the coordinates along the last axis."""
        own, parts = self.coordinates, []
        for key, centres, spreads in zip(own.law.parameter_names, own.centres, own.spreads, strict=True):
            named = zip(self.names.get(key, ()), centres, spreads, strict=True)
            parts += [1.0, *((at[name] - centre) / spread for name, centre, spread in named)]
        return np.array(np.broadcast_arrays(*parts)).T

    @cached_property
    def _row(self) -> Array:
        return self._rows(self.at)

    def _parameters(self, rows: Array, point: Array) -> tuple[Any, Any, Any]:
        location, scale, shape = (rows @ (point * (self.terms[3] == kind)) for kind in range(3))
        with np.errstate(over="ignore"):
            return self._origin[0] + self._origin[1] * location, self._origin[1] * np.exp(scale), shape

    def along(self, at: Columns) -> tuple[Any, Any, Any]:
        """The location, scale and shape, for columns of the covariates."""
        return self._parameters(self._rows({**self.at, **at}), self.point)

    @cached_property
    def parameters(self) -> tuple[float, float, float]:
        location, scale, shape = map(float, self._parameters(self._row, self.point))
        return location, scale, shape

    @property
    def slope_count(self) -> int:
        return sum(map(len, self.names.values()))

    def quantile(self, variate: Any) -> Any:
        return self.parameters[0] + self.parameters[1] * growth(self.parameters[2], variate)

    def variate(self, y: Any) -> Any:
        return shrink(self.parameters[2], (y - self.parameters[0]) / self.parameters[1])

    def density(self, y: Array) -> Array:
        return np.asarray(GEV.density(y, *self.parameters))

    def _searched(self, function: profile.Function, drop: float) -> Quantity:
        """Any `function(location, scale, shape)`, by the general search."""
        law = self.coordinates.law
        general = Fit(Likelihood(law, self.sample, replace(self.coordinates, reference=self._row)), self.point)

        def spelled(*theta: Any) -> Any:
            known = dict(zip(law.parameter_names, theta, strict=True))
            return function(*(known.get(name, 0 * theta[0]) for name in PARAMETERS))

        if self.parameters[2] <= IRREGULAR:
            return Quantity(float(function(*self.parameters)))
        return profile.interval(general, spelled, drop)

    def _limits(self, aim: Aim, drop: float, function: Callable[[Array], float], se: float) -> tuple[float, float]:
        """A function of the point, at both ends of the profile of the kernel's `target`.

        A ridge that runs into the shape's boundary is carried on straight. One that is lost otherwise has no end: NaN.
        """
        root, value = math.sqrt(2 * drop), function(self.point)
        if self.sample.counts.sum() >= profile.NORMAL_FROM:
            return value - root * se, value + root * se

        def limit(sign: int) -> float:
            point, done = profile_end(self.point, sign * root, self.terms, aim)
            if done == 1 or (done and not self._is_plain and self._parameters(self._row, point)[2] < IRREGULAR):
                return value + (function(point) - value) / done
            return math.nan

        return limit(-1), limit(1)

    @property
    def _is_plain(self) -> bool:
        return not (self.slope_count or self.sample.censored.any())

    def _profiled(self, aim: Aim, drop: float, origin: float, unit: float) -> Quantity:
        """The kernel's `target`, times a `unit` from an `origin`."""

        def function(point: Array) -> float:
            return origin + unit * target(point, self.terms[3], aim)[0]

        if self.parameters[2] <= IRREGULAR:
            return Quantity(function(self.point))
        gradient = target(self.point, self.terms[3], aim)[1]
        se = unit * math.sqrt(gradient @ self.covariance @ gradient)
        return intervals.between(Quantity(function(self.point), se=se), *self._limits(aim, drop, function, se))

    def _mended(self, q: Quantity, function: profile.Function, drop: float) -> Quantity:
        """The general search is slow, but can follow the boundary."""
        return self._searched(function, drop) if self._is_plain and q.se and None in (q.lower, q.upper) else q

    def _aim(self, variate: float, mean: bool = False) -> Aim:
        return self._row * (self.terms[3] == LOCATION), self._row, float(variate), mean

    def mean_beyond(self, variate: float, drop: float) -> Quantity:
        """Of a GPD. It has no upper limit where the shape may be 1."""
        q = self._profiled(self._aim(variate, True), drop, *self._origin)
        return q if (self.parameter("shape", drop).upper or 0) < 1 else replace(q, upper=None)

    def level(self, variate: float, drop: float) -> Quantity:
        q = self._profiled(self._aim(variate), drop, *self._origin)
        return self._mended(q, lambda location, scale, shape: location + scale * growth(shape, variate), drop)

    def parameter(self, name: str, drop: float) -> Quantity:
        kind = PARAMETERS.index(name)
        if not (linear := self._row * (self.terms[3] == kind)).any():
            return Quantity(0.0)
        q = self._profiled(
            (linear, self._row, 0.0, False), drop, *(self._origin, (math.log(self._origin[1]), 1.0), (0.0, 1.0))[kind]
        )
        if kind == SCALE:
            logs = (q.estimate, q.lower, q.upper)
            lower, upper = (None if x is None else math.exp(min(x, 700)) for x in logs[1:])
            q = Quantity(self.parameters[1], lower, upper, q.se and q.se * self.parameters[1])
        return self._mended(q, lambda *theta: theta[kind], drop)

    def slopes(self, name: str, drop: float) -> list[Quantity]:
        """Of the location or the log scale, per raw unit. A limit that is not found is open."""
        own, found = self.coordinates, []
        if name in own.law.parameter_names:
            i, unit = own.law.parameter_names.index(name), self._origin[1] if name == "location" else 1
            for j, spread in enumerate(own.spreads[i].tolist(), own.blocks[i].start + 1):
                found.append(
                    self._profiled((np.eye(self.point.size)[j], self._row, 0.0, False), drop, 0.0, unit / spread)
                )
        return found

    def slope_error(self, variate: float) -> float:
        """The part of a level's standard error that comes from the slopes."""
        gradient = target(self.point, self.terms[3], self._aim(variate))[1]
        gradient[[block.start for block in self.coordinates.blocks]] = 0
        return self._origin[1] * math.sqrt(gradient @ self.covariance @ gradient)

    def pooled(self, at: Columns, weights: Array, total: float, drop: float) -> tuple[Quantity, Columns, float]:
        """The level at which exp(−variate) adds up to `total`, over columns of the covariates with these weights.

        One row and variate give nearly the same function of the parameters, and are returned too. The limits are the
        level's values at the ends of their profile.
        """
        from scipy import optimize

        rows = np.broadcast_to(self._rows({**self.at, **at}), (weights.size, self.point.size))

        def solved(point: Array) -> float:
            location, scale, shape = self._parameters(rows, point)
            alone = location + scale * growth(shape, math.log(weights.sum() / total))

            def gap(x: float) -> float:
                return float(weights @ np.exp(-np.maximum(shrink(shape, (x - location) / scale), -300)) - total)

            if not gap(alone.min()) > 0 > gap(alone.max()):
                return float(alone.mean())
            return float(optimize.brentq(gap, alone.min(), alone.max(), xtol=1e-13 * self._origin[1]))

        estimate, (location, scale, shape) = solved(self.point), self._parameters(rows, self.point)
        pull = weights * np.exp(-(1 + shape) * np.maximum(shrink(shape, (estimate - location) / scale), -300)) / scale
        like = self.moved({name: float(np.average(column, weights=pull + 1e-300)) for name, column in at.items()})
        near = like.level(variate := min(float(like.variate(estimate)), 50), drop)
        if near.se and self.sample.counts.sum() < profile.NORMAL_FROM:
            ends = like._limits(like._aim(variate), drop, solved, near.se)
            near = intervals.between(near, *ends)
        return replace(near, estimate=estimate), like.at, variate

"""What the two dependence pages show around a result."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from tailcore._common.arrays import Array
from tailcore._common.curve import Curve, Points
from tailcore._common.intervals import GUARDED
from tailcore._common.result import Quantity
from tailcore._common.threads import spread
from tailcore.dependence.copulas import FAMILIES, Quadrants
from tailcore.dependence.guard import Guard, clipped
from tailcore.dependence.margins import chi_curves
from tailcore.dependence.models import copula_sample
from tailcore.dependence.pairs import Pair, estimates, nonparametric
from tailcore.dependence.plane import Cloud, Plane
from tailcore.dependence.stable import StableTailDependence, guard_of


@dataclass(frozen=True, eq=False)
class LevelPath:
    t_u: Array
    t_v: Array
    counts: list[Quadrants]
    nonparametric: Array
    coefficients: dict[str, Array]  # λ, by family
    best: Array  # λ of the best family at each level


def level_path(pair: Pair, fixed_second: bool) -> LevelPath:
    """From half the data, or 10,000 rows, out to five rows in each margin; the pair's own level is among them."""
    u, v = (margin.uniform() for margin in pair._margins)
    shares = np.geomspace(min(0.5, 10_000 / pair.n), 5 / pair.n, 80)
    t_u = np.union1d([round(1 - float(f"{share:.2g}"), 12) for share in shares], pair.censor_level[0])
    t_u = t_u[(t_u < (u.max() if fixed_second else min(u.max(), v.max()))) | (t_u == pair.censor_level[0])]
    t_v = np.full(t_u.size, pair.censor_level[1]) if fixed_second else t_u
    found = spread(lambda i: estimates(u, v, t_u[i], t_v[i]), range(t_u.size), "Fitting each level")
    counts, table = [fits.counts for fits in found], np.array([fits.coefficients for fits in found])
    counted = nonparametric(np.array([quadrants.both for quadrants in counts]), pair.n, t_u, t_v)
    best = np.array([fits.coefficients[fits.best] for fits in found])
    return LevelPath(t_u, t_v, counts, counted, dict(zip(FAMILIES, table.T, strict=True)), best)


@dataclass(frozen=True, eq=False)
class JointTail:
    """The points in the order in which a rising level leaves them out of the joint tail."""

    cloud: Cloud
    first: Array  # at each level of a path, the first point that is still in
    levels: Points


def joint_tail(pair: Pair, path: LevelPath, corner: str, scale: str) -> JointTail:
    plane, (u, v) = Plane(pair._margins, corner, scale), (margin.uniform() for margin in pair._margins)
    cloud = plane.cloud((u, v), min(pair.censor_level))
    leaves = (np.minimum(u, v) if (path.t_u == path.t_v).all() else np.where(v > path.t_v[0], u, 0))[cloud.rows]
    order = np.argsort(leaves)
    return JointTail(
        replace(cloud, points=Points(cloud.points.x[order], cloud.points.y[order]), rows=cloud.rows[order]),
        np.searchsorted(leaves[order], path.t_u, "right"),
        Points(plane.place(0, path.t_u), plane.place(1, path.t_v)),
    )


def chi(pair: Pair) -> tuple[Curve, Curve]:
    u, v = (margin.uniform() for margin in pair._margins)
    return chi_curves(u, v, 1 - np.geomspace(0.5, max(5 / pair.n, 0.001), 80))


def data_cloud(of: Pair | StableTailDependence, corner: str, scale: str) -> Cloud:
    return Plane(of._margins, corner, scale).cloud()


def fitted_cloud(pair: Pair, corner: str, scale: str, seed: int) -> Cloud:
    """As many pairs from the best censored fit as the data have, up to 100,000."""
    delta = pair.censored[pair.best_family].delta
    ranks = copula_sample(pair.best_family, delta, min(pair.n, 100_000), np.random.default_rng(seed))
    return Plane(pair._margins, corner, scale).cloud(ranks)


def _rough(q: Quantity, estimate: float, variance: float, confidence: float) -> Quantity:
    """The model interval of an estimate whose variance is so many times that of `q`."""
    reach = (q.se or 0) * math.sqrt(variance) * special.ndtri((1 + confidence) / 2)
    return Quantity(estimate) if q.se is None else Quantity(estimate, estimate - reach, estimate + reach)


def coefficient_limits(pair: Pair, path: LevelPath, guarded: bool, confidence: float) -> list[Quantity]:
    """Rough intervals at each level: the bootstrap's standard error, scaled by the number of extremes."""
    guard = Guard(pair._margins, confidence, pair.design_effect)
    variances = (1 - pair.censor_level[0]) / (1 - path.t_u)
    rough = [_rough(pair.censored[pair.best_family], *at, confidence) for at in zip(path.best, variances, strict=True)]
    return [guard.coefficient(q) if guarded else clipped(q, 0, 1) for q in rough]


def function_limits(result: StableTailDependence, m: Array, estimates: Array) -> list[Quantity]:
    """The same for L at each m."""
    guard, guarded, (a, b) = guard_of(result), result.interval == GUARDED, result.at
    variances = result.m / m
    rough = [_rough(result.robust, *at, result.confidence) for at in zip(estimates, variances, strict=True)]
    return [guard.function(q, a, b) if guarded else clipped(q, max(a, b), a + b) for q in rough]

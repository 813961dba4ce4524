"""What the two dependence pages show around a result."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from tailcore._common.arrays import Array
from tailcore._common.curve import Curve, Points
from tailcore._common.intervals import GUARDED, between
from tailcore._common.result import Quantity
from tailcore._common.threads import spread
from tailcore.dependence.copulas import FAMILIES, Quadrants
from tailcore.dependence.exceedance import OwnTail, chances, counted_limits
from tailcore.dependence.guard import Guard, clipped
from tailcore.dependence.margins import CORNERS, chi_curves
from tailcore.dependence.models import copula_sample
from tailcore.dependence.pairs import Pair, estimates, nonparametric
from tailcore.dependence.plane import Cloud, Plane
from tailcore.dependence.stable import StableTailDependence, guard_of
from tailcore.dependence.stdf import Ray


def round_levels(widest: float, narrowest: float, own: float) -> Array:
    """Levels that leave round shares beyond them, and `own`."""
    shares = np.outer(10.0 ** -np.arange(1, 11), [1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8]).ravel()
    return np.union1d((1 - shares[(shares <= widest * (1 + 1e-9)) & (shares >= narrowest)]).round(12), own)


@dataclass(frozen=True, eq=False)
class ChancePath:
    """The chance at each level, with rough limits; and the plain count, where rows lie beyond the level."""

    levels: Array
    chances: list[Quantity]
    counted: Array


def chance_path(pair: Pair, guarded: bool) -> ChancePath:
    joint, levels = pair._joint, round_levels(0.5, min(0.05 / pair.n, 1 - pair.level_p), pair.level_p)
    joint = joint if guarded else replace(joint, effect=1)
    found = [between(Quantity(joint.chance(level)), *joint.chance_limits(level)) for level in levels]
    return ChancePath(levels, found, np.array([joint.counted(u) if pair.n * (1 - u) >= 3 else np.nan for u in levels]))


@dataclass(frozen=True, eq=False)
class Beyond:
    """Either and both, over a grid of the first column's levels × the second's, with rough limits on both."""

    levels: tuple[Array, Array]
    either: Array
    both: list[Quantity]  # row by row
    cloud: Cloud


def usual_levels(x: Array, y: Array, corner: str) -> list[float]:
    """Round values that about 1% of each column lies beyond, or 30 rows."""
    return [
        _rounded(sign * own, 1 - min(max(0.01, 30 / own.size), 0.25)) * sign
        for own, sign in zip((x, y), CORNERS.get(corner, (1, 1)), strict=True)
    ]


def _rounded(x: Array, level: float) -> float:
    digits = 1 - math.floor(math.log10(float(np.ptp(np.quantile(x, [0.5, 0.99]))) or 1))
    return min(round(float(np.quantile(x, level)), digits), float(np.max(x[x < x.max()], initial=x.min())))


def beyond(result: StableTailDependence) -> Beyond:
    assert result.exceedance
    grids, shares, marks, n = [], [], [], result._clean[0].values.size
    for margin, sign, own in zip(result._clean, CORNERS[result.tail], result.exceedance.levels, strict=True):
        tail, (low, high) = OwnTail(margin.values, result.confidence), np.quantile(margin.values, [0.6, 1])
        step = 10.0 ** math.floor(math.log10((high - low) / 15 or 1))
        step *= next(k for k in (1, 2, 5, 10) if (high - low) / (k * step) <= 45)
        grid = np.union1d(
            [float(f"{x:.12g}") for x in np.arange(math.ceil(low / step), high / step + 1) * step], sign * own
        )
        grid = grid[[1e-12 < tail.chance(x) < 1 for x in grid]]
        grids.append((sign * grid)[::sign])
        shares.append(np.array([tail.chance(x) for x in grid])[::sign])
        marks.append(np.searchsorted(grid, margin.values))
    table = np.zeros((grids[0].size + 1, grids[1].size + 1), int)
    np.add.at(table, tuple(marks), 1)
    counts = (
        table[::-1, ::-1]
        .cumsum(0)
        .cumsum(1)[::-1, ::-1][1:, 1:][:: CORNERS[result.tail][0], :: CORNERS[result.tail][1]]
    )
    a, b = np.broadcast_arrays(-np.log1p(-shares[0])[:, None], -np.log1p(-shares[1]))
    t, m = special.expit(np.linspace(-7, 7, 43)), np.array([result.m])
    pickands = [
        result._boundary(1 - w, w)
        if result._boundary
        else Ray(result._margins, 1 - w, w).robust(m, result.alpha, result.tau)[0][0]
        for w in t
    ]
    either, both = chances(
        (a + b) * np.interp(b / (a + b), [0, *t, 1], [1, *pickands, 1]), shares[0][:, None], shares[1]
    )
    effect = result.design_effect if result.interval == GUARDED else 1
    limits = {count: counted_limits(count, n, effect, result.confidence) for count in np.unique(counts).tolist()}
    rough = [
        between(Quantity(x), *limits[count])
        for x, count in zip(both.ravel().tolist(), counts.ravel().tolist(), strict=True)
    ]
    return Beyond((grids[0], grids[1]), either, rough, Plane(result._clean, result.tail, "original").cloud())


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


def joint_tail(pair: Pair, t_u: Array, t_v: Array, corner: str, scale: str) -> JointTail:
    plane, (u, v) = Plane(pair._margins, corner, scale), (margin.uniform() for margin in pair._margins)
    cloud = plane.cloud((u, v), min(pair.censor_level))
    leaves = (np.minimum(u, v) if (t_u == t_v).all() else np.where(v > t_v[0], u, 0))[cloud.rows]
    order = np.argsort(leaves)
    return JointTail(
        replace(cloud, points=Points(cloud.points.x[order], cloud.points.y[order]), rows=cloud.rows[order]),
        np.searchsorted(leaves[order], t_u, "right"),
        Points(plane.place(0, t_u), plane.place(1, t_v)),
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

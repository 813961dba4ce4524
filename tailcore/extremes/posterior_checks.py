"""What the threshold-posterior page shows around a result, in the data's own units."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from tailcore._common.arrays import Array, padded, thin
from tailcore._common.curve import Curve, Points
from tailcore._common.errors import TailcoreError
from tailcore._common.tails import Flip
from tailcore._common.text import show
from tailcore.extremes.explore import Sweep, mean_excess, swept, threshold_path
from tailcore.extremes.peaks import PeaksOverThreshold, peaks_over_threshold
from tailcore.extremes.posterior import ThresholdPosterior, Working


def threshold_density(result: ThresholdPosterior, edges: Array) -> Points:
    """The posterior density of u, at the middle of each bin."""
    working = result._working
    mass = np.histogram(working.own(working.draws.u), edges, weights=working.draws.weights)[0]
    return Points((edges[1:] + edges[:-1]) / 2, mass / np.diff(edges))


@dataclass(frozen=True, eq=False)
class Thresholds:
    limits: tuple[float, float]  # which hold nearly all of the posterior
    density: Points
    excess: Curve
    with_scale: Points  # draws of equal weight
    scale_limits: tuple[float, float]


def thresholds(result: ThresholdPosterior) -> Thresholds:
    working, rows = result._working, result._working.draws.even(1500)
    u, scale = working.own(working.draws.u[rows]), working.unit * working.draws.scale[rows]
    limits, excess = padded(np.quantile(u, [0.005, 0.99])), mean_excess(working.unit * working.x)
    return Thresholds(
        limits,
        threshold_density(result, np.linspace(*limits, 71)),
        excess.mapped(working.flip.values(excess.x), 0, 1),
        Points(u, scale),
        padded(np.quantile(scale, [0, 0.99])),
    )


def at_each_threshold(result: ThresholdPosterior, limits: tuple[float, float], p: float) -> Sweep | None:
    """Maximum-likelihood fits at round thresholds between the `limits`; None unless several reach the level."""
    working, flip = result._working, result._working.flip
    x, step = working.unit * working.x, 10 ** np.floor(np.log10((limits[1] - limits[0]) / 12))
    x = np.r_[np.full(result.n - x.size, x[0]), x]  # the values tied at the far end count too
    grid = np.unique([float(f"{u:.12g}") for u in np.round(np.linspace(*limits, 60)[2:-2] / step) * step])
    path = threshold_path(x, np.sort(flip.values(grid)), 0)
    return swept(x, flip, p, path) if np.isfinite(path.quantiles(flip.level(p))).sum() > 2 else None


def _predictive(working: Working, points: Array) -> Array:
    """The posterior predictive distribution function at working `points`."""
    levels = 1 / (1 + np.exp(-np.linspace(-12, 18, 900)))
    curves = np.nan_to_num(working.draws.quantiles(levels, working.draws.even(400)), posinf=1e300)
    return np.asarray(np.mean([np.interp(points, curve, levels) for curve in curves], axis=0))


@dataclass(frozen=True, eq=False)
class Predictive:
    values: Array
    limits: tuple[float, float]  # of the centre
    density: Points
    quantiles: Points  # fitted and observed


def predictive(result: ThresholdPosterior) -> Predictive:
    working, x = result._working, result._working.x
    far = max(working.flip.values(result.threshold.estimate) / working.unit, np.quantile(x, 0.8))
    grid = np.linspace(x[0], x[0] + 1.15 * (far - x[0]), 120)
    ranks, reach = x.size - 1 - thin(x.size, 400), x[-1] + np.ptp(x) * np.geomspace(0.01, 100, 60)
    points = np.unique(np.r_[2 * x[0] - x[ranks], x[ranks], np.linspace(x[0], x[-1], 200), reach])
    on_grid, at_points = np.split(_predictive(working, np.r_[grid, points]), [grid.size])
    fitted, ends = np.interp((ranks + 1) / (x.size + 1), at_points, points), working.own(grid[[0, -1]])
    return Predictive(
        working.own(x),
        (ends.min(), ends.max()),
        Points(working.own((grid[1:] + grid[:-1]) / 2), np.diff(on_grid) / np.diff(grid) / working.unit),
        Points(working.own(fitted), working.own(x[ranks])),
    )


def fixed_thresholds(result: ThresholdPosterior, x: Array) -> dict[str, PeaksOverThreshold]:
    """Plain fits to `x` at the posterior's median threshold and at its limits, for the levels beyond each."""
    flip, u, fits = Flip.onto("upper", result.tail), result.threshold, {}
    for text in dict.fromkeys(show(value, 3) for value in (u.lower, u.estimate, u.upper)):
        share = np.mean(flip.values(x) > flip.values(float(text)))
        with suppress(TailcoreError):
            if levels := [q.p for q in result.quantiles if 1 - flip.level(q.p) < share]:
                fits[text] = peaks_over_threshold(
                    x,
                    float(text),
                    levels,
                    tail=result.tail,
                    interval=result.interval,
                    confidence=result.confidence,
                    replicates=0,
                )
    return fits

"""What the regression page shows around a result, in the data's own units."""

from dataclasses import dataclass

import numpy as np

from tailcore._common.arrays import Array, thin
from tailcore._common.curve import Curve, Points
from tailcore._common.tails import Flip
from tailcore._common.threads import spread
from tailcore.regression import estimators
from tailcore.regression.tail import TailRegression, rarest_share
from tailcore.regression.weights import efficiencies


def is_numeric(result: TailRegression, term: int) -> bool:
    """Whether the term is a covariate itself, and not a difference between two of its categories."""
    return result.terms[term] in result._design.categories


@dataclass(frozen=True, eq=False)
class Lines:
    """One term against the response, with the other terms at their means. Lines have a row for each level."""

    points: Points
    rows: Array  # of the input
    thinned: bool
    pooled: Points
    local: Points


def lines(result: TailRegression, term: int) -> Lines:
    design, fit = result._design, result._fits[0]
    x, y, slopes = design.problem.x, design.problem.y, fit["slopes"]["owqae"]
    adjusted = y - np.delete(x, term, axis=1) @ np.delete(slopes, term)
    rows = np.argsort(-(y - x @ slopes))[thin(y.size, 6000)] if y.size > 6000 else np.arange(y.size)
    ends = np.array([x[:, term].min(), x[:, term].max()])

    def own(across: Array, up: Array) -> Points:
        return Points(design.centres[term] + design.scales[term] * across, design.origin + design.unit * up)

    pooled, local = (
        own(ends, fit[name]["intercepts"][:, None] + np.outer(fit[name]["slopes"][:, term], ends))
        for name in ("owqae", "local")
    )
    return Lines(own(x[rows, term], adjusted[rows]), np.argsort(design.in_time)[rows], y.size > 6000, pooled, local)


def efficiency_curves(result: TailRegression) -> dict[str, Points]:
    """Each estimator's efficiency against the shape."""
    shapes = np.linspace(min(-0.5, result.shape.estimate), max(1, result.shape.estimate), 61)
    rows = [efficiencies(result._levels, shape) for shape in shapes]
    return {name: Points(shapes, np.array([row[name] for row in rows])) for name in rows[0]}


def slope_path(result: TailRegression) -> list[Curve]:
    """Each term's slope from the median to the last usable level, with 95% bands from the sandwich formula."""
    design, flip = result._design, Flip.onto("upper", result.tail)
    taus = 1 - np.geomspace(
        0.5, max(2 * rarest_share(result.n, len(design.terms)), min(0.002, 1 - result._levels[-1])), 40
    )

    def fit(tau: float) -> Array:
        slopes = design.problem.solve(np.array([tau]))[1:]
        root = estimators.influence(design.problem, tau, slopes)
        se = slopes * np.nan if root is None else np.sqrt(tau * (1 - tau) * (root**2).sum(axis=1))
        return np.array([design.slopes(slopes), np.abs(design.slopes(se))])

    taus = np.union1d(taus[taus >= 0.5], result._levels)
    found = np.array(spread(fit, taus.tolist(), "Fitting each level"))
    return [Curve.normal(flip.level(taus), found[:, 0, j], found[:, 1, j]) for j in range(len(design.terms))]

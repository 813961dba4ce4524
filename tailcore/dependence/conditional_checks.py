"""What the conditional-extremes page shows around a fit, in the data's own units."""

from dataclasses import dataclass

import numpy as np

from tailcore._common import intervals
from tailcore._common.arrays import Array, thin
from tailcore._common.curve import Points
from tailcore._common.result import Quantity
from tailcore._common.tails import Flip
from tailcore.dependence.conditional import FEWEST, ConditionalExtremes
from tailcore.dependence.conditional_model import Model, laplace
from tailcore.dependence.explore import round_levels

_SIMULATED = 400


@dataclass(frozen=True, eq=False)
class Sweep:
    """For one other column, at each of the levels `p`. The `bands` are its quantiles along the given one."""

    p: Array
    chances: list[Quantity]
    at_least: Array
    levels: Points
    simulated: Points
    data: Points
    rows: Array  # of `data`
    bands: dict[str, Points]


def sweep(result: ConditionalExtremes, j: int) -> Sweep:
    model, own, rng = result._model, Flip.onto("upper", result.tail).values, np.random.default_rng(result.seed)
    p = round_levels(1 - result.level_p, min(0.1 / result.n, 1 - result.p), result.p)
    found, joint = np.array([model.chances(level) for level in p]), result._joints[j]
    chances = [Quantity(x) for x in found[:, 0, j]]
    if result.interval == intervals.GUARDED and result.replicates:
        chances = [intervals.between(q, *joint.chance_limits(level)) for q, level in zip(chances, p, strict=True)]

    def placed(x: Array, y: Array) -> Points:
        return Points(own(result._units[0](x)), own(result._units[j + 1](y)))

    x, z = laplace(p)[:, None] + rng.standard_exponential(_SIMULATED), rng.choice(model.residuals, _SIMULATED, axis=1)
    grid, shares = np.linspace(laplace(result.level_p), laplace(p[-1]) + 1, 40), (0.05, 0.5, 0.95)
    lines = model.values(grid, np.quantile(model.residuals, shares, axis=1).T[:, :, None])[j]
    first, second = result._margins[0].values, result._margins[j + 1].values
    rows = np.argsort(-first)[thin(first.size, 4500)]
    return Sweep(
        p,
        chances,
        found[:, 1],
        placed(laplace(p), laplace(p)),
        placed(x, model.values(x, z[:, None])[j]),
        Points(own(first[rows]), own(second[rows])),
        rows,
        {name: placed(grid, y) for name, y in zip(("outer", "median", "other"), lines, strict=True)},
    )


def stability(result: ConditionalExtremes, j: int) -> dict[str, Points]:
    """α and β against the level of the fit."""
    u, v = (result._margins[i].uniform() for i in (0, j + 1))
    levels = np.union1d(1 - np.geomspace(min(0.5, 20_000 / u.size), min(2 * FEWEST / u.size, 0.4), 30), result.level_p)
    levels = levels[[np.unique(u[u > level]).size >= 4 for level in levels]]
    alphas, betas = np.array([Model.of(u[u > level], v[None, u > level]).fits[:, 0] for level in levels]).T
    return {"α": Points(levels, alphas), "β": Points(levels, betas)}


def residuals(result: ConditionalExtremes, j: int) -> Points:
    model, step = result._model, 1 + result.exceedances // 2000
    return Points(1 - np.exp(-model.x[::step]) / 2, model.residuals[j, ::step])

"""What the block-maxima page shows around a fit, in the data's own sign."""

from dataclasses import dataclass

import numpy as np

from tailcore._common.arrays import Array, padded, thin
from tailcore._common.curve import Curve, Points
from tailcore.distributions.extreme_fit import Columns
from tailcore.extremes.block_levels import BlockLevels
from tailcore.extremes.levels import ReturnCurve
from tailcore.extremes.maxima import BlockMaxima


def _ranked(model: BlockLevels) -> tuple[Array, Array]:
    """The maxima that are drawn, from the largest down, and the share below each."""
    x = model.maxima[::-1]
    ranks = thin(x.size)
    return x[ranks], 1 - (ranks + 1) / (x.size + 1)


def return_curve(result: BlockMaxima, at: Columns | None = None, count: int = 14) -> ReturnCurve:
    model = result._levels.moved(at) if at else result._levels
    periods = 1 + np.geomspace(0.02, max(3 * result.blocks, *(level.period for level in result.return_levels)), count)
    x, below = _ranked(model)
    fitted = Curve.of(periods, [model.return_level(min(period, 9e11)) for period in periods])
    return ReturnCurve(fitted, Points(1 / (1 - below), result._levels.flip.values(x)), result.period_unit)


@dataclass(frozen=True, eq=False)
class Extremes:
    """Each block's label and extreme. Of very many, the least extreme are `thinned`."""

    complete: Points
    incomplete: Points
    thinned: bool


def extremes(result: BlockMaxima) -> Extremes:
    blocks = result._blocks
    drawn = np.zeros(blocks.maxima.size, bool)
    drawn[np.argsort(-blocks.maxima)[thin(drawn.size, 1500)]] = True
    parts = (drawn & blocks.complete, drawn & ~blocks.complete)
    complete, incomplete = (Points(blocks.labels[at], result._levels.flip.values(blocks.maxima[at])) for at in parts)
    return Extremes(complete, incomplete, not drawn.all())


@dataclass(frozen=True, eq=False)
class Checks:
    """In the last two, x is fitted and y observed."""

    values: Array
    density: Points
    quantiles: Points
    probabilities: Points


def checks(result: BlockMaxima) -> Checks:
    fit, own, (x, below) = result._levels.fit, result._levels.flip.values, _ranked(result._levels)
    grid = np.linspace(*padded(x, 0.1), 200)
    return Checks(
        fitted_values(result),
        Points(own(grid), fit.density(grid)),
        Points(own(fit.quantile(-np.log(-np.log(below)))), own(x)),
        Points(np.exp(-np.exp(-np.maximum(fit.variate(x), -9))), below),
    )


def fitted_values(result: BlockMaxima) -> Array:
    return np.asarray(result._levels.flip.values(result._levels.maxima))

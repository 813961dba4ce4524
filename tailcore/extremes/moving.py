"""A fit with covariates as one of them moves, in the data's own sign."""

from dataclasses import dataclass

import numpy as np

from tailcore._common.arrays import Array, thin
from tailcore._common.curve import Points
from tailcore._common.result import Quantity
from tailcore.distributions.extreme_fit import ExtremeFit
from tailcore.distributions.laws import growth, shrink
from tailcore.extremes import block_checks, explore
from tailcore.extremes.block_levels import variate_of
from tailcore.extremes.covariates import Covariates
from tailcore.extremes.levels import ReturnCurve
from tailcore.extremes.maxima import BlockMaxima
from tailcore.extremes.peak_models import DAYS, Modelled, harmonic
from tailcore.extremes.peaks import PeaksOverThreshold
from tailcore.extremes.series import peak_rows

Fitted = BlockMaxima | PeaksOverThreshold
_POSITIONS, _ON_CURVE = 50, 10


def _parts(result: Fitted) -> tuple[Covariates, Array, Array]:
    """The covariates of the values that were fitted, those values, and their residuals as variates."""
    if isinstance(result, BlockMaxima):
        model, x = result._levels, result._blocks.maxima[result._used]
        return result._covariates, model.flip.values(x), shrink(model.fit.parameters[2], model.residuals)
    tail = result._tail
    assert isinstance(tail.peaks, Modelled)
    rows = peak_rows(tail.x, tail.u, result.run_length)
    return result._rows.covariates.taking(rows), tail.flip.values(tail.x[rows]), shrink(tail.peaks.shape, tail.peaks.y)


def mover(result: Fitted) -> str:
    """The covariate that the slider moves: the first that counts years, or else the first."""
    given = _parts(result)[0]
    return [*given.clocks, *given.columns][0]


def _positions(x: Array, own: float, ahead: float) -> Array:
    """Round values over the data and some way `ahead`, and the result's own."""
    low, high = min(x.min(), own), max(x.max() + ahead * np.ptp(x), own)
    unit = 10.0 ** np.floor(np.log10((high - low) / _POSITIONS))
    step = next(unit * k for k in (1, 2, 5, 10) if (high - low) / (unit * k) <= 1.6 * _POSITIONS)
    grid = np.arange(np.floor(low / step), np.ceil(high / step) + 1) * step
    return np.union1d([float(f"{value:.12g}") for value in grid], own)


def _drawn(x: Array, y: Array, residuals: Array) -> Points:
    at = np.argsort(-residuals)[thin(y.size, 1200)]
    return Points(x[at], y[at])


@dataclass(frozen=True, eq=False)
class Moving:
    """At each of the `positions` of the covariate `name`: the headline, the return curve, and some named levels."""

    name: str
    positions: Array
    headlines: list[Quantity]
    curves: list[ReturnCurve]
    levels: dict[str, Array]
    data: Points


def moving(result: Fitted) -> Moving:
    (given, values, residuals), name = _parts(result), mover(result)
    positions = _positions(given.columns[name], result.at[name], 0.5 * (name in given.clocks))
    places = [{name: value} for value in positions.tolist()]
    if isinstance(result, BlockMaxima):
        models, period = [result._levels.moved(at) for at in places], result.headline[1].period
        headlines: list[Quantity] = [model.return_level(period) for model in models]
        curves = [block_checks.return_curve(result, at, _ON_CURVE) for at in places]
        levels = {
            f"{t:g}-{result.period_unit} level": np.array(
                [m.flip.values(m.fit.quantile(variate_of(t))) for m in models]
            )
            for t in sorted({2, *(level.period for level in result.return_levels)})[-3:]
        }
    else:
        tails = [result._tail.moved(at) for at in places]
        headlines = [tail.quantile(result.quantiles[0].p) for tail in tails]
        curves = [explore.return_curve(result, at, _ON_CURVE // (1 + result.seasonal)) for at in places]
        levels = {
            f"{q.period:g}-year level": np.array([t.of_kind(False).return_level(q.period).estimate for t in tails])
            for q in result.return_levels[-2:]
        }
    return Moving(name, positions, headlines, curves, levels, _drawn(given.columns[name], values, residuals))


def residuals(result: Fitted) -> dict[str, Points]:
    """Against each covariate: every value's probability under its own fitted law, which should be uniform."""
    given, _, variates = _parts(result)
    below = np.exp(-np.exp(-variates)) if isinstance(result, BlockMaxima) else -np.expm1(-variates)
    step = 1 + below.size // 1500
    return {name: Points(x[::step], below[::step]) for name, x in given.columns.items()}


@dataclass(frozen=True, eq=False)
class Season:
    """By the day of the year: the peaks, the chance of one, and the level that one of them in 20 passes."""

    data: Points
    rate: Points
    level: Points


def season(result: PeaksOverThreshold) -> Season:
    tail, when, (_, values, variates) = result._tail, result._rows.when, _parts(result)
    assert isinstance(tail.peaks, Modelled) and tail.peaks.season_rate and when is not None
    fit: ExtremeFit = tail.peaks.fit
    when = when[peak_rows(tail.x, tail.u, result.run_length)]
    days = (when.astype("datetime64[D]") - when.astype("datetime64[Y]")).astype(int) + 1
    level = tail.flip.values(tail.u + fit.along(harmonic(DAYS))[1] * growth(tail.peaks.shape, np.log(20)))
    rate = tail.peaks.season_rate.at(harmonic(DAYS))[0]
    return Season(_drawn(days, values, variates), Points(DAYS, rate), Points(DAYS, level))

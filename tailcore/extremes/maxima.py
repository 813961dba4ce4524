"""`block_maxima`: return levels from a law fitted to the extreme of each block."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tailcore._common import checks, intervals, serial
from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore._common.grouping import by_group
from tailcore._common.result import Quantity, Result, quantity_frame
from tailcore._common.tails import Flip
from tailcore.distributions.extreme_fit import PARAMETERS
from tailcore.extremes import block_test
from tailcore.extremes.block_levels import BlockLevels
from tailcore.extremes.blocks import UNITS, Blocks, split, usable, usual_block
from tailcore.extremes.covariates import (
    FOUND,
    Covariates,
    Slope,
    rank_trend,
    slope_rows,
    slopes_of,
    slopes_p,
    trend_note,
    yearly_cycle_p,
)
from tailcore.extremes.levels import (
    Rarity,
    ReturnLevel,
    life_name,
    life_of,
    periods,
    rarities,
    rarity_rows,
    shape_notes,
)
from tailcore.extremes.series import dates_of, in_time_order

FEWEST = 8
FAMILIES = {"gev": "GEV", "gumbel": "Gumbel", "lp3": "Log-Pearson III"}
FITS = {"likelihood": "Likelihood", "l-moments": "L-moments"}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class BlockMaxima(Result):
    """In the lower tail, the location and levels are in the data's own sign, and a positive shape is still heavy.

    With covariates, the location, scale and levels are those `at` their stated values, and `trend_p` tests the `slopes`
    by their likelihood ratio. Without any, `time_trend_p` tests the order of the blocks, by ranks. A log-Pearson III's
    location, scale and shape are the mean, standard deviation and skew of log₁₀ of the values.
    """

    location: Quantity
    scale: Quantity
    shape: Quantity
    return_levels: tuple[ReturnLevel, ...]
    levels: tuple[Rarity, ...]
    design_life_level: Quantity | None
    design_life: int | None
    design_risk: float
    slopes: dict[str, tuple[Slope, ...]]
    at: dict[str, float]
    trend_p: float | None
    time_trend_p: float | None
    fit_test_p: float | None
    family: str
    fit: str
    largest: int
    log_likelihood: float | None
    tail: str
    block: str | int
    period_unit: str  # "year", "month" or "block"
    blocks: int
    incomplete_blocks: tuple[float, ...]
    interval: str
    design_effect: float
    confidence: float
    _blocks: Blocks
    _levels: BlockLevels
    _used: Array  # which of the blocks
    _covariates: Covariates  # of those

    @property
    def headline(self) -> tuple[str, ReturnLevel]:
        level = max(self.return_levels, key=lambda level: level.period)
        return f"{level.period:g}-{self.period_unit} level", level

    def to_frame(self) -> pd.DataFrame:
        levels = [(f"{level.period:g}-{self.period_unit} return level", level) for level in self.return_levels]
        names = (
            ("mean of log₁₀", "s.d. of log₁₀", "skew") if self.family == "lp3" else ("location μ", "scale σ", "shape ξ")
        )
        life = life_name(self.design_life, self.design_risk, "block" if self.period_unit == "block" else "year")
        return quantity_frame(
            [
                *levels,
                (life, self.design_life_level),
                *rarity_rows(self.levels, self.period_unit),
                *zip(names, (self.location, self.scale, None if self.family == "gumbel" else self.shape), strict=True),
                *slope_rows(self.slopes),
                ("blocks", self.blocks),
                ("log-likelihood", self.log_likelihood),
                ("p-value of the slopes", self.trend_p),
                ("fit test p-value", self.fit_test_p),
            ]
        )

    def return_level(self, period: float) -> ReturnLevel:
        """The level that one block in `period` passes, on average, with its interval."""
        return self._levels.return_level(checks.number("A return period", period, 1, 1e12))

    def exceedance_probability(self, value: float) -> Quantity:
        """The chance that one block's extreme lies beyond `value`, in this tail, with its interval."""
        return self._levels.chance(checks.number("value", value, -1e100, 1e100))


@by_group
def block_maxima(
    values: ArrayLike,
    dates: ArrayLike | None = None,
    *,
    covariates: Any = None,
    scale_covariates: Any = None,
    at: Mapping[str, Any] | None = None,
    block: str | int | None = None,
    year_starts: int | None = None,
    family: str = "gev",
    fit: str | None = None,
    largest: int | None = None,
    level: float | Sequence[float] | None = None,
    design_life: int | None = None,
    design_risk: float = 0.1,
    return_period: float | Sequence[float] | None = None,
    tail: str = "upper",
    drop_incomplete: bool = False,
    interval: str = "guarded",
    confidence: float = 0.95,
    seed: int = checks.DEFAULT_SEED,
) -> BlockMaxima:
    """Fit the generalised extreme value distribution (GEV), or a rival, to each block's maximum, or minimum.

    Parameters
    ----------
    values, dates : array-like
        Without `dates`, a Series' DatetimeIndex or PeriodIndex is used. With `largest`, the values may be a table.
    covariates, scale_covariates : table or array-like
        The location, and the log of the scale, are linear in these. Dates count in years. A block takes its mean.
    at : mapping of name to value
        Where the covariates stand for the answers. By default at the last block.
    block : "year", "water-year", "month", "none" or int
        Calendar years, years from 1 October named after the year they end in, months, values that are maxima already,
        or runs of so many values. By default "none" without dates. With them it is "year", or "water-year" where
        there is one value for each.
    year_starts : int
        The month, from 1 to 12, in which blocks of a year begin.
    family, fit : {"gev", "gumbel", "lp3"}, {"likelihood", "l-moments"}
        By default by likelihood. The log-Pearson III is always fitted by the moments of the logs.
    largest : int
        Fit so many of the most extreme values of each block. They should be separate events.
    level : float or sequence of float
        Values whose chance and return period are wanted.
    design_life, design_risk : int, float
        Also give the level that has this chance of being passed in so many years after `at`.
    return_period : float or sequence of float
        In blocks. By default 10 and 100.
    tail : {"upper", "lower"}
        Maxima or minima.
    drop_incomplete : bool
        Incomplete blocks are always flagged, and left out if under half full. This leaves out the others too.
    interval, confidence : {"guarded", "model"}, float
        The guarded interval allows for a short record, a tail that is not the GEV's, and serial dependence. The model
        interval is the plain profile likelihood's, or for moments the parametric bootstrap's.
    seed : int
        Of that bootstrap.
    groups : array-like
        Each row's station or grade. The result is then a `Grouped`, with one analysis for each.

    Returns
    -------
    BlockMaxima
        With `return_levels`. Its methods `return_level` and `exceedance_probability` give more.

    Raises
    ------
    TailcoreError
        If the data or a setting cannot be used.

    Examples
    --------
    >>> import numpy as np, tailcore
    >>> floods = np.random.RandomState(1).gumbel(200, 60, 50)
    >>> fit = tailcore.block_maxima(floods)
    >>> round(fit.return_level(100).estimate), round(fit.exceedance_probability(400).estimate, 3)
    (604, 0.074)
    """
    notes: list[str] = []
    flip, confidence = Flip.onto("upper", tail), checks.probability("confidence", confidence)
    wanted, guarded = periods(return_period) or [10.0, 100.0], intervals.kind(interval) == intervals.GUARDED
    if min(wanted) <= 1:
        raise TailcoreError(f"A return period must be longer than one block, not {min(wanted):g}.")
    table, (life, risk) = _table(values, largest), life_of(design_life, design_risk)
    largest = 1 if largest is None else checks.integer("largest", largest, 1, 100)
    given = Covariates.of(len(table), location=covariates, scale=scale_covariates)
    method, when = _method(family, fit, bool(given), largest), dates_of(values, dates, len(table))
    x = np.fmax.reduce(table := flip.values(table), axis=1)
    rows = in_time_order(given.blanked(x), when, notes)
    x, when = x[rows], None if when is None else when[rows]
    checks.enough(x.size, FEWEST, "a fit")
    block = _block(block, year_starts, when, x.size, notes)
    blocks, unit = split(x, when, block, year_starts, notes), UNITS.get(str(block), "block")
    used = usable(blocks, drop_incomplete, unit, notes)
    top = (blocks.largest(table[rows], largest) if largest > 1 else blocks.maxima[:, None])[used]
    checks.enough(len(top), FEWEST, "a fit", "Use shorter blocks, or peaks over a threshold.", "blocks")
    if np.isnan(top[:, -1]).all():
        raise TailcoreError(f"No block holds {largest} values. Ask for fewer of the largest, or choose more columns.")
    if family == "lp3":
        checks.positive(flip.values(top[:, 0]), "log-Pearson III", "Use the GEV, which allows any value.")
    given = _by_block(given.taking(rows), blocks, unit, notes).taking(used)
    if given:
        given.check(len(top), 2 + (family == "gev"), "blocks")
    at, moments = given.reference(at, notes), method != "likelihood"
    model = BlockLevels.of(top, flip, confidence, guarded, family, moments, given, at, checks.seed(seed))

    levels, life_level = tuple(map(model.return_level, wanted)), None
    named: list[tuple[str, Quantity]] = [(f"{q.period:g}-{unit} level", q) for q in levels]
    if life:
        steps = 12 if unit == "month" else 1
        life_level = model.life_level(life * steps, risk, given.life(at, np.arange(1, life * steps + 1) / steps, notes))
        named.append(("design-life level", life_level))
    fit_p, time_p = block_test.p_value(model, family), None if given else _trend(top[:, 0], flip, unit, notes)
    notes += _doubts(model, top, max(wanted), fit_p, blocks.labels[used] if unit == "month" else None)
    if largest > 1 and table.shape[1] == 1 and when is not None:
        notes.append("The largest values of a block must be separate events. Neighbouring days of one storm are not.")
    notes += intervals.impossible_notes(flip.values(x), named) + serial.dependence_note(
        model.effect, guarded, f"{unit}s"
    )
    notes += intervals.open_notes((name, q) for name, q in named if guarded or q.se)
    location, scale, shape = (model.fit.parameter(name, model.drop) for name in PARAMETERS)
    slopes = slopes_of(model.fit, model.slope_drop)
    return BlockMaxima(
        location=flip.quantity(location),
        scale=scale,
        shape=flip.quantity(shape) if family == "lp3" else shape,
        return_levels=levels,
        levels=rarities(level, model.chance, 1),
        design_life_level=life_level,
        design_life=life,
        design_risk=risk,
        slopes=slopes | {"location": tuple(map(flip.quantity, slopes["location"]))},
        at=at,
        trend_p=slopes_p(model.fit),
        time_trend_p=time_p,
        fit_test_p=fit_p,
        family=family,
        fit=method,
        largest=largest,
        log_likelihood=model.fit.log_likelihood,
        tail=tail,
        block=block,
        period_unit=unit,
        blocks=len(top),
        incomplete_blocks=tuple(blocks.labels[~blocks.complete].tolist()),
        interval=interval,
        design_effect=model.effect,
        confidence=confidence,
        notes=(*notes, *([] if moments else shape_notes(shape.estimate, guarded))),
        _blocks=blocks,
        _levels=model,
        _used=used,
        _covariates=given,
    )


def _table(values: Any, largest: int | None) -> Array:
    if len(getattr(values, "shape", ())) < 2 and not (largest and np.ndim(np.asarray(values, object)) == 2):
        return checks.column("values", values)[:, None]
    columns = [checks.column("values", column) for column in checks.named_columns("values", values).values()]
    if len(columns) != 1 and (largest is None or not columns):
        raise TailcoreError(
            f"values must be one column of numbers, not {len(columns)}. If they are each block's largest values, say "
            "how many to fit (--largest)."
        )
    return np.column_stack(columns)


def _method(family: str, fit: str | None, covariates: bool, largest: int) -> str:
    method = "likelihood" if fit is None else checks.choice("fit", fit, FITS)
    if checks.choice("family", family, FAMILIES) == "lp3":
        if fit is not None:
            raise TailcoreError(f"The log-Pearson III is fitted by the moments of the logs, and not by {fit} (--fit).")
        method = "moments"
    if method != "likelihood" and (covariates or largest > 1):
        what = "Covariates" if covariates else "The r largest values"
        how = "the log-Pearson III" if family == "lp3" else "L-moments"
        raise TailcoreError(f"{what} do not combine with {how}. They need a GEV or Gumbel fit by likelihood.")
    return method


def _block(block: str | int | None, year_starts: int | None, when: Array | None, n: int, notes: list[str]) -> str | int:
    if block is not None or year_starts is not None:
        return "year" if block is None else block
    if when is None and n > 500:
        notes.append(f"All {n:,} values were taken to be maxima already. If they are raw, give dates or a block.")
    if (usual := usual_block(when)) == "water-year":
        notes.append("There is one value for each water year, from October, so those are the blocks.")
    return usual


def _by_block(given: Covariates, blocks: Blocks, unit: str, notes: list[str]) -> Covariates:
    columns = {}
    for name, x in given.columns.items():
        columns[name] = blocks.labels * 1.0 if name in given.dated and unit != "block" else blocks.means(x)
        if name not in given.dated and (columns[name] != x[blocks.starts]).any():
            notes.append(f"{name} varies within a {unit}, so each {unit} takes its mean.")
    return replace(given, columns=columns)


def _trend(maxima: Array, flip: Flip, unit: str, notes: list[str]) -> float | None:
    if unit == "block" and serial.is_sorted(maxima):
        return None
    rho, p = rank_trend(flip.values(maxima))
    if p < FOUND:
        note = trend_note("maxima" if flip.sign > 0 else "minima", rho, p)
        notes.append(note.replace("over time", "from row to row") if unit == "block" else note)
    return p


def _doubts(model: BlockLevels, top: Array, period: float, fit_p: float | None, months: Array | None) -> list[str]:
    notes, n = [], len(top)
    if (distinct := np.unique(top[:, 0]).size) < min(n / 3, 20):
        notes.append(f"The {n:,} extremes take only {distinct} values. Rounding this heavy biases the fit.")
    if n < 20:
        notes.append(f"Only {n} blocks were fitted, so the estimates and intervals are rough.")
    if period > 10 * n:
        notes.append("A return period is over ten times the length of the record: it is an extrapolation.")
    if fit_p is not None and fit_p < 0.05:
        notes.append(f"The Anderson-Darling test rejects the fit (p = {fit_p:.3f}). Compare the other fits.")
    if model.fit.log_likelihood is None:
        notes.append("A value lies outside the fitted range, so this fit calls impossible what has happened.")
    if months is not None and yearly_cycle_p(model.residuals, months) < 0.01:
        notes.append("The months differ by season, which one law for them all ignores. Blocks of a year avoid that.")
    return notes

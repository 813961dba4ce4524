"""`block_maxima`: return levels from a GEV fitted to the extreme of each block."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tailcore._common import checks, intervals, serial
from tailcore._common.errors import TailcoreError
from tailcore._common.result import Quantity, Result, quantity_frame
from tailcore._common.tails import Flip
from tailcore.extremes.block_levels import BlockLevels
from tailcore.extremes.blocks import Blocks, split, usable, usual_block
from tailcore.extremes.levels import ReturnLevel, periods, shape_notes
from tailcore.extremes.series import in_time_order

FEWEST = 8


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class BlockMaxima(Result):
    """In the lower tail, the location and levels are in the data's own sign, and a positive shape is still heavy."""

    location: Quantity
    scale: Quantity
    shape: Quantity
    return_levels: tuple[ReturnLevel, ...]
    log_likelihood: float
    tail: str
    block: str | int
    period_unit: str  # "year" or "block"
    blocks: int
    incomplete_blocks: tuple[int, ...]
    interval: str
    design_effect: float
    confidence: float
    _blocks: Blocks
    _levels: BlockLevels

    def to_frame(self) -> pd.DataFrame:
        levels = [(f"{level.period:g}-{self.period_unit} return level", level) for level in self.return_levels]
        fit = [("location μ", self.location), ("scale σ", self.scale), ("shape ξ", self.shape)]
        return quantity_frame([*levels, *fit, ("blocks", self.blocks), ("log-likelihood", self.log_likelihood)])

    def return_level(self, period: float) -> ReturnLevel:
        """The level that one block in `period` passes, on average, with its interval."""
        return self._levels.return_level(checks.number("A return period", period, 1, 1e12))

    def exceedance_probability(self, value: float) -> Quantity:
        """The chance that one block's extreme lies beyond `value`, in this tail, with its interval."""
        return self._levels.chance(checks.number("value", value, -1e100, 1e100))


def block_maxima(
    values: ArrayLike,
    dates: ArrayLike | None = None,
    *,
    block: str | int | None = None,
    return_period: float | Sequence[float] | None = None,
    tail: str = "upper",
    drop_incomplete: bool = False,
    interval: str = "guarded",
    confidence: float = 0.95,
) -> BlockMaxima:
    """Fit the generalised extreme value distribution to each block's maximum, or minimum.

    Parameters
    ----------
    values, dates : array-like
        Without `dates`, a Series' DatetimeIndex or PeriodIndex is used.
    block : "year", "water-year", "none" or int
        Calendar years, years from 1 October named after the year they end in, values that are maxima already, or
        runs of so many values. By default "none" without dates. With them it is "year", or "water-year" where
        there is one value for each.
    return_period : float or sequence of float
        In blocks. By default 10 and 100.
    tail : {"upper", "lower"}
        Maxima or minima.
    drop_incomplete : bool
        Incomplete blocks are always flagged, and left out if under half full. This leaves out the others too.
    interval, confidence : {"guarded", "model"}, float
        The guarded interval allows for a short record, a tail that is not the GEV's, and serial dependence. The model
        interval is the plain profile likelihood's.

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
    x, when = in_time_order(values, dates, notes)
    checks.enough(x.size, FEWEST, "a fit")
    if block is None and when is None and x.size > 500:
        notes.append(f"All {x.size:,} values were taken to be maxima already. If they are raw, give dates or a block.")
    asked, block = block, usual_block(when) if block is None else block
    if asked is None and block == "water-year":
        notes.append("There is one value for each water year, from October, so those are the blocks.")
    blocks = split(flip.values(x), when, block, notes)
    unit = "year" if block in ("year", "water-year") else "block"
    maxima = blocks.maxima[usable(blocks, drop_incomplete, unit, notes)]
    checks.enough(maxima.size, FEWEST, "a fit", "Use shorter blocks, or peaks over a threshold.", "blocks")
    model = BlockLevels.of(maxima, flip, confidence, guarded)
    if (distinct := np.unique(maxima).size) < min(maxima.size / 3, 20):
        notes.append(f"The {maxima.size:,} extremes take only {distinct} values. Rounding this heavy biases the fit.")
    if maxima.size < 20:
        notes.append(f"Only {maxima.size} blocks were fitted, so the estimates and intervals are rough.")
    if max(wanted) > 10 * maxima.size:
        notes.append("A return period is over ten times the length of the record: it is an extrapolation.")
    fit, levels = model.fit, tuple(map(model.return_level, wanted))
    named = [(f"{level.period:g}-{unit} level", level) for level in levels]
    notes += intervals.impossible_notes(x, named) + serial.dependence_note(model.effect, guarded, f"{unit}s")
    notes += intervals.open_notes((name, level) for name, level in named if guarded or level.se)
    return BlockMaxima(
        location=flip.quantity(model.parameter(lambda location, scale, shape: location)),
        scale=model.parameter(lambda location, scale, shape: scale),
        shape=model.parameter(lambda location, scale, shape: shape),
        return_levels=levels,
        log_likelihood=fit.log_likelihood,
        tail=tail,
        block=block,
        period_unit=unit,
        blocks=maxima.size,
        incomplete_blocks=tuple(blocks.labels[~blocks.complete].tolist()),
        interval=interval,
        design_effect=model.effect,
        confidence=confidence,
        notes=(*notes, *shape_notes(fit.parameters[2], guarded)),
        _blocks=blocks,
        _levels=model,
    )

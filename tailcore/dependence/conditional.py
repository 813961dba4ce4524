"""`conditional_extremes`: what the other variables do when one is extreme."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from tailcore._common import checks, intervals, serial
from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore._common.resampling import affordable, block_length, bootstrap, drawn_rows, summarise
from tailcore._common.result import Quantity, Record, Result, quantity_frame
from tailcore._common.tails import Flip
from tailcore._common.text import folded, percent, percentile
from tailcore.dependence.conditional_model import Model, Units, laplace
from tailcore.dependence.fading import Joint
from tailcore.dependence.guard import clipped, design_effect
from tailcore.dependence.margins import Margin, paired

MOST_COLUMNS, FEWEST = 20, 15
SHARES = np.array([0.05, 0.25, 0.5, 0.75, 0.95])


@dataclass(frozen=True, repr=False, eq=False)
class ConditionalFit(Record):
    """When the given column is beyond its level, this one is beyond its own `level` with the `chance`, and has these
    `quantiles`. `independence_p` tests whether the residuals' mean or spread still follows the given column."""

    column: str
    alpha: Quantity
    beta: Quantity
    chance: Quantity
    level: float
    quantiles: dict[str, float]
    independence_p: float


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ConditionalExtremes(Result):
    """`at_least[k - 1]` is the chance that k or more of the others are beyond the level `p`, when the `given` column is
    beyond its `level`. The model is fitted to the `exceedances` of `level_p`."""

    fits: tuple[ConditionalFit, ...]
    at_least: tuple[Quantity, ...]
    given: str
    level: float
    p: float
    level_p: float
    n: int
    exceedances: int
    tail: str
    interval: str
    design_effect: float
    confidence: float
    replicates: int
    seed: int
    _model: Model
    _margins: tuple[Margin, ...]  # the given one first, turned to the upper tail
    _units: tuple[Units, ...]
    _joints: tuple[Joint, ...]  # with each other column, then with their k-th highest

    def to_frame(self) -> pd.DataFrame:
        together = [(f"chance that at least {k} of the others are", q) for k, q in enumerate(self.at_least, 1)]
        return quantity_frame(
            [
                *((f"chance that {fit.column} is extreme too", fit.chance) for fit in self.fits),
                *(together if self.fits[1:] else ()),
                *(
                    row
                    for fit in self.fits
                    for row in ((f"α of {fit.column}", fit.alpha), (f"β of {fit.column}", fit.beta))
                ),
            ]
        )


def conditional_extremes(
    frame: Any,
    given: str | None = None,
    *,
    p: float | None = None,
    level_p: float | None = None,
    tail: str = "upper",
    interval: str = "guarded",
    confidence: float = 0.95,
    replicates: int | None = None,
    seed: int = checks.DEFAULT_SEED,
) -> ConditionalExtremes:
    """Fit Y = αX + X^β Z on Laplace margins, for each other column Y, where the given column X is extreme.

    Parameters
    ----------
    frame : DataFrame, mapping of columns, or array with one column for each variable
        From 2 to 20 columns. Rows with a missing value are left out.
    given : str
        The column that is extreme. By default the first.
    p : float
        The share of each margin that is not extreme, for the answers. By default 0.99. It may lie beyond the data.
    level_p : float
        The share of the given column that the fit leaves out. By default 0.9, or less to keep 50 rows.
    tail : {"upper", "lower"}
        Large values or small ones, of every column.
    interval, confidence : {"guarded", "model"}, float
        The model interval is the percentile bootstrap of independent rows. The guarded one resamples clusters in
        blocks, and each chance takes in a count that needs no model.
    replicates, seed : int
        Of the bootstrap, which ranks each resample again. By default 200 resamples.

    Returns
    -------
    ConditionalExtremes
        Its `fits` follow the columns, less the given one.

    Raises
    ------
    TailcoreError
        If the data or a setting cannot be used.

    References
    ----------
    Heffernan and Tawn (2004).

    Examples
    --------
    >>> import numpy as np, tailcore
    >>> x, noise = np.random.RandomState(1).normal(size=(2, 3000))
    >>> fits = tailcore.conditional_extremes({"x": x, "with": x + noise, "against": noise - x}).fits
    >>> [fit.alpha.estimate > 0 for fit in fits]
    [True, False]
    """
    notes: list[str] = []
    flip, confidence = Flip.onto("upper", tail), checks.probability("confidence", confidence)
    names, margins = _margins(frame, given, tail, notes)
    ranks, guarded = np.array([margin.uniform() for margin in margins]), intervals.kind(interval) == intervals.GUARDED
    n, seed = ranks.shape[1], checks.seed(seed)
    level_p = _usual_level(margins[0]) if level_p is None else checks.number("level_p", level_p, 0.5, 1, "[)")
    p = max(0.99, level_p) if p is None else checks.number("p", p, 0.5, 1 - 1e-9, "[]")
    if p < level_p:
        raise TailcoreError(f"The level {p:g} of the answers lies inside the level {level_p:g} of the fit. Raise it.")
    replicates = affordable(200, n) if replicates is None else checks.replicates(replicates)
    rows = ranks[0] > level_p
    if n * (1 - level_p) >= FEWEST and np.unique(ranks[0, rows]).size < 4:
        raise TailcoreError(
            f"The extremes of {names[0]} are tied: they take under 4 values. Lower the level of the fit."
        )
    checks.enough(
        int(rows.sum()), FEWEST, "a conditional fit", "Lower the level of the fit.", f"extreme rows of {names[0]}"
    )
    if margins[0].inside_tie(level_p):
        notes.append(f"Ties in {names[0]} straddle the level of the fit. Try another level.")
    model, effects = Model.of(ranks[0, rows], ranks[1:, rows]), [design_effect(ranks[0], v) for v in ranks[1:]]
    length = block_length(n, max(effects)) if guarded else 1

    def statistic(rng: np.random.Generator, count: int) -> Array:
        found = np.full((count, 4, len(names) - 1), np.nan)
        for own in found:
            weights = np.bincount(at := drawn_rows(rng, n, length, (n,)), minlength=n)
            if (at := at[(first := margins[0].uniform(weights))[at] > level_p]).size >= 5:
                again = Model.of(first[at], np.array([margin.uniform(weights)[at] for margin in margins[1:]]), 1e-3)
                own[:2], own[2:] = again.fits, again.chances(p)
        return found

    estimates = np.r_[model.fits, model.chances(p)]
    draws = bootstrap(statistic, replicates, seed, size=4 * n, task="Resampling") if replicates else estimates[None][:0]
    alphas, betas, each, together = (
        [summarise(x, draws[:, i, j], confidence) for j, x in enumerate(row)] for i, row in enumerate(estimates)
    )
    partners = zip(
        [*ranks[1:], *np.sort(ranks[1:], axis=0)[::-1]], effects + [max(effects)] * len(effects), strict=True
    )
    joints = tuple(Joint.of(ranks[0], v, confidence, effect) for v, effect in partners)
    if guarded:
        alphas, betas = (
            [_spread(q, confidence, -1, 1) for q in alphas],
            [_spread(q, confidence, -math.inf, 1) for q in betas],
        )
        each, together = (
            [joint.guarded(q, p) for q, joint in zip(own, joints[start:], strict=False)]
            for own, start in ((each, 0), (together, len(each)))
        )
    units, fits = tuple(Units(np.sort(margin.values)) for margin in margins), []
    for j, quantiles in enumerate(model.quantiles(p, flip.level(SHARES))):
        named = dict(zip(map(percentile, SHARES), flip.values(units[j + 1](quantiles)).tolist(), strict=True))
        level, test = float(flip.values(units[j + 1](laplace(p)))), _independence(model.x, model.residuals[j])
        fits.append(ConditionalFit(names[j + 1], alphas[j], betas[j], each[j], level, named, test))
    notes += _doubts(fits, model, ranks, p) + (serial.dependence_note(max(effects), guarded) if replicates else [])
    return ConditionalExtremes(
        fits=tuple(fits),
        at_least=tuple(together),
        given=names[0],
        level=float(flip.values(units[0](laplace(p)))),
        p=p,
        level_p=level_p,
        n=n,
        exceedances=int(rows.sum()),
        tail=tail,
        interval=interval,
        design_effect=max(effects),
        confidence=confidence,
        replicates=replicates,
        seed=seed,
        notes=tuple(dict.fromkeys(notes)),
        _model=model,
        _margins=margins,
        _units=units,
        _joints=joints,
    )


def _margins(frame: Any, given: str | None, tail: str, notes: list[str]) -> tuple[list[str], tuple[Margin, ...]]:
    columns = checks.named_columns("frame", frame)
    if not 2 <= len(columns) <= MOST_COLUMNS:
        raise TailcoreError(f"Conditional extremes need from 2 to {MOST_COLUMNS} columns, not {len(columns):,}.")
    known = [name for name in columns if given is None or folded(name) == folded(str(given))]
    if not known:
        raise TailcoreError(f"The given column is {given!r:.40}, but the columns are: {', '.join(columns)}.")
    names = sorted(columns, key=lambda name: name != known[0])
    table = np.column_stack([checks.column(name, columns[name]) for name in names])
    first, *others = table[checks.present(table, notes)].T
    pairs = [paired((names[0], name), first, x, tail, notes) for name, x in zip(names[1:], others, strict=True)]
    return names, (pairs[0][0], *(second for _, second in pairs))


def _usual_level(margin: Margin) -> float:
    return max(
        min(0.9, math.floor(100 - 5000 / margin.codes.size) / 100), 0.5, math.ceil(1000 * margin.tie_edge()) / 1000
    )


def _spread(q: Quantity, confidence: float, least: float, most: float) -> Quantity:
    """A resample's ties and the parameter's bounds skew the percentiles, so this takes in the normal interval."""
    if q.se is None:
        return q
    reach = q.se * float(special.ndtri((1 + confidence) / 2))
    return clipped(intervals.joined(q, (q.estimate - reach, q.estimate + reach)), least, most)


def _independence(x: Array, z: Array) -> float:
    """Spearman's tests of the residuals and of their spread, with the smaller p-value doubled."""
    if np.ptp(z) < 1e-9:
        return 1.0
    ranks = np.array([Margin.of(own).uniform() for own in (x, z, np.abs(z - np.median(z)))])
    with np.errstate(all="ignore"):
        return min(1.0, 4 * float(special.ndtr(-np.nanmax(np.abs(np.corrcoef(ranks)[0, 1:])) * math.sqrt(x.size - 1))))


def _doubts(fits: list[ConditionalFit], model: Model, ranks: Array, p: float) -> list[str]:
    notes = [
        f"{fit.column} is identical in rank to the given column, so its dependence is perfect."
        for fit, v in zip(fits, ranks[1:], strict=True)
        if (v == ranks[0]).all()
    ]
    if failed := [fit.column for fit in fits if fit.independence_p < 0.01]:
        notes.append(
            f"The residuals of {' and '.join(failed)} still follow the given column. Raise the level of the fit."
        )
    if model.x.size < 50:
        notes.append(f"Only {model.x.size} extreme rows were fitted, so the estimates are rough.")
    if ranks.shape[1] * (1 - p) < 1:
        notes.append(f"The top {percent(round(1 - p, 12))} lies beyond the data, so the answers are an extrapolation.")
    return notes

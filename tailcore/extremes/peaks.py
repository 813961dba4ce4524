"""`peaks_over_threshold`: quantiles and return levels from a GPD over a threshold."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tailcore._common import checks, intervals, serial
from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore._common.grouping import by_group
from tailcore._common.result import Level, Quantity, Result, quantity_frame
from tailcore._common.tails import Flip
from tailcore._common.text import percentile
from tailcore.distributions.gpd import Gpd
from tailcore.extremes import fit_test, series, threshold_choice
from tailcore.extremes.covariates import FOUND, Slope, rank_trend, slope_rows, slopes_of, slopes_p, trend_note
from tailcore.extremes.excesses import Excesses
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
from tailcore.extremes.peak_models import SEASON, Modelled
from tailcore.extremes.peak_rows import Rows
from tailcore.extremes.tail import NEEDS_RATE, Tail
from tailcore.extremes.threshold_choice import FEWEST


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class PeaksOverThreshold(Result):
    """`clusters` is the number of peaks, to which the shape, scale, test and return levels belong. Quantiles and
    shortfalls come from all the exceedances. A shortfall that does not exist is None. `design_effect` is the factor
    by which dependence between neighbouring rows raises the variance.

    With covariates, the scale and the levels are those `at` their stated values, and `trend_p` tests the `slopes` by
    their likelihood ratio. Without any, `time_trend_p` tests the sizes of dated peaks for a trend, by ranks. A yearly
    cycle's slopes come last; the scale is then the year's geometric mean. `censored` counts the capped values.
    """

    threshold: float
    tail: str
    n: int
    exceedances: int
    clusters: int
    shape: Quantity
    scale: Quantity
    log_likelihood: float
    quantiles: tuple[Level, ...]
    expected_shortfall: tuple[Level | None, ...]
    return_levels: tuple[ReturnLevel, ...]
    levels: tuple[Rarity, ...]
    design_life_level: Quantity | None
    design_life: int | None
    design_risk: float
    slopes: dict[str, tuple[Slope, ...]]
    at: dict[str, float]
    seasonal: bool
    trend_p: float | None
    time_trend_p: float | None
    censored: int
    per_year: float | None
    run_length: int
    extremal_index: float
    anderson_darling: float | None
    anderson_darling_p: float | None
    interval: str
    design_effect: float
    confidence: float
    replicates: int
    seed: int
    _tail: Tail
    _rows: Rows
    _headline: tuple[str, Quantity]

    @property
    def headline(self) -> tuple[str, Quantity]:
        """The first quantile; or the longest return period, where only periods were asked for."""
        return self._headline

    def to_frame(self) -> pd.DataFrame:
        return quantity_frame(
            [
                *_named(self.quantiles, self.expected_shortfall, self.return_levels),
                (life_name(self.design_life, self.design_risk), self.design_life_level),
                *rarity_rows(self.levels, "year"),
                ("shape ξ", self.shape),
                ("scale σ", self.scale),
                *slope_rows(self.slopes),
                ("p-value of the slopes", self.trend_p),
                ("threshold", self.threshold),
                ("exceedances", self.exceedances),
                ("capped values", self.censored or None),
                ("clusters", self.clusters if self.run_length else None),
                ("values per year", self.per_year),
                ("extremal index", self.extremal_index),
                ("Anderson-Darling p-value", self.anderson_darling_p),
            ]
        )

    def return_level(self, period: float) -> ReturnLevel:
        """The level that is passed once in `period` years, on average, with its interval."""
        return self._tail.return_level(checks.number("A return period", period, 0, 1e12))

    def exceedance_probability(self, value: float) -> Quantity:
        """The chance that one value lies beyond `value`, in this tail, with its interval.

        Inside the threshold, where the fit does not apply, the values are counted.
        """
        return self._tail.chance(checks.number("value", value, -1e100, 1e100))


@by_group
def peaks_over_threshold(
    values: ArrayLike,
    threshold: float | str = "auto",
    p: float | Sequence[float] | None = None,
    *,
    tail: str = "upper",
    dates: ArrayLike | None = None,
    censored: ArrayLike | None = None,
    counts: ArrayLike | None = None,
    covariates: Any = None,
    seasonal: bool = False,
    at: Mapping[str, Any] | None = None,
    level: float | Sequence[float] | None = None,
    design_life: int | None = None,
    design_risk: float = 0.1,
    per_year: float | None = None,
    return_period: float | Sequence[float] | None = None,
    run_length: int = 0,
    interval: str = "guarded",
    confidence: float = 0.95,
    replicates: int = fit_test.USUAL_REPLICATES,
    seed: int = checks.DEFAULT_SEED,
) -> PeaksOverThreshold:
    """Fit the generalised Pareto distribution to the values strictly beyond a threshold.

    Parameters
    ----------
    values : array-like
        In time order, unless there are dates. A Series' DatetimeIndex or PeriodIndex serves as its dates.
    threshold : float, "auto", "eqd" or "reiss-thomas"
        "eqd" is the expected quantile discrepancy (EQD) rule. "auto" applies it to the thresholds in the tail that
        the test of fit does not reject.
    p : float or sequence of float
        Levels P(X ≤ q). By default 0.99 and 0.999, mirrored in the lower tail, where they lie beyond the threshold.
    tail : {"upper", "lower"}
        Large values or small ones.
    dates, per_year : array-like, float
        Either gives the number of values in a year, which return levels need. Dates also set the order.
    censored, counts : array-like
        `censored` is true where the true value lies above the recorded one, as for a capped claim, and −1 below.
        `counts` says how many values each row stands for.
    covariates, seasonal : table or array-like, bool
        The log of the scale is linear in these, and in a yearly cycle. Dates count in years.
    at : mapping of name to value
        Where the covariates stand for the answers. By default at the last row.
    level : float or sequence of float
        Values whose chance and return period are wanted.
    design_life, design_risk : int, float
        Also give the level that has this chance of being passed in so many years after `at`.
    return_period : float or sequence of float
        In years. By default 10 and 100, where the rate is known.
    run_length : int
        Above 0, return levels come from the peak of each cluster, which ends after this many values that do not exceed.
    interval, confidence : {"guarded", "model"}, float
        The guarded interval allows for a small sample, the uncertain rate of exceedance, a threshold that is too far
        in, rounding and serial dependence. The model interval is the plain profile likelihood's.
    replicates, seed : int
        Of the Anderson-Darling test's bootstrap. The seed also drives EQD.
    groups : array-like
        Each row's station or grade. The result is then a `Grouped`, with one analysis for each.

    Returns
    -------
    PeaksOverThreshold
        With `quantiles` and `return_levels`. Its methods `return_level` and `exceedance_probability` give more.

    Raises
    ------
    TailcoreError
        If the data or a setting cannot be used.

    Examples
    --------
    >>> import numpy as np, tailcore
    >>> losses = np.random.RandomState(1).pareto(4, 2000)
    >>> fit = tailcore.peaks_over_threshold(losses, threshold=1, per_year=100)
    >>> fit.exceedances, round(fit.return_level(50).estimate, 1)
    (131, 4.9)
    """
    notes: list[str] = []
    flip = Flip.onto("upper", tail)
    rows = Rows.of(values, dates, censored, counts, covariates, per_year, flip, notes)
    x, per_year, (life, risk) = rows.x, rows.per_year, life_of(design_life, design_risk)
    levels, years = [checks.probability("p", each) for each in checks.several("p", p)], periods(return_period)
    run_length = checks.integer("run_length", run_length, 0, 10**7)
    confidence, seed = checks.probability("confidence", confidence), checks.seed(seed)
    replicates, guarded = checks.replicates(replicates), intervals.kind(interval) == intervals.GUARDED
    if years and per_year is None:
        raise TailcoreError(NEEDS_RATE)

    if isinstance(threshold, str) and threshold == "auto":
        values_needed = x.size * max([0.01, *(1 - flip.level(q) for q in levels)])
        peaks_needed = x.size / (min(years) * per_year) if years and per_year else 0
        u = threshold_choice.automatic(x, values_needed, peaks_needed, run_length, replicates, seed, notes)
    else:
        u = threshold_choice.given(x, threshold, flip, seed, notes)
    if isinstance(threshold, str) and not guarded:
        notes.append("The model intervals do not allow for the choice of the threshold.")
    exceedances, peaks = int((x > u).sum()), series.cluster_peaks(x, u, run_length)
    rows.check(u, run_length)
    _check_peaks(x, u, peaks, flip, notes)
    at, periods_first = rows.covariates.reference(at, notes), bool(years and not levels)
    whole = rows.with_season() if seasonal else rows
    model = Tail.of(whole, u, run_length, at | dict.fromkeys(SEASON, 0.0), flip, confidence, guarded)
    fit, share = model.peaks, model.share
    notes += shape_notes(fit.shape, guarded)

    levels = levels or [flip.level(1 - rare) for rare in [10.0**-k for k in range(2, 10) if 10.0**-k < share][:2]]
    years = years or [period for period in (10.0, 100.0) if period * model.rate > 1]
    quantiles, return_levels = tuple(map(model.quantile, levels)), tuple(map(model.return_level, years))
    shortfalls = tuple(map(model.shortfall, levels))
    life_level = model.life_level(life, risk, rows.covariates.life(at, np.arange(1, life + 1), notes)) if life else None
    reach = [1 / (x.size * (1 - flip.level(q))) for q in levels] + [t * model.rate / peaks.size for t in years]
    if max(reach) > 10:
        notes.append("A level asked for is over ten times rarer than anything in the record: it is an extrapolation.")
    notes += intervals.impossible_notes(flip.values(x), _named(quantiles, (), return_levels))
    if guarded:
        means: list[tuple[str, Quantity]] = [("expected shortfall", q) for q in shortfalls if q]
        means += [("design-life level", life_level)] if life_level else []
        notes += intervals.open_notes(_named(quantiles, (), return_levels) + means)

    index = series.extremal_index(x, u)
    if index < 0.7 and not run_length and exceedances >= 30 and not (rows.counted or serial.is_sorted(x)):
        notes.append(
            f"The exceedances cluster in the order given (extremal index {index:.2f}). If that is time order, set a "
            "run length, so that return levels count each cluster once."
        )
    notes += serial.dependence_note(model.values.effect, guarded)
    statistic, p_value = _tested(model, replicates, seed)
    time_p = _trend(rows, model, run_length, notes)
    if p_value is not None and p_value < 0.05:
        notes.append(f"The Anderson-Darling test rejects the fit (p = {p_value:.3f}). Try a more extreme threshold.")
    return PeaksOverThreshold(
        threshold=flip.values(u) + 0.0,
        tail=tail,
        n=x.size,
        exceedances=exceedances,
        clusters=peaks.size,
        shape=fit.parameter("shape"),
        scale=fit.parameter("scale"),
        log_likelihood=fit.log_likelihood,
        quantiles=quantiles,
        expected_shortfall=shortfalls,
        return_levels=return_levels,
        levels=rarities(level, model.chance, per_year, _once(model, run_length)),
        design_life_level=life_level,
        design_life=life,
        design_risk=risk,
        slopes={"log_scale": slopes_of(fit.fit, fit.drop)["log_scale"]},
        at=at,
        seasonal=bool(seasonal),
        trend_p=slopes_p(fit.fit),
        time_trend_p=time_p,
        censored=0 if rows.capped is None else int(rows.capped.sum()),
        per_year=per_year,
        run_length=run_length,
        extremal_index=index,
        anderson_darling=statistic,
        anderson_darling_p=p_value,
        interval=interval,
        design_effect=model.values.effect,
        confidence=confidence,
        replicates=replicates,
        seed=seed,
        notes=tuple(notes),
        _tail=model,
        _rows=rows,
        _headline=_named((), (), [max(return_levels, key=lambda q: q.period)])[0]
        if periods_first
        else _named(quantiles, (), ())[0],
    )


def _once(model: Tail, run_length: int) -> Callable[[float], Quantity] | None:
    """With a run length, a return period counts each cluster once, as the return levels do."""
    return partial(model.chance, clusters=True) if run_length else None


def both_kinds(result: PeaksOverThreshold, p: float) -> tuple[Quantity, Quantity]:
    """A quantile with its guarded interval, and with its model interval."""
    return result._tail.of_kind(True).quantile(p), result._tail.of_kind(False).quantile(p)


def _named(
    quantiles: Sequence[Level], shortfalls: Sequence[Level | None], return_levels: Sequence[ReturnLevel]
) -> list[tuple[str, Quantity]]:
    return [
        *((percentile(q.p), q) for q in quantiles),
        *((f"expected shortfall beyond the {percentile(q.p)}", q) for q in shortfalls if q),
        *((f"{level.period:g}-year return level", level) for level in return_levels),
    ]


def _trend(rows: Rows, model: Tail, run_length: int, notes: list[str]) -> float | None:
    """Tests the sizes of dated peaks for a trend, and says where their rate is not steady either."""
    if isinstance(peaks := model.peaks, Modelled) and peaks.rate and peaks.rate is not peaks.season_rate:
        if peaks.rate.p < 0.01 and not peaks.season_rate:
            notes.append(
                f"How often the threshold is passed changes with the covariates too (p = {peaks.rate.p:.2g}). The "
                f"estimates keep the overall rate; {'their guarded' if peaks.guarded else 'no model'} interval allows "
                "for that."
            )
        return None
    at = series.peak_rows(rows.x, model.u, run_length)
    if rows.when is None or at.size < 10 or rows.when[at[0]] == rows.when[at[-1]] or serial.is_sorted(rows.x):
        return None
    rho, p = rank_trend(peaks.y if isinstance(peaks, Modelled) else rows.x[at])
    if p < FOUND:
        notes.append(trend_note("sizes of the exceedances", rho, p))
    elif abs(late := (np.mean(at) / rows.x.size - 0.5) * math.sqrt(12 * at.size / peaks.effect)) > 2.6:
        notes.append(
            f"There is a trend in how often the threshold is passed: it {'rises' if late > 0 else 'falls'} over time. "
            "The levels are an average over the past."
        )
    return p


def _tested(model: Tail, replicates: int, seed: int) -> tuple[float | None, float | None]:
    """The test of fit. It takes the excesses over their own scales, and cannot take caps."""
    if isinstance(peaks := model.peaks, Excesses):
        return fit_test.goodness_of_fit(peaks.fit, replicates, seed)
    return (None, None) if peaks.capped.any() else fit_test.goodness_of_fit(Gpd.fit(peaks.y), replicates, seed)


def _check_peaks(x: Array, u: float, peaks: Array, flip: Flip, notes: list[str]) -> None:
    side, end = ("above", "maximum") if flip.sign > 0 else ("below", "minimum")
    where = f"{side} the threshold {flip.values(u):g}"
    if not peaks.size:
        raise TailcoreError(
            f"No value lies {where}: the {end} is {flip.values(x.max()):g}. Move the threshold inwards."
        )
    what = "exceedances" if peaks.size == (x > u).sum() else "clusters of exceedances"
    checks.enough(peaks.size, FEWEST, f"a fit {where}", "Move the threshold inwards.", what)
    distinct = np.unique(peaks).size
    if distinct < 3:
        raise TailcoreError(f"The values {where} are tied: they take only {distinct}. Move the threshold inwards.")
    if peaks.size < 25:
        notes.append(f"Only {peaks.size} {what} were fitted, so the estimates and intervals are rough.")
    if distinct < min(peaks.size / 3, 50):
        notes.append(
            f"The {peaks.size:,} {what} take only {distinct} distinct values. Ties or rounding this heavy bias the "
            "fit and its test; a threshold midway between two recorded values helps."
        )
    if u < x.min():
        notes.append("Every value lies beyond the threshold, so the fit describes the whole sample, not its tail.")

"""`peaks_over_threshold`: quantiles and return levels from a GPD over a threshold."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tailcore._common import checks, intervals, serial
from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore._common.result import Level, Quantity, Result, quantity_frame
from tailcore._common.tails import Flip
from tailcore._common.text import percentile
from tailcore.distributions.gpd import Gpd
from tailcore.extremes import fit_test, rules, series
from tailcore.extremes.levels import ReturnLevel, periods, shape_notes
from tailcore.extremes.tail import NEEDS_RATE, Tail

FEWEST = 5
RULES = ("auto", "eqd", "reiss-thomas")


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class PeaksOverThreshold(Result):
    """`clusters` is the number of peaks, to which the shape, scale, test and return levels belong. Quantiles and
    shortfalls come from all the exceedances. A shortfall that does not exist is None. `design_effect` is the factor
    by which dependence between neighbouring rows raises the variance.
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

    def to_frame(self) -> pd.DataFrame:
        return quantity_frame(
            [
                *_named(self.quantiles, self.expected_shortfall, self.return_levels),
                ("shape ξ", self.shape),
                ("scale σ", self.scale),
                ("threshold", self.threshold),
                ("exceedances", self.exceedances),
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


def peaks_over_threshold(
    values: ArrayLike,
    threshold: float | str = "auto",
    p: float | Sequence[float] | None = None,
    *,
    tail: str = "upper",
    dates: ArrayLike | None = None,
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
    return_period : float or sequence of float
        In years. By default 10 and 100, where the rate is known.
    run_length : int
        Above 0, return levels come from the peak of each cluster, which ends after this many values that do not exceed.
    interval, confidence : {"guarded", "model"}, float
        The guarded interval allows for a small sample, the uncertain rate of exceedance, a threshold that is too far
        in, rounding and serial dependence. The model interval is the plain profile likelihood's.
    replicates, seed : int
        Of the Anderson-Darling test's bootstrap. The seed also drives EQD.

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
    x, when = series.in_time_order(values, dates, notes)
    x = flip.values(x)
    levels, years = [checks.probability("p", level) for level in checks.several("p", p)], periods(return_period)
    run_length = checks.integer("run_length", run_length, 0, 10**7)
    confidence, seed = checks.probability("confidence", confidence), checks.seed(seed)
    replicates, guarded = checks.replicates(replicates), intervals.kind(interval) == intervals.GUARDED
    checks.enough(x.size, FEWEST, "a tail fit")
    if per_year is not None:
        per_year = checks.number("per_year", per_year, 1e-9, 1e12)
    elif when is not None:
        per_year = series.values_per_year(when, series.every_date(values, dates), notes)
    elif years:
        raise TailcoreError(NEEDS_RATE)

    if isinstance(threshold, str) and threshold == "auto":
        values_needed = x.size * max([0.01, *(1 - flip.level(q) for q in levels)])
        peaks_needed = x.size / (min(years) * per_year) if years and per_year else 0
        u = _default(x, values_needed, peaks_needed, run_length, replicates, seed, notes)
    else:
        u = _threshold(x, threshold, flip, seed, notes)
    if isinstance(threshold, str) and not guarded:
        notes.append("The model intervals do not allow for the choice of the threshold.")
    exceedances, peaks = int((x > u).sum()), series.cluster_peaks(x, u, run_length)
    _check_peaks(x, u, peaks, flip, notes)
    model = Tail.of(x, u, run_length, per_year or 0, flip, confidence, guarded)
    fit, share = model.peaks.fit, model.share
    notes += shape_notes(fit.shape, guarded)

    levels = levels or [flip.level(1 - rare) for rare in [10.0**-k for k in range(2, 10) if 10.0**-k < share][:2]]
    years = years or [period for period in (10.0, 100.0) if period * model.rate > 1]
    quantiles, return_levels = tuple(map(model.quantile, levels)), tuple(map(model.return_level, years))
    shortfalls = tuple(map(model.shortfall, levels))
    rarities = [1 / (x.size * (1 - flip.level(q))) for q in levels] + [t * model.rate / peaks.size for t in years]
    if max(rarities) > 10:
        notes.append("A level asked for is over ten times rarer than anything in the record: it is an extrapolation.")
    notes += intervals.impossible_notes(flip.values(x), _named(quantiles, (), return_levels))
    if guarded:
        means = [("expected shortfall", q) for q in shortfalls if q]
        notes += intervals.open_notes(_named(quantiles, (), return_levels) + means)

    index = series.extremal_index(x, u)
    if index < 0.7 and not run_length and exceedances >= 30 and not serial.is_sorted(x):
        notes.append(
            f"The exceedances cluster in the order given (extremal index {index:.2f}). If that is time order, set a "
            "run length, so that return levels count each cluster once."
        )
    notes += serial.dependence_note(model.values.effect, guarded)
    statistic, p_value = fit_test.goodness_of_fit(fit, replicates, seed)
    if p_value is not None and p_value < 0.05:
        notes.append(f"The Anderson-Darling test rejects the fit (p = {p_value:.3f}). Try a more extreme threshold.")
    return PeaksOverThreshold(
        threshold=flip.values(u) + 0.0,
        tail=tail,
        n=x.size,
        exceedances=exceedances,
        clusters=peaks.size,
        shape=model.peaks.parameter(lambda shape, scale: shape),
        scale=model.peaks.parameter(lambda shape, scale: scale),
        log_likelihood=fit.log_likelihood,
        quantiles=quantiles,
        expected_shortfall=shortfalls,
        return_levels=return_levels,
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
    )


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


def _default(
    x: Array, values_needed: float, peaks_needed: float, run_length: int, replicates: int, seed: int, notes: list[str]
) -> float:
    """The first of the preferred thresholds that the test of fit passes, and that the levels asked for lie beyond."""
    first = None
    for u in (preferred := rules.preferences(np.sort(x), max(values_needed, peaks_needed), seed)):
        peaks = series.cluster_peaks(x, u, run_length)
        if peaks.size >= FEWEST and peaks.size > peaks_needed and np.unique(peaks).size >= 3:
            first = u if first is None else first
            with suppress(TailcoreError):
                if fit_test.passes(Gpd.fit(peaks - u), replicates, seed):
                    notes.append("EQD chose the threshold, among those in the tail that pass the test of fit.")
                    return u
    notes.append("No threshold passes the test of fit, so EQD alone chose one.")
    return first if first is not None else preferred[0] if preferred else rules.eqd(np.sort(x), seed).best


def _threshold(x: Array, threshold: float | str, flip: Flip, seed: int, notes: list[str]) -> float:
    if not isinstance(threshold, str):
        return float(flip.values(checks.number("threshold", threshold, -1e100, 1e100)))
    if threshold not in RULES:
        raise TailcoreError(f"threshold must be a number, auto, eqd or reiss-thomas; not {threshold!r:.40}.")
    searched = f" among the {rules.MOST_SEARCHED:,} most extreme values" if x.size > rules.MOST_SEARCHED else ""
    notes.append(f"{'EQD' if threshold == 'eqd' else 'The Reiss-Thomas rule'} chose the threshold{searched}.")
    return (rules.eqd(np.sort(x), seed) if threshold == "eqd" else rules.reiss_thomas(np.sort(x))).best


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

"""`peaks_over_threshold`: quantiles and return levels from a GPD over a threshold."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tailcore._common import checks
from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore._common.resampling import bootstrap
from tailcore._common.result import Level, Quantity, Result, quantity_frame
from tailcore._common.tails import Flip
from tailcore._common.text import percentile
from tailcore.distributions.gpd import Gpd
from tailcore.distributions.laws import IRREGULAR, growth, shrink
from tailcore.distributions.pareto_kernels import gpd_mle
from tailcore.extremes import rules, series
from tailcore.extremes.levels import ReturnLevel, periods, shape_notes
from tailcore.extremes.tail import NEEDS_RATE, Tail

FEWEST = 5
RULES = ("auto", "reiss-thomas")


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class PeaksOverThreshold(Result):
    """`clusters` is the number of peaks fitted. A shortfall that does not exist is None."""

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
    confidence: float
    replicates: int
    seed: int
    _tail: Tail

    def to_frame(self) -> pd.DataFrame:
        return quantity_frame(
            [
                *((percentile(q.p), q) for q in self.quantiles),
                *((f"expected shortfall beyond the {percentile(q.p)}", q) for q in self.expected_shortfall if q),
                *((f"{level.period:g}-year return level", level) for level in self.return_levels),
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
    confidence: float = 0.95,
    replicates: int = 500,
    seed: int = checks.DEFAULT_SEED,
) -> PeaksOverThreshold:
    """Fit the generalised Pareto distribution to the values strictly beyond a threshold.

    Parameters
    ----------
    values : array-like
        In time order, unless there are dates. A Series' DatetimeIndex or PeriodIndex serves as its dates.
    threshold : float, "auto" or "reiss-thomas"
        "auto" is the expected quantile discrepancy (EQD) rule.
    p : float or sequence of float
        Levels P(X ≤ q). By default 0.99 and 0.999, mirrored in the lower tail, where they lie beyond the threshold.
    tail : {"upper", "lower"}
        Large values or small ones.
    dates, per_year : array-like, float
        Either gives the number of values in a year, which return levels need. Dates also set the order.
    return_period : float or sequence of float
        In years. By default 10 and 100, where the rate is known.
    run_length : int
        Above 0, only the peak of each cluster is fitted. A cluster ends after this many values that do not exceed.
    confidence : float
        Of the profile-likelihood intervals, which hold the rate of exceedance fixed.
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
    replicates = checks.replicates(replicates)
    checks.enough(x.size, FEWEST, "a tail fit")
    if per_year is not None:
        per_year = checks.number("per_year", per_year, 1e-9, 1e12)
    elif when is not None:
        per_year = series.values_per_year(when, notes)
    elif years:
        raise TailcoreError(NEEDS_RATE)

    u = _threshold(x, threshold, flip, seed, notes)
    exceedances, peaks = int((x > u).sum()), series.cluster_peaks(x, u, run_length)
    _check_peaks(x, u, peaks, flip, notes)
    fit, share = Gpd.fit(peaks - u), exceedances / x.size
    model = Tail(x, u, fit, share, (per_year or 0) * peaks.size / x.size, flip, confidence)
    notes += shape_notes(fit.shape)

    levels = levels or [flip.level(1 - rare) for rare in [10.0**-k for k in range(2, 10) if 10.0**-k < share][:2]]
    years = years or [period for period in (10.0, 100.0) if period * model.rate > 1]
    quantiles, return_levels = tuple(map(model.quantile, levels)), tuple(map(model.return_level, years))
    if max([share / (1 - flip.level(q)) for q in levels] + [period * model.rate for period in years]) > 10 * peaks.size:
        notes.append("A level asked for is over ten times rarer than anything in the record: it is an extrapolation.")

    index = series.extremal_index(x, u)
    if index < 0.7 and not run_length and exceedances >= 30:
        notes.append(
            f"The exceedances cluster in the order given (extremal index {index:.2f}). If that is time order, the "
            "intervals are too narrow: set a run length."
        )
    statistic, p_value = _goodness_of_fit(fit, replicates, seed)
    if p_value is not None and p_value < 0.05:
        notes.append(f"The Anderson-Darling test rejects the fit (p = {p_value:.3f}). Try a more extreme threshold.")
    return PeaksOverThreshold(
        threshold=flip.values(u) + 0.0,
        tail=tail,
        n=x.size,
        exceedances=exceedances,
        clusters=peaks.size,
        shape=fit.quantity(lambda shape, scale: shape, model.drop),
        scale=fit.quantity(lambda shape, scale: scale, model.drop),
        log_likelihood=fit.log_likelihood,
        quantiles=quantiles,
        expected_shortfall=tuple(map(model.shortfall, levels)),
        return_levels=return_levels,
        per_year=per_year,
        run_length=run_length,
        extremal_index=index,
        anderson_darling=statistic,
        anderson_darling_p=p_value,
        confidence=confidence,
        replicates=replicates,
        seed=seed,
        notes=tuple(notes),
        _tail=model,
    )


def _threshold(x: Array, threshold: float | str, flip: Flip, seed: int, notes: list[str]) -> float:
    if not isinstance(threshold, str):
        return float(flip.values(checks.number("threshold", threshold, -1e100, 1e100)))
    if threshold not in RULES:
        raise TailcoreError(f"threshold must be a number, auto or reiss-thomas; not {threshold!r:.40}.")
    searched = f" among the {rules.MOST_SEARCHED:,} most extreme values" if x.size > rules.MOST_SEARCHED else ""
    rule = "EQD" if threshold == "auto" else "The Reiss-Thomas rule"
    notes.append(f"{rule} chose the threshold{searched}. The intervals do not allow for that choice.")
    return (rules.eqd(np.sort(x), seed) if threshold == "auto" else rules.reiss_thomas(np.sort(x))).best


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


def anderson_darling(y: Array, shape: float, scale: float) -> float:
    hazard = np.clip(shrink(shape, y / scale), 1e-300, 700)
    return float(-y.size - np.mean((2 * np.arange(y.size) + 1) * (np.log(-np.expm1(-hazard)) - hazard[::-1])))


def _goodness_of_fit(fit: Gpd, replicates: int, seed: int) -> tuple[float | None, float | None]:
    """The statistic, and its p-value from refitted samples of the fitted law."""
    if not IRREGULAR < fit.shape < 10:
        return None, None
    observed = anderson_darling(fit.y, fit.shape, fit.scale)
    size = min(fit.y.size, 5000)  # by then the null distribution has reached its limit
    ones = np.ones(size)

    def simulate(rng: np.random.Generator, count: int) -> Array:
        samples = growth(fit.shape, np.sort(rng.standard_exponential((count, size))))
        return np.array([anderson_darling(y, *gpd_mle(y, ones, fit.shape)) for y in samples])

    if not replicates:
        return observed, None
    draws = bootstrap(simulate, replicates, seed, size=size, task="Testing the fit")
    return observed, float((1 + np.sum(draws >= observed)) / (1 + np.isfinite(draws).sum()))

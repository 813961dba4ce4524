"""`threshold_posterior`: extreme quantiles that allow for not knowing the threshold."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import bdtr

from tailcore._common import checks, intervals, serial
from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore._common.intervals import Q
from tailcore._common.limits import MAX_DRAWS
from tailcore._common.result import Level, Quantity, Result, quantity_frame
from tailcore._common.tails import Flip
from tailcore._common.text import percentile, show
from tailcore._common.ties import untied
from tailcore.extremes import series
from tailcore.extremes.centres import Parametric
from tailcore.extremes.excesses import SecondOpinion, level_excess
from tailcore.extremes.levels import Rarity, chance_of, rarities, rarity_rows
from tailcore.extremes.lindsey import Lindsey
from tailcore.extremes.mixture import Draws, Mixture
from tailcore.extremes.posterior_summary import Means, mean_of, median_of, tail_test

CENTRES = ("semiparametric", "normal", "lognormal", "weibull")


@dataclass(frozen=True, eq=False)
class Working:
    """The values as the model saw them: rising, over `unit`, and without an `atom`, the share tied at the far end."""

    x: Array
    unit: float
    atom: float
    flip: Flip
    draws: Draws

    def own(self, values: Array) -> Array:
        return np.asarray(self.flip.values(self.unit * values))


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ThresholdPosterior(Result):
    """Each estimate is a posterior median with equal-tailed limits, and its `se` is the median's Monte Carlo error.

    `anderson_darling` tests the values beyond the median threshold against the posterior's tail.
    `grid_error` is the most that the distribution function of u moves between two quadrature rules.
    `design_effect` is the factor by which dependence between neighbouring rows raises the variance.
    """

    threshold: Quantity
    shape: Quantity
    scale: Quantity
    quantiles: tuple[Level, ...]
    levels: tuple[Rarity, ...]
    means: Means
    anderson_darling: float | None
    anderson_darling_p: float | None
    per_year: float | None
    tail: str
    centre: str
    degree: int
    n: int
    threshold_range: tuple[float, float]
    draws: int
    effective_draws: float
    grid_error: float
    interval: str
    design_effect: float
    confidence: float
    seed: int
    _working: Working

    def to_frame(self) -> pd.DataFrame:
        rows = [("threshold u", self.threshold), ("shape ξ", self.shape), ("scale σ", self.scale)]
        frame = quantity_frame(
            [*((percentile(q.p), q) for q in self.quantiles), *rarity_rows(self.levels, "year"), *rows]
        )
        own, means = self.means, np.full(len(frame), np.nan)
        known = [np.nan if q is None else q.estimate for q in (*own.quantiles, own.threshold, own.shape, own.scale)]
        means[: len(own.quantiles)], means[-3:] = known[:-3], known[-3:]
        return frame.rename(columns={"se": "Monte Carlo error"}).assign(mean=means)

    def exceedance_probability(self, value: float) -> Quantity:
        """The chance that one value lies beyond `value`, in this tail, with its interval."""
        return _chance(self, checks.number("value", value, -1e100, 1e100))


def threshold_posterior(
    values: ArrayLike,
    p: float | Sequence[float] | None = None,
    *,
    dates: ArrayLike | None = None,
    level: float | Sequence[float] | None = None,
    per_year: float | None = None,
    centre: str = "semiparametric",
    degree: int = 3,
    tail: str = "upper",
    threshold_min: float | None = None,
    threshold_max: float | None = None,
    draws: int = 40_000,
    interval: str = "guarded",
    confidence: float = 0.95,
    seed: int = checks.DEFAULT_SEED,
) -> ThresholdPosterior:
    """The posterior of a mixture with a generalised Pareto tail beyond an unknown threshold.

    Parameters
    ----------
    values : array-like
        The sample. Missing values are left out, with a note.
    p : float or sequence of float
        Levels P(X ≤ q). By default 0.99, 0.999 and 0.9999, mirrored in the lower tail.
    level : float or sequence of float
        Values whose chance and return period are wanted.
    dates, per_year : array-like, float
        Either gives the number of values in a year, which a return period needs.
    centre : {"semiparametric", "normal", "lognormal", "weibull"}
        The model of the other values.
    degree : int
        Of the polynomial that is the semiparametric centre's log density.
    tail : {"upper", "lower"}
        Large values or small ones.
    threshold_min, threshold_max : float
        The range of the threshold's uniform prior. By default nearly that of the data.
    interval, confidence : {"guarded", "model"}, float
        The model interval is the credible interval. The guarded one also allows for a centre or tail that fits badly,
        and for serial dependence.
    draws, seed : int
        Of the importance sampler.

    Returns
    -------
    ThresholdPosterior
        Posterior medians and credible limits of the `quantiles`, `threshold`, `shape` and `scale`.

    Raises
    ------
    TailcoreError
        If the data or a setting cannot be used.

    References
    ----------
    Cabras and Castellanos (2011).

    Examples
    --------
    >>> import numpy as np, tailcore
    >>> losses = np.random.RandomState(1).pareto(4, 500)
    >>> (level,) = tailcore.threshold_posterior(losses, p=0.99, draws=5000).quantiles
    >>> level.lower < 100**0.25 - 1 < level.upper  # the true 99th percentile
    True
    """
    notes: list[str] = []
    flip = Flip.onto("upper", tail)
    x = checks.column("values", values)
    used = series.in_time_order(x, when := series.dates_of(None, dates, x.size), notes)
    x = np.sort(rows := flip.values(x[used]))
    guarded = intervals.kind(interval) == intervals.GUARDED
    levels = [checks.probability("p", q) for q in checks.several("p", p)] or [
        flip.level(q) for q in (0.99, 0.999, 0.9999)
    ]
    centre, degree = checks.choice("centre", centre, CENTRES), checks.integer("degree", degree, 1, 6)
    draws, seed = checks.integer("draws", draws, 1000, MAX_DRAWS), checks.seed(seed)
    confidence, n = checks.probability("confidence", confidence), x.size
    checks.enough(n, 30, "the threshold posterior")
    checks.enough(np.unique(x).size, 20, "the threshold posterior", "The data are too heavily tied.", "distinct values")
    least, x = x[0], _untied(x, flip, notes)
    if centre in ("lognormal", "weibull") and not x[-1] < 0:
        checks.positive(flip.values(x) if x[0] <= 0 else x, f"{centre} centre", "Use the semiparametric centre.")
    low, high = _prior_range(x, flip, degree if centre == "semiparametric" else None, threshold_min, threshold_max)

    unit, atom = float(np.ptp(np.quantile(np.unique(x), [0.1, 0.9]))), 1 - x.size / n
    x = x / unit
    model = Mixture(x, Lindsey(x, degree) if centre == "semiparametric" else Parametric(x, centre))
    sample = model.sample(low / unit, high / unit, draws, np.random.default_rng(seed))
    upper = (np.array([flip.level(q) for q in levels]) - atom) / (1 - atom)
    if upper.min() <= 0:
        raise TailcoreError(
            f"The {percentile(levels[upper.argmin()])} is {flip.values(least):g}, among the tied values."
        )

    def summary(values: Array) -> Quantity:
        return median_of(values, sample.weights, confidence)

    found = unit * np.clip(sample.quantiles(upper, np.arange(sample.weights.size)), -1e150, 1e150)
    effective = float(1 / np.sum(sample.weights**2))
    notes += _doubts(sample, x, effective, {} if guarded else dict(zip(levels, upper, strict=True)))
    for at, below, q in zip(levels, upper, found.T, strict=True):
        if x.size * (1 - below) >= 5:
            counts = x.size - np.searchsorted(unit * x, np.quantile(q[sample.even(400)], [0.025, 0.975]))
            if bdtr(counts[0], x.size, 1 - below) < 0.025 or bdtr(counts[1], x.size, 1 - below) > 0.985:
                notes.append(f"The model misfits: the data's own {percentile(at)} lies far from the estimate.")
    effect = serial.tail_effect(rows, n ** (-1 / 3))
    notes += serial.dependence_note(effect, guarded)
    statistic, p_value = tail_test(x, sample, seed)
    if p_value is not None and p_value < 0.05:
        notes.append(f"The Anderson-Darling test rejects the tail (p = {p_value:.3f}). Raise the lowest threshold.")
    result = ThresholdPosterior(
        means=Means(
            mean_of(flip.values(unit * sample.u), sample.weights),
            mean_of(sample.shape, sample.weights),
            mean_of(unit * sample.scale, sample.weights),
            tuple(mean_of(flip.values(q), sample.weights) for q in found.T),
        ),
        anderson_darling=statistic,
        anderson_darling_p=p_value,
        threshold=flip.quantity(summary(unit * sample.u)),
        shape=summary(sample.shape),
        scale=summary(unit * sample.scale),
        quantiles=tuple(Level(**vars(flip.quantity(summary(q))), p=at) for at, q in zip(levels, found.T, strict=True)),
        levels=(),
        per_year=series.per_year_of(per_year, when if checks.several("level", level) else None, used, notes),
        tail=tail,
        centre=centre,
        degree=degree,
        n=n,
        threshold_range=(low, high) if flip.sign > 0 else (-high, -low),
        draws=draws,
        effective_draws=effective,
        grid_error=sample.grid_error,
        interval=interval,
        design_effect=effect,
        confidence=confidence,
        seed=seed,
        notes=tuple(notes),
        _working=Working(x, unit, atom, flip, sample),
    )
    result = with_guard(result) if guarded else result
    answers = [(percentile(q.p), q) for q in result.quantiles]
    notes += intervals.impossible_notes(flip.values(rows), answers) + intervals.open_notes(answers)
    return replace(result, levels=rarities(level, result.exceedance_probability, result.per_year), notes=tuple(notes))


def _guard(result: ThresholdPosterior) -> Callable[[Q, float], Q]:
    """Joins the model interval of the level with some chance, in the upper tail, with one from the largest values."""
    working, effect, n = result._working, result.design_effect, result.n
    x, sample = working.unit * working.x, working.draws
    second = SecondOpinion(x, int(min(n ** (2 / 3), x.size / 2)), n, result.confidence, effect, alone=True)

    def guarded(q: Q, chance: float) -> Q:
        others = second.limits(level_excess, chance)
        # The centre's fit is taken as exact, so there the ranks must stand alone.
        if sample.weights[sample.share * (1 - working.atom) < chance].sum() > 0.1 and n * chance >= 5:
            others.append(intervals.rank_limits(x, 1 - chance, (1 - result.confidence) / 2, effect, n))
        return intervals.joined(intervals.widened(q, effect, float(np.median(x))), *others)

    return guarded


def _chance(result: ThresholdPosterior, value: float) -> Quantity:
    """Inverts the posterior's quantiles, so that a percentile and its chance agree."""
    from scipy import optimize

    working, miss, guard = result._working, (1 - result.confidence) / 2, _guard(result)
    value, rows = working.flip.values(value), working.draws.even(2000)

    def chance(rarity: float) -> float:
        return (1 - working.atom) * math.exp(-rarity)

    def level(rarity: float) -> Quantity:
        found = working.draws.quantiles(np.array([-math.expm1(-rarity)]), rows).clip(-1e150, 1e150)
        return Quantity(*np.quantile(working.unit * found, [0.5, miss, 1 - miss]).tolist())

    least, most = 1e-3, 30
    if value <= level(least).estimate or value >= level(most).estimate:
        rarity = least if value <= level(least).estimate else math.inf
    else:
        rarity = optimize.brentq(lambda at: level(at).estimate - value, least, most, xtol=1e-8)
    if result.interval == intervals.GUARDED:
        return chance_of(value, rarity, lambda at: guard(level(min(at, most)), chance(at)), chance, least)
    return chance_of(value, rarity, lambda at: level(min(at, most)), chance, least)


def with_guard(result: ThresholdPosterior) -> ThresholdPosterior:
    """From a result with the model intervals."""
    flip, effect, guard = result._working.flip, result.design_effect, _guard(result)

    def guarded(level: Level) -> Level:
        return flip.quantity(guard(flip.quantity(level), 1 - flip.level(level.p)))

    return replace(
        result,
        interval=intervals.GUARDED,
        quantiles=tuple(map(guarded, result.quantiles)),
        shape=intervals.widened(result.shape, effect),
        scale=intervals.widened(result.scale, effect, 0),
    )


def _untied(x: Array, flip: Flip, notes: list[str]) -> Array:
    """Ties make the posterior improper: the density can spike on them, with the threshold just below."""
    if (tied := int(np.sum(x == x[0]))) > max(0.05 * x.size, 5):
        notes.append(f"{tied:,} values equal {flip.values(x[0]) + 0:g}. They were modelled as a separate share.")
        x = x[tied:]
    counts = np.unique(x, return_counts=True)[1]
    if np.median(np.repeat(counts, counts)) >= 4:
        notes.append(
            "Most values are tied, as by rounding, and each tie was spread halfway to its neighbours. The threshold "
            "may still cling to a favoured value, so its interval is too narrow."
        )
    return untied(x)


def _prior_range(
    x: Array, flip: Flip, degree: int | None, least: float | None, most: float | None
) -> tuple[float, float]:
    distinct = np.unique(x)
    widest = float(distinct[degree or 2]), float(distinct[-3])
    # A polynomial through barely more values than it has terms overfits, and puts a false mode at the edge.
    usual = widest[0] if degree is None else float(distinct[min(5 * (degree + 1), distinct.size // 3)])
    given = [None if v is None else flip.values(checks.number("The threshold's range", v)) for v in (least, most)]
    low, high = given[:: flip.sign]
    low, high = usual if low is None else max(low, widest[0]), widest[1] if high is None else min(high, widest[1])
    if not low < high:
        ends = sorted(flip.values(np.array(widest)))
        raise TailcoreError(f"The threshold's range is empty. It must overlap {show(ends[0])} to {show(ends[1])}.")
    return low, high


def _doubts(sample: Draws, x: Array, effective: float, levels: dict[float, float]) -> list[str]:
    notes, beyond = [], x.size - np.searchsorted(x, sample.node)
    if effective < 400:
        notes.append(
            f"Only {effective:.0f} draws are effective, so the numbers are unsteady. Raise the number of draws."
        )
    if sample.grid_error > 0.03:
        notes.append(f"The grid leaves the threshold's probabilities uncertain by {sample.grid_error:.2f}.")
    if sample.weights[beyond > 0.7 * x.size].sum() > 0.5:
        notes.append(
            "The posterior puts most of the data in the tail. Either they are generalised Pareto throughout, or the "
            "centre fits badly and biases the quantiles: check the charts, or narrow the threshold's range."
        )
    if sample.weights[beyond < 10].sum() > 0.5:
        notes.append("The posterior mostly leaves under 10 values in the tail, so far quantiles rest on the prior.")
    if sample.weights[sample.shape < -0.45].sum() > 0.25:
        notes.append("The shape presses against the prior's boundary of −0.5: the tail may end more abruptly.")
    if (wild := sample.weights[sample.shape > 2].sum()) > 0.025:
        notes.append(
            f"{wild:.0%} of the posterior has a shape above 2, as when the tail is a handful of values. Unless the "
            "tail really is that heavy, far quantiles and their limits are inflated: narrow the threshold's range."
        )
    inner = [percentile(p) for p, upper in levels.items() if sample.weights[sample.share < 1 - upper].sum() > 0.5]
    if inner and isinstance(sample.centre, Lindsey):
        notes.append(
            f"The {' and the '.join(inner)} probably lies in the centre, whose fit is taken as exact. Its model "
            "interval is too narrow."
        )
    return notes

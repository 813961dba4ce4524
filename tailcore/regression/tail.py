"""`tail_regression`: how covariates move the extremes."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tailcore._common import checks, intervals, serial
from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore._common.resampling import affordable, bootstrap, count_failures, summarise
from tailcore._common.result import Level, Quantity, Result, quantity_frame
from tailcore._common.tails import Flip
from tailcore._common.text import percentile
from tailcore.regression import estimators
from tailcore.regression.design import Design
from tailcore.regression.estimators import Fits
from tailcore.regression.guard import Guard
from tailcore.regression.weights import ESTIMATORS, weights


@dataclass(frozen=True)
class LocalFit:
    """The ordinary quantile regression at one level."""

    tau: float
    intercept: float
    slopes: tuple[Quantity, ...]
    objective: float


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class TailRegression(Result):
    """Slopes follow `terms`; intercepts, weights, predictions and prediction errors follow `tau`.

    `predictions` holds the quantiles at `at`, by the pooled `owqae` slope and by each level's `local` fit.
    `design_effect` is the factor by which dependence between neighbouring rows raises each slope's variance.
    """

    slopes: dict[str, tuple[Quantity, ...]]
    shape: Quantity
    equal_slopes_p: float | None
    terms: tuple[str, ...]
    tau: tuple[float, ...]
    tail: str
    n: int
    intercepts: dict[str, tuple[float, ...]]
    weights: dict[str, tuple[float, ...]]
    local: tuple[LocalFit, ...]
    prediction_error: dict[str, tuple[Quantity, ...]]
    predictions: dict[str, tuple[Level, ...]]
    interval: str
    design_effect: tuple[float, ...]
    confidence: float
    replicates: int
    splits: int
    seed: int
    _design: Design
    _guard: Guard
    _levels: Array  # mirrored to the upper tail, and rising
    _place: Array  # of each of `tau` among `_levels`
    _fits: Array  # the estimate, then each resample; see `_record`

    def to_frame(self) -> pd.DataFrame:
        frame = quantity_frame(
            ((label, q) for name, label in ESTIMATORS.items() for q in self.slopes[name]), "estimator"
        )
        frame.insert(0, "slope of", list(self.terms) * len(ESTIMATORS))
        return frame.iloc[np.argsort(np.arange(len(frame)) % len(self.terms), kind="stable")].reset_index(drop=True)


def tail_regression(
    y: ArrayLike,
    covariates: Any,
    tau: float | Sequence[float] | None = None,
    *,
    tail: str | None = None,
    at: Mapping[str, float | str] | None = None,
    interval: str = "guarded",
    confidence: float = 0.95,
    replicates: int | None = None,
    splits: int | None = None,
    seed: int = checks.DEFAULT_SEED,
) -> TailRegression:
    """Estimate the slopes that several tail quantiles of `y` share.

    Parameters
    ----------
    y : array-like
        The response.
    covariates : DataFrame, mapping of columns, or array
        Text and categorical columns are categories. Rows with a missing value are left out.
    tau : float or sequence of float
        The levels to pool, P(Y ≤ q). By default 0.95 to 0.99, mirrored in the lower tail, or nearer the middle if
        the data are few.
    tail : {"upper", "lower"}
        By default that of the levels, or else the upper.
    at : mapping
        A value of each covariate, at which to predict the quantiles.
    interval, confidence : {"guarded", "model"}, float
        The model interval is the percentile bootstrap of independent rows. The guarded one also allows for few points
        in the tail and serial dependence, and in a prediction for slopes that are not equal.
    replicates, splits, seed : int
        Of the bootstrap (by default 500 resamples), and the number of halvings that cross-validate
        (by default 100). Both are fewer for large samples, and 0 turns either off.

    Returns
    -------
    TailRegression
        Its `slopes` hold each estimator's, in the order of `terms`; "owqae" is the one to quote.

    Raises
    ------
    TailcoreError
        If the data or a setting cannot be used.

    References
    ----------
    Wang and Wang (2016).

    Examples
    --------
    >>> import numpy as np, tailcore
    >>> x, noise = np.random.RandomState(1).normal(size=(2, 2000))
    >>> fit = tailcore.tail_regression(2 * x + noise, {"x": x}, replicates=50, splits=0)
    >>> round(fit.slopes["owqae"][0].estimate, 1)
    2.1
    """
    notes: list[str] = []
    given = [checks.probability("tau", level) for level in checks.several("tau", tau)]
    tail = tail if tail is not None else "lower" if given and np.mean(given) < 0.5 else "upper"
    flip = Flip.onto("upper", tail)
    design = Design.of(y, covariates, flip.sign, notes)
    problem, n = design.problem, design.problem.y.size
    given = _checked_levels(given, flip, n, len(design.terms), notes)
    levels, place = np.unique([flip.level(level) for level in given], return_inverse=True)
    confidence, seed = checks.probability("confidence", confidence), checks.seed(seed)
    replicates = affordable(500, 4 * n) if replicates is None else checks.replicates(replicates)
    splits = int(np.clip(2e6 / n, 20, 100)) if splits is None else checks.integer("splits", splits, 0, 10_000)
    guarded = intervals.kind(interval) == intervals.GUARDED
    if at is not None:
        design.row(at)

    fits = estimators.combined(problem, levels)

    def resample(rng: np.random.Generator, count: int) -> Array:
        rows = np.full(count, np.nan, estimates.dtype)
        for i in range(count):
            if estimators.identified(drawn := problem.weighted(np.bincount(rng.integers(0, n, n), minlength=n))):
                rows[i] = _record(estimators.combined(drawn, levels, fits))[0]
        return rows

    estimates, p = _record(fits), len(design.terms)
    draws = bootstrap(resample, replicates, seed, size=2 * n, task="Resampling") if replicates else estimates[:0]
    count_failures(draws["local"]["slopes"], notes)
    table = np.concatenate([estimates, draws])

    def described(rows: Array) -> tuple[Quantity, ...]:
        return tuple(summarise(column[0], column[1:], confidence) for column in rows.T)

    def at_zero(intercepts: Array, slopes: Array) -> Array:
        return design.predicted(intercepts, slopes, np.zeros(p))

    p_value, shape = estimators.equal_slopes(problem, levels, fits.local), np.nan_to_num(fits.shape)
    notes += _doubts(design, levels, fits, p_value)
    errors = (
        abs(design.unit) * estimators.prediction_errors(problem, levels, fits, splits, seed)
        if splits
        else np.empty((0, 6, 1))
    )
    errors = errors[np.isfinite(errors).all(axis=(1, 2))]
    guard = Guard.of(design, fits.slopes["owqae"], 1 - levels[0], confidence)
    effects = tuple(guard.effect(column) for column in guard.leverage.T)
    notes += serial.dependence_note(max(effects), guarded) if replicates else []
    result = TailRegression(
        slopes={name: described(design.slopes(table["slopes"][name])) for name in ESTIMATORS},
        shape=summarise(shape, draws["shape"] + 0 * fits.shape, confidence),
        equal_slopes_p=p_value,
        terms=design.terms,
        tau=tuple(given),
        tail=tail,
        n=n,
        intercepts={
            name: tuple(at_zero(fits.intercepts[name], fits.slopes[name])[place].tolist()) for name in ESTIMATORS
        },
        weights={name: tuple(w[place].tolist()) for name, w in weights(levels, min(shape, 5)).items()},
        local=tuple(
            LocalFit(
                level,
                float(at_zero(fits.local[k, 0], fits.local[k, 1:])),
                described(design.slopes(table["local"]["slopes"][:, k])),
                abs(design.unit) * float(problem.losses(levels[[k]], fits.local[k, :1], fits.local[k, 1:])[0]),
            )
            for level, k in zip(given, place, strict=True)
        ),
        prediction_error={
            name: tuple(
                Quantity(float(e.mean()), se=float(e.std(ddof=1) / math.sqrt(e.size))) for e in errors[:, j, place].T
            )
            for j, name in enumerate(("local", *ESTIMATORS) if len(errors) > 1 else ())
        },
        predictions={},
        interval=interval,
        design_effect=effects,
        confidence=confidence,
        replicates=replicates,
        splits=splits,
        seed=seed,
        notes=tuple(notes),
        _design=design,
        _guard=guard,
        _levels=levels,
        _place=place,
        _fits=table,
    )
    result = with_guard(result) if guarded else result
    return result if at is None else with_predictions(result, at)


def with_guard(result: TailRegression) -> TailRegression:
    """From a result with the model intervals, and no predictions yet."""
    guard, beyond = result._guard, result.n * (1 - result._levels)

    def guarded(slopes: tuple[Quantity, ...], count: float) -> tuple[Quantity, ...]:
        return tuple(guard.around(q, effect, count) for q, effect in zip(slopes, result.design_effect, strict=True))

    return replace(
        result,
        slopes={name: guarded(slopes, beyond[0]) for name, slopes in result.slopes.items()},
        shape=guard.around(result.shape, guard.effect(), beyond[0]),
        local=tuple(
            replace(fit, slopes=guarded(fit.slopes, beyond[k]))
            for fit, k in zip(result.local, result._place, strict=True)
        ),
        interval=intervals.GUARDED,
    )


def _record(fits: Fits) -> Array:
    """One row: the `shape`, each estimator's `slopes`, and each level's plane by `owqae` and by its `local` fit."""
    levels, terms = len(fits.local), fits.local.shape[1] - 1
    planes = [("intercepts", float, (levels,)), ("slopes", float, (levels, terms))]
    slopes = [(name, float, (terms,)) for name in ESTIMATORS]
    pooled, local = (fits.intercepts["owqae"], fits.slopes["owqae"]), (fits.local[:, 0], fits.local[:, 1:])
    return np.array(
        [(fits.shape, tuple(fits.slopes[name] for name in ESTIMATORS), pooled, local)],
        [("shape", float), ("slopes", slopes), ("owqae", planes), ("local", planes)],
    )


def with_predictions(result: TailRegression, at: Mapping[str, float | str]) -> TailRegression:
    design, row, predictions = result._design, result._design.row(at), {}
    for name in ("owqae", "local"):
        values = design.predicted(result._fits[name]["intercepts"], result._fits[name]["slopes"], row)
        predictions[name] = tuple(
            Level(**vars(summarise(column[0], column[1:], result.confidence)), p=level)
            for level, column in zip(result.tau, values[:, result._place].T, strict=True)
        )
    x, standard = design.problem.x, (row - design.centres) / design.scales
    if result.interval == intervals.GUARDED:
        predictions = _guarded_predictions(result, predictions, standard)
    outside = np.array(design.terms)[(standard < x.min(axis=0) - 1e-9) | (standard > x.max(axis=0) + 1e-9)]
    notes = [f"The prediction is an extrapolation: {term} lies outside the data." for term in outside]
    named = [(f"predicted {percentile(q.p)}", q) for q in predictions["owqae"]]
    notes += intervals.impossible_notes(design.origin + design.unit * design.problem.y, named)[:1]
    return replace(result, predictions=predictions, notes=(*result.notes, *notes))


def _guarded_predictions(
    result: TailRegression, plain: dict[str, tuple[Level, ...]], standard: Array
) -> dict[str, tuple[Level, ...]]:
    """The pooled slope is wrong where the spread changes with a covariate, so each level's own fit is joined in."""
    guard, beyond = result._guard, result.n * (1 - result._levels[result._place])
    effect = guard.effect(1 + guard.leverage @ standard)
    pooled, local = (
        tuple(guard.around(q, effect, count) for q, count in zip(plain[name], beyond, strict=True))
        for name in ("owqae", "local")
    )
    joined = (
        intervals.joined(q, intervals.limits(intervals.widened(own, guard.one_sided)))
        for q, own in zip(pooled, local, strict=True)
    )
    return {"owqae": tuple(joined), "local": local}


def rarest_share(n: int, terms: int) -> float:
    """The least share beyond a level that leaves more points there than the plane has coefficients."""
    return (terms + 2) / n


def _checked_levels(given: list[float], flip: Flip, n: int, terms: int, notes: list[str]) -> list[float]:
    rarest = rarest_share(n, terms)
    if not given:
        checks.enough(n, 3 * (terms + 2), f"a tail regression on {terms} terms", what="complete rows")
        outer = math.ceil(100 * rarest - 1e-9)
        given = sorted(flip.level((100 - outer - step) / 100) for step in range(5))
        notes += [f"With {n:,} rows, the levels were moved inwards, to {given[0]:g} to {given[-1]:g}."] * (outer > 1)
    upper = [flip.level(level) for level in given]
    if min(upper) < 0.5:
        raise TailcoreError(
            f"Levels for this tail must be at {'least' if flip.sign > 0 else 'most'} 0.5: a level is P(Y ≤ q)."
        )
    if len({round(level, 9) for level in upper}) < len(upper):
        raise TailcoreError("A level is repeated. Give each once.")
    if 1 - max(upper) < rarest - 1e-12:
        digits = 1 - math.floor(math.log10(rarest))
        would_do = flip.level(round(1 - math.ceil(rarest * 10**digits) / 10**digits, digits))
        raise TailcoreError(
            f"Too few points lie beyond the level {flip.level(max(upper)):g}: about {n * (1 - max(upper)):.1f}, where "
            f"{terms + 2} are needed. With {n:,} rows, a level of {would_do:g} would do."
        )
    return given


def _doubts(design: Design, levels: Array, fits: Fits, p_value: float | None) -> list[str]:
    notes, (x, y) = [], (design.problem.x, design.problem.y)
    if p_value is not None and p_value < 0.05:
        notes.append(
            f"The test rejects a common slope (p = {p_value:.2g}). Pool a narrower range, or use each level's own fit."
        )
    if p_value is None and levels.size > 1:
        notes.append("There is no equal-slopes test: ties or too few points leave the tail without a density.")
    if np.isnan(fits.shape):
        notes.append(
            "Too few distinct residuals lie beyond the 5% plane to estimate the shape, so the weights assume 0."
        )
    if (beyond := y.size * (1 - levels[-1])) < 5 * (1 + x.shape[1]):
        notes.append(
            f"Only about {beyond:.0f} points lie beyond the last level, so the intervals and the test are rough."
        )
    top = np.sort(y)[-max(20, int(y.size * (1 - levels[0]))) :]
    if np.unique(top).size < min(top.size / 5, 20):
        notes.append("The response is heavily tied in this tail, so slopes can stick at 0 and intervals be too narrow.")
    for term, column in zip(design.terms, x.T, strict=True):
        rare = min(np.sum(column == column.min()), np.sum(column == column.max()))
        if np.isin(column, [column.min(), column.max()]).all() and rare * (1 - levels[0]) < 2:
            notes.append(f"{term} rests on only {rare} rows, too few to reach these levels.")
    return notes

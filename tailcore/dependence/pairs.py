"""`tail_dependence`: how often two variables are extreme together, for every pair of columns."""

import math
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from tailcore._common import checks, intervals, serial
from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore._common.limits import MAX_LIST_LENGTH
from tailcore._common.progress import listening, report
from tailcore._common.resampling import affordable, block_length, bootstrap, drawn_rows, summarise
from tailcore._common.result import Quantity, Record, Result
from tailcore.dependence import copulas
from tailcore.dependence.copulas import FAMILIES
from tailcore.dependence.fading import FADES, Joint
from tailcore.dependence.guard import Guard, Q, design_effect
from tailcore.dependence.margins import Margin, boundary_note, paired

_UNCENSORED_INTERVALS_UP_TO = 20_000  # rows: each resample refits all of them
_RESAMPLE = np.dtype(
    [
        ("chance", float),
        ("eta", float),
        ("counted", float),
        ("censored", float, len(FAMILIES)),
        ("uncensored", float, len(FAMILIES)),
    ]
)


@dataclass(frozen=True, kw_only=True)
class CopulaFit(Quantity):
    """The estimate is λ. The log-likelihood omits the multinomial constant."""

    delta: float
    log_likelihood: float
    deviance: float


@dataclass(frozen=True, repr=False, eq=False)
class Pair(Record):
    """`counts` says how many rows are beyond `both` levels, only the `first` or `second`, or `neither`.

    `chance` is that one column is beyond `level_p`, given that the other is. `dependence` says whether that "persists"
    or "fades" further out, by `eta`; or "cannot tell". The estimates of λ hold only if it persists.

    `design_effect` is the factor by which dependence between neighbouring rows raises the variance.
    """

    columns: tuple[str, str]
    n: int
    level_p: float
    chance: Quantity
    eta: Quantity
    dependence: str
    censor_level: tuple[float, float]
    counts: dict[str, int]
    nonparametric: Quantity
    censored: dict[str, CopulaFit]
    uncensored: dict[str, CopulaFit]
    best_family: str
    design_effect: float
    _margins: tuple[Margin, Margin]
    _joint: Joint


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class TailDependence(Result):
    pairs: tuple[Pair, ...]
    tail: str
    interval: str
    confidence: float
    replicates: int
    seed: int

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "first": pair.columns[0],
                "second": pair.columns[1],
                "n": pair.n,
                "chance": pair.chance.estimate,
                "η": pair.eta.estimate,
                "dependence": pair.dependence,
                "both extreme": pair.counts["both"],
                "nonparametric": pair.nonparametric.estimate,
                **{name: fit.estimate for name, fit in pair.censored.items()},
                "best family": pair.best_family,
                "its lower": pair.censored[pair.best_family].lower,
                "its upper": pair.censored[pair.best_family].upper,
            }
            for pair in self.pairs
        )


def tail_dependence(
    frame: Any,
    *,
    tail: str = "upper",
    level_p: float | None = None,
    censor_level: float | Sequence[float] | None = None,
    interval: str = "guarded",
    confidence: float = 0.95,
    replicates: int | None = None,
    seed: int = checks.DEFAULT_SEED,
) -> TailDependence:
    """Estimate the chance that one variable is extreme given that the other is: at a level, and in the limit λ.

    Parameters
    ----------
    frame : DataFrame, mapping of columns, or array with one column for each variable
        Missing values are left out by pair.
    tail : {"upper", "lower", "upper-lower", "lower-upper"}
        The corner. In a mixed one, the first word is for the earlier column of each pair.
    level_p : float
        The share of each margin that is not extreme, for the chance. By default 1 − 1/√n. It may lie beyond the data.
    censor_level : float or two floats
        The share of each margin that is censored, whatever the corner. By default 1 − 1/√n.
    interval, confidence : {"guarded", "model"}, float
        The model interval is the percentile bootstrap of independent rows. The guarded one also allows for few joint
        extremes, a wrong family, a level that is too far in, and clusters in time, which it resamples in blocks.
    replicates, seed : int
        Of the bootstrap, which ranks each resample again. By default 500 resamples, fewer for large samples.
        The uncensored fits get intervals only with two columns and at most 20,000 rows.

    Returns
    -------
    TailDependence
        Its `pairs` hold the `chance`, `eta`, and λ by counting and by each copula, in the order of the columns.

    Raises
    ------
    TailcoreError
        If the data or a setting cannot be used.

    References
    ----------
    Liu, Salibián-Barrera, Zamar and Zidek (2018), section 4.

    Examples
    --------
    >>> import numpy as np, tailcore
    >>> shared, a, b = np.random.RandomState(1).pareto(2, (3, 2000))
    >>> (pair,) = tailcore.tail_dependence({"x": shared + a, "y": shared + b}, replicates=50).pairs
    >>> round(pair.censored[pair.best_family].estimate, 2)
    0.37
    """
    columns = _columns(frame)
    levels = [checks.probability("censor_level", level) for level in checks.several("censor_level", censor_level)]
    if len(levels) > 2:
        raise TailcoreError(f"censor_level takes one level, or one for each margin; not {len(levels)}.")
    confidence, seed = checks.probability("confidence", confidence), checks.seed(seed)
    level_p = None if level_p is None else checks.number("level_p", level_p, 0.5, 1 - 1e-9, "[]")
    guarded = intervals.kind(interval) == intervals.GUARDED
    rows = next(iter(columns.values())).size
    replicates = affordable(500, rows) if replicates is None else checks.replicates(replicates)
    pairs, notes, single = list[Pair](), list[str](), len(columns) == 2
    for names in (everyone := list(combinations(columns, 2))):
        own: list[str] = []
        margins = paired(names, columns[names[0]], columns[names[1]], tail, own)
        with nullcontext() if single else listening(None):
            pair = _pair(names, margins, levels, level_p, confidence, guarded, replicates, seed, single, own)
        pairs.append(_with_guard(pair, confidence) if guarded else pair)
        own += serial.dependence_note(pair.design_effect, guarded) if replicates else []
        notes += [note if single or " has heavy ties" in note else f"{' and '.join(names)}: {note}" for note in own]
        report("Fitting pairs", len(pairs) / len(everyone))
    return TailDependence(
        pairs=tuple(pairs),
        tail=tail,
        interval=interval,
        confidence=confidence,
        replicates=replicates,
        seed=seed,
        notes=tuple(dict.fromkeys(notes)),
    )


def _with_guard(pair: Pair, confidence: float) -> Pair:
    """From a pair with the bootstrap's intervals."""
    guard, joint = Guard(pair._margins, confidence, pair.design_effect), pair._joint

    def guarded(q: Q) -> Q:
        q = guard.coefficient(q)
        return replace(q, lower=0.0) if q.lower and pair.dependence == FADES else q

    return replace(
        pair,
        chance=joint.guarded(pair.chance, pair.level_p),
        eta=pair.eta if pair.eta.lower is None else intervals.joined(pair.eta, joint.eta_limits),
        nonparametric=guarded(pair.nonparametric),
        censored={name: guarded(fit) for name, fit in pair.censored.items()},
        uncensored={name: guarded(fit) for name, fit in pair.uncensored.items()},
    )


def _columns(frame: Any) -> dict[str, Array]:
    columns = checks.named_columns("frame", frame)
    if not 2 <= len(columns) <= MAX_LIST_LENGTH:
        raise TailcoreError(f"Tail dependence needs from 2 to {MAX_LIST_LENGTH} columns, not {len(columns):,}.")
    return {name: checks.column(name, values) for name, values in columns.items()}


def nonparametric(both: Any, n: int, t_u: Any, t_v: Any) -> Any:
    """Equation 8, with the geometric mean of the two tail counts where the levels differ."""
    return np.minimum(both / (n * np.sqrt((1 - t_u) * (1 - t_v))), 1.0)


def estimates(u: Array, v: Array, t_u: float, t_v: float) -> copulas.Fits:
    """`copulas.fit` for a plain sample."""
    rough = np.mean(np.minimum(u, v) > 0.9) / 0.1
    return copulas.fit(u, v, np.ones(u.size), t_u, t_v, np.full(4, rough), 1e-4)


def _pair(
    names: tuple[str, str],
    margins: tuple[Margin, Margin],
    levels: list[float],
    level_p: float | None,
    confidence: float,
    guarded: bool,
    replicates: int,
    seed: int,
    single: bool,
    notes: list[str],
) -> Pair:
    u, v = (margin.uniform() for margin in margins)
    n = u.size
    t_u, t_v = (levels[0], levels[-1]) if levels else (1 - 1 / math.sqrt(n),) * 2
    level_p, effect = level_p or 1 - 1 / math.sqrt(n), design_effect(u, v)
    joint, length = Joint.of(u, v, confidence, effect), block_length(n, effect) if guarded else 1
    for name, margin, ranks, level in zip(names, margins, (u, v), (t_u, t_v), strict=True):
        if ranks.max() <= level:
            raise TailcoreError(
                f"No value of {name} lies beyond the level {level:g}: its highest rank is {ranks.max():.4g}, because "
                "of ties or a short sample. Lower the censoring level."
            )
        if margin.inside_tie(level) or (n * (1 - level_p) > 5 and margin.inside_tie(level_p)):
            notes.append(f"Ties in {name} straddle the level, which biases the estimates. Try another level.")
    censored, uncensored = estimates(u, v, t_u, t_v), estimates(u, v, 0.0, 0.0)
    whole, both = single and n <= _UNCENSORED_INTERVALS_UP_TO, censored.counts.both

    def statistic(rng: np.random.Generator, count: int) -> Array:
        rows = np.full(count, np.nan, _RESAMPLE)
        for row in rows:
            weights = np.bincount(at := drawn_rows(rng, n, length, (n,)), minlength=n).astype(float)
            a, b = (margin.uniform(weights) for margin in margins)
            again = Joint.of(a[at], b[at])
            row["chance"], row["eta"] = again.chance(level_p), again.eta
            fits = copulas.fit(a, b, weights, t_u, t_v, censored.coefficients, 0.03)
            row["counted"], row["censored"] = nonparametric(fits.counts.both, n, t_u, t_v), fits.coefficients
            if whole:
                row["uncensored"] = copulas.fit(a, b, weights, 0.0, 0.0, uncensored.coefficients, 0.1).coefficients
        return rows

    draws = bootstrap(statistic, replicates, seed, size=n, task="Resampling") if replicates else np.empty(0, _RESAMPLE)

    def described(fits: copulas.Fits, resampled: Array) -> dict[str, CopulaFit]:
        return {
            name: CopulaFit(
                **vars(summarise(fits.coefficients[i], resampled[:, i], confidence)),
                delta=float(fits.deltas[i]),
                log_likelihood=float(fits.log_likelihoods[i]),
                deviance=-2 * float(fits.log_likelihoods[i]),
            )
            for i, name in enumerate(FAMILIES)
        }

    if note := boundary_note(u, v):
        notes.append(note)
    else:
        notes += joint.notes()
    if n * (1 - level_p) < 1:
        notes.append("The level lies beyond the data, so its chance is an extrapolation by η.")
    if not both:
        notes.append("There are no points in the joint tail, so λ is 0. Lower the level.")
    elif both < 5:
        notes.append(f"The joint tail holds only {both:.0f} of the points, so the estimates are rough.")
    plain = 1.0 if (u == v).all() else float(nonparametric(both, n, t_u, t_v))
    return Pair(
        names,
        n,
        level_p,
        summarise(joint.chance(level_p), draws["chance"], confidence),
        summarise(joint.eta, draws["eta"], confidence),
        joint.verdict,
        (t_u, t_v),
        censored.counts._asdict(),
        summarise(plain, draws["counted"], confidence),
        described(censored, draws["censored"]),
        described(uncensored, draws["uncensored"]),
        list(FAMILIES)[censored.best],
        effect,
        margins,
        joint,
    )

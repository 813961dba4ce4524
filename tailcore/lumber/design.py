"""`design_values`: tolerance limits for each group, and the arithmetic to a design value."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tailcore._common import checks, intervals, serial
from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore._common.limits import MAX_GROUPS
from tailcore._common.progress import listening, report
from tailcore._common.resampling import affordable
from tailcore._common.result import Record, Result
from tailcore._common.text import folded, natural, percent, percentile, show
from tailcore._common.ties import untied
from tailcore.censoring.model import empirical_quantile
from tailcore.lumber import tolerance
from tailcore.lumber.bounds import CensoredBound, censored_bound
from tailcore.lumber.claims import Claim, judge

METHODS = {
    "nonparametric": "Nonparametric tolerance limit",
    "normal": "Normal tolerance limit",
    "lognormal": "Lognormal tolerance limit",
    "censored": "Censored Weibull lower bound",
}
ALL = "all"
_CENSORED_ALLOWS = " The censored bound allows for it: make that the governing method."


@dataclass(frozen=True, repr=False, eq=False)
class Group(Record):
    """A number that the group is too small or unsuitable for is None, and a note says why."""

    name: str
    n: int
    mean: float
    cv: float | None
    nonparametric_percentile: float
    nonparametric_limit: float | None
    rank: int | None
    k_factor: float | None
    normal_limit: float | None
    lognormal_limit: float | None
    censored: CensoredBound | None
    _x: Array  # sorted
    _rows: Array  # where each of `_x` stood in the input
    design_value: float | None = None
    reference_resistance: float | None = None
    claim: Claim | None = None

    def limit(self, method: str) -> float | None:
        """The lower limit on the percentile by one of the four methods."""
        if checks.choice("method", method, METHODS) == "censored":
            return self.censored.lower if self.censored else None
        found: float | None = getattr(self, f"{method}_limit")
        return found


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class DesignValues(Result):
    groups: tuple[Group, ...]
    p: float
    confidence: float
    method: str
    divisor: float
    factors: dict[str, float]
    data_confidence_factor: float | None
    reliability_factor: float | None
    interval: str
    replicates: int
    seed: int

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "group": g.name,
                "n": g.n,
                "mean": g.mean,
                "cv": g.cv,
                "percentile": g.nonparametric_percentile,
                "rank": g.rank,
                **{f"{method} limit": g.limit(method) for method in METHODS},
                "design value": g.design_value,
            }
            for g in self.groups
        )


def design_values(
    values: ArrayLike,
    groups: ArrayLike | None = None,
    *,
    p: float = 0.05,
    confidence: float = 0.75,
    method: str = "nonparametric",
    divisor: float = 2.1,
    factors: Mapping[str, float] | None = None,
    claimed: float | Mapping[str, float] | None = None,
    claimed_as: str = "percentile",
    r: float | None = None,
    data_confidence_factor: float | None = None,
    reliability_factor: float | None = None,
    interval: str = "guarded",
    replicates: int | None = None,
    seed: int = checks.DEFAULT_SEED,
) -> DesignValues:
    """Lower tolerance limits on a percentile of strength, and the design value that follows, for each group.

    Parameters
    ----------
    values, groups : array-like
        Strengths, and optionally each one's grade, size or mill.
    p, confidence : float
        The percentile, and the one-sided confidence of its lower limits.
    method : {"nonparametric", "normal", "lognormal", "censored"}
        The limit that governs.
    divisor, factors : float, mapping of name to float
        The design value is the governing limit / `divisor` × each of the `factors`.
    claimed : float or mapping of group to float
        A published value to test.
    claimed_as : {"percentile", "design"}
        What kind of number the claim is.
    r : float
        The share left uncensored in the Weibull fit. By default 0.1, or 2p if that is more.
    data_confidence_factor, reliability_factor : float
        Given both, the reference resistance is the censored Weibull percentile times these.
    interval : {"guarded", "model"}
        Whether the censored bound also allows for rounding and serial dependence. The tolerance limits are fixed by
        their formulas.
    replicates, seed : int
        Of the bootstrap behind the censored bound. By default 5,000 resamples, fewer above 4,000 values.

    Returns
    -------
    DesignValues
        Its `groups` hold each group's limits, design value and verdict on the claim.

    Raises
    ------
    TailcoreError
        If the data or a setting cannot be used.

    Notes
    -----
    No compliance with any standard is claimed.

    Examples
    --------
    >>> import numpy as np, tailcore
    >>> strengths = 50 * np.random.RandomState(1).weibull(5, 300)
    >>> (group,) = tailcore.design_values(strengths, claimed=24).groups
    >>> group.rank, round(group.design_value, 2), group.claim.verdict
    (12, 10.84, 'not supported')
    """
    notes: list[str] = []
    x, members = _members(values, groups, notes)
    p, confidence = checks.number("p", p, 1e-6, 0.5, "[]"), checks.number("confidence", confidence, 0.5, 0.999999, "[]")
    method, seed = checks.choice("method", method, METHODS), checks.seed(seed)
    divisor, factors = _factor("divisor", divisor), _named("factors", factors)
    multiplier = _factor("The product of the factors", math.prod(factors.values())) / divisor
    as_design = checks.choice("claimed_as", claimed_as, ("percentile", "design")) == "design"
    claims = _claims(claimed, list(members))
    r = None if r is None else checks.number("r", r, 0, 1, "(]")
    route = {"data_confidence_factor": data_confidence_factor, "reliability_factor": reliability_factor}
    typed = [_factor(name, value) for name, value in route.items() if value is not None]
    if len(typed) == 1:
        notes.append("The load-and-resistance route needs both of its factors, so it was not worked.")
    replicates = affordable(5000, x.size) if replicates is None else checks.replicates(replicates)
    guarded = intervals.kind(interval) == intervals.GUARDED

    reviewed = []
    for name, rows in members.items():
        own: list[str] = []
        with listening(None):
            group = review_group(name, x[rows], rows, p, confidence, r, replicates, seed, guarded, own)
        limit, claim = group.limit(method), claims.get(name)
        if limit is not None and limit <= 0:
            own.append("The governing limit is not positive, so there is no design value.")
        if claim is not None:
            group = replace(
                group, claim=judge(group._x, claim, claim / (multiplier if as_design else 1), p, confidence)
            )
        resistance = group.censored.estimate * math.prod(typed) if group.censored and len(typed) == 2 else None
        design = limit * multiplier if limit is not None and limit > 0 else None
        reviewed.append(replace(group, design_value=design, reference_resistance=resistance))
        notes += [note if groups is None else f"Group {name}: {note}" for note in own]
        report("Reviewing groups", len(reviewed) / len(members))
    return DesignValues(
        groups=tuple(reviewed),
        p=p,
        confidence=confidence,
        method=method,
        divisor=divisor,
        factors=factors,
        data_confidence_factor=data_confidence_factor,
        reliability_factor=reliability_factor,
        interval=interval,
        replicates=replicates,
        seed=seed,
        notes=tuple(notes),
    )


def _factor(name: str, value: Any) -> float:
    return checks.number(name, value, 1e-9, 1e9)


def _named(name: str, given: Any) -> dict[str, float]:
    if given is not None and not isinstance(given, Mapping):
        raise TailcoreError(f"{name} must map each name to a number.")
    return {str(key): _factor(f"The factor {key}", value) for key, value in checks.several(name, (given or {}).items())}


def _claims(claimed: Any, names: list[str]) -> dict[str, float]:
    if claimed is None:
        return {}
    known, claims = {folded(name): name for name in names}, {}
    for key, value in (claimed if isinstance(claimed, Mapping) else dict.fromkeys(names, claimed)).items():
        if folded(str(key)) not in known:
            raise TailcoreError(f"There is a claim for {key!r:.40}, but the groups are: {', '.join(names)}.")
        claims[key if key in names else known[folded(str(key))]] = checks.number("A claimed value", value, 0, 1e100)
    return claims


def _members(values: ArrayLike, groups: ArrayLike | None, notes: list[str]) -> tuple[Array, dict[str, Array]]:
    """The values, and each group's rows from its weakest to its strongest."""
    x = checks.column("values", values)
    labels = np.full(x.size, ALL) if groups is None else np.asarray(checks.as_pandas(groups), object)
    if labels.shape != x.shape:
        raise TailcoreError(f"groups must hold one label for each of the {x.size:,} values, not {labels.size:,}.")
    codes, names = pd.factorize(labels)
    if len(names) > MAX_GROUPS:
        raise TailcoreError(f"There are {len(names):,} groups; the limit is {MAX_GROUPS}. Group by another column.")
    rows = np.flatnonzero(checks.present(np.where(codes < 0, np.nan, x), notes))
    checks.enough(rows.size, 2, "a review")
    rows = rows[np.argsort(x[rows], kind="stable")]
    spelled = [str(name).removesuffix(".0") if isinstance(name, float) else str(name) for name in names]
    if len(set(spelled)) < len(spelled):
        raise TailcoreError("groups holds the same label both as a number and as text. Use one type.")
    members = {name: rows[codes[rows] == code] for code, name in enumerate(spelled)}
    return x, {name: members[name] for name in sorted(members, key=natural) if members[name].size}


def review_group(
    name: str,
    x: Array,
    rows: Array,
    p: float,
    confidence: float,
    r: float | None,
    replicates: int,
    seed: int,
    guarded: bool,
    notes: list[str],
) -> Group:
    """Every limit for one sorted sample."""
    n, mean, rank = x.size, float(x.mean()), tolerance.limit_rank(x.size, p, confidence)
    if not rank:
        notes.append(
            f"The nonparametric limit on the {percentile(p)} at {percent(confidence)} confidence needs "
            f"{tolerance.specimens_needed(1, p, confidence):,} specimens, and there are {n:,}."
        )
    if (effect := serial.tail_effect(-x[np.argsort(rows)], 2 * p)) >= serial.NOTABLE:
        notes.append(
            f"Neighbouring specimens are alike, as in batches, so about {effect:.1f} of them count as one. The "
            f"tolerance limits ignore that, and are too high.{_CENSORED_ALLOWS * guarded}"
        )
    if rank and (tied := int(np.sum(x == x[rank - 1]))) >= max(4, math.sqrt(n * p)):
        notes.append(
            f"{tied:,} specimens are tied at the nonparametric limit. If they were rounded, it can be too high by up "
            "to "
            f"half a step: spread evenly, they give {show(float(untied(x)[rank - 1]))}.{_CENSORED_ALLOWS * guarded}"
        )
    k = cv = normal = lognormal = censored = None
    if x[0] == x[-1]:
        notes.append("The values do not vary, so no distribution was fitted.")
    else:
        k, sd = tolerance.k_factor(n, p, confidence), float(x.std(ddof=1))
        normal, cv = mean - k * sd, sd / mean if mean > 0 else None
        if x[0] <= 0:
            notes.append(
                f"The lognormal and Weibull need positive values, but {np.sum(x <= 0):,} are zero or negative."
            )
        else:
            log_sd = float(np.log(x).std(ddof=1))
            lognormal = math.exp(np.log(x).mean() - k * log_sd)
            if log_sd < 0.05:
                notes.append(f"The logs have a standard deviation of {log_sd:.3f}. Some standards floor it at 0.05.")
            try:
                censored = censored_bound(x, p, r, confidence, replicates, seed, effect if guarded else None, notes)
            except TailcoreError as error:
                notes.append(f"No censored Weibull fit. {error}")
    limit = float(x[rank - 1]) if rank else None
    return Group(
        name, n, mean, cv, empirical_quantile(x, p), limit, rank or None, k, normal, lognormal, censored, x, rows
    )

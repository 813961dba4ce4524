"""`design_values`: tolerance limits for each group, and the arithmetic to a design value."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tailcore._common import checks, intervals
from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore._common.grouping import labelled
from tailcore._common.observed import expanded
from tailcore._common.progress import listening, report
from tailcore._common.resampling import affordable
from tailcore._common.result import Result
from tailcore._common.text import folded, show
from tailcore.extremes.series import dates_of, in_years
from tailcore.lumber import comparisons
from tailcore.lumber.claims import Claim, judge
from tailcore.lumber.comparisons import Grouping
from tailcore.lumber.group import LIMITS, METHODS, Group, Terms, review_group
from tailcore.lumber.specimens import Specimens


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class DesignValues(Result):
    """`grouping` says whether the groups may share one value. It is None for one group, or for too few specimens."""

    groups: tuple[Group, ...]
    grouping: Grouping | None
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
    _terms: Terms
    _batches: list[str]  # of each row of the input

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "group": g.name,
                "n": g.n,
                "mean": g.mean,
                "cv": g.cv,
                "percentile": g.nonparametric_percentile,
                "rank": g.rank,
                **{f"{method} limit": g.limit(method) for method in LIMITS},
                "design value": g.design_value,
            }
            | ({} if self.method in LIMITS else {METHODS[self.method]: g.limit(self.method)})
            for g in self.groups
        )


def design_values(
    values: ArrayLike,
    groups: ArrayLike | None = None,
    *,
    censored: ArrayLike | None = None,
    counts: ArrayLike | None = None,
    batches: ArrayLike | None = None,
    dates: ArrayLike | None = None,
    p: float = 0.05,
    confidence: float = 0.75,
    method: str = "nonparametric",
    divisor: float = 2.1,
    factors: Mapping[str, float] | None = None,
    claimed: float | Mapping[str, float] | None = None,
    claimed_as: str = "percentile",
    original: str | None = None,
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
    censored, counts : array-like
        `censored` is true where a piece survived the load that is recorded, and −1 where it lies below the recorded
        value. `counts` says how many specimens each row stands for.
    batches, dates : array-like
        Each specimen's batch, to test whether batches pool; and its date, to follow the percentile over time.
    p, confidence : float
        The percentile, and the one-sided confidence of its lower limits.
    method : {"nonparametric", "normal", "lognormal", "censored", "cmh17", "en14358"}
        The limit that governs. For the B-basis of CMH-17, set `p` to 0.1 and `confidence` to 0.95.
    divisor, factors : float, mapping of name to float
        The design value is the governing limit / `divisor` × each of the `factors`.
    claimed : float or mapping of group to float
        A published value to test.
    claimed_as : {"percentile", "design"}
        What kind of number the claim is.
    original : str
        The group that each of the others is compared with, as a new lot.
    r : float
        The share left uncensored in the Weibull fit. By default 0.1, or 2p if that is more.
    data_confidence_factor, reliability_factor : float
        Given both, the reference resistance is the censored Weibull percentile times these.
    interval : {"guarded", "model"}
        Whether the censored bound also allows for rounding, batches and serial dependence. The tolerance limits are
        fixed by their formulas.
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
    members, batch_names = _members(values, groups, batches, censored, counts, notes)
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
    replicates = (
        affordable(5000, checks.column("values", values).size) if replicates is None else checks.replicates(replicates)
    )
    guarded = intervals.kind(interval) == intervals.GUARDED

    terms, years = (
        Terms(p, confidence, method, r, guarded, replicates, seed),
        None if (when := dates_of(None, dates, checks.column("values", values).size)) is None else in_years(when),
    )
    known = {folded(name): own for name, own in members.items()}
    if original is not None and folded(str(original)) not in known:
        raise TailcoreError(f"The original sample is {original!r:.40}, but the groups are: {', '.join(members)}.")
    first = None if original is None else known[folded(str(original))]
    if method == "en14358" and (p, confidence) != (0.05, 0.75):
        notes.append("EN 14358 uses the 5th percentile at 75% confidence. Its formula was applied at your levels.")

    reviewed = []
    for name, specimens in members.items():
        own: list[str] = []
        if specimens.batches is not None and not specimens.batches.any():
            own.append("There is only one batch, so nothing shows how much batches differ.")
        with listening(None):
            group = _compared(review_group(name, specimens, terms, own), first, years, terms, own)
        limit = group.limit(method)
        if limit is not None and limit <= 0:
            own.append("The governing limit is not positive, so there is no design value.")
        claim = _judged(group, claims[name], terms, multiplier, as_design, own) if name in claims else None
        resistance = group.censored.estimate * math.prod(typed) if group.censored and len(typed) == 2 else None
        design = limit * multiplier if limit is not None and limit > 0 else None
        reviewed.append(replace(group, design_value=design, reference_resistance=resistance, claim=claim))
        notes += [note if groups is None else f"Group {name}: {note}" for note in own]
        report("Reviewing groups", len(reviewed) / len(members))
    return DesignValues(
        groups=tuple(reviewed),
        grouping=comparisons.grouping(members, p, confidence),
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
        _terms=terms,
        _batches=batch_names,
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


def _members(
    values: ArrayLike, groups: Any, batches: Any, censored: Any, counts: Any, notes: list[str]
) -> tuple[dict[str, Specimens], list[str]]:
    """Each group's specimens, and the names of the batches."""
    x = checks.column("values", values)
    (codes, names), (lots, lot_names) = labelled("groups", groups, x.size), labelled("batches", batches, x.size)
    rows, sides = expanded(x + 0 * codes + 0 * lots, censored, counts, notes)
    checks.enough(rows.size, 2, "a review")
    order = np.lexsort((np.zeros(rows.size) if sides is None else sides, x[rows]))
    rows, sides = rows[order], None if sides is None else sides[order]
    everyone = Specimens(x[rows], rows, sides, None if batches is None else lots[rows].astype(int), counts is not None)
    found = {name: everyone.taking(at) for code, name in enumerate(names) if (at := codes[rows] == code).any()}
    return found, [] if batches is None else np.array([*lot_names, ""])[
        np.nan_to_num(lots, nan=-1).astype(int)
    ].tolist()


def _judged(
    group: Group, claim: float, terms: Terms, multiplier: float, as_design: bool, notes: list[str]
) -> Claim | None:
    specimens, level, limit = group._specimens, claim / (multiplier if as_design else 1), group.limit(terms.method)
    if not as_design and limit and limit > 0 and multiplier < 1 and claim < limit * math.sqrt(multiplier):
        notes.append(
            f"The claim of {show(claim)} was taken as a percentile, but it looks like a design value: the limit is "
            f"{show(limit)}, and the design value {show(limit * multiplier)}. If it is one, say so (--claimed-as "
            "design)."
        )
    if not specimens.can_count(level):
        notes.append(f"The claim cannot be tested: censored values hide how many pieces lie below {show(level)}.")
        return None
    return judge(group.n, specimens.below(level), claim, level, terms.p, terms.confidence)


def _compared(group: Group, original: Specimens | None, years: Array | None, terms: Terms, notes: list[str]) -> Group:
    own = group._specimens
    if original is not None and original is not own:
        if own.sides is None and original.sides is None and group.n > 1 and np.ptp(original.x):
            group = replace(group, lot=comparisons.lot(own.x, original.x))
        else:
            notes.append("This lot was not compared: that needs exact values that vary. Test a claim instead.")
    if years is not None and own.sides is None:
        dated = ~np.isnan(when := years[own.rows])
        group = replace(
            group,
            drift=comparisons.drift(own.x[dated], when[dated], terms.p, terms.confidence) if dated.any() else None,
        )
        if group.drift and group.drift.slipped_p < 0.01:
            notes.append(
                f"Strength has fallen over time (p = {group.drift.slipped_p:.2g}), so the limits flatter today's."
            )
    return group

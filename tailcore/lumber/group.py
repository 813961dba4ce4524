"""Every limit for one group of specimens."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from tailcore._common import checks, serial
from tailcore._common.errors import TailcoreError
from tailcore._common.result import Record
from tailcore._common.text import percent, percentile, plural, show
from tailcore._common.ties import untied
from tailcore.censoring.model import CensoredModel
from tailcore.lumber import basis, fit_tests, tolerance
from tailcore.lumber.basis import Basis, Characteristic
from tailcore.lumber.bounds import CensoredBound, censored_bound
from tailcore.lumber.claims import Claim
from tailcore.lumber.comparisons import Drift, Lot
from tailcore.lumber.specimens import Specimens

LIMITS = {  # that every review sets side by side
    "nonparametric": "Nonparametric tolerance limit",
    "normal": "Normal tolerance limit",
    "lognormal": "Lognormal tolerance limit",
    "censored": "Censored Weibull lower bound",
}
METHODS = LIMITS | {"cmh17": "CMH-17 basis value", "en14358": "EN 14358 characteristic value"}
_LAW_OF = {"normal": "normal", "lognormal": "lognormal", "en14358": "lognormal"}
_CENSORED_ALLOWS = " The censored bound allows for it: make that the route."


@dataclass(frozen=True, repr=False, eq=False)
class Group(Record):
    """A number that the group is too small or unsuitable for is None, and a note says why.

    `survivors` counts the values that came censored. `fit_tests` holds each law's observed significance level.
    """

    name: str
    n: int
    mean: float | None
    cv: float | None
    nonparametric_percentile: float | None
    nonparametric_limit: float | None
    rank: int | None
    k_factor: float | None
    normal_limit: float | None
    lognormal_limit: float | None
    censored: CensoredBound | None
    survivors: int
    fit_tests: dict[str, float | None] | None
    basis: Basis | None
    en14358: Characteristic | None
    _specimens: Specimens
    design_value: float | None = None
    reference_resistance: float | None = None
    claim: Claim | None = None
    lot: Lot | None = None
    drift: Drift | None = None

    def limit(self, method: str) -> float | None:
        """The lower limit on the percentile by one of the methods."""
        if checks.choice("method", method, METHODS) == "censored":
            return self.censored.lower if self.censored else None
        if method in ("cmh17", "en14358"):
            return own.value if (own := self.basis if method == "cmh17" else self.en14358) else None
        found: float | None = getattr(self, f"{method}_limit")
        return found


@dataclass(frozen=True)
class Terms:
    """What is asked of every group."""

    p: float
    confidence: float
    method: str
    r: float | None
    guarded: bool
    replicates: int
    seed: int


def _effect(specimens: Specimens, terms: Terms, notes: list[str]) -> float:
    """Of the batches where they are named, and otherwise of the rows' order."""
    x, batches = specimens.x, specimens.batches
    if batches is not None and 1 < (count := int(batches.max()) + 1) < x.size:
        between, within, _ = basis.mean_squares(serial.tail_scores(-x, 2 * terms.p)[0], batches)
        student = (
            (special.stdtrit(count - 1, terms.confidence) / special.ndtri(terms.confidence)) ** 2
            if terms.confidence > 0.5
            else 1
        )
        total = (between * (count - 1) + within * (x.size - count)) / (x.size - 1)
        return max(1.0, float(student * between / total)) if total else 1.0
    effect = 1.0 if specimens.counted else serial.tail_effect(-x[np.argsort(specimens.rows)], 2 * terms.p)
    if effect >= serial.NOTABLE:
        notes.append(
            f"Neighbouring specimens are alike, as in batches, so about {effect:.1f} of them count as one. The "
            f"tolerance limits ignore that, and are too high.{_CENSORED_ALLOWS * terms.guarded}"
        )
    return effect


def _by_rank(specimens: Specimens, terms: Terms, notes: list[str]) -> tuple[int | None, float | None]:
    x, p, confidence = specimens.x, terms.p, terms.confidence
    if not (rank := tolerance.limit_rank(x.size, p, confidence)):
        notes += [
            f"The nonparametric limit on the {percentile(p)} at {percent(confidence)} confidence needs "
            f"{tolerance.specimens_needed(1, p, confidence):,} specimens, and there are {x.size:,}."
        ] * (terms.method not in ("cmh17", "en14358"))
        return None, None
    if specimens.sides is not None and (specimens.sides[rank - 1] or not specimens.can_count(x[rank - 1])):
        load = specimens.lowest_load
        cause = (
            f"the lowest load that a piece survived, {show(load)}"
            if load <= x[rank - 1]
            else "a value known only as a bound"
        )
        notes.append(
            f"There is no nonparametric limit: the value of rank {rank} is hidden by {cause}.{_CENSORED_ALLOWS}"
        )
        return rank, None
    if (tied := int(np.sum(x == x[rank - 1]))) >= max(4, math.sqrt(x.size * p)) and specimens.sides is None:
        notes.append(
            f"{tied:,} specimens are tied at the nonparametric limit. If they were rounded, it can be too high by "
            "half a step: spread evenly, they give "
            f"{show(float(untied(x)[rank - 1]))}.{_CENSORED_ALLOWS * terms.guarded}"
        )
    return rank, float(x[rank - 1])


def _doubts(group: Group, terms: Terms) -> list[str]:
    notes, law = [], _LAW_OF.get(terms.method)
    if law and group.fit_tests and (level := group.fit_tests[law]) is not None and level <= fit_tests.REJECTED:
        notes.append(
            f"The fit test rejects the {law} (significance {level:.2g}), on which the governing limit rests. That "
            "limit can be far too high: use the nonparametric limit or the censored bound."
        )
    if group.basis and group.basis.model == "anova" and terms.method != "cmh17":
        notes.append(
            f"The batches differ (p = {group.basis.batch_p:.2g}), and the tolerance limits pool them. The CMH-17 "
            f"value, which allows for that, is {show(group.basis.value)}."
        )
    return notes


def review_group(name: str, specimens: Specimens, terms: Terms, notes: list[str]) -> Group:
    x, p, confidence, whole = specimens.x, terms.p, terms.confidence, specimens.sides is None
    survivors = 0 if specimens.sides is None else int(np.count_nonzero(specimens.sides))
    (rank, limit), effect = _by_rank(specimens, terms, notes), _effect(specimens, terms, notes)
    k = cv = normal = lognormal = censored = tests = handbook = characteristic = None
    if not whole:
        notes.append(
            f"{plural(survivors, 'value')} came censored. A load is not a strength, so there is no mean, fit test, or "
            "normal, lognormal, CMH-17 or EN 14358 limit."
        )
    if x[0] == x[-1]:
        notes.append("The values do not vary, so no distribution was fitted.")
    elif x[0] <= 0:
        notes.append(f"The lognormal and Weibull need positive values, but {np.sum(x <= 0):,} are zero or negative.")
    else:
        try:
            own: list[str] = []
            censored = censored_bound(
                specimens, p, terms.r, confidence, terms.replicates, terms.seed, effect if terms.guarded else None, own
            )
        except TailcoreError as error:
            own = [f"No censored Weibull fit. {error}"]
        notes += own * (terms.method in LIMITS)
    if whole and x[0] < x[-1]:
        k, sd, tests, own = tolerance.k_factor(x.size, p, confidence), float(x.std(ddof=1)), fit_tests.fit_tests(x), []
        normal, cv = float(x.mean()) - k * sd, sd / float(x.mean()) if x.mean() > 0 else None
        handbook = basis.basis(x, specimens.batches, tests, p, confidence, own)
        notes += own * (terms.method == "cmh17")
        if x[0] > 0:
            lognormal, characteristic = (
                basis.characteristic(x, p, confidence, 0).value,
                basis.characteristic(x, p, confidence),
            )
            if (log_sd := np.log(x).std(ddof=1)) < basis.SPREAD_FLOOR:
                notes.append(f"The logs have a standard deviation of {log_sd:.3f}. Some standards floor it at 0.05.")
    empirical = CensoredModel.of(x, "gumbel", "lower", specimens.sides).empirical(p)
    group = Group(
        name,
        x.size,
        float(x.mean()) if whole else None,
        cv,
        None if math.isnan(empirical) else empirical,
        limit,
        rank,
        k,
        normal,
        lognormal,
        censored,
        survivors,
        tests,
        handbook,
        characteristic,
        specimens,
    )
    notes += _doubts(group, terms)
    return group

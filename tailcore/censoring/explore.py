"""What the lower-tail page shows around an estimate: the path over r, both rules, and other estimators."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import bdtr

from tailcore._common.arrays import Array, padded, thin
from tailcore._common.curve import Curve, Points
from tailcore._common.errors import TailcoreError
from tailcore._common.intervals import GUARDED, between, rank_limits
from tailcore._common.resampling import affordable, summarise
from tailcore._common.result import Quantity
from tailcore._common.ties import untied
from tailcore.censoring import choice
from tailcore.censoring.model import FAMILIES, FEWEST_UNCENSORED, CensoredModel, empirical_quantile, uncensored_count
from tailcore.censoring.quantile import (
    CensoredQuantile,
    candidate_shares,
    censored_quantile,
    checked_sizes,
    guard_of,
    guarded_quantile,
)
from tailcore.distributions.laws import GUMBEL

_MOST_RESAMPLED = 20_000


@dataclass(frozen=True, eq=False)
class CensoringPath:
    """The fit at each r that has one."""

    r: Array
    sizes: Array
    parameters: Array
    estimates: Array

    def taking(self, rows: Array) -> "CensoringPath":
        return CensoringPath(**{name: array[rows] for name, array in vars(self).items()})


def censoring_path(model: CensoredModel, p: float) -> CensoringPath:
    """Fits at r = 0.01, 0.02, … 1."""
    return _fitted(model, p, np.arange(1, 101) / 100)


def _fitted(model: CensoredModel, p: float, r: Array) -> CensoringPath:
    sizes = np.array([uncensored_count(share, model.n) for share in r])
    possible = (np.r_[0, np.cumsum(model.exact)][sizes] >= 2) & (sizes >= FEWEST_UNCENSORED) & (sizes <= model.usable)
    r, sizes = r[possible], sizes[possible]
    if not r.size:
        return CensoringPath(r, sizes, np.empty((0, 2)), r)
    theta = model.fit(sizes)
    estimates = model.quantile(theta, p)
    good = np.isfinite(estimates)
    return CensoringPath(r[good], sizes[good], theta[good], estimates[good])


def path_of(result: CensoredQuantile) -> CensoringPath:
    return censoring_path(result._model, result.p)


def limits_along(result: CensoredQuantile, path: CensoringPath) -> dict[int, Quantity]:
    """The interval for each m of the path. It is rough: found at a few m, and interpolated."""
    sizes, estimates = path.sizes.tolist(), path.estimates.tolist()
    if not result.replicates or not sizes:
        return {}
    knots = np.unique(np.geomspace(1, len(sizes), 12).round().astype(int) - 1)
    if result.interval == GUARDED:
        guard = guard_of(result)
        known = np.array([guard.reach(estimates[k], sizes[k]) for k in knots]).clip(-1e200, 1e200)
        reaches = np.column_stack([np.interp(path.sizes, path.sizes[knots], side) for side in known.T])
        reaches = np.where(np.abs(reaches) > 1e150, np.copysign(np.inf, reaches), reaches)
        return {m: guard.around(Quantity(q), m, own) for m, q, own in zip(sizes, estimates, reaches, strict=True)}
    if result.n > _MOST_RESAMPLED:
        return {}
    draws = result._model.resampled_quantiles(path.sizes[knots], result.p, 200, result.seed)
    found = Curve.of(
        knots, [summarise(0, d - estimates[k], result.confidence) for k, d in zip(knots, draws.T, strict=True)]
    )
    lower, upper = (
        path.estimates + np.interp(path.sizes, path.sizes[knots], gaps) for gaps in (found.lower, found.upper)
    )
    return {m: Quantity(q, a, b) for m, q, a, b in zip(sizes, estimates, lower, upper, strict=True) if a <= b}


def including(path: CensoringPath, result: CensoredQuantile, shares: Sequence[float]) -> CensoringPath:
    """The path with fits at further shares."""
    if not (new := np.setdiff1d(shares, path.r)).size:
        return path
    extra = _fitted(result._model, result.p, new)
    order = np.argsort(np.r_[path.r, extra.r])
    return CensoringPath(**{name: np.r_[array, getattr(extra, name)][order] for name, array in vars(path).items()})


@dataclass(frozen=True, eq=False)
class Density:
    """`curves` holds each fit of a path on the `grid`, and `points` each one's censoring point."""

    values: Array
    limits: tuple[float, float]
    grid: Array
    curves: Array
    points: Array


def density(result: CensoredQuantile, path: CensoringPath) -> Density:
    model = result._model
    # A long opposite tail would squeeze the one of interest into a single bar.
    near, far = model.x[0], model.x[-1]
    far = near + np.sign(far - near) * min(abs(far - near), 4 * abs(model.x[int(0.9 * model.n)] - near) or np.inf)
    limits = (min(near, far), max(near, far))
    grid = np.linspace(*padded(limits, 0.08), 160)
    values = np.where(model.exact, model.x, grid[-1] + np.ptp(grid))  # a censored value is in no bar
    return Density(values, limits, grid, model.density(path.parameters[:, None], grid), model.x[path.sizes - 1])


@dataclass(frozen=True, eq=False)
class Paper:
    """A sample and its fits on Weibull paper, where the height is log(−log(1 − the share beyond))."""

    tail: str
    sample: Points  # from the tail inwards
    uncensored: Array  # how many of `sample`, in each fit
    lines: Points  # a row of x for each fit
    estimates: Points
    bounded: Points  # the values that came censored, level with the last exact one


def paper(model: CensoredModel, p: float, theta: Array, sizes: Array) -> Paper:
    ranks, others = (at[thin(at.size)] for at in map(np.flatnonzero, (model.exact, ~model.exact)))
    positions = (np.maximum(model.ranks, 1) - 0.3) / (model.n + 0.4)
    heights, level = (GUMBEL.quantile(q, 0, 1) for q in (positions[ranks], model.tail_probability(p)))
    grid = np.linspace(*padded([heights[0], heights[-1], level]), 50)
    shares = np.clip(GUMBEL.cdf(grid, 0, 1), 1e-15, 1 - 1e-15)
    lines = model.quantile(theta[:, None], shares if model.tail == "lower" else 1 - shares)
    return Paper(
        model.tail,
        Points(model.x[ranks], heights),
        np.searchsorted(ranks, sizes),
        Points(lines, grid),
        Points(model.quantile(theta, p), np.array([level])),
        Points(model.x[others], GUMBEL.quantile(positions[others], 0, 1)),
    )


def paper_along(result: CensoredQuantile, path: CensoringPath) -> Paper:
    return paper(result._model, result.p, path.parameters, path.sizes)


@dataclass(frozen=True, eq=False)
class Rules:
    """Both rules for r. One is None if it was not asked for, or if `problems` says why."""

    gac: choice.GacCurve | None
    bac: choice.BacScores | None
    problems: dict[str, str]

    @property
    def choices(self) -> dict[str, float]:
        return {name: float(rule.r[rule.chosen]) for name, rule in (("gac", self.gac), ("bac", self.bac)) if rule}


def apply_rules(
    result: CensoredQuantile, names: Sequence[str], span: float, cutoff: float, candidates: Sequence[float] | None
) -> Rules:
    model, p = result._model, result.p
    curve, scores, problems = None, None, {}
    try:
        curve = choice.gac(model, p, span, cutoff) if "gac" in names else None
    except TailcoreError as error:
        problems["gac"] = str(error)
    try:
        if "bac" in names:
            shares = candidate_shares(model, p, candidates)
            scores = choice.bac(model, p, shares, checked_sizes(model, shares), result.replicates, result.seed)
    except TailcoreError as error:
        problems["bac"] = str(error)
    return Rules(curve, scores, problems)


def empirical_interval(x: Array, p: float, confidence: float) -> Quantity:
    """The type 9 quantile between distribution-free order-statistic limits, where the sample has them."""
    x = np.sort(x)
    at_most = bdtr(np.arange(x.size), x.size, p)  # P(the (i + 1)-th smallest value exceeds the quantile)
    low, high = np.searchsorted(at_most, [(1 - confidence) / 2, (1 + confidence) / 2])
    return Quantity(
        empirical_quantile(x, p),
        float(x[low - 1]) if low > 0 else None,
        float(x[high]) if high < x.size else None,
    )


@dataclass(frozen=True)
class Rival:
    key: str  # the family or estimator, which sets its colour
    name: str
    fitted: int  # the number of values
    quantile: Quantity


def compare(result: CensoredQuantile) -> list[Rival]:
    """Each family and rival that suits the data."""
    model, p = result._model, result.p
    shares = [fit.r for fit in result.fits]
    rows, guard, guarded = [], guard_of(result), result.interval == GUARDED and result.replicates > 0
    for name, family in FAMILIES.items():
        with suppress(TailcoreError):
            other = censored_quantile(
                model.x,
                p,
                "average",
                censored=model.sides,
                candidates=shares,
                family=name,
                tail=result.tail,
                interval="model",
                confidence=result.confidence,
                replicates=result.replicates * (name != result.family),
                seed=result.seed,
            )
            found = guarded_quantile(replace(other, design_effect=guard.effect)) if guarded else other.quantile
            rows.append(
                Rival(name, f"Censored {family.label}", other.m, result.quantile if name == result.family else found)
            )
    if model.usable == model.n:
        everything = np.array([model.n])
        estimate = float(model.quantile(model.fit(everything)[0], p))
        draws = model.resampled_quantiles(everything, p, affordable(1000, model.n), result.seed)
        whole = summarise(estimate, draws, result.confidence)
        rows.append(
            Rival(
                model.name,
                f"Uncensored {model.family.label}",
                model.n,
                guard.around(whole, model.n) if guarded else whole,
            )
        )
    if model.sides is not None:
        kaplan = model.empirical(p)
        return rows + [Rival("empirical", "Kaplan-Meier quantile", model.n, Quantity(kaplan))] * bool(
            np.isfinite(kaplan)
        )
    counted = empirical_interval(model.x, p, result.confidence)
    if guarded:
        counted = between(counted, *rank_limits(untied(np.sort(model.x)), p, guard.miss, guard.effect))
    rows.append(Rival("empirical", "Empirical quantile", model.n, counted))
    return rows

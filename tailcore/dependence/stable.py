"""`stable_tail_dependence`: the robust, bias-corrected stable tail dependence function and its rivals."""

import math
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import bdtr

from tailcore._common import checks, intervals, serial
from tailcore._common.arrays import Array
from tailcore._common.curve import Curve
from tailcore._common.errors import TailcoreError
from tailcore._common.resampling import block_length, bootstrap, drawn_rows, summarise
from tailcore._common.result import Quantity, Result, quantity_frame
from tailcore._common.threads import spread
from tailcore.dependence import exceedance
from tailcore.dependence.exceedance import Exceedance, OwnTail
from tailcore.dependence.fading import Joint
from tailcore.dependence.guard import Guard, design_effect
from tailcore.dependence.margins import CORNERS, Margin, boundary_note, looks_independent, paired
from tailcore.dependence.models import contaminate
from tailcore.dependence.stable_choice import clear_of_ties, usual_m
from tailcore.dependence.stdf import Ray, nearest_pickands

Key = TypeVar("Key")
Margins = tuple[Margin, Margin]
ESTIMATORS = {
    "robust": "Robust",
    "empirical": "Empirical",
    "fougeres": "Fougères",
    "fougeres_aggregated": "Fougères, aggregated",
    "beirlant": "Beirlant",
}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class StableTailDependence(Result):
    """The five estimates are of L at `at`. `tail_dependence` is λ = 2 − L(1, 1), from the robust estimator.

    `design_effect` is the factor by which dependence between neighbouring rows raises the variance.
    """

    robust: Quantity
    empirical: Quantity
    fougeres: Quantity
    fougeres_aggregated: Quantity
    beirlant: Quantity
    tail_dependence: Quantity
    exceedance: Exceedance | None
    at: tuple[float, float]
    n: int
    outliers: int
    m: int
    alpha: float
    tau: float
    delta: float
    tail: str
    interval: str
    design_effect: float
    confidence: float
    replicates: int
    seed: int
    _margins: Margins
    _clean: Margins  # without simulated outliers
    _boundary: Callable[[float, float], float] | None  # L itself, where the dependence is absent or perfect

    def to_frame(self) -> pd.DataFrame:
        chance = self.exceedance
        chances = [("P(either beyond its level)", chance.either), ("P(both beyond)", chance.both)] if chance else []
        estimates = [(label, getattr(self, name)) for name, label in ESTIMATORS.items()]
        rest: list[tuple[str, Quantity | float]] = [
            ("implied λ", self.tail_dependence),
            *chances,
            ("m", self.m),
            ("τ", self.tau),
            ("δ", self.delta),
        ]
        return quantity_frame([*estimates, *rest])


def stable_tail_dependence(
    x: ArrayLike,
    y: ArrayLike,
    at: Sequence[float] = (0.5, 0.5),
    *,
    m: int | None = None,
    alpha: float = 0.25,
    tau: float | str = 1.0,
    tail: str = "upper",
    levels: Sequence[float] | None = None,
    contamination: float = 0.0,
    interval: str = "guarded",
    confidence: float = 0.95,
    replicates: int = 300,
    seed: int = checks.DEFAULT_SEED,
) -> StableTailDependence:
    """Estimate L(a, b): the chance that either variable is in its top ta or tb, over t, as t falls to 0.

    Parameters
    ----------
    x, y : array-like
        Rows with a missing value are left out.
    at : two floats
        The point (a, b). L runs from max(a, b), perfect dependence, to a + b, independence.
    m : int
        The number of extremes used. By default as many as bring no clear bias, up to n/2, and clear of ties.
    alpha : float
        0 is maximum likelihood; more is more robust and less efficient.
    tau : float or "auto"
        The second-order parameter; "auto" estimates it by equation 12.
    tail : {"upper", "lower", "upper-lower", "lower-upper"}
        The corner. In a mixed one, the first word is for x.
    levels : two floats
        Values of x and y, for the chance that either or both are beyond them.
    contamination : float
        The share of simulated outliers to add, as in the paper. For teaching.
    interval, confidence : {"guarded", "model"}, float
        The model interval is the percentile bootstrap of independent rows. The guarded one also allows for the bias
        of a large m, and for clusters in time, which it resamples in blocks.
    replicates, seed : int
        Of the bootstrap, which ranks each resample again.

    Returns
    -------
    StableTailDependence
        L by the `robust` estimator and four others, and the `tail_dependence` that it implies.

    Raises
    ------
    TailcoreError
        If the data or a setting cannot be used.

    References
    ----------
    Escobar-Bach, Goegebeur, Guillou and You (2017).

    Examples
    --------
    >>> import numpy as np, tailcore
    >>> shared, a, b = np.random.RandomState(1).pareto(2, (3, 2000))
    >>> fit = tailcore.stable_tail_dependence(shared + a, shared + b, m=200, replicates=50)
    >>> round(fit.robust.estimate, 2)
    0.78
    """
    notes: list[str] = []
    first, second = checks.column("x", x), checks.column("y", y)
    if first.size != second.size:
        raise TailcoreError(f"x and y must be equally long, not {first.size:,} and {second.size:,}.")
    a, b = (checks.number("Each coordinate of at", value, 1e-6, 1e6, "[]") for value in _two("at", at))
    alpha = checks.number("alpha", alpha, 0, 5, "[]")
    contamination = checks.number("contamination", contamination, 0, 0.5, "[]")
    confidence, seed, replicates = (
        checks.probability("confidence", confidence),
        checks.seed(seed),
        checks.replicates(replicates),
    )
    guarded = intervals.kind(interval) == intervals.GUARDED
    clean = margins = paired(("The first column", "The second column"), first, second, tail, notes)
    if contamination:
        added = contaminate(clean[0].uniform(), clean[1].uniform(), contamination, np.random.default_rng(seed))
        margins = Margin.of(added[0]), Margin.of(added[1])
    n, outliers = margins[0].codes.size, margins[0].codes.size - clean[0].codes.size
    if outliers:
        notes.append(f"{outliers:,} simulated outliers were added to the data.")
    m = usual_m(margins) if m is None else checks.integer("m", m, 2, n - 1)
    if m > max(most := clear_of_ties(margins), 0):
        notes.append(
            f"m = {m:,} reaches into a block of ties, which biases the estimates. Only {most:,} rows are clear."
        )
    effect = design_effect(clean[0].uniform(), clean[1].uniform())
    ray = Ray(margins, a, b)
    estimated = isinstance(tau, str) and checks.choice("tau, if not a number,", tau, ("auto",))
    used_tau = ray.tau(n // 2) if estimated else checks.number("tau", tau, 0.05, 10, "[]")

    points, chances = {"robust": (a, b), "diagonal": (1.0, 1.0)}, []
    if levels is not None:
        beyond = [checks.number("Each of levels", level) for level in _two("levels", levels)]
        tails, turned = (
            [OwnTail(margin.values, confidence) for margin in clean],
            np.multiply(CORNERS[tail], beyond).tolist(),
        )
        chances = [own.checked(level, notes) for own, level in zip(tails, turned, strict=True)]
        points["levels"] = -math.log1p(-chances[0]), -math.log1p(-chances[1])

    def statistic(sample: Margins, size: int) -> dict[str, float]:
        own = Ray(sample, a, b).tau(sample[0].codes.size // 2) if estimated else used_tau
        robust = {name: Ray(sample, *point).robust(np.array([size]), alpha, own)[0] for name, point in points.items()}
        rivals = paths(sample, (a, b), np.array([size]), outliers / n)
        return {name: values.item() for name, values in (rivals | robust).items()}

    found = _bootstrapped(statistic, margins, m, confidence, replicates, seed, effect if guarded else 1)
    u, v = (margin.uniform() for margin in margins)
    boundary: Callable[[float, float], float] | None = None
    if note := boundary_note(u, v):
        boundary = operator.add if looks_independent(u, v) else max
        notes.append(f"{note} The robust estimate is set to it; its formula gives {found['robust'].estimate:.4g}.")
        found |= {name: _moved(found[name], boundary(*point)) for name, point in points.items()}
    elif not outliers:
        notes += _against_counting(u, v, 2 - found["diagonal"].estimate) + Joint.of(u, v, confidence, effect).notes()
    if m < max(30, 5 * outliers):
        notes.append(f"m = {m} is small: the estimates are noisy, and the robust one needs m well above the outliers.")
    if m * max(a, b) > n:
        notes.append("m times a coordinate exceeds n, so only the robust estimator applies. Use a point nearer 0.")
    guard = Guard(margins, confidence, effect)
    notes += serial.dependence_note(guard.effect, guarded) if replicates else []
    if guarded:
        found = {name: guard.function(q, *points.get(name, (a, b))) for name, q in found.items()}
    jointly = exceedance.exceedance(tuple(beyond), chances, found["levels"]) if chances else None
    if jointly and guarded:
        joint = Joint.of(clean[0].uniform(), clean[1].uniform(), confidence, effect)
        jointly = exceedance.guarded(jointly, clean, tails, turned, joint)
    return StableTailDependence(
        robust=found["robust"],
        empirical=found["empirical"],
        fougeres=found["fougeres"],
        fougeres_aggregated=found["fougeres_aggregated"],
        beirlant=found["beirlant"],
        tail_dependence=replace(_mapped(found["diagonal"], lambda value: 2 - value), se=found["diagonal"].se),
        exceedance=jointly,
        at=(a, b),
        n=n,
        outliers=outliers,
        m=m,
        alpha=alpha,
        tau=used_tau,
        delta=float(ray.robust(np.array([m]), alpha, used_tau)[1][0]),
        tail=tail,
        interval=interval,
        design_effect=guard.effect,
        confidence=confidence,
        replicates=replicates,
        seed=seed,
        notes=tuple(notes),
        _margins=margins,
        _clean=clean,
        _boundary=boundary,
    )


def guard_of(result: StableTailDependence) -> Guard:
    return Guard(result._margins, result.confidence, result.design_effect)


def _against_counting(u: Array, v: Array, coefficient: float) -> list[str]:
    """A large m brings in the body of the data, and a bias that no bootstrap shows."""
    level = 1 - 2 / math.sqrt(u.size)
    extreme, both = int(min(np.sum(u > level), np.sum(v > level))), int(np.sum((u > level) & (v > level)))
    if not extreme or bdtr(both, extreme, min(max(coefficient, 0), 1)) > 0.01:
        return []
    return [
        f"The estimate implies λ = {coefficient:.2f}, but only {both:,} of the {extreme:,} most extreme rows "
        f"({both / extreme:.0%}) are extreme in both columns. Unless they are outliers, it overstates the dependence: "
        "try a smaller m."
    ]


def _two(name: str, value: Sequence[float]) -> list[float]:
    if len(items := checks.several(name, value)) != 2:
        raise TailcoreError(f"{name} takes two numbers, not {len(items)}.")
    return items


def _mapped(q: Quantity, function: Callable[[float], float]) -> Quantity:
    limits = [] if q.lower is None or q.upper is None else sorted([function(q.lower), function(q.upper)])
    return Quantity(function(q.estimate), *limits)


def _moved(q: Quantity, estimate: float) -> Quantity:
    if q.lower is None or q.upper is None:
        return Quantity(estimate)
    return Quantity(estimate, min(q.lower, estimate), max(q.upper, estimate), q.se)


def paths(margins: Margins, at: tuple[float, float], m: Array, outlying: float = 0) -> dict[str, Array]:
    """The four rival estimators. The paper's constant 990 becomes 99% of the rows that are not outliers."""
    ray, clean = Ray(margins, *at), round(margins[0].codes.size * (1 - outlying))
    k = int(0.99 * clean)
    return {
        "empirical": ray.empirical(m),
        "fougeres": ray.fougeres(m, k),
        "fougeres_aggregated": np.full(m.size, ray.aggregated(int(clean * (1 - outlying)) - 1, k)),
        "beirlant": ray.beirlant(m, k),
    }


def _bootstrapped(
    statistic: Callable[[Margins, int], dict[Key, float]],
    margins: Margins,
    m: int,
    confidence: float,
    replicates: int,
    seed: int,
    effect: float,
) -> dict[Key, Quantity]:
    """Above 5,000 rows the resamples are smaller than the data, and their deviations are scaled down to match."""
    n, named = margins[0].codes.size, statistic(margins, m)
    estimates = np.array(list(named.values()))
    size = min(n, max(5000, 200 * n // m))

    def resample(rng: np.random.Generator, count: int) -> Array:
        rows = drawn_rows(rng, n, block_length(size, effect), (count, size))
        samples = ((Margin.of(margins[0].codes[at]), Margin.of(margins[1].codes[at])) for at in rows)
        return np.array([list(statistic(sample, min(round(m * size / n), size - 1)).values()) for sample in samples])

    if not replicates:
        return {name: Quantity(value) for name, value in named.items()}
    draws = bootstrap(resample, replicates, seed, size=size, task="Resampling")
    if size < n:
        draws = estimates + (draws - estimates) * math.sqrt(size / n)
    return {name: summarise(named[name], column, confidence) for name, column in zip(named, draws.T, strict=True)}


def all_paths(result: StableTailDependence) -> tuple[Array, dict[str, Array]]:
    """Every estimator at about 150 values of m, the result's own among them."""
    m = np.union1d(np.linspace(max(5, result.n // 100), result.n - 1, 150).astype(int), result.m)
    ray = Ray(result._margins, *result.at)
    robust = np.concatenate(spread(lambda part: ray.robust(part, result.alpha, result.tau)[0], np.array_split(m, 2)))
    if result._boundary:
        robust[:] = result._boundary(*result.at)
    return m, {"robust": robust, **paths(result._margins, result.at, m, result.outliers / result.n)}


def pickands(result: StableTailDependence) -> tuple[Curve, Array, Array]:
    """The robust A(t) = L(1 − t, t) with its band, the convex function nearest to it, and the empirical one."""
    t = np.linspace(0, 1, 17)

    def statistic(sample: Margins, m: int) -> dict[float, float]:
        return {w: Ray(sample, 1 - w, w).robust(np.array([m]), result.alpha, result.tau)[0].item() for w in t[1:-1]}

    inner = _bootstrapped(
        statistic,
        result._margins,
        result.m,
        result.confidence,
        min(result.replicates, 200),
        result.seed,
        result.design_effect if result.interval == intervals.GUARDED else 1,
    )
    if result._boundary:
        inner = {w: _moved(q, result._boundary(1 - w, w)) for w, q in inner.items()}
    if result.interval == intervals.GUARDED:
        inner = {w: guard_of(result).function(q, 1 - w, w) for w, q in inner.items()}
    empirical = [Ray(result._margins, 1 - w, w).empirical(np.array([result.m]))[0] for w in t[1:-1]]
    curve = Curve.of(t, [Quantity(1, 1, 1), *inner.values(), Quantity(1, 1, 1)])
    return curve, nearest_pickands(t, curve.estimate), np.r_[1, empirical, 1]

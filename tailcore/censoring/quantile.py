"""`censored_quantile`: a tail quantile from an artificially censored fit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tailcore._common import checks, intervals, serial
from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore._common.grouping import by_group
from tailcore._common.observed import expanded
from tailcore._common.resampling import affordable, count_failures, summarise
from tailcore._common.result import Quantity, Result, quantity_frame
from tailcore._common.tails import Flip
from tailcore._common.text import percentile, show
from tailcore.censoring import choice, fit_test
from tailcore.censoring.guard import Guard
from tailcore.censoring.model import FEWEST_UNCENSORED, CensoredModel, uncensored_count, values_needed

METHODS = ("fixed", "gac", "bac", "average")


@dataclass(frozen=True)
class CensoredFit:
    """The fit with the `m` most extreme values left uncensored."""

    r: float
    m: int
    censoring_point: float
    parameters: dict[str, float]
    log_likelihood: float
    quantile: float


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class CensoredQuantile(Result):
    """`fits` holds the fit behind the estimate, or each of those that were averaged.

    An average has no single fit: its `r` and `m` are the largest used, and its `parameters` and
    `log_likelihood` are None. `censored` counts the values that came censored.

    `fit_test_p` is the p-value of the test of fit at `r`. `design_effect` is the factor
    by which dependence between neighbouring rows raises the variance.
    """

    quantile: Quantity
    p: float
    tail: str
    family: str
    method: str
    n: int
    censored: int
    r: float
    m: int
    log_likelihood: float | None
    parameters: dict[str, float] | None
    fits: tuple[CensoredFit, ...]
    fit_test_p: float | None
    interval: str
    design_effect: float
    confidence: float
    replicates: int
    failed_replicates: int
    seed: int
    _model: CensoredModel

    @property
    def headline(self) -> tuple[str, Quantity]:
        return percentile(self.p), self.quantile

    def to_frame(self) -> pd.DataFrame:
        return quantity_frame(
            [
                (percentile(self.p), self.quantile),
                ("values (n)", self.n),
                ("uncensored share (r)", self.r),
                ("uncensored values (m)", self.m),
                *(self.parameters or {}).items(),
                ("log-likelihood", self.log_likelihood),
                ("fit test p-value", self.fit_test_p),
                ("values censored in the data", self.censored or None),
            ]
        )


@by_group
def censored_quantile(
    values: ArrayLike,
    p: float | None = None,
    method: str = "fixed",
    *,
    censored: ArrayLike | None = None,
    counts: ArrayLike | None = None,
    r: float | None = None,
    family: str = "weibull",
    tail: str = "lower",
    candidates: Sequence[float] | None = None,
    span: float = choice.SPAN,
    cutoff: float = choice.CUTOFF,
    interval: str = "guarded",
    confidence: float = 0.95,
    replicates: int | None = None,
    seed: int = checks.DEFAULT_SEED,
) -> CensoredQuantile:
    """Estimate a tail quantile from a fit that treats the rest of the sample as censored.

    Parameters
    ----------
    values : array-like
        The sample. Missing values are left out, with a note.
    p : float
        The level, P(X ≤ q). By default 0.05 in the lower tail and 0.95 in the upper.
    method : {"fixed", "gac", "bac", "average"}
        How r is set: as given, by the graphical rule, by the bootstrap rule, or by averaging the
        estimates at the `candidates`.
    censored, counts : array-like
        `censored` is true where the true value lies above the recorded one, as for a piece that survived its proof
        load, and −1 where it lies below. `counts` says how many specimens each row stands for.
    r : float
        The share left uncensored, for ``method="fixed"``. By default 0.1, or twice the tail probability
        if that is more. Where values are censored already, it rises until it holds as many exact ones.
    family : {"weibull", "lognormal", "gamma", "gumbel"}
        The distribution fitted to the tail. Only the Gumbel allows values of either sign.
    tail : {"lower", "upper"}
        Which end of the sample is left uncensored.
    candidates : sequence of float
        The values of r for "bac" and "average". By default five, 0.1 apart, from the default r.
    span, cutoff : float
        The graphical rule's LOWESS span, and the rescaled slope at which it stops.
    interval, confidence : {"guarded", "model"}, float
        The guarded interval allows for a small sample, a wrong family, the choice of r, rounding and serial
        dependence. The model interval is the percentile bootstrap, which allows for none of them.
    replicates, seed : int
        Of the bootstrap, which also gives the standard error. By default 5,000 resamples, fewer above 4,000 values.
        With 0 there is no interval of either kind.
    groups : array-like
        Each row's station or grade. The result is then a `Grouped`, with one analysis for each.

    Returns
    -------
    CensoredQuantile
        Its `quantile` has the estimate and interval, and `fits` the parameters behind them.

    Raises
    ------
    TailcoreError
        If the data or a setting cannot be used.

    References
    ----------
    Liu, Salibián-Barrera, Zamar and Zidek (2018), sections 1-3.

    Examples
    --------
    >>> import numpy as np, tailcore
    >>> strengths = 50 * np.random.RandomState(1).weibull(5, 300)
    >>> fit = tailcore.censored_quantile(strengths, p=0.05, r=0.3)
    >>> fit.m, round(fit.quantile.estimate, 1)
    (90, 25.4)
    """
    notes: list[str] = []
    rows, sides = expanded(x := checks.column("values", values), censored, counts, notes)
    x = x[rows]
    p = Flip.onto("lower", tail).level(0.05) if p is None else checks.probability("p", p)
    method = checks.choice("method", method, METHODS)
    span, cutoff = checks.number("span", span, 0.05, 1, "[]"), checks.number("cutoff", cutoff, 0, 1)
    confidence, seed = checks.probability("confidence", confidence), checks.seed(seed)
    guarded = intervals.kind(interval) == intervals.GUARDED
    replicates = (
        affordable(5000 if sides is None else 1000, x.size) if replicates is None else checks.replicates(replicates)
    )
    model = CensoredModel.of(x, family, tail, sides)
    r = None if r is None else _share("r", r)
    if r is not None and method != "fixed":
        notes.append(f'The given r was not used: the method "{method}" sets r itself.')

    draws = None
    if method == "fixed":
        shares = np.array([choice.usual_share(model, p) if r is None else r])
    elif method == "gac":
        checks.enough(model.n, 21, "the graphical rule", "Set r by hand.")
        curve = choice.gac(model, p, span, cutoff)
        shares = curve.r[[curve.chosen]]
    else:
        shares = candidate_shares(model, p, candidates)
    sizes = checked_sizes(model, shares)
    if method == "bac":
        scores = choice.bac(model, p, shares, sizes, replicates, seed)
        shares, sizes, draws = shares[[scores.chosen]], sizes[[scores.chosen]], scores.draws
        draws = np.where(np.isfinite(draws).all(axis=1), draws[:, scores.chosen], np.nan)
    fits = _fits(model, p, shares, sizes)
    if draws is None:
        draws = model.resampled_quantiles(sizes, p, replicates, seed).mean(axis=1) if replicates else np.empty(0)

    quantile = summarise(float(np.mean([fit.quantile for fit in fits])), draws, confidence)
    notes += _doubts(model, p, fits[0], quantile.estimate)
    notes += _misfit(model, fits[-1], fit_p := fit_test.p_value(model, fits[-1].m))
    if method in ("gac", "bac") and replicates and not guarded:
        notes.append("The model interval treats the chosen r as fixed, so it is too narrow.")
    failed = count_failures(draws, [] if guarded else notes)
    x = x[: 0 if counts is not None or (sides is not None and not replicates) else None]  # counted rows have no order
    effect = serial.tail_effect(Flip.onto("upper", tail).values(x), 2 * model.tail_probability(p))
    notes += serial.dependence_note(effect, guarded) + serial.strata_note(x) if replicates else []
    single = method != "average"
    result = CensoredQuantile(
        quantile=quantile,
        p=p,
        tail=tail,
        family=family,
        method=method,
        n=model.n,
        censored=model.n - int(model.exact.sum()),
        r=fits[-1].r,
        m=fits[-1].m,
        log_likelihood=fits[0].log_likelihood if single else None,
        parameters=fits[0].parameters if single else None,
        fits=fits,
        fit_test_p=fit_p,
        interval=interval,
        design_effect=effect,
        confidence=confidence,
        replicates=replicates,
        failed_replicates=failed,
        seed=seed,
        notes=tuple(notes),
        _model=model,
    )
    if not (guarded and replicates):
        return result
    quantile = guarded_quantile(result)
    return replace(result, quantile=quantile, notes=(*notes, *intervals.open_notes([(percentile(p), quantile)])))


def guard_of(result: CensoredQuantile) -> Guard:
    return Guard(result._model, result.p, (1 - result.confidence) / 2, result.design_effect)


def guarded_quantile(result: CensoredQuantile) -> Quantity:
    """From a result with the model interval. An average is guarded as its middle fit is."""
    return guard_of(result).around(result.quantile, result.fits[(len(result.fits) - 1) // 2].m)


def _share(name: str, r: float) -> float:
    return checks.number(name, r, 1e-7, 1, "[]")


def candidate_shares(model: CensoredModel, p: float, candidates: Sequence[float] | None) -> Array:
    given = [_share("Each candidate r", r) for r in checks.several("candidates", candidates)]
    return np.unique(given or choice.usual_candidates(model, p))


def checked_sizes(model: CensoredModel, shares: Array) -> Array:
    """m for each of the rising shares, once the smallest is known to allow a fit."""
    r, n = float(shares[0]), model.n
    purpose = f"a fit at r = {r:g}, which must leave {FEWEST_UNCENSORED} uncensored,"
    remedy = "Raise r or add data." if n >= FEWEST_UNCENSORED else "Add data."
    checks.enough(n, values_needed(r, FEWEST_UNCENSORED), purpose, remedy)
    sizes = np.array([uncensored_count(share, n) for share in shares])
    if model.sides is not None:
        different = np.count_nonzero(np.diff(model.x[model.exact])) + model.exact.any()
        checks.enough(int(different), 2, "a fit", "The other values are censored.", "different failures")
        checks.enough(int(model.exact[: sizes[0]].sum()), 2, f"a fit at r = {r:g}", "Raise r.", "failures")
        return sizes
    if sizes[-1] > model.usable:
        raise TailcoreError(
            f"The {model.family.label} family needs positive values, but at r = {shares[-1]:g} some that are zero or "
            f"negative are left uncensored. Lower r to {np.floor(1000 * model.usable / n) / 1000:g} or less, or use "
            "the Gumbel family, which allows any value."
        )
    tied = int((model.x == model.x[0]).sum())
    if tied == n:
        raise TailcoreError(f"All {n:,} values are equal ({model.x[0]:g}), so there is no tail to fit.")
    if tied >= sizes[0]:
        raise TailcoreError(
            f"The {sizes[0]:,} uncensored values are all equal ({model.x[0]:g}), so no distribution can be "
            f"fitted. Raise r to at least {np.ceil(1000 * (tied + 1) / n) / 1000:g}."
        )
    return sizes


def _fits(model: CensoredModel, p: float, shares: Array, sizes: Array) -> tuple[CensoredFit, ...]:
    fits = []
    for r, m, theta in zip(shares.tolist(), sizes.tolist(), model.fit(sizes), strict=True):
        quantile = float(model.quantile(theta, p))
        if not (np.isfinite(theta).all() and np.isfinite(quantile)):
            raise TailcoreError(
                f"The {model.family.label} fit did not converge at r = {r:g}: the tail is nearly constant or "
                "spans too many orders of magnitude. Try another family or r."
            )
        parameters = dict(zip(model.family.parameter_names, theta.tolist(), strict=True))
        fits.append(CensoredFit(r, m, float(model.x[m - 1]), parameters, model.log_likelihood(theta, m), quantile))
    return tuple(fits)


def _misfit(model: CensoredModel, fit: CensoredFit, p_value: float | None) -> list[str]:
    notes, end = [], "lowest" if model.tail == "lower" else "highest"
    tied = int(np.sum((model.x == model.x[0]) & model.exact))
    if tied >= 3 and (tied >= fit.m / 5 or (tied >= 5 and tied > np.sum(model.x == model.x[min(tied, model.n - 1)]))):
        notes.append(
            f"{tied:,} values are tied at the {end} value, {model.x[0]:g}. If that is a limit of the instrument, a cap "
            "or a code for missing, they are not measurements, and the fit is wrong to take them as exact."
        )
    if p_value is not None and p_value < 0.05:
        notes.append(
            f"The test of fit rejects the {model.family.label} at r = {fit.r:.3g} (p = {p_value:.3f}): the {end} "
            "values leave the fitted line, so the estimate may be biased. Lower r, or try another family."
        )
    return notes


def _doubts(model: CensoredModel, p: float, fit: CensoredFit, estimate: float) -> list[str]:
    """Reasons to distrust the estimate, judged at the smallest r used."""
    notes = []
    beyond = model.tail_probability(p)
    if beyond >= fit.r:
        name = "p" if model.tail == "lower" else "1 − p"
        notes.append(
            f"{name} = {beyond:g} is not below r = {fit.r:.4g}, so the percentile lies among the censored values, "
            "where the fit ignores the data. Raise r, or check the choice of tail."
        )
    exact = model.x[: fit.m][model.exact[: fit.m]]
    if model.sides is not None and np.isnan(model.empirical(p)):
        notes.append(f"The censored values hide the {percentile(p)}: it is an extrapolation that rests on the family.")
    if exact.size < 10:
        notes.append(f"Only {exact.size} values are uncensored, so the fit and its interval are rough.")
    elif (distinct := 1 + np.count_nonzero(np.diff(exact))) < min(exact.size / 2, 20):
        notes.append(
            f"The {exact.size:,} uncensored values take only {distinct} distinct values. The fit treats them as "
            "exact, so rounding this coarse can distort the estimate and its interval."
        )
    if beyond * model.n < 1:
        notes.append(
            f"{model.n:,} values are too few to reach the {percentile(p)}: it is an extrapolation that rests "
            "on the family."
        )
    if estimate <= 0 < model.x.min():
        notes.append(
            f"The estimate is {show(estimate)} although every value is positive: the Gumbel allows negative "
            "values. Lower r or use another family."
        )
    if model.mirror.sign < 0:
        notes.append(f"The parameters describe the negated values, to which the {model.family.label} was fitted.")
    return notes

"""`risk_forecast`: Value-at-Risk and Expected Shortfall."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tailcore._common import checks, intervals, serial
from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore._common.limits import MAX_DRAWS, MAX_HORIZON, MAX_SERIES
from tailcore._common.resampling import summarise
from tailcore._common.result import Level, Quantity, Result
from tailcore._common.text import plural
from tailcore.extremes.series import dates_of, in_time_order
from tailcore.risk import backtest as testing
from tailcore.risk import limits, models
from tailcore.risk.estimation import POSTERIORS, Estimation, Plan, Posterior, estimate, split
from tailcore.risk.measures import ESTIMATORS, MOST_QERMIT_STEPS, Forecaster, from_totals

Estimate = Callable[[Array, Plan, bool], Estimation]
Levels = tuple[Level, ...]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class RiskForecast(Result):
    """VaR and ES are signed as returns, and their `se` is only the numerical error.

    Parameters are medians with 95% limits. `threshold` is None where it varies with time.
    """

    value_at_risk: tuple[Level, ...]
    expected_shortfall: tuple[Level, ...]
    model: str
    posterior: str
    horizon: int
    estimator: str
    n: int
    censor_quantile: float
    threshold: float | None
    uncensored: int
    censored_parameters: tuple[str, ...]
    parameters: dict[str, Quantity]
    sampler: Posterior
    backtest: testing.Backtest | None
    interval: str
    confidence: float
    seed: int
    _estimation: Estimation
    _returns: Array
    _dates: Array | None

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "p": var.p,
                "Value-at-Risk": var.estimate,
                "VaR error": var.se,
                "Expected Shortfall": es.estimate,
                "ES error": es.se,
                "VaR lower": var.lower,
                "VaR upper": var.upper,
                "ES lower": es.lower,
                "ES upper": es.upper,
            }
            for var, es in zip(self.value_at_risk, self.expected_shortfall, strict=True)
        )


def risk_forecast(
    returns: ArrayLike,
    model: str = "agarch-skew-t",
    posterior: str = "partial",
    *,
    p: float | Sequence[float] = (0.01, 0.05),
    horizon: int = 1,
    censor_quantile: float | None = None,
    threshold: float | None = None,
    time_varying: bool = False,
    censored_parameters: Sequence[str] | None = None,
    estimator: str = "auto",
    in_sample: int | None = None,
    dates: ArrayLike | None = None,
    interval: str = "guarded",
    confidence: float = 0.95,
    draws: int = 10_000,
    seed: int = checks.DEFAULT_SEED,
) -> RiskForecast:
    """Forecast the left tail of the sum of the next `horizon` returns.

    Parameters
    ----------
    returns : array-like
        Oldest first, unless there are dates.
    model : {"iid", "ar1", "agarch-skew-t", "gas-skew-t", "gas-t"}
        The first two are normal. The others let the variance follow recent returns.
    posterior : {"regular", "censored", "partial"}
        Whether the returns above the threshold count in full, not at all, or for the dynamics only.
    p : float or sequence of float
        0.01 is the 99% VaR.
    horizon : int
        The number of returns that are summed.
    censor_quantile, threshold : float
        Returns below this quantile, or below this return, are uncensored. By default the quantile is 0.1 for the
        normal models and 0.3 for the others.
    time_varying : bool
        Take the quantile of each return's maximum-likelihood distribution given its past, not of the sample.
    censored_parameters : sequence of str
        θ₂, which the partial posterior censors. By default the paper's: all but the dynamics.
    estimator : {"auto", "exact", "direct", "qermit"}
        "auto" is exact at horizon 1, QERMit up to 20, and direct simulation beyond.
    in_sample : int
        Adds a backtest, from a separate fit to this many first returns.
    dates : array-like
        They set the order. By default a Series' DatetimeIndex or PeriodIndex.
    interval, confidence : {"guarded", "model"}, float
        The model interval is the posterior's, of the VaR or ES that the true parameters give. The guarded one also
        allows for shocks whose tail is not the model's, and for dependence that the model leaves in them.
    draws, seed : int
        Of each posterior's sampler.

    Returns
    -------
    RiskForecast
        With a `value_at_risk` and an `expected_shortfall` for each level, signed as returns.

    Raises
    ------
    TailcoreError
        If the data or a setting cannot be used.

    References
    ----------
    Borowska, Hoogerheide, Koopman and van Dijk (2020).

    Examples
    --------
    >>> import numpy as np, tailcore
    >>> returns = np.random.RandomState(1).normal(0, 1, 1000)
    >>> forecast = tailcore.risk_forecast(returns, "iid", "regular", p=0.01)
    >>> round(forecast.value_at_risk[0].estimate, 1)
    -2.2
    """
    return forecast(estimate, **locals())


def forecast(
    estimating: Estimate,
    returns: ArrayLike,
    *,
    model: str,
    posterior: str,
    p: float | Sequence[float],
    horizon: int,
    censor_quantile: float | None,
    threshold: float | None,
    time_varying: bool,
    censored_parameters: Sequence[str] | None,
    estimator: str,
    in_sample: int | None,
    dates: ArrayLike | None,
    interval: str,
    confidence: float,
    draws: int,
    seed: int,
) -> RiskForecast:
    """`risk_forecast`, with the slow step passed in, so that a caller can keep its results."""
    notes: list[str] = []
    x, when = _series(returns, dates, notes)
    law, posterior = models.load(model), checks.choice("posterior", posterior, POSTERIORS)
    levels = [checks.number("p", level, 1e-6, 1 - 1e-6, "[]") for level in checks.several("p", p)] or [0.01]
    horizon, estimator = (
        checks.integer("horizon", horizon, 1, MAX_HORIZON),
        checks.choice("estimator", estimator, ESTIMATORS),
    )
    guarded, confidence = intervals.kind(interval) == intervals.GUARDED, checks.probability("confidence", confidence)
    if estimator == "auto":
        estimator = "exact" if horizon == 1 else "qermit" if horizon <= MOST_QERMIT_STEPS else "direct"
    if horizon > (reach := {"exact": 1, "qermit": MOST_QERMIT_STEPS}.get(estimator, horizon)):
        raise TailcoreError(f"The estimator {estimator} reaches a horizon of {reach}, not {horizon}. Use auto.")
    if threshold is not None and time_varying:
        raise TailcoreError("A fixed threshold cannot vary with time. Give a censoring quantile instead.")
    plan = Plan(
        law,
        law.censor_quantile if censor_quantile is None else checks.probability("censor_quantile", censor_quantile),
        None if threshold is None else checks.number("threshold", threshold),
        bool(time_varying),
        split(law, censored_parameters),
        checks.integer("draws", draws, 1000, MAX_DRAWS),
        checks.seed(seed),
    )
    if in_sample is not None:
        checks.enough(x.size, law.fewest + 50, f"a backtest of the model {law.label}")
        in_sample = checks.integer("in_sample", in_sample, law.fewest, x.size - 50)
    if max(levels) > 0.5:
        notes.append("A level above 0.5 is in the right tail. For the 99% VaR, use p = 0.01.")

    estimation = estimating(x, plan, posterior != "regular")
    sampler = estimation.posteriors[posterior]
    for needed in {posterior, "regular" if posterior == "partial" and plan.regular else posterior}:
        if failure := estimation.posteriors[needed].failure:
            raise TailcoreError(failure)
    notes += sampler_notes(sampler, posterior)
    if posterior != "regular" and max(levels) >= np.mean(estimation.y < estimation.limits):
        notes.append("A level lies among the censored returns, which the fit ignores. Raise the censoring quantile.")
    var, es = risk_measures(estimation, posterior, levels, horizon, estimator)
    if any(level.se and level.se > 0.05 * abs(level.estimate) for level in es):
        notes.append("The shortfall's numerical error is over 5%. Raise the number of draws.")
    var, es = _with_limits(Forecaster.of(estimation, posterior), var, es, horizon, confidence)
    result = RiskForecast(
        value_at_risk=var,
        expected_shortfall=es,
        model=model,
        posterior=posterior,
        horizon=horizon,
        estimator=estimator,
        n=x.size,
        censor_quantile=plan.censor_quantile,
        threshold=None if time_varying else float(estimation.own(estimation.limits[0])),
        uncensored=x.size if posterior == "regular" else int(np.sum(estimation.y < estimation.limits)),
        censored_parameters=tuple(name for name in law.names if name not in plan.regular),
        parameters={
            name: summarise(float(np.median(values)), values, 0.95)
            for name, values in estimation.parameters(posterior).items()
        },
        sampler=sampler,
        backtest=_backtest(estimating, x, in_sample, plan, levels, posterior, notes) if in_sample else None,
        interval=interval,
        confidence=confidence,
        seed=plan.seed,
        notes=tuple(notes),
        _estimation=estimation,
        _returns=x,
        _dates=when,
    )
    return with_guard(result) if guarded else result


def _with_limits(
    forecaster: Forecaster, var: Levels, es: Levels, horizon: int, confidence: float
) -> tuple[Levels, Levels]:
    scale, drift = forecaster.estimation.scale, horizon * forecaster.estimation.centre
    measures = [(a.p, (a.estimate - drift) / scale, (b.estimate - drift) / scale) for a, b in zip(var, es, strict=True)]
    found = drift + scale * np.array(limits.posterior_limits(forecaster, measures, horizon, confidence))
    first, second = (
        tuple(intervals.between(q, *ends) for q, ends in zip(levels, found[:, i], strict=True))
        for i, levels in enumerate((var, es))
    )
    return first, second


def with_guard(result: RiskForecast) -> RiskForecast:
    """From a result with the model intervals. A longer horizon's arms grow by as much as those of one step."""
    guard = limits.Guard(Forecaster.of(result._estimation, result.posterior), result.confidence)
    stretches = [guard.stretches(level.p) for level in result.value_at_risk]

    def stretched(q: Level, arms: limits.Limits) -> Level:
        ends = (q.estimate + k * (end - q.estimate) for k, end in zip(arms, intervals.limits(q), strict=True))
        return intervals.between(q, *ends)

    var, es = (
        tuple(stretched(q, arms[i]) for q, arms in zip(levels, stretches, strict=True))
        for i, levels in enumerate((result.value_at_risk, result.expected_shortfall))
    )
    named = [(f"{name} at p = {q.p:g}", q) for name, levels in (("VaR", var), ("ES", es)) for q in levels]
    notes = (*result.notes, *serial.dependence_note(guard.effect, True, "shocks"), *intervals.open_notes(named))
    return replace(result, value_at_risk=var, expected_shortfall=es, interval=intervals.GUARDED, notes=notes)


def _series(returns: ArrayLike, dates: ArrayLike | None, notes: list[str]) -> tuple[Array, Array | None]:
    x = checks.column("values", returns)
    rows = in_time_order(x, when := dates_of(returns, dates, x.size), notes)
    x, when = x[rows], None if when is None else when[rows]
    if x.size > MAX_SERIES:
        raise TailcoreError(f"The series has {x.size:,} returns; the limit is {MAX_SERIES:,}. Use its latest part.")
    if checks.looks_like_prices(x):
        raise TailcoreError(
            "These look like prices, not returns: all are positive, and each is close to the one before. Apply the "
            "log-returns transform (--transform log-returns)."
        )
    if when is not None and x.size > 2:
        steps: Array = np.diff(when.astype(np.int64))
        if gaps := int(np.sum(steps > max(8 * np.median(steps), 5 * 86400))):
            notes.append(f"The dates have {plural(gaps, 'long gap')}. The returns on either side count as consecutive.")
        if repeats := int(np.sum(steps == 0)):
            notes.append(f"{plural(repeats, 'row')} repeat a date. If the file holds several series, filter to one.")
    if x.size and (tied := np.unique(x, return_counts=True)[1].max() / x.size) > 0.15:
        notes.append(f"{tied:.0%} of the returns are the same value, which a continuous model fits badly.")
    return x, when


def sampler_notes(sampler: Posterior, name: str) -> list[str]:
    if sampler.acceptance_rate >= 0.15 and sampler.effective_draws >= 200 and sampler.r_hat <= 1.05:
        return []
    return [
        f"The {POSTERIORS[name].lower()} chain mixes poorly: acceptance {sampler.acceptance_rate:.0%}, "
        f"{sampler.effective_draws:.0f} effective draws, R-hat {sampler.r_hat:.2f}. Its numbers are rough."
    ]


def risk_measures(
    estimation: Estimation, posterior: str, levels: Sequence[float], horizon: int, estimator: str
) -> tuple[tuple[Level, ...], tuple[Level, ...]]:
    forecaster, rng = Forecaster.of(estimation, posterior), np.random.default_rng([estimation.plan.seed, horizon])
    if estimator == "exact":
        rows = [forecaster.exact(p) for p in levels]
    else:
        paths = (
            forecaster.direct(horizon, rng) if estimator == "direct" else forecaster.qermit(horizon, max(levels), rng)
        )
        rows = [from_totals(*paths, p) for p in levels]
    scale, drift = estimation.scale, horizon * estimation.centre

    def own(p: float, value: float, error: float) -> Level:
        return Level(float(drift + scale * value), se=float(scale * error), p=p)

    pairs = list(zip(levels, rows, strict=True))
    return tuple(own(p, m.var, m.var_error) for p, m in pairs), tuple(own(p, m.es, m.es_error) for p, m in pairs)


def _backtest(
    estimating: Estimate, x: Array, in_sample: int, plan: Plan, levels: list[float], posterior: str, notes: list[str]
) -> testing.Backtest | None:
    try:
        estimation = estimating(x[:in_sample], plan, True)
        for name, sampler in estimation.posteriors.items():
            if sampler.failure:
                raise TailcoreError(sampler.failure)
            notes += [f"In the backtest: {note}" for note in sampler_notes(sampler, name)]
    except TailcoreError as error:
        notes.append(f"There is no backtest. {error}")
        return None
    return testing.backtest(estimation, x, levels, posterior)

"""Value-at-Risk and Expected Shortfall."""

from dataclasses import replace

import numpy as np
import pandas as pd

from tailcore._common.errors import TailcoreError
from tailcore._common.result import quantity_frame
from tailcore._common.text import percent, plural, show
from tailcore.analyses import references
from tailcore.analyses.base import Analysis, Answer, Evidence, Run
from tailcore.figures import risk as figures
from tailcore.figures.chart import COLOURS, OLIVE, PURPLE, Chart
from tailcore.risk.backtest import value_at_risk
from tailcore.risk.estimation import POSTERIORS, Estimation
from tailcore.risk.forecast import ESTIMATE, RiskForecast, risk_forecast, risk_measures
from tailcore.risk.measures import Forecaster

_MOST_DRAWN = 4000


def answer(run: Run) -> Answer:
    result: RiskForecast = run.result
    var, es = result.value_at_risk[0], result.expected_shortfall[0]
    span = "the next return" if result.horizon == 1 else f"the sum of the next {result.horizon} returns"
    return Answer(
        f"{percent(round(1 - var.p, 12))} Value-at-Risk (VaR), {plural(result.horizon, 'step')} ahead",
        show(var.estimate, 4),
        run.unit,
        f"Expected Shortfall (ES) {run.amount(es.estimate, 4)} · numerical errors {show(var.se, 2)} and "
        f"{show(es.se, 2)}",
        f"There is a {percent(var.p)} chance that {span} falls below the VaR, and the ES is its mean if it does. From "
        f"the {POSTERIORS[result.posterior].lower()} posterior of the model {result._estimation.plan.model.label}.",
    )


def tables(run: Run) -> dict[str, pd.DataFrame]:
    result: RiskForecast = run.result
    found = {"Forecast": result.to_frame(), "Parameters": quantity_frame(result.parameters.items(), "parameter")}
    if test := result.backtest:
        found["Backtest"] = pd.DataFrame({"verdict": [test.explanation]})
        found["Diebold-Mariano statistics"] = pd.DataFrame(
            {"threshold": f"{row.threshold} {percent(row.level)}"}
            | {name.replace("_", " "): round(value, 2) for name, value in row.diebold_mariano.items()}
            | {f"score: {name}": value for name, value in row.scores.items()}
            for row in test.comparisons
        )
        names = {
            "kupiec_p": "Kupiec p-value",
            "christoffersen_p": "Christoffersen p-value",
            "quantile_loss": "quantile loss",
        }
        rows = [vars(replace(row, method=figures.METHODS[row.method])) for row in test.coverage]
        found["VaR violations"] = pd.DataFrame(rows).rename(columns=names)
    return found


def _all_posteriors(result: RiskForecast) -> Estimation:
    """The posteriors that can be sampled: the regular one at least, when that was asked for."""
    fit = result._estimation
    try:
        return fit if len(fit.posteriors) > 1 else ESTIMATE.get()(result._returns, fit.plan, True)
    except TailcoreError:
        return fit


def evidence(run: Run) -> Evidence:
    result: RiskForecast = run.result
    fit, label, p = _all_posteriors(result), run.label(), result.value_at_risk[0].p
    usable = [name for name, sampler in fit.posteriors.items() if not sampler.failure]
    rows = []
    for name, sampler in fit.posteriors.items():
        row = {"posterior": POSTERIORS[name] + " (failed)" * (name not in usable)}
        if name in usable:
            levels = [level.p for level in result.value_at_risk]
            (var, *_), (es, *_) = risk_measures(fit, name, levels, result.horizon, result.estimator)
            row |= {"VaR": show(var.estimate, 4), "ES": show(es.estimate, 4)}
        mixing = {"accepted": f"{sampler.acceptance_rate:.0%}", "effective draws": f"{sampler.effective_draws:,.0f}"}
        rows.append(row | mixing | {"R-hat": f"{sampler.r_hat:.3f}"})

    size = min(result.n - 1, _MOST_DRAWN)
    line = fit.own(value_at_risk(fit, result.posterior, fit.y, size, [p])[:, 0])
    lines = [
        ("Censoring threshold", OLIVE, fit.own(fit.limits[-size:])),
        ("VaR", COLOURS[f"{result.posterior} posterior"], line),
    ]
    caption = "The one-step VaR, in sample. Returns above the threshold are only counted by a censored fit."
    caption += f" The last {size:,} are drawn." * (size < result.n - 1)
    forecasters = {name: Forecaster.of(fit, name) for name in usable}
    values = {name: forecaster.exact(p)[0] for name, forecaster in forecasters.items()}
    ends = [f.exact(level)[0] for f in forecasters.values() for level in (p / 20, min(max(0.1, 2 * p), 0.9999))]
    x = np.linspace(min(ends), max(ends), 80)
    densities = {name: forecaster.density(x) / fit.scale for name, forecaster in forecasters.items()}
    draws = {name: fit.parameters(name) for name in usable}
    charts = [
        figures.series("Returns and their VaR", result._returns, result._dates, lines, label, caption),
        figures.tails(fit.own(x), densities, {name: float(fit.own(value)) for name, value in values.items()}, p, label),
        *_backtest_chart(run),
        *(
            figures.parameter(
                name, {posterior: own[name] for posterior, own in draws.items()}, name in result.censored_parameters
            )
            for name in result.parameters
        ),
    ]
    return Evidence(charts, {"The three posteriors": pd.DataFrame(rows)})


def _backtest_chart(run: Run) -> list[Chart]:
    result: RiskForecast = run.result
    if not result.backtest:
        return []
    found = result.backtest._value_at_risk
    lines = [
        (figures.METHODS[name], COLOURS.get(f"{name} posterior", PURPLE), found[name][-_MOST_DRAWN:, 0])
        for name in sorted(found, key=lambda name: name == result.posterior)
    ]
    caption = f"One-step VaR from a fit to the first {result.backtest.in_sample:,} returns."
    return [figures.series("Out of sample", result._returns, result._dates, lines, run.label(), caption)]


ANALYSIS = Analysis(
    "risk",
    "Risk",
    "How large a loss should you be ready for?",
    risk_forecast,
    lambda dataset: {"returns": dataset.values, "dates": dataset.dates},
    answer,
    tables,
    evidence,
    method=(
        "A model fitted to all the returns is steered by the ordinary ones. The censored posterior uses the values "
        "below a threshold, and only counts the rest. The partially censored posterior does that for the level, scale "
        "and shape (θ₂), and takes the dynamics (θ₁) from the regular posterior, which estimates them better.",
        "AR(1) is a first-order autoregression. AGARCH (asymmetric generalised autoregressive conditional "
        "heteroskedasticity) and GAS (generalised autoregressive score) let the variance follow recent returns.",
        "Draws come from an independence Metropolis-Hastings chain whose proposals are a fitted mixture of Student t "
        "laws (MitISEM). Beyond one step, simulated paths are steered towards losses and weighted (QERMit). Numerical "
        "errors measure the simulation only; VaR and ES already average over the parameters, and assume the model.",
        "The backtest refits on the first part of the series and scores each left-tail forecast of the rest. A "
        "Diebold-Mariano statistic above 1.96 favours the first method named, and below −1.96 the second. Small Kupiec "
        "or Christoffersen p-values mean too many, too few or clustered violations. Historical simulation is the "
        "quantile of a moving window; a lower quantile loss is better.",
    ),
    references=(references.BOROWSKA,),
    ordered=True,
)

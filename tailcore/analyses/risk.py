"""Value-at-Risk and Expected Shortfall."""

from dataclasses import replace

import pandas as pd

from tailcore._common.digits import rounded, span
from tailcore._common.result import quantity_frame
from tailcore._common.text import percent, plural, show
from tailcore.analyses import references
from tailcore.analyses.base import Analysis, Answer, Chance, Content, Measurements, Section, Step, allows, interval_text
from tailcore.analyses.run import Run
from tailcore.analyses.settings import (
    CONFIDENCE,
    DRAWS,
    INTERVAL,
    SEED,
    Choice,
    Context,
    Either,
    Number,
    Numbers,
    Setting,
    Several,
    Switch,
)
from tailcore.data.roles import DATE
from tailcore.data.vocabulary import MARKET
from tailcore.figures import risk as figures
from tailcore.figures.chart import Chart
from tailcore.risk import explore, models
from tailcore.risk.estimation import POSTERIORS, estimate
from tailcore.risk.forecast import RiskForecast, forecast, risk_forecast
from tailcore.risk.measures import ESTIMATORS
from tailcore.risk.model import Model


def answer(run: Run) -> Answer:
    result: RiskForecast = run.result
    var, es = result.value_at_risk[0], result.expected_shortfall[0]
    ahead = "the next return" if result.horizon == 1 else f"the sum of the next {result.horizon} returns"
    return Answer(
        f"{percent(round(1 - var.p, 12))} Value-at-Risk (VaR), {plural(result.horizon, 'step')} ahead",
        rounded(var),
        run.unit,
        interval_text(var, run, "posterior", "numerical error"),
        f"There is a {percent(var.p)} chance that {ahead} falls below the VaR. If it does, its mean is the Expected "
        f"Shortfall (ES), {run.with_unit(rounded(es))} ({span(es)}). From the "
        f"{POSTERIORS[result.posterior].lower()} posterior of the model {models.load(result.model).label}.",
        allows(
            run,
            "the unknown parameters and for shocks with another tail, but not for a change of regime",
            "that the model is right",
        ),
    )


def forecast_table(result: RiskForecast) -> pd.DataFrame:
    measures = ("VaR", result.value_at_risk), ("ES", result.expected_shortfall)
    frame = quantity_frame((f"{percent(round(1 - q.p, 12))} {name}", q) for name, levels in measures for q in levels)
    return frame.rename(columns={"se": "numerical error"})


def tables(run: Run) -> dict[str, pd.DataFrame]:
    result: RiskForecast = run.result
    found = {"Forecast": forecast_table(result), "Parameters": quantity_frame(result.parameters.items(), "parameter")}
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


_KIND = ("interval", "confidence")
_POSTERIORS = Step(lambda run: explore.posteriors(run.result, run.reusing(estimate)), ("in_sample", *_KIND))


def history(result: RiskForecast, label: str) -> Chart:
    return figures.in_sample(result, explore.in_sample(result), label)


def _tails(run: Run) -> Content:
    found, rows = run.get(_POSTERIORS), []
    for name, sampler in found.samplers.items():
        own = found.forecasts.get(name)
        row = {"posterior": POSTERIORS[name] + " (failed)" * (own is None)}
        row |= {"VaR": show(own.var.estimate, 3), "ES": show(own.es.estimate, 3)} if own else {}
        mixing = {"accepted": f"{sampler.acceptance_rate:.0%}", "effective draws": f"{sampler.effective_draws:,.0f}"}
        rows.append(row | mixing | {"R-hat": f"{sampler.r_hat:.3f}"})
    chart = figures.tails(found.forecasts, run.result.value_at_risk[0].p, run.label)
    return Content([chart], {"The three posteriors": pd.DataFrame(rows)})


def _backtest(run: Run) -> Content:
    if not (later := explore.out_of_sample(run.result)):
        return Content()
    return Content([figures.out_of_sample(run.result, later, run.result.backtest.in_sample, run.label)])


def _parameters(run: Run) -> Content:
    forecasts, censored = run.get(_POSTERIORS).forecasts, run.result.censored_parameters
    return Content(
        [
            figures.parameter(name, {key: own.parameters[name] for key, own in forecasts.items()}, name in censored)
            for name in run.result.parameters
        ]
    )


_AHEAD = ("horizon", "estimator", *_KIND)
HISTORY = Section(lambda run: Content([history(run.result, run.label)]), (*_AHEAD, "in_sample"), across=1)
TAILS = Section(_tails, _POSTERIORS.ignores, title="Do the three posteriors agree?")
BACKTEST = Section(_backtest, _AHEAD, title="Does censoring help, out of sample?", across=1)
PARAMETERS = Section(_parameters, (*_AHEAD, "in_sample", "p"), title="How the posteriors differ", across=3)


def _model(context: Context) -> Model:
    return models.load(context["model"])


def _opening_model(context: Context) -> str:
    n, name = context.dataset.rows_used, context.dataset.table.name
    if name.startswith("iid_") or n < 50:
        return "iid"
    return "ar1" if name.startswith("ar1_") or n < 250 else "agarch-skew-t"


def _half(context: Context) -> int:
    return max(_model(context).fewest, context.dataset.rows_used // 2)


def backtested(run: Run) -> Run:
    """The run itself if it has a backtest, or else one on the second half."""
    return run if run.settings["in_sample"] else run.but(in_sample=_half(Context(run.dataset, run.settings)))


SETTINGS = (
    Setting(
        "model",
        "Model",
        "AGARCH and GAS let the variance change with time.",
        Choice({name: models.load(name).label for name in models.NAMES}),
        place="main",
        opening=_opening_model,
    ),
    Setting("posterior", "Posterior", "How much the fit ignores ordinary returns.", Choice(POSTERIORS), place="main"),
    Setting("p", "Levels p", "0.01 is the 99% VaR. The first is the headline.", Numbers(), place="main"),
    Setting("horizon", "Horizon", "The number of steps whose returns are summed.", Number(1), place="main"),
    Setting(
        "censor_quantile",
        "Censoring quantile",
        "Returns below it count in full. By default 0.1 for the normal models, and 0.3 for the others.",
        Number(0.05),
        place="main",
        blank=lambda context: str(_model(context).censor_quantile),
    ),
    Setting(
        "censored_parameters",
        "Censored parameters θ₂",
        "The parameters that the partial posterior censors. The rest come from the regular one.",
        Several(
            lambda context: _model(context).names,
            usual=lambda context: [name for name in _model(context).names if name not in _model(context).regular],
        ),
        flag="--censored-parameter",
        follows=("model",),
    ),
    Setting(
        "threshold",
        "Fixed threshold",
        "A return, instead of the quantile.",
        Number(0.5),
        blank="None",
        follows=("data",),
    ),
    Setting(
        "time_varying",
        "Time-varying threshold",
        "Censor at a quantile of each return's own forecast, not of the whole sample.",
        Switch(),
    ),
    Setting(
        "in_sample",
        "Backtest",
        "Refit on this many first returns, and score the forecasts of the rest.",
        Either({None: "Off"}, "On", "In sample", 50, start=_half),
        follows=("data",),
    ),
    Setting(
        "estimator",
        "Estimator",
        "Auto is exact at one step, then QERMit, then direct.",
        Choice({name: name for name in ESTIMATORS}),
    ),
    INTERVAL,
    CONFIDENCE,
    DRAWS,
    SEED,
)

ANALYSIS = Analysis(
    name="risk",
    question="How large a loss should you be ready for?",
    function=risk_forecast,
    example="stocks",
    topic=MARKET,
    measurements=Measurements(("returns",), ordered=True, returns="log-returns"),
    roles=(DATE,),
    settings=SETTINGS,
    answer=answer,
    tables=tables,
    sections=(HISTORY, TAILS, BACKTEST, PARAMETERS),
    chart=history,
    compute=lambda run: forecast(run.reusing(estimate), **run.inputs, **run.settings),
    chance=Chance(least_errors=lambda results: {"components": 1}),
    method=(
        "A model fitted to all the returns is steered by the ordinary ones. The censored posterior uses the values "
        "below a threshold, and only counts the rest. The partially censored posterior does that for the level, scale "
        "and shape (θ₂), and takes the dynamics (θ₁) from the regular posterior, which estimates them better.",
        "AR(1) is a first-order autoregression. AGARCH (asymmetric generalised autoregressive conditional "
        "heteroskedasticity) and GAS (generalised autoregressive score) let the variance follow recent returns.",
        "Draws come from an independence Metropolis-Hastings chain whose proposals are a fitted mixture of Student t "
        "laws (MitISEM). Beyond one step, simulated paths are steered towards losses and weighted (QERMit). Numerical "
        "errors measure the simulation only; VaR and ES average over the parameters. The model interval is the "
        "range in which the posterior puts their true values, and the guarded one also takes in the tail of the shocks "
        "that were seen.",
        "The backtest refits on the first part of the series and scores each left-tail forecast of the rest. A "
        "Diebold-Mariano statistic above 1.96 favours the first method named, and below −1.96 the second. Small Kupiec "
        "or Christoffersen p-values mean too many, too few or clustered violations. Historical simulation is the "
        "quantile of a moving window; a lower quantile loss is better.",
    ),
    references=(references.BOROWSKA,),
)

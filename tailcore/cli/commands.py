"""Each analysis's own options. An option left out takes the Python function's default."""

from contextlib import suppress
from typing import Annotated, Any

from typer import Option

from tailcore._common.errors import TailcoreError
from tailcore.cli.shared import analysis_command, pairs

Settings = dict[str, Any]
Tail = Annotated[str | None, Option(help="lower or upper.")]
Corner = Annotated[str | None, Option(help="upper (default), lower, upper-lower or lower-upper.")]
Confidence = Annotated[float | None, Option(help="The level of the intervals. [default: 0.95]")]
Replicates = Annotated[int | None, Option(help="Bootstrap resamples; 0 for none.")]
Levels = Annotated[list[float] | None, Option(help="A level P(X <= q); repeat for several.")]
Periods = Annotated[list[float] | None, Option(help="A return period; repeat for several. [default: 10, 100]")]
Draws = Annotated[int | None, Option(help="Draws from the posterior.")]


def _number_or_word(text: str | None) -> float | str | None:
    for kind in (int, float):
        with suppress(TypeError, ValueError):
            return kind(text)  # type: ignore[arg-type]
    return text


@analysis_command
def lower_tail(
    p: Annotated[float | None, Option(help="The level P(X <= q). [default: 0.05; upper tail 0.95]")] = None,
    method: Annotated[str | None, Option(help="How r is set: fixed (default), gac, bac or average.")] = None,
    r: Annotated[float | None, Option(help="The share left uncensored. [default: 0.1]")] = None,
    family: Annotated[str | None, Option(help="weibull (default), lognormal, gamma or gumbel.")] = None,
    tail: Tail = None,
    candidate: Annotated[list[float] | None, Option(help="An r for bac or average; repeat.")] = None,
    span: Annotated[float | None, Option(help="GAC's LOWESS span. [default: 2/3]")] = None,
    cutoff: Annotated[float | None, Option(help="GAC's cut-off. [default: 0.15]")] = None,
    confidence: Confidence = None,
    replicates: Replicates = None,
) -> Settings:
    """A tail percentile from an artificially censored fit."""
    settings = dict(locals())
    settings["candidates"] = settings.pop("candidate")
    return settings


@analysis_command
def design_values(
    group: Annotated[str | None, Option(help="The column of grades, sizes or mills.")] = None,
    p: Annotated[float | None, Option(help="The percentile's level. [default: 0.05]")] = None,
    confidence: Annotated[float | None, Option(help="Of the lower limits. [default: 0.75]")] = None,
    method: Annotated[str | None, Option(help="nonparametric (default), normal, lognormal or censored.")] = None,
    divisor: Annotated[float | None, Option(help="From percentile to design value. [default: 2.1]")] = None,
    factor: Annotated[list[str] | None, Option(help="A further multiplier, NAME=NUMBER; repeat.")] = None,
    claimed: Annotated[list[str] | None, Option(help="A published value, or GROUP=VALUE repeated.")] = None,
    claimed_as: Annotated[
        str | None, Option(help="The claim is a percentile (default) or a design value: design.")
    ] = None,
    r: Annotated[float | None, Option(help="The share left uncensored. [default: 0.1]")] = None,
    data_confidence_factor: Annotated[float | None, Option(help="For the load-and-resistance route.")] = None,
    reliability_factor: Annotated[float | None, Option(help="For the load-and-resistance route.")] = None,
    replicates: Replicates = None,
) -> Settings:
    """Tolerance limits and design values for each group."""
    settings = dict(locals())
    from tailcore._common.checks import named_numbers

    settings["factors"] = named_numbers("--factor", settings.pop("factor") or []) or None
    if claimed and len(claimed) == 1 and "=" not in claimed[0]:
        settings["claimed"] = named_numbers("--claimed", [f"all={claimed[0]}"])["all"]
    elif claimed:
        settings["claimed"] = named_numbers("--claimed", claimed)
    return settings


@analysis_command
def threshold(
    threshold: Annotated[str | None, Option(help="A number, auto (EQD; the default) or reiss-thomas.")] = None,
    p: Levels = None,
    tail: Tail = None,
    per_year: Annotated[float | None, Option(help="Values per year. By default from --date.")] = None,
    return_period: Periods = None,
    run_length: Annotated[int | None, Option(help="A cluster ends after this many values that do not exceed.")] = None,
    confidence: Confidence = None,
    replicates: Replicates = None,
) -> Settings:
    """Quantiles and return levels from the peaks over a threshold."""
    return locals() | {"threshold": _number_or_word(threshold)}


@analysis_command
def threshold_posterior(
    p: Levels = None,
    centre: Annotated[str | None, Option(help="semiparametric (default), normal, lognormal or weibull.")] = None,
    degree: Annotated[int | None, Option(help="Of the semiparametric centre. [default: 3]")] = None,
    tail: Tail = None,
    threshold_min: Annotated[float | None, Option(help="The low end of the threshold's prior.")] = None,
    threshold_max: Annotated[float | None, Option(help="The high end of the threshold's prior.")] = None,
    draws: Draws = None,
    confidence: Confidence = None,
) -> Settings:
    """Extreme quantiles averaged over the posterior of the threshold."""
    return locals()


@analysis_command
def block_maxima(
    block: Annotated[str | None, Option(help="year (default with --date), water-year, none, or a length.")] = None,
    return_period: Periods = None,
    tail: Tail = None,
    drop_incomplete: Annotated[bool, Option("--drop-incomplete", help="Even those over half full.")] = False,
    confidence: Confidence = None,
) -> Settings:
    """Return levels from the maximum of each block."""
    return locals() | {"block": _number_or_word(block)}


@analysis_command
def tail_dependence(
    tail: Corner = None,
    censor_level: Annotated[
        list[float] | None, Option(help="The share censored; twice for one in each margin.")
    ] = None,
    confidence: Confidence = None,
    replicates: Replicates = None,
) -> Settings:
    """The tail dependence coefficient of every pair of columns."""
    return locals()


@analysis_command
def stable_dependence(
    at: Annotated[tuple[float, float] | None, Option(help="Where L is estimated. [default: 0.5 0.5]")] = None,
    m: Annotated[int | None, Option(help="The number of extremes. [default: half the rows]")] = None,
    alpha: Annotated[float | None, Option(help="Robustness. [default: 0.25]")] = None,
    tau: Annotated[str | None, Option(help="The second-order parameter, or auto. [default: 1]")] = None,
    tail: Corner = None,
    levels: Annotated[tuple[float, float] | None, Option(help="Values for the chance of exceeding them.")] = None,
    contamination: Annotated[float | None, Option(help="The share of simulated outliers to add.")] = None,
    confidence: Confidence = None,
    replicates: Replicates = None,
) -> Settings:
    """The robust stable tail dependence function of two columns."""
    return locals() | {"tau": _number_or_word(tau)}


@analysis_command
def risk(
    model: Annotated[str | None, Option(help="iid, ar1, agarch-skew-t (default), gas-skew-t or gas-t.")] = None,
    posterior: Annotated[str | None, Option(help="regular, censored or partial (default).")] = None,
    p: Annotated[list[float] | None, Option(help="0.01 is the 99% VaR; repeat. [default: 0.01, 0.05]")] = None,
    horizon: Annotated[int | None, Option(help="The number of returns summed. [default: 1]")] = None,
    censor_quantile: Annotated[float | None, Option(help="[default: 0.1 for iid and ar1, else 0.3]")] = None,
    threshold: Annotated[float | None, Option(help="Censor at this return instead of a quantile.")] = None,
    time_varying: Annotated[bool, Option("--time-varying", help="Censor at each forecast's own quantile.")] = False,
    censored_parameter: Annotated[list[str] | None, Option(help="A parameter that partial censors; repeat.")] = None,
    estimator: Annotated[str | None, Option(help="auto (default), exact, direct or qermit.")] = None,
    in_sample: Annotated[int | None, Option(help="Backtest a fit to this many first returns.")] = None,
    draws: Draws = None,
) -> Settings:
    """Value-at-Risk and Expected Shortfall of a series of returns."""
    settings = dict(locals())
    settings["censored_parameters"] = settings.pop("censored_parameter")
    return settings


@analysis_command
def regression(
    covariate: Annotated[list[str] | None, Option(help="A column that explains --column; repeat.")] = None,
    tau: Annotated[list[float] | None, Option(help="A level to pool; repeat. [default: 0.95 to 0.99]")] = None,
    tail: Tail = None,
    at: Annotated[list[str] | None, Option(help="Predict at COVARIATE=VALUE; repeat for each.")] = None,
    confidence: Confidence = None,
    replicates: Replicates = None,
    splits: Annotated[int | None, Option(help="Cross-validation splits; 0 for none.")] = None,
) -> Settings:
    """The common slopes of several tail quantiles."""
    settings = dict(locals())
    if not covariate:
        raise TailcoreError("Regression needs at least one --covariate.")
    settings["covariates"] = settings.pop("covariate")
    settings["at"] = {name: _number_or_word(value) for name, value in pairs("--at", "COVARIATE=VALUE", at)} or None
    return settings


ALL = (
    lower_tail,
    design_values,
    threshold,
    threshold_posterior,
    block_maxima,
    tail_dependence,
    stable_dependence,
    risk,
    regression,
)

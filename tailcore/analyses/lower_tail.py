"""The lower-tail analysis."""

from collections.abc import Sequence

import pandas as pd

from tailcore._common.result import Quantity, quantity_frame
from tailcore._common.text import percent, percentile, show
from tailcore.analyses import references
from tailcore.analyses.base import Analysis, Answer, Evidence, Run, interval_text
from tailcore.censoring.explore import Rules, apply_rules, censoring_path, compare
from tailcore.censoring.quantile import CensoredQuantile, censored_quantile
from tailcore.extremes.explore import with_points
from tailcore.figures import lower_tail as figures
from tailcore.figures.chart import Chart

RECOMMENDATION = (
    "Recommended for an estimate: Average. In Tailcore's censoring study (the Weibull fit, the 5th percentile of 300 "
    "values, eight simulated strength models) it had the lowest error of the rules overall, and beat the empirical "
    "quantile on every model. For the 1st percentile of 300 or 500 values BAC did better, and the average lost to "
    "the empirical quantile on several models."
)


def answer(run: Run) -> Answer:
    result: CensoredQuantile = run.result
    family = result._model.family.label
    values = f"the {result.m:,} {'lowest' if result.tail == 'lower' else 'highest'} of {result.n:,} values"
    fixed = "the interval does not allow for that choice"
    how = {
        "fixed": f"A {family} fit to {values}; the interval assumes r was set before seeing the data.",
        "gac": f"A {family} fit to {values}, as chosen by GAC; {fixed}.",
        "bac": f"A {family} fit to {values}, as chosen by BAC; {fixed}.",
        "average": f"The mean of {family} fits at r = {', '.join(f'{fit.r:g}' for fit in result.fits)}; "
        "no r is chosen, and the interval allows for the averaging.",
    }[result.method]
    share = percent(result._model.tail_probability(result.p))
    side = "below" if result.tail == "lower" else "above"
    return Answer(
        f"{percentile(result.p)} of {run.name()}",
        show(result.quantile.estimate),
        run.unit,
        interval_text(result.quantile, result.confidence, "bootstrap interval"),
        f"About {share} of the population lies {side} this value. {how}",
    )


def fits_table(result: CensoredQuantile) -> pd.DataFrame:
    return pd.DataFrame(
        {"r": f.r, "m": f.m, "censoring point": f.censoring_point, **f.parameters}
        | {"log-likelihood": f.log_likelihood, "estimate": f.quantile}
        for f in result.fits
    )


def tables(run: Run) -> dict[str, pd.DataFrame]:
    averaged = {"Fits averaged": fits_table(run.result)} if run.result.method == "average" else {}
    return {"Result": run.result.to_frame(), **averaged}


def rules(run: Run) -> Rules:
    return apply_rules(run.result, run.settings["span"], run.settings["cutoff"], run.settings["candidates"])


def rule_charts(run: Run, applied: Rules) -> list[Chart]:
    gac = [figures.gac_slope(applied.gac)] if applied.gac else []
    return gac + ([figures.bac_errors(applied.bac, run.label())] if applied.bac else [])


def rivals(result: CensoredQuantile) -> list[tuple[str, int, Quantity]]:
    """Other censored fits, and peaks over threshold (POT) on as many values where that reaches the level."""
    rows = compare(result)
    if fit := with_points(result._model.x, result.m, result.p, result.tail, result.confidence):
        rows.insert(-2, ("POT (generalised Pareto)", fit.exceedances, fit.quantiles[0]))
    return rows


def comparison_table(rows: Sequence[tuple[str, int, Quantity]]) -> pd.DataFrame:
    frame = quantity_frame([(name, quantity) for name, _, quantity in rows], "estimator")
    frame.insert(1, "values fitted", [count for _, count, _ in rows])
    return frame


def evidence(run: Run) -> Evidence:
    result, applied = run.result, rules(run)
    path = censoring_path(result._model, result.p, [result.r])
    rows = rivals(result)
    live = figures.live_view(result, path, applied, run.label())
    charts = [*live.charts, *rule_charts(run, applied), figures.comparison(rows, run.label())]
    return Evidence(charts, {"Other estimators": comparison_table(rows)})


ANALYSIS = Analysis(
    "lower-tail",
    "Lower tail",
    "What value do only the weakest few fall below?",
    censored_quantile,
    lambda dataset: {"values": dataset.values},
    answer,
    tables,
    evidence,
    method=(
        "A distribution fitted to all the data is steered by the middle, and can miss the tail. Artificial "
        "censoring keeps the m = floor(r n) most extreme values, and records of the rest only that they lie "
        "beyond the m-th. The family then has to fit the tail alone. A small r lowers bias; a large r lowers "
        "variance.",
        "Graphical artificial censoring (GAC) smooths the estimate against r with LOWESS, a local regression, "
        "and stops where the smooth starts to move. Bootstrap artificial censoring (BAC) takes the candidate r "
        "whose resampled estimates lie closest to the empirical quantile. The average, which is Tailcore's "
        "own, takes the mean of the estimates at all the candidates.",
        "The interval is the percentile bootstrap, with each resample censored at its own m-th value. It shows "
        "sampling error, and not the bias of a family that fits the tail badly.",
    ),
    references=(references.LIU,),
)

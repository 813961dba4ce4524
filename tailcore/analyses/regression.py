"""Tail quantile regression."""

import numpy as np
import pandas as pd

from tailcore._common.curve import Curve
from tailcore._common.result import quantity_frame
from tailcore._common.text import percentile, show
from tailcore.analyses import references
from tailcore.analyses.base import Analysis, Answer, Evidence, Run, interval_text
from tailcore.figures import regression as figures
from tailcore.figures.chart import Chart
from tailcore.regression.tail import TailRegression, slope_path, tail_regression
from tailcore.regression.weights import ESTIMATORS, efficiencies


def answer(run: Run, term: int = 0) -> Answer:
    result: TailRegression = run.result
    slope, name, p = result.slopes["owqae"][term], result.terms[term], result.equal_slopes_p
    cause = f"One more unit of {name}" if name in result._design.categories else f"The difference {name}"
    test = (
        ""
        if p is None
        else f" {'But the test rejects' if p < 0.05 else 'The test allows'} a common slope (p = {p:.2g})."
    )
    return Answer(
        f"Tail slope of {name}",
        show(slope.estimate, 4),
        "",
        interval_text(slope, result.confidence, "bootstrap interval", 4),
        f"{cause} {'raises' if slope.estimate >= 0 else 'lowers'} the {result.tail} tail of {run.name()} (levels "
        f"{min(result.tau):g} to {max(result.tau):g}) by {run.amount(abs(slope.estimate), 4)}.{test}",
    )


def tables(run: Run) -> dict[str, pd.DataFrame]:
    result: TailRegression = run.result
    names = {"local": "Each level's own", **ESTIMATORS}
    predicted = [(f"{percentile(q.p)}: {names[name]}", q) for name, row in result.predictions.items() for q in row]
    errors = {
        names[name]: [f"{show(q.estimate)} ± {show(q.se, 2)}" for q in row]
        for name, row in result.prediction_error.items()
    }
    return {
        "Slopes": result.to_frame(),
        "Predicted quantiles": quantity_frame(predicted, "quantile"),
        "Tail and test": quantity_frame([("shape ξ", result.shape), ("equal-slopes p-value", result.equal_slopes_p)]),
        "Each level's own fit": pd.DataFrame(
            [(fit.tau, fit.intercept, *(q.estimate for q in fit.slopes)) for fit in result.local],
            columns=["level τ", "(intercept)", *result.terms],
        ),
        "Cross-validated error": pd.DataFrame({"level τ": result.tau, **errors} if errors else {}),
    }


def term_charts(run: Run, term: int, paths: list[Curve]) -> list[Chart]:
    result = run.result
    return [
        figures.scatter(result, term, run.label()),
        figures.slope_path(result, term, paths[term]),
        figures.estimates(result, term),
    ]


def weight_charts(result: TailRegression) -> list[Chart]:
    shapes = np.linspace(min(-0.5, result.shape.estimate), max(1, result.shape.estimate), 61)
    values = [efficiencies(result._levels, shape) for shape in shapes]
    return [figures.weights(result), figures.efficiency(shapes, values, result.shape.estimate)]


def evidence(run: Run) -> Evidence:
    paths = slope_path(run.result)
    charts = [chart for term in range(min(len(paths), 8)) for chart in term_charts(run, term, paths)]
    return Evidence([*charts, *weight_charts(run.result)])


ANALYSIS = Analysis(
    "regression",
    "Regression",
    "How do other variables move the extremes?",
    tail_regression,
    lambda dataset: {"y": dataset.values, "covariates": dataset.covariates},
    answer,
    tables,
    evidence,
    method=(
        "Quantile regression fits the line that a given share τ of the points lie below. Far in the tail each such "
        "line rests on few points. If several levels share one slope, pooling them steadies it; a Wald test checks "
        "that they do.",
        "The quantile average estimator (QAE) takes the mean of the levels' slopes, and composite regression of "
        "quantiles (CRQ) minimises the sum of their losses. Their optimally weighted forms are OWQAE, the headline, "
        "and the one-step OWCRQ; WCRQ+ keeps its weights from going negative. The weights depend on the tail's shape "
        "ξ, which is estimated from the residuals beyond the 5% plane.",
        "Intervals come from resampling whole rows, which assumes that they are independent. The cross-validated error "
        "fits a random half and sums the quantile loss over the other: lower is better.",
    ),
    references=(references.WANG,),
)

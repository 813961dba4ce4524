"""Tail quantile regression."""

from dataclasses import replace
from typing import Any

import pandas as pd

from tailcore._common.digits import rounded, texts
from tailcore._common.result import quantity_frame
from tailcore._common.text import percentile, show
from tailcore.analyses import references
from tailcore.analyses.base import Analysis, Answer, Content, Measurements, Section, Step, allows, interval_text
from tailcore.analyses.run import Run
from tailcore.analyses.settings import (
    CONFIDENCE,
    INTERVAL,
    REPLICATES,
    SEED,
    TAIL,
    Number,
    Numbers,
    Row,
    Setting,
    likely_tail,
)
from tailcore.data.roles import COVARIATES
from tailcore.data.vocabulary import ANY
from tailcore.figures import regression as figures
from tailcore.figures.chart import Chart
from tailcore.regression import explore
from tailcore.regression.tail import TailRegression, tail_regression, with_predictions
from tailcore.regression.weights import ESTIMATORS


def answer(run: Run, term: int = 0) -> Answer:
    result: TailRegression = run.result
    slope, name, p = result.slopes["owqae"][term], result.terms[term], result.equal_slopes_p
    cause = f"One more unit of {name}" if explore.is_numeric(result, term) else f"The difference {name}"
    test = (
        ""
        if p is None
        else f" {'But the test rejects' if p < 0.05 else 'The test allows'} a common slope (p = {p:.2g})."
    )
    return Answer(
        f"Tail slope of {name}",
        rounded(slope),
        "",
        interval_text(slope, run, "bootstrap"),
        f"{cause} {'raises' if slope.estimate >= 0 else 'lowers'} the {result.tail} tail of {run.name()} (levels "
        f"{min(result.tau):g} to {max(result.tau):g}) by {run.with_unit(rounded(slope).lstrip('-'))}.{test}",
        allows(run, "few points in the tail and serial dependence", "independent rows, and many points in the tail"),
    )


def tables(run: Run) -> dict[str, pd.DataFrame]:
    result: TailRegression = run.result
    names = {"local": "Each level's own", **ESTIMATORS}
    predicted = [(f"{percentile(q.p)}: {names[name]}", q) for name, row in result.predictions.items() for q in row]
    errors = {
        names[name]: [f"{texts(q.estimate, None, None, q.se)[0]} ± {show(q.se, 2)}" for q in row]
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


_FIT = Step(lambda run: tail_regression(**run.inputs, **run.settings | {"at": None}), ("at",))
_PATHS = Step(
    lambda run: explore.slope_path(run.result), ("at", "interval", "confidence", "replicates", "splits", "seed")
)


def _compute(run: Run) -> TailRegression:
    return run.get(_FIT) if run.settings["at"] is None else with_predictions(run.get(_FIT), run.settings["at"])


def scatter(result: TailRegression, label: str, term: int = 0) -> Chart:
    return figures.scatter(result, term, explore.lines(result, term), label)


def _lines(run: Run, term: int) -> Content:
    return Content([scatter(run.result, run.label, term), figures.slope_path(run.result, term, run.get(_PATHS)[term])])


def _weights(run: Run) -> Content:
    curves = explore.efficiency_curves(run.result)
    return Content([figures.weights(run.result), figures.efficiency(curves, run.result.shape.estimate)])


def _terms(run: Run) -> list[dict[str, Any]]:
    return [{"term": term} for term in range(min(len(run.result.terms), 8))]


LINES = Section(_lines, _PATHS.ignores, views=_terms)
ESTIMATES = Section(lambda run, term: Content([figures.estimates(run.result, term)]), ("at", "splits"), views=_terms)
WEIGHTS = Section(_weights, _PATHS.ignores)

SETTINGS = (
    replace(TAIL, opening=likely_tail, blank="that of the levels, or else upper"),
    Setting(
        "tau",
        "Levels τ",
        "The share below each line that is pooled.",
        Numbers(),
        place="main",
        blank="Five, in the tail",
        follows=("data", "tail"),
    ),
    Setting("at", "Predict at", "Where to predict the quantiles.", Row(), place="prediction", follows=("data",)),
    Setting("splits", "Cross-validation splits", "Random halvings; 0 for none.", Number(50), blank="Automatic"),
    INTERVAL,
    CONFIDENCE,
    REPLICATES,
    SEED,
)

ANALYSIS = Analysis(
    name="regression",
    question="How do other variables move the extremes?",
    function=tail_regression,
    example="lumber",
    topic=ANY,
    measurements=Measurements(("y",), "Response"),
    roles=(COVARIATES,),
    settings=SETTINGS,
    answer=answer,
    tables=tables,
    sections=(LINES, ESTIMATES, WEIGHTS),
    chart=scatter,
    compute=_compute,
    method=(
        "Quantile regression fits the line that a given share τ of the points lie below. Far in the tail each such "
        "line rests on few points. If several levels share one slope, pooling them steadies it; a Wald test checks "
        "that they do.",
        "The quantile average estimator (QAE) takes the mean of the levels' slopes, and composite regression of "
        "quantiles (CRQ) minimises the sum of their losses. Their optimally weighted forms are OWQAE, the headline, "
        "and the one-step OWCRQ; WCRQ+ keeps its weights from going negative. The weights depend on the tail's shape "
        "ξ, which is estimated from the residuals beyond the 5% plane.",
        "The model interval comes from resampling whole rows. The guarded one is wider where neighbouring residuals "
        "are alike, and a guarded prediction takes in the level's own fit. The cross-validated error "
        "fits a random half and sums the quantile loss over the other: lower is better.",
    ),
    references=(references.WANG,),
)

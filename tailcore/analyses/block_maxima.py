"""Block maxima."""

import numpy as np

from tailcore._common.curve import Curve
from tailcore._common.text import show
from tailcore.analyses import references
from tailcore.analyses.base import Analysis, Answer, Evidence, Run, interval_text, result_table
from tailcore.extremes.maxima import BlockMaxima, block_maxima
from tailcore.figures import extremes as figures


def answer(run: Run) -> Answer:
    result: BlockMaxima = run.result
    level, unit = max(result.return_levels, key=lambda level: level.period), result.period_unit
    extreme, passes = ("maximum", "exceeds") if result.tail == "upper" else ("minimum", "falls below")
    return Answer(
        f"{level.period:g}-{unit} level of {run.name()}",
        show(level.estimate),
        run.unit,
        interval_text(level, result.confidence, "profile-likelihood interval"),
        f"In any one {unit}, the {extreme} {passes} this with a chance of 1 in {level.period:g}. A generalised extreme "
        f"value fit to {result.blocks:,} {unit}s.",
    )


def evidence(run: Run) -> Evidence:
    result: BlockMaxima = run.result
    longest = max(3 * result.blocks, *(level.period for level in result.return_levels))
    periods = 1 + np.geomspace(0.02, longest, 14)
    curve = Curve.of(periods, [result._flip.quantity(result._fit.return_level(period)) for period in periods])
    return Evidence(figures.block_charts(result, curve, run.label()))


ANALYSIS = Analysis(
    "block-maxima",
    "Block maxima",
    "What level is passed once in so many years?",
    block_maxima,
    lambda dataset: {"values": dataset.values, "dates": dataset.dates},
    answer,
    result_table,
    evidence,
    method=(
        "The largest value of a long block follows a generalised extreme value (GEV) distribution, whatever the "
        "values' own. Its shape ξ is positive for a heavy tail and negative for one that ends. The T-year return level "
        "is the value that a year's maximum exceeds with a chance of 1/T.",
        "The fit is by maximum likelihood, and intervals come from the profile likelihood. Blocks are assumed to be "
        "independent and alike, with no trend. A water year runs from 1 October and is named after the year it ends "
        "in.",
        "A block is incomplete with under 90% of the usual number of values or, in an irregular record, with under 75% "
        "of the usual span or 40% of the usual number.",
    ),
    references=(references.COLES,),
)

"""Conditional extremes."""

from dataclasses import replace
from typing import Any

import pandas as pd

from tailcore._common.text import rough_percent, show
from tailcore.analyses import references
from tailcore.analyses.base import (
    Analysis,
    Answer,
    Content,
    Measurements,
    Section,
    Slider,
    allows,
    chance_text,
    in_its_top,
)
from tailcore.analyses.run import Run
from tailcore.analyses.settings import CONFIDENCE, INTERVAL, REPLICATES, SEED, TAIL, Number, Pick, Setting
from tailcore.data.vocabulary import ANY
from tailcore.dependence import conditional_checks as checks
from tailcore.dependence.conditional import ConditionalExtremes, conditional_extremes
from tailcore.figures import conditional as figures
from tailcore.figures.chart import Chart
from tailcore.figures.live import LiveView


def strongest(result: ConditionalExtremes) -> str:
    return max(result.fits, key=lambda fit: fit.chance.estimate).column


def _index(result: ConditionalExtremes, other: str | None) -> int:
    return [fit.column for fit in result.fits].index(other or strongest(result))


def _title(result: ConditionalExtremes, other: str, level: float) -> str:
    return f"{in_its_top(result.given, level, result.tail)}, {other} is too"


def answer(run: Run, other: str | None = None) -> Answer:
    result: ConditionalExtremes = run.result
    fit = result.fits[_index(result, other)]
    low, _, median, _, high = fit.quantiles.values()
    return Answer(
        _title(result, fit.column, result.p),
        rough_percent(fit.chance.estimate),
        "of the time",
        chance_text(fit.chance, run),
        f"With {run.name(result.given)} {'above' if result.tail == 'upper' else 'below'} {show(result.level, 3)}, "
        f"{run.name(fit.column)} is typically {show(median, 3)}, and nine times in ten from {show(low, 3)} to "
        f"{show(high, 3)}.",
        allows(
            run,
            "few joint extremes, a model that fits badly, and clusters in time",
            "independent rows, and a model that fits",
        ),
    )


def tables(run: Run) -> dict[str, pd.DataFrame]:
    others = pd.DataFrame(
        {"column": fit.column, **fit.quantiles, "its own level": fit.level} for fit in run.result.fits
    )
    return {"What the others do": others, "Chances and parameters": run.result.to_frame()}


def _live(run: Run, other: str) -> Content:
    result: ConditionalExtremes = run.result
    found = checks.sweep(result, _index(result, other))
    position, levels = found.p.tolist().index(result.p), found.p.tolist()
    charts = [figures.simulated(found, position, [run.name(result.given), run.name(other)])]
    return Content(
        live=LiveView(
            levels,
            [
                f"the most extreme {rough_percent(1 - p)}: beyond {show(x, 3)}"
                for p, x in zip(levels, found.levels.x, strict=True)
            ],
            [rough_percent(q.estimate) for q in found.chances],
            position,
            charts + ([figures.together(found, position)] if result.fits[1:] else []),
            [chance_text(q, run, rough=True) for q in found.chances],
            titles=[_title(result, other, p) for p in levels],
        )
    )


def _diagnostics(run: Run, other: str) -> Content:
    result, j = run.result, _index(run.result, other)
    return Content(
        [
            figures.stability(checks.stability(result, j), result.level_p, other),
            figures.residuals(checks.residuals(result, j), result.given, other),
        ]
    )


def _each(run: Run) -> list[dict[str, Any]]:
    return [{"other": fit.column} for fit in run.result.fits]


def main_chart(result: ConditionalExtremes, label: str) -> Chart:
    found = checks.sweep(result, _index(result, None))
    return figures.simulated(found, found.p.tolist().index(result.p), [result.given, strongest(result)])


LIVE = Section(
    _live,
    slider=Slider("Level", "Drag, or use the arrow keys. It can go beyond the data.", lambda p, run: {"p": p}),
    views=_each,
)
DIAGNOSTICS = Section(
    _diagnostics, ("p", "interval", "confidence", "replicates", "seed"), title="Does the model fit?", views=_each
)

SETTINGS = (
    replace(TAIL, help="Small values or large ones, of every column."),
    Setting(
        "given",
        "Given",
        "The column that is extreme.",
        Pick(lambda context: context.dataset.selection.columns),
        place="main",
        blank="The first",
    ),
    Setting(
        "level_p",
        "Level of the fit",
        "The share of the given column that the fit leaves out.",
        Number(),
        blank="0.9",
        follows=("data",),
    ),
    Setting(
        "p",
        "Level",
        "The share of each column that is not extreme: 0.99 is the top 1%.",
        Number(),
        place="main",
        blank="0.99",
        follows=("data", "level_p"),
    ),
    INTERVAL,
    CONFIDENCE,
    REPLICATES,
    SEED,
)

ANALYSIS = Analysis(
    name="conditional-extremes",
    question="When this one is extreme, what do the others do?",
    function=conditional_extremes,
    example="wind",
    topic=ANY,
    measurements=Measurements(("frame",), "Columns", pairwise=True, returns="neg-log-returns"),
    settings=SETTINGS,
    answer=answer,
    tables=tables,
    sections=(LIVE, DIAGNOSTICS),
    chart=main_chart,
    method=(
        "Each column is put on a Laplace scale by its ranks. Where the given one, X, is large, each other is taken to "
        "be αX + X^β Z, with a residual Z that does not depend on X. α = 1 with β = 0 is dependence that persists. A "
        "smaller α is dependence that fades, 0 is none, and a negative α means that the other moves the opposite way.",
        "α and β are fitted as if Z were normal. The answers do not assume that: they take whole rows of the observed "
        "residuals, which keeps the links between the other columns. Values beyond the outer tenths of a column come "
        "from a generalised Pareto fit.",
        "The model interval ranks each resample again. The guarded one resamples clusters in blocks, and each chance "
        "takes in a plain count, which is carried beyond the data at the limits of Ledford and Tawn's η.",
    ),
    references=(references.HEFFERNAN,),
)

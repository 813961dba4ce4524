"""Tail dependence from censored copulas."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tailcore._common.intervals import GUARDED
from tailcore._common.result import quantity_frame
from tailcore._common.text import percent
from tailcore.analyses import references
from tailcore.analyses.base import Analysis, Answer, Content, Measurements, Section, Slider, Step, allows, interval_text
from tailcore.analyses.run import Run
from tailcore.analyses.settings import (
    CONFIDENCE,
    CORNER,
    INTERVAL,
    REPLICATES,
    SEED,
    Setting,
    Two,
)
from tailcore.dependence import explore
from tailcore.dependence.copulas import FAMILIES
from tailcore.dependence.pairs import Pair, TailDependence, tail_dependence
from tailcore.figures import dependence as figures
from tailcore.figures.chart import COLOURS, GREY, Chart, Heatmap

Columns = tuple[str, str]


def _alone(run: Run, columns: Columns) -> TailDependence:
    """One pair by itself, so that the slider answers without waiting for the whole matrix."""
    whole = columns == run.dataset.selection.columns
    result: TailDependence = run.result if whole else tail_dependence(run.dataset.frame[list(columns)], **run.settings)
    return result


PAIR = Step(_alone)


def _pair(run: Run, columns: Columns) -> Pair:
    return run.get(PAIR, columns=columns).pairs[0]


def _strongest(result: TailDependence) -> Pair:
    return max(result.pairs, key=lambda pair: pair.censored[pair.best_family].estimate)


def answer(run: Run, columns: Columns | None = None, **view: str) -> Answer:
    title = "Tail dependence λ" if columns or len(run.result.pairs) == 1 else "Strongest tail dependence λ"
    pair = _pair(run, columns) if columns else _strongest(run.result)
    fit, (first, second) = pair.censored[pair.best_family], map(run.name, pair.columns)
    sides = [{"upper": "high", "lower": "low"}[word] for word in run.settings["tail"].split("-")]
    return Answer(
        f"{title}: {' and '.join(pair.columns)}",
        f"{fit.estimate:.3f}",
        "",
        interval_text(fit, run, "bootstrap", 3),
        f"When {first} is extremely {sides[0]}, {second} is extremely {sides[-1]} about "
        f"{percent(round(fit.estimate, 2))} of the time. From the censored {FAMILIES[pair.best_family]} copula, which "
        "has the least deviance.",
        allows(
            run,
            "few joint extremes, a wrong family and serial dependence, but not for dependence that fades",
            "independent rows, the right family beyond the level, and dependence that does not fade",
        ),
    )


def fits_table(pair: Pair) -> pd.DataFrame:
    fits = [
        (f"{kind} {label}{' (best)' * (kind == 'Censored' and name == pair.best_family)}", group[name])
        for kind, group in (("Censored", pair.censored), ("Uncensored", pair.uncensored))
        for name, label in FAMILIES.items()
    ]
    frame = quantity_frame([("Nonparametric", pair.nonparametric), *fits], "estimator of λ")
    return frame.assign(
        **{"δ": [np.nan, *(f.delta for _, f in fits)], "deviance": [np.nan, *(f.deviance for _, f in fits)]}
    )


def tables(run: Run) -> dict[str, pd.DataFrame]:
    single = len(run.result.pairs) == 1
    return {"Estimates": fits_table(run.result.pairs[0])} if single else {"Every pair": run.result.to_frame()}


def _path(pair: Pair) -> explore.LevelPath:
    return explore.level_path(pair, len(set(pair.censor_level)) > 1)


_RESAMPLING = ("interval", "confidence", "replicates", "seed")
_PATH = Step(lambda run, columns: _path(_pair(run, columns)), _RESAMPLING)


def _live(run: Run, columns: Columns, scale: str) -> Content:
    pair, path = _pair(run, columns), run.get(_PATH, columns=columns)
    joint = explore.joint_tail(pair, path, run.settings["tail"], scale)
    along = explore.coefficient_limits(pair, path, run.settings["interval"] == GUARDED, run.settings["confidence"])
    texts = [interval_text(q, run, "bootstrap", 2, rough=True) for q in along]
    return Content(live=replace(figures.live_view(pair, path, joint, list(map(run.name, columns))), intervals=texts))


def _diagnostics(run: Run, columns: Columns, scale: str) -> Content:
    pair, corner, labels = _pair(run, columns), run.settings["tail"], list(map(run.name, columns))
    title, fitted = (
        f"Simulated from the {FAMILIES[pair.best_family]} fit",
        explore.fitted_cloud(pair, corner, scale, run.settings["seed"]),
    )
    return Content(
        [
            *figures.chi_plots(*explore.chi(pair)),
            figures.cloud("The data", explore.data_cloud(pair, corner, scale), labels, GREY),
            figures.cloud(
                title, fitted, labels, COLOURS[pair.best_family], "Only the corner studied has to look alike."
            ),
        ]
    )


def _matrix(run: Run, estimator: str) -> Content:
    pair = _strongest(run.result)
    return Content(
        [figures.matrix(run.result, estimator)], {f"The strongest pair: {' and '.join(pair.columns)}": fits_table(pair)}
    )


def _of_strongest(run: Run) -> list[dict[str, Any]]:
    return [{"columns": _strongest(run.result).columns, "scale": "normal"}]


def main_chart(result: TailDependence, label: str) -> Chart | Heatmap:
    first, *others = result.pairs
    return figures.matrix(result, "best") if others else figures.against_level(first, _path(first))


MATRIX = Section(
    _matrix, views=lambda run: [{"estimator": name} for name in ("nonparametric", "best") if run.result.pairs[1:]]
)
LIVE = Section(
    _live,
    slider=Slider(
        "Censoring",
        "Drag, or use the arrow keys. A higher level listens only to the far corner.",
        lambda level, run: {"censor_level": [level, *(run.settings["censor_level"] or [])[1:]]},
    ),
    views=_of_strongest,
)
DIAGNOSTICS = Section(
    _diagnostics,
    ("interval", "confidence", "replicates"),
    title="Is the dependence real, and does the model look right?",
    views=_of_strongest,
)

SETTINGS = (
    CORNER,
    Setting(
        "censor_level",
        "Censoring level",
        "The share of each margin that is censored. The second column may have a level of its own.",
        Two("Second column's level", optional=True),
        place="main",
        blank="1 − 1/√n",
        follows=("data",),
    ),
    INTERVAL,
    CONFIDENCE,
    REPLICATES,
    SEED,
)

ANALYSIS = Analysis(
    name="tail-dependence",
    question="When one is extreme, is the other too?",
    function=tail_dependence,
    example="indices",
    measurements=Measurements(("frame",), "Columns", pairwise=True, returns="neg-log-returns"),
    settings=SETTINGS,
    answer=answer,
    tables=tables,
    sections=(MATRIX, LIVE, DIAGNOSTICS),
    chart=main_chart,
    method=(
        "The coefficient λ is the chance that one variable is extreme given that the other is, in the limit. It "
        "depends only on the ranks, whose joint law is called a copula. The nonparametric estimate counts the points "
        "beyond both censoring levels T.",
        "A censored fit uses the positions of those points, and only the counts in the other three quadrants, so the "
        "copula has to suit the corner alone. The four families are Galambos, Gumbel, Joe and MTCJ "
        "(Mardia-Takahasi-Cook-Johnson, the survival Clayton). Deviances compare within censored or uncensored fits.",
        "None of these families can tell weak tail dependence from none, so read the χ and χ̄ plots too. The model "
        "interval ranks each resample again. The guarded one also takes in a plain count of the far joint extremes.",
    ),
    references=(references.LIU, references.COLES),
)

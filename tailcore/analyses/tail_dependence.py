"""Tail dependence from censored copulas."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tailcore._common.digits import rounded
from tailcore._common.intervals import GUARDED
from tailcore._common.result import quantity_frame
from tailcore._common.text import percent, rough_percent
from tailcore.analyses import references
from tailcore.analyses.base import (
    Analysis,
    Answer,
    Content,
    Measurements,
    Section,
    Slider,
    Step,
    allows,
    chance_text,
    in_its_top,
    interval_text,
)
from tailcore.analyses.run import Run
from tailcore.analyses.settings import (
    CONFIDENCE,
    CORNER,
    INTERVAL,
    REPLICATES,
    SEED,
    Number,
    Setting,
    Two,
)
from tailcore.data.vocabulary import ANY
from tailcore.dependence import explore
from tailcore.dependence.copulas import FAMILIES
from tailcore.dependence.fading import FADES, PERSISTS, UNCLEAR
from tailcore.dependence.pairs import Pair, TailDependence, tail_dependence
from tailcore.figures import dependence as figures
from tailcore.figures.chart import COLOURS, GREY, Chart, Heatmap
from tailcore.figures.live import LiveView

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


_FURTHER = {
    PERSISTS: "Further out the dependence persists",
    FADES: "Further out the dependence fades",
    UNCLEAR: "The data cannot tell whether it persists or fades further out",
}


def _title(run: Run, pair: Pair, level: float) -> str:
    sides = run.settings["tail"].split("-")
    too = "is too" if sides[0] == sides[-1] else f"is as {'high' if sides[-1] == 'upper' else 'low'}"
    return f"{in_its_top(pair.columns[0], level, sides[0])}, {pair.columns[1]} {too}"


def answer(run: Run, columns: Columns | None = None, **view: str) -> Answer:
    pair = _pair(run, columns) if columns else _strongest(run.result)
    return Answer(
        _title(run, pair, pair.level_p),
        rough_percent(pair.chance.estimate),
        "of the time",
        chance_text(pair.chance, run),
        f"By chance alone it would be {rough_percent(1 - pair.level_p)}. {_FURTHER[pair.dependence]} "
        f"(η = {pair.eta.estimate:.2f})."
        + " This is the strongest pair."
        * (not columns and len(run.result.pairs) > 1),
        allows(
            run, "few joint extremes, dependence that fades, and clusters in time", "many independent joint extremes"
        ),
    )


def _limit(run: Run, columns: Columns | None = None, **view: str) -> Answer:
    pair = _pair(run, columns) if columns else _strongest(run.result)
    fit, (first, second) = pair.censored[pair.best_family], map(run.name, pair.columns)
    sides = [{"upper": "high", "lower": "low"}[word] for word in run.settings["tail"].split("-")]
    return Answer(
        f"λ, if it persists: {' and '.join(pair.columns)}",
        rounded(fit),
        "",
        interval_text(fit, run, "bootstrap"),
        f"However {sides[0]} {first} gets, {second} would be as {sides[-1]} about "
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


def level_table(pair: Pair) -> pd.DataFrame:
    return quantity_frame([(f"chance beyond {pair.level_p:.6g}", pair.chance), (f"η ({pair.dependence})", pair.eta)])


def tables(run: Run) -> dict[str, pd.DataFrame]:
    single = len(run.result.pairs) == 1
    return (
        {"At the level": level_table(*run.result.pairs), "Estimates": fits_table(*run.result.pairs)}
        if single
        else {"Every pair": run.result.to_frame()}
    )


def _path(pair: Pair) -> explore.LevelPath:
    return explore.level_path(pair, len(set(pair.censor_level)) > 1)


_RESAMPLING = ("level_p", "interval", "confidence", "replicates", "seed")
_PATH = Step(lambda run, columns: _path(_pair(run, columns)), _RESAMPLING)


def _live(run: Run, columns: Columns, scale: str) -> Content:
    pair, path = _pair(run, columns), run.get(_PATH, columns=columns)
    joint = explore.joint_tail(pair, path.t_u, path.t_v, run.settings["tail"], scale)
    along = explore.coefficient_limits(pair, path, run.settings["interval"] == GUARDED, run.settings["confidence"])
    texts = [interval_text(q, run, "bootstrap", rough=True) for q in along]
    view = figures.live_view(pair, path, joint, list(map(run.name, columns)))
    return Content(live=replace(view, headlines=list(map(rounded, along)), intervals=texts), columns=columns)


def _chances(run: Run, columns: Columns, scale: str) -> Content:
    pair = _pair(run, columns)
    path = explore.chance_path(pair, run.settings["interval"] == GUARDED)
    joint = explore.joint_tail(pair, path.levels, path.levels, run.settings["tail"], scale)
    return Content(
        live=LiveView(
            path.levels.tolist(),
            [
                f"the most extreme {rough_percent(1 - u)}" + ", beyond the data" * (pair.n * (1 - u) < 1)
                for u in path.levels.tolist()
            ],
            [rough_percent(q.estimate) for q in path.chances],
            path.levels.tolist().index(pair.level_p),
            figures.chance_charts(pair, path, joint, list(map(run.name, columns))),
            [chance_text(q, run, rough=True) for q in path.chances],
            titles=[_title(run, pair, level) for level in path.levels],
        ),
        columns=columns,
    )


def _diagnostics(run: Run, columns: Columns, scale: str) -> Content:
    pair, corner, labels = _pair(run, columns), run.settings["tail"], list(map(run.name, columns))
    title, fitted = (
        f"Simulated from the {FAMILIES[pair.best_family]} fit",
        explore.fitted_cloud(pair, corner, scale, run.settings["seed"]),
    )
    return Content(
        [
            *figures.chi_plots(*explore.chi(pair)),
            figures.cloud("The data", explore.data_cloud(pair, corner, scale), labels, GREY, real=pair.n),
            figures.cloud(
                title, fitted, labels, COLOURS[pair.best_family], "Only the corner studied has to look alike."
            ),
        ],
        columns=columns,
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
CHANCE = Section(
    _chances,
    slider=Slider(
        "Level", "Drag, or use the arrow keys. It can go beyond the data.", lambda level, run: {"level_p": level}
    ),
    views=_of_strongest,
)
LIVE = Section(
    _live,
    ("level_p",),
    title="The limit, if the dependence persists",
    slider=Slider(
        "Censoring",
        "Drag, or use the arrow keys. A higher level listens only to the far corner.",
        lambda level, run: {"censor_level": [level, *(run.settings["censor_level"] or [])[1:]]},
        _limit,
    ),
    views=_of_strongest,
)
DIAGNOSTICS = Section(
    _diagnostics,
    ("level_p", "interval", "confidence", "replicates"),
    title="Is the dependence real, and does the model look right?",
    views=_of_strongest,
)

SETTINGS = (
    CORNER,
    Setting(
        "level_p",
        "Level",
        "The share of each column that is not extreme: 0.99 is the top 1%.",
        Number(),
        place="main",
        blank="1 − 1/√n",
        follows=("data",),
    ),
    Setting(
        "censor_level",
        "Censoring level",
        "The share of each margin that is censored. The second column may have a level of its own.",
        Two("Second column's level", optional=True),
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
    topic=ANY,
    measurements=Measurements(("frame",), "Columns", pairwise=True, returns="neg-log-returns"),
    settings=SETTINGS,
    answer=answer,
    tables=tables,
    sections=(MATRIX, CHANCE, LIVE, DIAGNOSTICS),
    chart=main_chart,
    method=(
        "The headline counts how often one column is beyond a level when the other is. Far out it is extrapolated by "
        "Ledford and Tawn's η, which is 1/2 for independence and 1 for dependence that persists. The estimate of η "
        "runs low. So the dependence is said to persist only if η is too high for a Gaussian copula, and to fade only "
        "if it is too low for a Student t with 4 degrees of freedom.",
        "The coefficient λ is the chance that one variable is extreme given that the other is, in the limit. It "
        "depends only on the ranks, whose joint law is called a copula. The nonparametric estimate counts the points "
        "beyond both censoring levels T.",
        "A censored fit uses the positions of those points, and only the counts in the other three quadrants, so the "
        "copula has to suit the corner alone. The four families are Galambos, Gumbel, Joe and MTCJ "
        "(Mardia-Takahasi-Cook-Johnson, the survival Clayton). Deviances compare within censored or uncensored fits.",
        "These families all assume that the dependence persists. The model interval ranks each resample again. The "
        "guarded one resamples clusters in blocks, and takes in a plain count of the far joint extremes.",
    ),
    references=(references.LIU, references.COLES),
)

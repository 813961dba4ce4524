"""The posterior of the threshold."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import pandas as pd

from tailcore._common.digits import rounded, span, with_span
from tailcore._common.errors import TailcoreError
from tailcore._common.result import Level
from tailcore._common.text import percentile, show
from tailcore.analyses import references, trends
from tailcore.analyses.base import Analysis, Answer, Content, Section, Slider, allows, interval_text
from tailcore.analyses.run import Run
from tailcore.analyses.settings import (
    CONFIDENCE,
    DRAWS,
    INTERVAL,
    SEED,
    TAIL,
    Choice,
    Number,
    Numbers,
    Setting,
)
from tailcore.data.roles import DATE
from tailcore.extremes import posterior_checks
from tailcore.extremes.posterior import CENTRES, ThresholdPosterior, threshold_posterior
from tailcore.figures import threshold_posterior as figures
from tailcore.figures.chart import Chart

Rows = list[tuple[str, str, Any]]  # a name, a colour's key and a result


def _headline(result: ThresholdPosterior) -> Level:
    return result.quantiles[min(1, len(result.quantiles) - 1)]


def answer(run: Run) -> Answer:
    result: ThresholdPosterior = run.result
    level, u = _headline(result), result.threshold
    return Answer(
        f"{percentile(level.p)} of {run.name()}",
        rounded(level),
        run.unit,
        interval_text(level, run, "credible", "Monte Carlo error"),
        f"The posterior median, averaged over all thresholds. The tail begins near {run.with_unit(rounded(u))}, and "
        f"plausibly anywhere from {span(u)}.",
        allows(
            run,
            "the unknown threshold, a centre or tail that fits badly, and serial dependence",
            "independent values, and that the centre and the tail both fit",
        ),
    )


def rarity(run: Run) -> list[str]:
    return trends.rarity_sentences(run, "any one row")


def main_chart(result: ThresholdPosterior, label: str) -> Chart:
    return figures.threshold(result, posterior_checks.thresholds(result), label)


def _thresholds(run: Run) -> Content:
    result, found = run.result, posterior_checks.thresholds(run.result)
    return Content(figures.around_threshold(result, found, run.label))


def _live(run: Run) -> Content:
    result, found, level = run.result, posterior_checks.thresholds(run.result), _headline(run.result)
    fits = posterior_checks.at_each_threshold(result, found.limits, level.p)
    if fits is None:
        return Content([figures.threshold(result, found, run.label)])
    return Content(live=figures.live_view(result, found, fits, level, run.label))


def _fit(run: Run) -> Content:
    found = posterior_checks.predictive(run.result)
    test = {"Anderson-Darling statistic": run.result.anderson_darling, "its p-value": run.result.anderson_darling_p}
    return Content(
        [figures.centre(run.result, found, run.label), figures.quantiles(found, run.label)],
        {"The values beyond the median threshold, against the fitted tail": pd.DataFrame([test]).dropna()},
    )


def _comparison(run: Run, title: str, rows: Rows) -> Content:
    def cell(q: Any) -> str:
        return "–" if q is None else with_span(q)

    levels = [q.p for q in run.result.quantiles]
    found = [{q.p: q for q in result.quantiles} for _, _, result in rows]
    table = pd.DataFrame(
        {"fit": name, "shape ξ": show(result.shape.estimate, 2), **{percentile(p): cell(own.get(p)) for p in levels}}
        for (name, _, result), own in zip(rows, found, strict=True)
    )
    last = [
        (name, kind, own[levels[-1]]) for (name, kind, _), own in zip(rows, found, strict=True) if levels[-1] in own
    ]
    return Content([figures.comparison(title, run.result, last, run.label)], {title: table})


def _fixed(run: Run) -> Content:
    fits = posterior_checks.fixed_thresholds(run.result, run.dataset.values)
    rows: Rows = [(f"Fixed at {text}", "pot", fit) for text, fit in fits.items()]
    return _comparison(run, "Against fixed thresholds", [("Posterior", "posterior", run.result), *rows])


def _degrees(run: Run) -> Content:
    rows: Rows = []
    for degree in sorted({2, 3, 4, 5, run.result.degree}):
        with suppress(TailcoreError):
            rows.append(
                (f"Degree {degree}", "posterior", run.but(centre="semiparametric", degree=degree, level=None).result)
            )
    return _comparison(run, "Effect of the centre's degree", rows) if rows else Content()


_RARE = ("level", "per_year")
THRESHOLDS = Section(_thresholds, (*_RARE, "p", "interval", "confidence"), title="Where does the tail begin?")
LIVE = Section(
    _live,
    _RARE,
    slider=Slider("If the threshold were", "Drag, or use the arrow keys. The answer averages over them all.", None),
)
FIT = Section(_fit, THRESHOLDS.ignores, title="Does the model fit?")
FIXED = Section(_fixed, _RARE, title="How far does the answer move?")
DEGREES = Section(_degrees, (*_RARE, "centre"))

_PRIOR = Setting(
    "",
    "",
    "The threshold's prior is uniform between the two.",
    Number(0.5),
    blank="Automatic",
    follows=("data", "tail"),
)
SETTINGS = (
    TAIL,
    Setting(
        "p",
        "Levels p",
        "The share below each answer.",
        Numbers(),
        place="main",
        blank="0.99 0.999 0.9999",
        opening=lambda context: (0.99, 0.999, 0.9999) if context["tail"] == "upper" else (0.01, 0.001, 0.0001),
        follows=("tail",),
    ),
    Setting(
        "centre",
        "Centre",
        "The model of the values that are not extreme. The semiparametric one assumes least.",
        Choice({name: name.title() for name in CENTRES}),
        place="main",
    ),
    Setting(
        "degree",
        "Degree",
        "Of the semiparametric centre's polynomial.",
        Choice({degree: str(degree) for degree in range(1, 7)}, buttons=True),
        place="main",
        when=lambda context: context["centre"] == "semiparametric",
    ),
    replace(_PRIOR, name="threshold_min", label="Lowest threshold"),
    replace(_PRIOR, name="threshold_max", label="Highest threshold"),
    trends.LEVEL,
    Setting(
        "per_year",
        "Values per year",
        "A return period needs it.",
        Number(1.0),
        place="rare",
        blank="From the dates",
        follows=("data",),
    ),
    DRAWS,
    INTERVAL,
    CONFIDENCE,
    SEED,
)

ANALYSIS = Analysis(
    name="threshold-posterior",
    question="Where does the tail begin, and does it matter?",
    function=threshold_posterior,
    example="danish",
    roles=(DATE,),
    settings=SETTINGS,
    answer=answer,
    sections=(LIVE, THRESHOLDS, FIT, FIXED, DEGREES),
    chart=main_chart,
    method=(
        "All the values are modelled at once: a centre up to a threshold u, and a generalised Pareto tail beyond it. "
        "The threshold has a uniform prior, and the tail the Jeffreys prior. Extreme percentiles are then averaged "
        "over every threshold that the data allow, so their intervals include that doubt. The guarded interval also "
        "takes in a second opinion from the most extreme values alone.",
        "The semiparametric centre (Lindsey's method) makes the log density a polynomial. A higher degree fits more of "
        "the data, which moves the threshold and the far percentiles: compare the degrees before you rely on one.",
        "No Markov chain is used. The posterior of u is tabulated between the observations, and the other parameters "
        "are drawn independently and weighted. The Monte Carlo error, the effective number of draws and the grid error "
        "say how exact the computation is; they say nothing of the model.",
    ),
    references=(references.CABRAS,),
)

"""The threshold explorer."""

from dataclasses import replace
from typing import Any

from tailcore._common.arrays import Array
from tailcore._common.digits import rounded
from tailcore._common.intervals import GUARDED
from tailcore._common.result import Quantity
from tailcore._common.tails import Flip
from tailcore._common.text import percent, percentile
from tailcore.analyses import checking, references, trends
from tailcore.analyses.base import (
    Analysis,
    Answer,
    Chance,
    Content,
    Measurements,
    Section,
    Slider,
    Step,
    allows,
    interval_text,
)
from tailcore.analyses.groups import for_groups
from tailcore.analyses.run import Run
from tailcore.analyses.settings import CONFIDENCE, INTERVAL, SEED, TAIL, Number, Numbers, Setting, Switch
from tailcore.data.roles import CENSORED, COUNT, DATE, GROUP, TREND
from tailcore.extremes import explore, moving
from tailcore.extremes.peaks import PeaksOverThreshold, both_kinds, peaks_over_threshold
from tailcore.extremes.threshold_choice import RULES
from tailcore.extremes.timeline import timeline
from tailcore.figures import extremes as figures
from tailcore.figures.chart import Chart
from tailcore.figures.trends import season


def answer(run: Run) -> Answer:
    result: PeaksOverThreshold = run.result
    level, side = result.quantiles[0], "above" if result.tail == "upper" else "below"
    return Answer(
        f"{percentile(level.p)} of {run.name()}",
        rounded(level),
        run.unit,
        interval_text(level, run, "profile-likelihood"),
        f"About {percent(round(1 - Flip.onto('upper', result.tail).level(level.p), 14))} of values lie "
        f"{side} this{trends.where(run)}. A generalised Pareto fit to the {result.exceedances:,} values {side} "
        f"{run.amount(result.threshold)}{', with a yearly cycle' * result.seasonal}.",
        allows(
            run,
            "a small sample, the choice of threshold, the uncertain rate of exceedance, rounding and clusters",
            "independent values, an exact fit beyond a threshold that was set beforehand, and a known rate",
        ),
    )


def rarity(run: Run) -> list[str]:
    return trends.rarity_sentences(run, "any one row")


_KIND = ("interval", "confidence")
_ASKED = (*trends.ASKED, "p", "per_year", "return_period", "replicates", "threshold", "run_length")
SUGGESTIONS = Step(lambda run: explore.suggestions(run.result), (*_ASKED, *_KIND))
_GRID = Step(lambda run, run_length: explore.path_of(run.result, run_length), (*_ASKED, *_KIND, "seed"))
_EXCESS = Step(lambda run: explore.excess_of(run.result), _GRID.ignores)
_LIMITS = Step(lambda run, p: explore.limits_along(run.result, run.get(_GRID, run_length=0), p), (*_ASKED, "seed"))


def _path(run: Run, run_length: int) -> explore.ThresholdPath:
    return explore.including_own(run.get(_GRID, run_length=run_length), run.result, run_length)


def _live(run: Run) -> Content:
    if run.result.at or run.result.seasonal:  # the sweep has no covariates, and would show other numbers
        return Content()
    result, level = run.result, run.result.quantiles[0]
    sweep, known = explore.sweep(result, _path(run, 0)), run.get(_LIMITS, p=level.p) | {result.threshold: level}
    rough = result.interval == GUARDED and result.design_effect > 1
    texts = [
        interval_text(known[u], run, "profile-likelihood", rough=rough) if u in known else "" for u in sweep.thresholds
    ]
    view, line = (
        figures.live_view(result, sweep, run.get(_EXCESS), run.label),
        timeline(result, run.dataset.values, run.dataset.dates),
    )
    headlines = [rounded(known.get(u) or Quantity(x)) for u, x in zip(sweep.thresholds, sweep.estimates, strict=True)]
    charts = [
        *view.charts,
        *[figures.in_time(line, sweep.thresholds, view.position, run.label)] * (COUNT not in run.dataset.roles),
    ]
    return Content(live=replace(view, headlines=headlines, intervals=texts, charts=charts))


def _plain(run: Run) -> bool:
    return not (run.result.at or run.result.seasonal or run.result.censored or COUNT in run.dataset.roles)


def _check(run: Run) -> Content:
    result, p = run.result, run.result.quantiles[0].p
    same: dict[str, Any] = {"p": [q.p for q in result.quantiles], "per_year": result.per_year, "interval": "model"}

    def analyse(x: Array, seed: int) -> tuple[Quantity, Quantity]:
        tested = 100 * (run.settings["threshold"] == "auto")
        settings: dict[str, Any] = (
            run.settings | same | {"replicates": tested, "seed": seed, "level": None, "design_life": None}
        )
        return both_kinds(peaks_over_threshold(x, **settings), p)

    return checking.content(run, run.dataset.values, result.exceedances, p, analyse)


def return_levels(result: PeaksOverThreshold, label: str) -> Chart:
    return figures.return_levels(explore.return_curve(result), label)


def _diagnostics(run: Run) -> Content:
    result, hill = run.result, explore.hill(run.result)
    return Content(
        [
            *figures.stability(result, explore.stability(result, _path(run, result.run_length)), run.label),
            *([figures.hill(result, hill)] if hill.x.size else []),
            figures.probabilities(explore.probabilities(result)),
        ]
    )


LIVE = Section(
    _live,
    trends.ASKED,
    slider=Slider(
        "Threshold",
        "Drag, or use the arrow keys. Further out, the fit has less bias and fewer values.",
        lambda u, run: {"threshold": u},
    ),
)
LEVELS = Section(lambda run: Content([return_levels(run.result, run.label)]), trends.ASKED, title="Return levels")
DIAGNOSTICS = Section(_diagnostics, (*trends.ASKED, *_KIND), title="Is the threshold far enough out?")
MOVING = Section(trends.live, trends.ASKED, slider=trends.SLIDER)
RESIDUALS = Section(trends.residuals, DIAGNOSTICS.ignores)
SEASON = Section(
    lambda run: Content(season(moving.season(run.result), run.label) if run.result.seasonal else ()),
    DIAGNOSTICS.ignores,
)

SETTINGS = (
    TAIL,
    Setting(
        "p",
        "Levels p",
        "The share below each answer. The first is the headline.",
        Numbers(),
        place="main",
        blank="0.99 0.999",
        opening=lambda context: (0.999, 0.99) if context["tail"] == "upper" else (0.001, 0.01),
        follows=("tail",),
    ),
    Setting(
        "threshold",
        "Threshold",
        "The tail is fitted to the values beyond it.",
        Number(0.5, RULES),
        place="main",
        follows=("data", "tail"),
    ),
    Setting(
        "per_year", "Values per year", "Return levels need it.", Number(1.0), blank="From the dates", follows=("data",)
    ),
    Setting("return_period", "Return periods", "In years.", Numbers(), blank="10 100"),
    Setting(
        "run_length",
        "Run length",
        "For return levels: a cluster ends after this many values that do not exceed. 0 counts every exceedance.",
        Number(1),
    ),
    Setting(
        "seasonal",
        "Yearly cycle",
        "Lets the size and the rate of exceedances follow the time of year.",
        Switch(),
        when=lambda context: context.dataset.dates is not None,
    ),
    trends.AT,
    trends.LEVEL,
    *trends.LIFE,
    Setting("replicates", "Bootstrap samples", "For the Anderson-Darling test; 0 for none.", Number(100)),
    INTERVAL,
    CONFIDENCE,
    SEED,
)

ANALYSIS = Analysis(
    name="threshold",
    question="How extreme can it get, beyond a threshold?",
    function=peaks_over_threshold,
    example="danish",
    measurements=Measurements(blanks=True),
    roles=(DATE, TREND, CENSORED, COUNT, GROUP),
    rare=(TREND, CENSORED, COUNT, GROUP),
    regroup=for_groups,
    remedies=trends.remedies,
    settings=SETTINGS,
    answer=answer,
    sections=(LIVE, MOVING, SEASON, LEVELS, DIAGNOSTICS, RESIDUALS),
    chart=return_levels,
    check=Section(_check, ("interval",), title=checking.TITLE, views=lambda run: [{}] * _plain(run)),
    chance=Chance(
        lambda results, settings: (
            {"threshold": results["threshold"]} if settings["threshold"] in ("auto", "eqd") else {}
        ),
        lambda results: {"anderson_darling_p": 1 / (1 + results["replicates"])},
    ),
    method=(
        "Beyond a high enough threshold, the excesses of almost any distribution follow a generalised Pareto "
        "distribution (GPD). Its shape ξ is positive for a heavy tail and negative for one that ends. A threshold too "
        "far in biases the fit; one too far out leaves few values. Pick the innermost at which the charts settle.",
        "The expected quantile discrepancy (EQD) rule takes the threshold whose refitted resamples best match their "
        "own quantiles. The automatic threshold is EQD's, among those in the tail that pass the test of fit. The "
        "Reiss-Thomas rule takes the one up to which the shape has varied least.",
        "The model interval is the profile likelihood's, with the threshold and the rate of exceedance held fixed. The "
        "guarded one frees the rate, widens for clusters, and takes in a second opinion from a higher threshold. "
        "Expected shortfall is the mean beyond a percentile. The Anderson-Darling test weighs the fit in the tail; its "
        "p-value comes from refitting simulated samples.",
        "In a time series, extremes come in clusters; the extremal index is about one over their mean size. With a run "
        "length, return levels come from each cluster's peak. Percentiles speak of all values, so they do not move.",
        "With a trend or a yearly cycle, the log of the scale is linear in the covariates, or in a cosine and a sine. "
        "A cycle moves the rate of exceedance too, and its levels are those of the whole year. A capped claim counts "
        "as lying beyond its cap, and the rate is then Kaplan and Meier's. The stability charts ignore covariates.",
    ),
    references=(references.COLES, references.MURPHY, references.CABRAS, references.FERRO),
)

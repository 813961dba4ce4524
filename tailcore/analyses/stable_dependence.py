"""The stable tail dependence function."""

from dataclasses import replace

from tailcore._common.digits import rounded
from tailcore._common.text import rough_percent, show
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
    interval_text,
)
from tailcore.analyses.run import Run
from tailcore.analyses.settings import (
    CONFIDENCE,
    CORNER,
    INTERVAL,
    REPLICATES,
    SEED,
    Context,
    Either,
    Number,
    Setting,
    Two,
)
from tailcore.data.vocabulary import ANY
from tailcore.dependence import explore
from tailcore.dependence.explore import data_cloud, function_limits
from tailcore.dependence.margins import CORNERS
from tailcore.dependence.stable import StableTailDependence, all_paths, pickands, stable_tail_dependence
from tailcore.figures import dependence as figures
from tailcore.figures.chart import GREY
from tailcore.figures.live import LiveView, Track


def _usual_levels(context: Context) -> list[float]:
    x, y = context.dataset.frame.to_numpy().T
    return explore.usual_levels(x, y, context["tail"])


def answer(run: Run) -> Answer:
    if not (found := run.result.exceedance):
        return _function(run)
    words = ["above" if sign > 0 else "below" for sign in CORNERS[run.result.tail]]
    first, second = (
        f"{run.name(n)} {w} {show(x)}"
        for n, w, x in zip(run.dataset.selection.columns, words, found.levels, strict=True)
    )
    return Answer(
        "Chance of both, in one row",
        rough_percent(found.both.estimate),
        "",
        f"{chance_text(found.both, run)} · either: {rough_percent(found.either.estimate)}"
        + (
            f" ({rough_percent(found.either.lower)} to {rough_percent(found.either.upper)})"
            if found.either.upper
            else ""
        ),
        f"That is {first} and {second}. Were they independent, it would be "
        f"{rough_percent(found.first * found.second)}.",
        allows(
            run,
            "each column's own chance, a bias from m, dependence that fades, and clusters in time",
            "independent rows, known margins, and dependence that persists",
        ),
    )


def _levels(run: Run) -> Content:
    if not run.result.exceedance:
        return Content()
    found, names = explore.beyond(run.result), list(map(run.name, run.dataset.selection.columns))
    positions = [
        own.tolist().index(level) for own, level in zip(found.levels, run.result.exceedance.levels, strict=True)
    ]
    first, second = (
        Track(own.tolist(), [f"{name} = {show(x)}" for x in own], at)
        for own, name, at in zip(found.levels, names, positions, strict=True)
    )
    texts = [
        f"{chance_text(q, run, True)} · either: {rough_percent(x)}"
        for q, x in zip(found.both, found.either.ravel(), strict=True)
    ]
    headlines, chart = [rough_percent(q.estimate) for q in found.both], figures.levels_chart(found, positions, names)
    return Content(live=LiveView(first.values, first.labels, headlines, first.position, [chart], texts, second))


def _function(run: Run) -> Answer:
    result: StableTailDependence = run.result
    a, b = result.at
    return Answer(
        f"Robust L({a:g}, {b:g}): {' and '.join(run.dataset.selection.columns)}",
        rounded(result.robust),
        "",
        interval_text(result.robust, run, "bootstrap"),
        f"{max(a, b):g} is perfect dependence and {a + b:g} is none. When one is extreme, so is the other about "
        f"{result.tail_dependence.estimate:.0%} of the time. Robustness needs m well above the number of outliers.",
        allows(
            run, "the bias of a large m, and serial dependence", "independent rows, and that a large m brings no bias"
        ),
    )


_PATHS = Step(lambda run: all_paths(run.result), ("levels", "interval", "confidence", "replicates"))


def _live(run: Run) -> Content:
    m, paths = run.get(_PATHS)
    along = function_limits(run.result, m, paths["robust"])
    texts = [interval_text(q, run, "bootstrap", rough=True) for q in along]
    return Content(
        live=replace(figures.stable_view(run.result, m, paths), headlines=list(map(rounded, along)), intervals=texts)
    )


def _directions(run: Run) -> Content:
    result: StableTailDependence = run.result
    labels, cloud = list(map(run.name, run.dataset.selection.columns)), data_cloud(result, result.tail, "normal")
    data = figures.cloud("The data", cloud, labels, GREY, real=result.n - result.outliers)
    return Content([figures.pickands(*pickands(result)), data])


LEVELS = Section(
    _levels,
    slider=Slider(
        "First level", "Drag, or use the arrow keys.", lambda both, run: {"levels": both}, second="Second level"
    ),
)
LIVE = Section(
    _live,
    ("levels",),
    title="The function L behind it",
    slider=Slider(
        "Extremes used",
        "Drag, or use the arrow keys. A small m is noisy; a large m is steadier but more biased.",
        lambda m, run: {"m": int(m)},
        _function,
    ),
)
DIRECTIONS = Section(_directions, ("levels",), title="The dependence in every direction")

SETTINGS = (
    CORNER,
    Setting("at", "Point x", "Where L(x, y) is estimated.", Two("Point y", 0.1)),
    Setting(
        "levels",
        "First column's level",
        "With a value for each column, you get the chance that either or both are beyond them.",
        Two("Second column's level", 0.5),
        place="main",
        blank="None",
        opening=_usual_levels,
        follows=("data", "tail"),
    ),
    Setting(
        "contamination",
        "Simulated outliers",
        "Adds a share of outliers as in the paper, to show which estimators they move.",
        Either({0.0: "None"}, "Add", "Their share", 0.01, start=lambda context: 0.05),
        place="main",
    ),
    Setting(
        "m",
        "Extremes m",
        "How many of the most extreme rows are used.",
        Number(10),
        blank="From the data",
        follows=("data",),
    ),
    Setting("alpha", "Robustness α", "0 is maximum likelihood; more resists outliers.", Number(0.05)),
    Setting(
        "tau",
        "Second-order τ",
        "How fast the bias fades. 1 usually does best; its estimate, by equation 12, is not robust.",
        Either({"auto": "Estimate"}, "Set", "Value of τ", 0.1, start=lambda context: 1.0),
    ),
    REPLICATES,
    INTERVAL,
    CONFIDENCE,
    SEED,
)

ANALYSIS = Analysis(
    name="stable-dependence",
    question="How likely is it that either, or both, are extreme?",
    function=stable_tail_dependence,
    example="indices",
    topic=ANY,
    measurements=Measurements(("x", "y"), "Columns", returns="neg-log-returns"),
    settings=SETTINGS,
    answer=answer,
    sections=(LEVELS, LIVE, DIRECTIONS),
    chart=lambda result, label: figures.stable_view(result, *all_paths(result)).charts[0],
    method=(
        "If two events have small chances x and y, the stable tail dependence function L(x, y) is the chance of at "
        "least one. It describes the whole dependence of the extremes. The Pickands function is L along x + y = 1.",
        "The empirical estimator counts among the m most extreme rows, and drifts as m grows. Those of Fougères and of "
        "Beirlant correct that bias, but follow outliers. The robust estimator corrects it by fitting an extended "
        "Pareto law with a criterion that plays outliers down; α sets how strongly, and τ how fast the bias fades.",
        "By default m is as large as brings no clear bias, and clear of ties. Robustness needs m well above the "
        "number of outliers, so where the path shows any, it is half the rows. The method assumes that the extremes "
        "are dependent: where the data look independent, the robust estimate is set to that boundary.",
        "The model interval is the bootstrap's. The guarded one also takes in a plain count of the far joint extremes.",
    ),
    references=(references.ESCOBAR, references.FOUGERES, references.BEIRLANT),
)

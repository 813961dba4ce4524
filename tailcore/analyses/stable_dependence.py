"""The stable tail dependence function."""

from tailcore._common.text import show
from tailcore.analyses import references
from tailcore.analyses.base import Analysis, Answer, Evidence, Run, interval_text, result_table
from tailcore.dependence.stable import StableTailDependence, all_paths, pickands, stable_tail_dependence
from tailcore.figures import dependence as figures
from tailcore.figures.chart import GREY, Chart


def answer(run: Run) -> Answer:
    result: StableTailDependence = run.result
    a, b = result.at
    return Answer(
        f"Robust L({a:g}, {b:g}): {' and '.join(run.dataset.selection.columns)}",
        show(result.robust.estimate, 4),
        "",
        interval_text(result.robust, result.confidence, "bootstrap interval", 4),
        f"{max(a, b):g} is perfect dependence and {a + b:g} is none. When one is extreme, so is the other about "
        f"{result.tail_dependence.estimate:.0%} of the time. Robustness needs m well above the number of outliers, "
        "but the interval does not show the bias that a large m can bring.",
    )


def diagnostics(run: Run) -> list[Chart]:
    result: StableTailDependence = run.result
    plane = figures.Plane(result._margins, result.tail, "normal", (run.name(0), run.name(1)))
    u, v = (margin.uniform() for margin in result._margins)
    return [figures.pickands(*pickands(result)), figures.cloud("The data", u, v, plane, GREY, extra=result.outliers)]


def evidence(run: Run) -> Evidence:
    return Evidence([*figures.stable_view(run.result, *all_paths(run.result)).charts, *diagnostics(run)])


ANALYSIS = Analysis(
    "stable-dependence",
    "Stable dependence",
    "How likely is it that either, or both, are extreme?",
    stable_tail_dependence,
    lambda dataset: {"x": dataset.frame.iloc[:, 0], "y": dataset.frame.iloc[:, 1]},
    answer,
    result_table,
    evidence,
    method=(
        "If two events have small chances x and y, the stable tail dependence function L(x, y) is the chance of at "
        "least one. It describes the whole dependence of the extremes. The Pickands function is L along x + y = 1.",
        "The empirical estimator counts among the m most extreme rows, and drifts as m grows. Those of Fougères and of "
        "Beirlant correct that bias, but follow outliers. The robust estimator corrects it by fitting an extended "
        "Pareto law with a criterion that plays outliers down; α sets how strongly, and τ how fast the bias fades.",
        "Robustness needs m well above the number of outliers, so m starts at half the rows. The method assumes that "
        "the extremes are dependent: where the data look independent, the robust estimate is set to that boundary.",
    ),
    references=(references.ESCOBAR, references.FOUGERES, references.BEIRLANT),
    columns=2,
)

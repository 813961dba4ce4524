"""The design-value review."""

from dataclasses import replace
from typing import Any

import pandas as pd

from tailcore._common.digits import DesignValue, Limit
from tailcore._common.grouping import ALL
from tailcore._common.limits import MAX_GROUPS
from tailcore._common.text import natural, percent, percentile, show
from tailcore.analyses import references
from tailcore.analyses.base import Analysis, Answer, Content, Section
from tailcore.analyses.design_tables import SECOND_HAND, summary, tables
from tailcore.analyses.run import Run
from tailcore.analyses.settings import (
    INTERVAL,
    REPLICATES,
    SEED,
    Choice,
    Context,
    Named,
    Number,
    Pick,
    Setting,
)
from tailcore.data.roles import BATCH, CENSORED, COUNT, DATE, GROUP
from tailcore.data.vocabulary import STRENGTH
from tailcore.figures import design_values as figures
from tailcore.figures.chart import Chart
from tailcore.lumber import planning, review
from tailcore.lumber.design import DesignValues, design_values
from tailcore.lumber.group import METHODS, Group

MOST_DRAWN = 12
ROUTES = {
    "nonparametric": "The k-th smallest value. It assumes only a random sample of exact values.",
    "normal": "It keeps its confidence only if the whole distribution is normal.",
    "lognormal": "It keeps its confidence only if the whole distribution is lognormal.",
    "censored": "A Weibull fit to the weakest pieces. It also serves with survivors, coarse rounding or batches.",
    "cmh17": "The first law that fits, or an analysis of variance where batches differ. From two secondary sources.",
    "en14358": "The lognormal limit, with the s.d. of the logs at least 0.05. From one secondary source.",
}


def answer(run: Run) -> Answer:
    result: DesignValues = run.result
    valued = [group for group in result.groups if group.design_value is not None]
    steps = "".join(f" × {show(value)} ({name})" for name, value in result.factors.items())
    basis = f"{METHODS[result.method]} on the {percentile(result.p)} at {percent(result.confidence)} confidence"
    meaning = f"{basis}, ÷ {show(result.divisor)}{steps}."
    route = f"{ROUTES[result.method]} {SECOND_HAND}"
    if not valued:
        return Answer(f"Design value of {run.name()}", "None", "", "The notes say why", meaning, route)
    lowest = min(valued, key=lambda group: group.design_value or 0)
    if len(result.groups) == 1:
        title, line = (
            f"Design value of {run.name()}",
            f"From a lower limit of {run.with_unit(Limit.of(lowest.limit(result.method)).text)}",
        )
    else:
        title = f"Lowest design value{'' if len(valued) == len(result.groups) else ' found'}: group {lowest.name}"
        line = " · ".join(
            f"{g.name}: {DesignValue(g.design_value).text if g.design_value else 'none'}" for g in result.groups[:8]
        )
        line += " …" * (len(result.groups) > 8)
    return Answer(title, DesignValue.of(lowest.design_value).text, run.unit, line, meaning, route)


def overview(result: DesignValues, label: str) -> Chart:
    return figures.limits(result, [review.estimates(group, result.p) for group in result.groups[:MOST_DRAWN]], label)


def _group(run: Run, name: str) -> Group:
    found: Group = next(group for group in run.result.groups if group.name == name)
    return found


def _firmness(run: Run, name: str) -> Content:
    result, label = run.result, run.label
    group = _group(run, name)
    paper = review.weibull_paper(group, result.p)
    return Content(
        [
            *([figures.paper(group, paper, label)] if paper else []),
            *figures.families(group, review.family_paths(group, result.p), label),
            figures.removal(group, review.removals(result, group), label),
        ]
    )


def _batches(run: Run, name: str) -> Content:
    group = _group(run, name)
    batches = review.by_batch(run.result, group)
    charts = [figures.batches(group, batches, run.label)] if len(batches) > 1 else []
    return Content(charts + ([figures.drift(group, group.drift, run.result.p, run.label)] if group.drift else []))


def _plan(
    run: Run, name: str, target: float | None = None, mean: float | None = None, cv: float | None = None
) -> Content:
    result, group = run.result, _group(run, name)
    if target is None and not (target := usual_target(group)):
        return Content()
    found = planning.plan(group, result.p, result.confidence, target, mean, cv)
    table = pd.DataFrame(
        {"if strength is": figures.PLAN_LAWS[law], "share below the target": f"{share:.2%}"}
        | {
            f"specimens for {chance:.0%}": str(found.needed(law, chance) or "out of reach")
            for chance in (0.5, 0.8, 0.95)
        }
        for law, share in found.shares.items()
    )
    return Content([figures.plan(group, found, result.p)], {f"{name}: specimens to support {show(target)}": table})


def usual_target(group: Group) -> float | None:
    """The claim, or else nine tenths of the estimate."""
    if not group.censored:
        return None
    return group.claim.percentile if group.claim else float(f"{0.9 * group.censored.estimate:.3g}")


def _each_group(run: Run) -> list[dict[str, Any]]:
    return [{"name": group.name} for group in run.result.groups[:MOST_DRAWN]]


_ARITHMETIC = ("method", "divisor", "factors", "claimed", "claimed_as", "data_confidence_factor", "reliability_factor")
OVERVIEW = Section(lambda run: Content([overview(run.result, run.label)]), _ARITHMETIC)
FIRMNESS = Section(_firmness, _ARITHMETIC, title="How firm is it?", across=3, views=_each_group)
BATCHES = Section(_batches, _ARITHMETIC, views=_each_group)
PLAN = Section(_plan, views=lambda run: _each_group(run)[:1])

_ROUTE = "For the load-and-resistance route. Take it from your standard: Tailcore holds no table."


def _group_names(context: Context) -> list[str]:
    groups = context.dataset.roles.get(GROUP)
    return [ALL] if groups is None else sorted(set(groups), key=natural)[:MAX_GROUPS]


SETTINGS = (
    Setting(
        "method",
        "Route",
        "The limit that the design value rests on. The nonparametric one assumes no distribution.",
        Choice(METHODS, width=290),
        place="main",
    ),
    Setting(
        "p",
        "Level p",
        "0.05 is the 5th percentile. A B-basis has 0.1, and an A-basis 0.01.",
        Number(),
        place="main",
        opening=lambda context: 0.1 if context["method"] == "cmh17" else 0.05,
    ),
    Setting(
        "confidence",
        "Confidence",
        "How sure each lower limit is.",
        Number(0.05),
        place="main",
        opening=lambda context: 0.95 if context["method"] == "cmh17" else 0.75,
    ),
    Setting(
        "divisor",
        "Divisor",
        "From percentile to allowable stress; 2.1 is usual for bending.",
        Number(0.1),
        place="main",
    ),
    Setting(
        "claimed",
        "Claimed value",
        "A published value to test: one for every group, or one for each by name.",
        Named(bare=True, rows=lambda context: dict.fromkeys(_group_names(context))),
        place="claims",
        blank="25, or No. 1 = 25; No. 2 = 20",
        follows=("data",),
    ),
    Setting(
        "claimed_as",
        "The claim is a",
        "A design value is first turned back into a percentile, through the divisor and factors.",
        Choice({"percentile": "Percentile", "design": "Design value"}, buttons=True),
        place="claims",
        asked_for="claimed",
        follows=("data",),
    ),
    Setting(
        "original",
        "Original sample",
        "Every other group is then compared with it, as a new lot.",
        Pick(_group_names),
        place="lots",
        when=lambda context: len(_group_names(context)) > 1,
    ),
    Setting(
        "factors",
        "Further factors",
        "Named multipliers of the design value.",
        Named(),
        place="factors",
        flag="--factor",
        blank="Size = 0.9; Wet service = 0.85",
    ),
    Setting("data_confidence_factor", "Data confidence factor", _ROUTE, Number(), place="factors", blank="None"),
    Setting("reliability_factor", "Reliability normalisation factor", _ROUTE, Number(), place="factors", blank="None"),
    Setting("r", "Uncensored share r", "For the censored Weibull fit.", Number(0.05), blank="0.1"),
    replace(INTERVAL, help="Guarded makes the censored bound allow for rounding, batches and serial dependence too."),
    REPLICATES,
    SEED,
)

ANALYSIS = Analysis(
    name="design-values",
    question="What design value do these tests support?",
    function=design_values,
    example="lumber",
    topic=STRENGTH,
    roles=(GROUP, CENSORED, COUNT, BATCH, DATE),
    rare=(CENSORED, COUNT, BATCH, DATE),
    settings=SETTINGS,
    answer=answer,
    tables=tables,
    sections=(OVERVIEW, FIRMNESS, BATCHES, PLAN),
    cover=summary,
    chart=overview,
    method=(
        "A tolerance limit is a value that the true percentile exceeds with the stated confidence. The nonparametric "
        "limit is the k-th smallest value, for the largest k with P(Binomial(n, p) ≤ k − 1) ≤ 1 − confidence; it "
        "assumes no distribution. The normal limit is mean − K × standard deviation (s.d.), with K from the noncentral "
        "t. The lognormal limit is the same on the logs.",
        "The censored Weibull is fitted to the m lowest values, with the rest only counted. Its bootstrap bound alone "
        "is too optimistic, so it is guarded: it never exceeds the nonparametric limit interpolated between two "
        "ranks, and where the bootstrap bound is the lower it lies midway between the two.",
        "The CMH-17 route takes the first of the normal, Weibull and lognormal that its test does not reject, or else "
        "a rank, or for a small sample Hanson and Koopmans's limit. Batches that differ get an analysis of variance. "
        "Groups may share a value unless their shares below the pooled limit differ (chi-square, 1%). A new lot "
        "passes if its minimum and mean reach Vangel's limits.",
        "A claim is supported when the nonparametric limit reaches it, and refuted when so many specimens below it "
        "have a chance of 5% or less. Outliers are flagged beyond Tukey's fences, 1.5 "
        "interquartile ranges from the quartiles, and stay in unless you exclude them with a reason.",
        f"{SECOND_HAND} Check against your edition: the percentile, confidence and "
        "divisor (2.1 is usual for bending only); adjustments for moisture, size and load duration; any least number "
        "of uncensored failures m (ASTM D5457); any floor on the s.d. of the logs (EN 14358); both load-and-resistance "
        "factors; and that the specimens are a random sample of production.",
    ),
    references=(references.LIU, references.BERAN),
)

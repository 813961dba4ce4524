"""The design-value review."""

from dataclasses import replace
from typing import Any

import pandas as pd

from tailcore._common.text import percent, percentile, show
from tailcore.analyses import references
from tailcore.analyses.base import Analysis, Answer, Content, Section
from tailcore.analyses.run import Run
from tailcore.analyses.settings import (
    INTERVAL,
    REPLICATES,
    SEED,
    Choice,
    Named,
    Number,
    Setting,
)
from tailcore.data.roles import GROUP
from tailcore.figures import design_values as figures
from tailcore.figures.chart import Chart
from tailcore.lumber import review, tolerance
from tailcore.lumber.design import METHODS, DesignValues, Group, design_values

MOST_DRAWN = 12
# The figures are those of `tailcore study design-coverage`, in docs/validation.md.
COVERAGE = (
    "For the 5th percentile at 75% confidence, the censored Weibull bound covered at least 75% on each of eight "
    "simulated strength models, with 100 and 300 specimens. Other levels and sizes were not measured. The normal and "
    "lognormal limits keep their confidence only if the whole distribution has that shape."
)


def answer(run: Run) -> Answer:
    result: DesignValues = run.result
    valued = [group for group in result.groups if group.design_value is not None]
    steps = "".join(f" × {show(value)} ({name})" for name, value in result.factors.items())
    basis = f"{METHODS[result.method]} on the {percentile(result.p)} at {percent(result.confidence)} confidence"
    meaning = f"{basis}, ÷ {show(result.divisor)}{steps}. This claims compliance with no standard."
    if not valued:
        return Answer(f"Design value of {run.name()}", "None", "", "The notes say why", meaning)
    lowest = min(valued, key=lambda group: group.design_value or 0)
    if len(result.groups) == 1:
        title, line = (
            f"Design value of {run.name()}",
            f"From a lower limit of {run.amount(lowest.limit(result.method))}",
        )
    else:
        title = f"Lowest design value{'' if len(valued) == len(result.groups) else ' found'}: group {lowest.name}"
        line = " · ".join(f"{g.name}: {show(g.design_value) if g.design_value else 'none'}" for g in result.groups[:8])
        line += " …" * (len(result.groups) > 8)
    return Answer(title, show(lowest.design_value), run.unit, line, meaning)


def side_by_side(result: DesignValues) -> pd.DataFrame:
    def column(g: Group) -> dict[str, Any]:
        fit = g.censored
        return {
            "Specimens (n)": g.n,
            "Mean": g.mean,
            "Coefficient of variation (CV)": g.cv,
            f"Nonparametric {percentile(result.p)}": g.nonparametric_percentile,
            METHODS["nonparametric"]: g.nonparametric_limit,
            "Rank of that limit": g.rank,
            "Tolerance factor K": g.k_factor,
            METHODS["normal"]: g.normal_limit,
            METHODS["lognormal"]: g.lognormal_limit,
            f"Censored Weibull {percentile(result.p)}": fit and fit.estimate,
            "Uncensored failures (m)": fit and fit.m,
            "CV of the fitted Weibull": fit and fit.cv,
            METHODS["censored"]: fit and fit.lower,
            "Design value": g.design_value,
        }

    columns = {g.name: column(g) for g in result.groups}
    if len(columns) > 8:
        return pd.DataFrame(columns, dtype=object).T.rename_axis("group").reset_index()
    return pd.DataFrame(columns, dtype=object).rename_axis(" ").reset_index()


def arithmetic(result: DesignValues) -> pd.DataFrame:
    rows = []
    for g in result.groups:
        if g.design_value is not None and (value := g.limit(result.method)) is not None:
            formula = {
                "nonparametric": f"value of rank {g.rank} in {g.n:,}",
                "normal": f"mean − {show(g.k_factor)} × s.d.",
                "lognormal": f"exp(mean − {show(g.k_factor)} × s.d.) of the logs",
                "censored": f"guarded bootstrap, m = {g.censored and g.censored.m}",
            }[result.method]
            rows.append((g.name, METHODS[result.method], formula, value))
            rows.append((g.name, "Divisor", f"÷ {show(result.divisor)}", value := value / result.divisor))
            for name, factor in result.factors.items():
                rows.append((g.name, name, f"× {show(factor)}", value := value * factor))
            rows.append((g.name, "Design value", "=", g.design_value))
        if g.censored and g.reference_resistance is not None and result.data_confidence_factor:
            value, factor = g.censored.estimate, result.data_confidence_factor
            rows += [
                (g.name, f"Censored Weibull {percentile(result.p)}", f"m = {g.censored.m}", value),
                (g.name, "Data confidence factor", f"× {show(factor)}", value * factor),
                (
                    g.name,
                    "Reliability normalisation factor",
                    f"× {show(result.reliability_factor)}",
                    g.reference_resistance,
                ),
                (g.name, "Reference resistance", "=", g.reference_resistance),
            ]
    return pd.DataFrame(rows, columns=["group", "step", "working", "value"])


def _specimens(run: Run, picks: list[tuple[Group, review.Specimens]]) -> pd.DataFrame:
    frames = [
        pd.DataFrame({"group": g.name, "line": run.dataset.lines[at.rows], "value": at.values}) for g, at in picks
    ]
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()


def tables(run: Run) -> dict[str, pd.DataFrame]:
    result: DesignValues = run.result
    claims = [(group, group.claim) for group in result.groups if group.claim]
    verdicts = [
        {"group": g.name, "claimed": c.claimed, "verdict": c.verdict, "evidence": c.explanation} for g, c in claims
    ]
    plan = [
        (
            rank,
            n := tolerance.specimens_needed(rank, result.p, result.confidence),
            tolerance.achieved(rank, n, result.p),
        )
        for rank in range(1, 11)
    ]
    return {
        "Side by side": side_by_side(result),
        "From percentile to design value": arithmetic(result),
        "Claims": pd.DataFrame(verdicts),
        "Specimens below the claim": _specimens(run, [(g, review.lowest(g, claim.below)) for g, claim in claims]),
        "Flagged as outliers, and kept": _specimens(run, [(g, review.outliers(g)) for g in result.groups]),
        "Specimens needed": pd.DataFrame(plan, columns=["rank of the limit", "specimens", "confidence reached"]),
    }


def overview(result: DesignValues, label: str) -> Chart:
    return figures.limits(result, [review.estimates(group, result.p) for group in result.groups[:MOST_DRAWN]], label)


def _firmness(run: Run, name: str) -> Content:
    result, label = run.result, run.label
    group = next(group for group in result.groups if group.name == name)
    paper = review.weibull_paper(group, result.p)
    return Content(
        [
            *([figures.paper(group, paper, label)] if paper else []),
            *figures.families(group, review.family_paths(group, result.p), label),
            figures.removal(group, review.removals(result, group, run.settings["r"]), label),
        ]
    )


_ARITHMETIC = ("method", "divisor", "factors", "claimed", "claimed_as", "data_confidence_factor", "reliability_factor")
OVERVIEW = Section(lambda run: Content([overview(run.result, run.label)]), _ARITHMETIC)
FIRMNESS = Section(
    _firmness,
    _ARITHMETIC,
    title="How firm is it?",
    across=3,
    views=lambda run: [{"name": group.name} for group in run.result.groups[:MOST_DRAWN]],
)

_ROUTE = "For the load-and-resistance route. Take it from your standard: Tailcore holds no table."
SETTINGS = (
    Setting(
        "method",
        "Governing method",
        "The limit that the design value rests on. The nonparametric one assumes no distribution.",
        Choice(METHODS, width=290),
        place="main",
    ),
    Setting("p", "Level p", "0.05 is the 5th percentile.", Number(), place="main"),
    Setting("confidence", "Confidence", "How sure each lower limit is.", Number(0.05), place="main"),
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
        Named(bare=True),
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
    replace(INTERVAL, help="Guarded makes the censored bound allow for rounding and serial dependence too."),
    REPLICATES,
    SEED,
)

ANALYSIS = Analysis(
    name="design-values",
    question="What design value do these tests support?",
    function=design_values,
    example="lumber",
    roles=(GROUP,),
    settings=SETTINGS,
    answer=answer,
    tables=tables,
    sections=(OVERVIEW, FIRMNESS),
    chart=overview,
    method=(
        "A tolerance limit is a value that the true percentile exceeds with the stated confidence. The nonparametric "
        "limit is the k-th smallest value, for the largest k with P(Binomial(n, p) ≤ k − 1) ≤ 1 − confidence; it "
        "assumes no distribution. The normal limit is mean − K × standard deviation (s.d.), with K from the noncentral "
        "t. The lognormal limit is the same on the logs.",
        "The censored Weibull is fitted to the m lowest values, with the rest only counted. Its bootstrap bound alone "
        "is too optimistic, so it is guarded: it never exceeds the nonparametric limit interpolated between two "
        f"ranks, and where the bootstrap bound is the lower it lies midway between the two. {COVERAGE}",
        "A claim is supported when the nonparametric limit reaches it. Outliers are flagged beyond Tukey's fences, 1.5 "
        "interquartile ranges from the quartiles, and stay in unless you exclude them with a reason.",
        "Tailcore claims compliance with no standard. Check against your edition: the percentile, confidence and "
        "divisor (2.1 is usual for bending only); adjustments for moisture, size and load duration; any least number "
        "of uncensored failures m (ASTM D5457); any floor on the s.d. of the logs (EN 14358); both load-and-resistance "
        "factors; and that the specimens are a random sample of production.",
    ),
    references=(references.LIU, references.BERAN),
)

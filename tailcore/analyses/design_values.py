"""The design-value review."""

from typing import Any

import pandas as pd

from tailcore._common.text import percent, percentile, show
from tailcore.analyses import references
from tailcore.analyses.base import Analysis, Answer, Evidence, Run
from tailcore.censoring import review, tolerance
from tailcore.censoring.design import METHODS, DesignValues, Group, design_values
from tailcore.figures import design_values as figures
from tailcore.figures.chart import Chart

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


def _specimens(run: Run, picks: list[tuple[Group, Any]]) -> pd.DataFrame:
    frames = [
        pd.DataFrame({"group": g.name, "line": run.dataset.lines[g._rows[at]], "value": g._x[at]}) for g, at in picks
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
        "Specimens below the claim": _specimens(run, [(g, slice(claim.below)) for g, claim in claims]),
        "Flagged as outliers, and kept": _specimens(run, [(g, review.outliers(g._x)) for g in result.groups]),
        "Specimens needed": pd.DataFrame(plan, columns=["rank of the limit", "specimens", "confidence reached"]),
    }


def overview(run: Run) -> Chart:
    estimates = [review.estimates(group, run.result.p) for group in run.result.groups[:MOST_DRAWN]]
    return figures.limits(run.result, estimates, run.label())


def group_charts(run: Run, group: Group) -> list[Chart]:
    result, label = run.result, run.label()
    return [
        *figures.paper(group, result.p, label),
        *figures.families(group, review.family_paths(group, result.p), label),
        figures.removal(group, review.removals(result, group, run.settings["r"]), label),
    ]


def evidence(run: Run) -> Evidence:
    return Evidence([overview(run), *(chart for g in run.result.groups[:MOST_DRAWN] for chart in group_charts(run, g))])


ANALYSIS = Analysis(
    "design-values",
    "Design values",
    "What design value do these tests support?",
    design_values,
    lambda dataset: {"values": dataset.values, "groups": dataset.groups},
    answer,
    tables,
    evidence,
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

"""The tables of the design-value review, from which it can be checked by hand."""

from typing import Any

import pandas as pd

from tailcore._common.digits import DesignValue, Limit
from tailcore._common.text import percentile, show
from tailcore.analyses.run import Run
from tailcore.data.guess import identifiers
from tailcore.lumber import fit_tests, review, tolerance
from tailcore.lumber.design import DesignValues
from tailcore.lumber.group import LIMITS, METHODS, Group

SECOND_HAND = "No standard was read directly, and Tailcore claims compliance with none."
_USUAL_DIVISOR = 2.1


def side_by_side(result: DesignValues) -> pd.DataFrame:
    def column(g: Group) -> dict[str, Any]:
        fit = g.censored
        return {
            "Specimens (n)": g.n,
            **({"Of them, censored": g.survivors} if any(each.survivors for each in result.groups) else {}),
            "Mean": g.mean,
            "Coefficient of variation (CV)": g.cv,
            f"Nonparametric {percentile(result.p)}": g.nonparametric_percentile,
            METHODS["nonparametric"]: Limit.of(g.nonparametric_limit),
            "Rank of that limit": g.rank,
            "Tolerance factor K": g.k_factor,
            METHODS["normal"]: Limit.of(g.normal_limit),
            METHODS["lognormal"]: Limit.of(g.lognormal_limit),
            f"Censored Weibull {percentile(result.p)}": fit and fit.estimate,
            "Uncensored failures (m)": fit and fit.m,
            "CV of the fitted Weibull": fit and fit.cv,
            METHODS["censored"]: fit and Limit.of(fit.lower),
            **({} if result.method in LIMITS else {METHODS[result.method]: Limit.of(g.limit(result.method))}),
            "Design value": DesignValue.of(g.design_value),
        }

    columns = {g.name: column(g) for g in result.groups}
    known = {key for own in columns.values() for key, value in own.items() if value is not None}
    rows = [{key: value for key, value in own.items() if key in known} for own in columns.values()]
    frame = pd.DataFrame(rows, list(columns), dtype=object)
    return (frame.rename_axis("group") if len(rows) > 8 else frame.T.rename_axis(" ")).reset_index()


def arithmetic(result: DesignValues) -> pd.DataFrame:
    rows, typed = list[tuple[Any, ...]](), "Typed"
    for g in result.groups:
        if g.design_value is not None and (value := g.limit(result.method)) is not None:
            origin = "Usual for bending" if result.divisor == _USUAL_DIVISOR else typed
            rows.append((g.name, METHODS[result.method], review.working(g, result.method), Limit(value), "The tests"))
            rows.append((g.name, "Divisor", f"÷ {show(result.divisor)}", value := value / result.divisor, origin))
            for name, factor in result.factors.items():
                rows.append((g.name, name, f"× {show(factor)}", value := value * factor, typed))
            rows.append((g.name, "Design value", "=", DesignValue(g.design_value), ""))
        if g.censored and g.reference_resistance is not None and result.data_confidence_factor:
            value, factor, resistance = g.censored.estimate, result.data_confidence_factor, g.reference_resistance
            rows += [
                (g.name, f"Censored Weibull {percentile(result.p)}", f"m = {g.censored.m}", value, "The tests"),
                (g.name, "Data confidence factor", f"× {show(factor)}", value * factor, typed),
                (g.name, "Reliability normalisation factor", f"× {show(result.reliability_factor)}", resistance, typed),
                (g.name, "Reference resistance", "=", DesignValue(resistance), ""),
            ]
    return pd.DataFrame(rows, columns=["group", "step", "working", "value", "origin"], dtype=object)


def _specimens(run: Run, picks: list[tuple[Group, review.Picked]]) -> pd.DataFrame:
    table, frames = run.dataset.table, []
    names = identifiers(table)[:1]
    for group, at in picks:
        lines = run.dataset.lines[at.rows]
        labels = {name: table.columns[name].text.take(table.lines.searchsorted(lines)).to_pylist() for name in names}
        marks = {"censored": at.censored} if group.survivors else {}
        frames.append(
            pd.DataFrame({"group": group.name, "rank": at.ranks, "line": lines, **labels, "value": at.values, **marks})
        )
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()


def _tests(result: DesignValues) -> pd.DataFrame:
    def cell(level: float | None, limit: float, word: str) -> str:
        return "–" if level is None else f"{level:.2g}" + f", {word}" * (level <= limit)

    return pd.DataFrame(
        {"group": g.name}
        | {law: cell(level, fit_tests.REJECTED, "rejected") for law, level in g.fit_tests.items()}
        | ({"batches pool": cell(p, fit_tests.UNPOOLED, "no")} if g.basis and (p := g.basis.batch_p) else {})
        for g in result.groups
        if g.fit_tests
    )


def _lots(result: DesignValues) -> pd.DataFrame:
    return pd.DataFrame(
        {"lot": g.name} | {key.replace("rank_p", "Wilcoxon p").replace("_", " "): x for key, x in vars(g.lot).items()}
        for g in result.groups
        if g.lot
    )


def _grouping(result: DesignValues) -> pd.DataFrame:
    if not (found := result.grouping):
        return pd.DataFrame()
    rows = [(g.name, g.n, found.below[g.name], g.name in found.governing) for g in result.groups]
    return pd.DataFrame(rows, columns=["group", "specimens", f"below {show(found.pooled_limit)}", "governs"])


def summary(run: Run) -> pd.DataFrame:
    result: DesignValues = run.result
    rows = [
        {
            "group": g.name,
            "specimens": g.n,
            METHODS[result.method]: Limit.of(g.limit(result.method)),
            "design value": DesignValue.of(g.design_value),
        }
        | ({"claimed": g.claim.claimed, "finding": g.claim.finding} if g.claim else {})
        for g in result.groups
    ]
    return pd.DataFrame(rows, dtype=object)


def tables(run: Run) -> dict[str, pd.DataFrame]:
    result: DesignValues = run.result
    claims = [(group, group.claim) for group in result.groups if group.claim]
    findings = [
        {"group": g.name, "claimed": c.claimed, "finding": c.finding, "evidence": c.explanation} for g, c in claims
    ]
    sizes = [tolerance.specimens_needed(rank, result.p, result.confidence) for rank in range(1, 11)]
    plan = [(rank, n, tolerance.achieved(rank, n, result.p)) for rank, n in enumerate(sizes, 1)]
    lowest = [(g, review.lowest(g, min(max((g.rank or 0) + 2, 5), 100))) for g in result.groups]
    return {
        "Side by side": side_by_side(result),
        "From percentile to design value": arithmetic(result),
        "Fit tests": _tests(result),
        "Claims": pd.DataFrame(findings),
        "Specimens below the claim": _specimens(run, [(g, review.lowest(g, claim.below)) for g, claim in claims]),
        "May the groups share a value?": _grouping(result),
        "New lots against the original": _lots(result),
        "The lowest specimens": _specimens(run, lowest),
        "Flagged as outliers, and kept": _specimens(run, [(g, review.outliers(result, g)) for g in result.groups]),
        "Specimens needed": pd.DataFrame(plan, columns=["rank of the limit", "specimens", "confidence reached"]),
    }

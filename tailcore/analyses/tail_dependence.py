"""Tail dependence from censored copulas."""

import numpy as np
import pandas as pd

from tailcore._common.result import quantity_frame
from tailcore._common.text import percent
from tailcore.analyses import references
from tailcore.analyses.base import Analysis, Answer, Evidence, Run, interval_text
from tailcore.dependence.copulas import FAMILIES
from tailcore.dependence.explore import fitted_sample, level_path
from tailcore.dependence.margins import chi_curves
from tailcore.dependence.pairs import Pair, tail_dependence
from tailcore.figures import dependence as figures
from tailcore.figures.chart import COLOURS, GREY, Chart

CORNERS = {"upper": "Both high", "lower": "Both low", "upper-lower": "High, low", "lower-upper": "Low, high"}


def strongest(run: Run) -> Pair:
    pair: Pair = max(run.result.pairs, key=lambda pair: pair.censored[pair.best_family].estimate)
    return pair


def plane(run: Run, pair: Pair, scale: str) -> figures.Plane:
    first, second = (run.name(run.dataset.selection.columns.index(name)) for name in pair.columns)
    return figures.Plane(pair._margins, run.result.tail, scale, (first, second))


def answer(run: Run, pair: Pair | None = None) -> Answer:
    title = "Tail dependence λ" if pair or len(run.result.pairs) == 1 else "Strongest tail dependence λ"
    pair = pair or strongest(run)
    fit, (first, second) = pair.censored[pair.best_family], plane(run, pair, "original").labels
    sides = [{"upper": "high", "lower": "low"}[word] for word in run.result.tail.split("-")]
    return Answer(
        f"{title}: {' and '.join(pair.columns)}",
        f"{fit.estimate:.3f}",
        "",
        interval_text(fit, run.result.confidence, "bootstrap interval", 3),
        f"When {first} is extremely {sides[0]}, {second} is extremely {sides[-1]} about "
        f"{percent(round(fit.estimate, 2))} of the time. From the censored {FAMILIES[pair.best_family]} copula, which "
        "has the least deviance.",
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


def diagnostics(run: Run, pair: Pair, scale: str) -> list[Chart]:
    u, v = (margin.uniform() for margin in pair._margins)
    levels, drawn = 1 - np.geomspace(0.5, max(5 / pair.n, 0.001), 80), plane(run, pair, scale)
    title, caption = (
        f"Simulated from the {FAMILIES[pair.best_family]} fit",
        "Only the corner studied has to look alike.",
    )
    return [
        *figures.chi_plots(*chi_curves(u, v, levels)),
        figures.cloud("The data", u, v, drawn, GREY),
        figures.cloud(title, *fitted_sample(pair, run.result.seed), drawn, COLOURS[pair.best_family], caption),
    ]


def evidence(run: Run) -> Evidence:
    pair, names = strongest(run), list(run.dataset.selection.columns)
    live = figures.live_view(pair, level_path(pair, len(set(pair.censor_level)) > 1), plane(run, pair, "normal"))
    charts = [*live.charts, *diagnostics(run, pair, "normal")]
    if len(names) == 2:
        return Evidence(charts)
    maps = [figures.matrix(run.result, names, estimator) for estimator in ("nonparametric", "best")]
    return Evidence([*maps, *charts], {f"The strongest pair: {' and '.join(pair.columns)}": fits_table(pair)})


ANALYSIS = Analysis(
    "tail-dependence",
    "Tail dependence",
    "When one is extreme, is the other too?",
    tail_dependence,
    lambda dataset: {"frame": dataset.frame},
    answer,
    tables,
    evidence,
    method=(
        "The coefficient λ is the chance that one variable is extreme given that the other is, in the limit. It "
        "depends only on the ranks, whose joint law is called a copula. The nonparametric estimate counts the points "
        "beyond both censoring levels T.",
        "A censored fit uses the positions of those points, and only the counts in the other three quadrants, so the "
        "copula has to suit the corner alone. The four families are Galambos, Gumbel, Joe and MTCJ "
        "(Mardia-Takahasi-Cook-Johnson, the survival Clayton). Deviances compare within censored or uncensored fits.",
        "None of these families can tell weak tail dependence from none, so read the χ and χ̄ plots too. The intervals "
        "rank each resample again, and assume independent rows.",
    ),
    references=(references.LIU, references.COLES),
    columns=2,
    pairwise=True,
)

"""The posterior of the threshold."""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from tailcore._common.errors import TailcoreError
from tailcore._common.text import percentile, show
from tailcore.analyses import references
from tailcore.analyses.base import Analysis, Answer, Evidence, Run, interval_text, result_table
from tailcore.extremes import explore
from tailcore.extremes.peaks import peaks_over_threshold
from tailcore.extremes.posterior import ThresholdPosterior, predictive, threshold_posterior
from tailcore.figures import threshold_posterior as figures
from tailcore.figures.chart import Chart, thin

Rows = list[tuple[str, str, Any]]  # a name, a colour's key and a result


def answer(run: Run) -> Answer:
    result: ThresholdPosterior = run.result
    level, u = result.quantiles[min(1, len(result.quantiles) - 1)], result.threshold
    return Answer(
        f"{percentile(level.p)} of {run.name()}",
        show(level.estimate, 4),
        run.unit,
        interval_text(level, result.confidence, "credible interval", 4, "Monte Carlo error"),
        f"The posterior median, averaged over all thresholds. The tail begins near {run.amount(u.estimate, 3)}, and "
        f"plausibly anywhere from {show(u.lower, 3)} to {show(u.upper, 3)}.",
    )


def fit_charts(run: Run) -> list[Chart]:
    result, working, label = run.result, run.result._working, run.label()
    x = working.x
    far = max(working.flip.values(result.threshold.estimate) / working.unit, np.quantile(x, 0.8))
    grid = np.linspace(x[0], x[0] + 1.15 * (far - x[0]), 120)
    ranks, reach = x.size - 1 - thin(x.size, 400), x[-1] + np.ptp(x) * np.geomspace(0.01, 100, 60)
    points = np.unique(np.r_[2 * x[0] - x[ranks], x[ranks], np.linspace(x[0], x[-1], 200), reach])
    cumulative = predictive(working, np.r_[grid, points])
    fitted = np.interp((ranks + 1) / (x.size + 1), cumulative[grid.size :], points)
    return [
        *figures.threshold(result, explore.mean_excess(working.unit * x), label),
        figures.centre(result, grid, cumulative[: grid.size], label),
        figures.quantiles(working.own(fitted), working.own(x[ranks]), label),
    ]


def _comparison(run: Run, title: str, rows: Rows) -> Evidence:
    def cell(q: Any, digits: int = 4) -> str:
        return "–" if q is None else f"{show(q.estimate, digits)} ({show(q.lower, 3)} to {show(q.upper, 3)})"

    levels = [q.p for q in run.result.quantiles]
    found = [{q.p: q for q in result.quantiles} for _, _, result in rows]
    table = pd.DataFrame(
        {"fit": name, "shape ξ": show(result.shape.estimate, 2), **{percentile(p): cell(own.get(p)) for p in levels}}
        for (name, _, result), own in zip(rows, found, strict=True)
    )
    last = [
        (name, kind, own[levels[-1]]) for (name, kind, _), own in zip(rows, found, strict=True) if levels[-1] in own
    ]
    return Evidence([figures.comparison(title, run.result, last, run.label())], {title: table})


def fixed_thresholds(run: Run) -> Evidence:
    result, x = run.result, run.dataset.values
    rows: Rows = [("Posterior", "posterior", result)]
    for text in dict.fromkeys(
        show(u, 3) for u in (result.threshold.lower, result.threshold.estimate, result.threshold.upper)
    ):
        share = np.mean(x > float(text) if result.tail == "upper" else x < float(text))
        with suppress(TailcoreError):
            if levels := [q.p for q in result.quantiles if 1 - result._working.flip.level(q.p) < share]:
                fit = peaks_over_threshold(
                    x, float(text), levels, tail=result.tail, confidence=result.confidence, replicates=0
                )
                rows.append((f"Fixed at {text}", "pot", fit))
    return _comparison(run, "Against fixed thresholds", rows)


def degrees(run: Run) -> Evidence:
    rows: Rows = []
    for degree in sorted({2, 3, 4, 5, run.result.degree}):
        settings: dict[str, Any] = run.settings | {"centre": "semiparametric", "degree": degree}
        with suppress(TailcoreError):
            result = run.result if settings == run.settings else threshold_posterior(run.dataset.values, **settings)
            rows.append((f"Degree {degree}", "posterior", result))
    return _comparison(run, "Effect of the centre's degree", rows) if rows else Evidence([])


def evidence(run: Run) -> Evidence:
    fixed, moved = fixed_thresholds(run), degrees(run)
    return Evidence([*fit_charts(run), *fixed.charts, *moved.charts], {**fixed.tables, **moved.tables})


ANALYSIS = Analysis(
    "threshold-posterior",
    "Threshold posterior",
    "Where does the tail begin, and does it matter?",
    threshold_posterior,
    lambda dataset: {"values": dataset.values},
    answer,
    result_table,
    evidence,
    method=(
        "All the values are modelled at once: a centre up to a threshold u, and a generalised Pareto tail beyond it. "
        "The threshold has a uniform prior, and the tail the Jeffreys prior. Extreme percentiles are then averaged "
        "over every threshold that the data allow, so their intervals include that doubt.",
        "The semiparametric centre (Lindsey's method) makes the log density a polynomial. A higher degree fits more of "
        "the data, which moves the threshold and the far percentiles: compare the degrees before you rely on one.",
        "No Markov chain is used. The posterior of u is tabulated between the observations, and the other parameters "
        "are drawn independently and weighted. The Monte Carlo error, the effective number of draws and the grid error "
        "say how exact the computation is; they say nothing of the model.",
    ),
    references=(references.CABRAS,),
)

"""The threshold explorer."""

from contextlib import suppress

import numpy as np

from tailcore._common.errors import TailcoreError
from tailcore._common.text import percent, percentile, show
from tailcore.analyses import references
from tailcore.analyses.base import Analysis, Answer, Evidence, Run, interval_text, result_table
from tailcore.extremes import explore, rules
from tailcore.extremes.peaks import PeaksOverThreshold, peaks_over_threshold
from tailcore.figures import extremes as figures
from tailcore.figures.chart import Chart


def answer(run: Run) -> Answer:
    result: PeaksOverThreshold = run.result
    level, side = result.quantiles[0], "above" if result.tail == "upper" else "below"
    fitted = f"{result.clusters:,} {'cluster peaks' if result.run_length else 'values'}"
    return Answer(
        f"{percentile(level.p)} of {run.name()}",
        show(level.estimate),
        run.unit,
        interval_text(level, result.confidence, "profile-likelihood interval"),
        f"About {percent(round(1 - result._flip.level(level.p), 14))} of values lie "
        f"{side} this. A generalised Pareto fit to the {fitted} {side} {run.amount(result.threshold)}; the interval "
        "takes that threshold as given.",
    )


def suggestions(result: PeaksOverThreshold) -> dict[str, float]:
    """Each rule's threshold in the data's own sign, where it has one."""
    x, found = np.sort(result._x), {}
    with suppress(TailcoreError):
        found["EQD"] = result._flip.values(rules.eqd(x, result.seed).best)
        found["Reiss-Thomas"] = result._flip.values(rules.reiss_thomas(x).best)
    return found


def path(result: PeaksOverThreshold, also: list[float]) -> explore.ThresholdPath:
    grid = np.union1d(explore.threshold_grid(result._x), result._flip.values(np.array(also)))
    return explore.threshold_path(result._x, grid, result.run_length)


def diagnostics(run: Run, fits: explore.ThresholdPath) -> list[Chart]:
    result, label = run.result, run.label()
    hill, rate = explore.hill(result._x), (result.per_year or 0) * result.clusters / result.n
    longest = max([10 * result.clusters, *(rate * level.period for level in result.return_levels)])
    return [
        *figures.stability(result, fits, label),
        *([figures.hill(result, hill)] if hill.x.size else []),
        figures.probabilities(result),
        figures.peak_returns(result, explore.return_curve(result._fit, longest), label),
    ]


def evidence(run: Run) -> Evidence:
    fits = path(run.result, [run.result.threshold])
    live = figures.live_view(run.result, fits, explore.mean_excess(run.result._x), run.label())
    return Evidence([*live.charts, *diagnostics(run, fits)])


ANALYSIS = Analysis(
    "threshold",
    "Threshold",
    "How extreme can it get, beyond a threshold?",
    peaks_over_threshold,
    lambda dataset: {"values": dataset.values, "dates": dataset.dates},
    answer,
    result_table,
    evidence,
    method=(
        "Beyond a high enough threshold, the excesses of almost any distribution follow a generalised Pareto "
        "distribution (GPD). Its shape ξ is positive for a heavy tail and negative for one that ends. A threshold too "
        "far in biases the fit; one too far out leaves few values. Pick the innermost at which the charts settle.",
        "The expected quantile discrepancy (EQD) rule takes the threshold whose refitted resamples best match their "
        "own quantiles. The Reiss-Thomas rule takes the one up to which the shape has varied least.",
        "Intervals come from the profile likelihood, with the threshold and the rate of exceedance held fixed. "
        "Expected shortfall is the mean beyond a percentile. The Anderson-Darling test weighs the fit in the tail; its "
        "p-value comes from refitting simulated samples.",
        "In a time series, extremes come in clusters; the extremal index is about one over their mean size. With a run "
        "length, only each cluster's peak is fitted, and return levels count clusters.",
    ),
    references=(references.COLES, references.MURPHY, references.CABRAS, references.FERRO),
)

"""Charts of the threshold-posterior page."""

from dataclasses import replace

import numpy as np

from tailcore._common.arrays import padded
from tailcore._common.intervals import limits
from tailcore._common.result import Level
from tailcore._common.text import percent, percentile, show
from tailcore.extremes.explore import Sweep
from tailcore.extremes.posterior import ThresholdPosterior
from tailcore.extremes.posterior_checks import Predictive, Thresholds
from tailcore.figures.chart import COLOURS, GREY, RED, Axis, Chart, Layer, histogram, interval_chart, moving
from tailcore.figures.extremes import POT, agreement, fitted_tail, mean_excess
from tailcore.figures.live import LiveView

POSTERIOR = COLOURS["posterior"]


def threshold(result: ThresholdPosterior, found: Thresholds, label: str) -> Chart:
    layers = [Layer("bars", found.density.x, found.density.y, colour=POSTERIOR), _median(result)]
    caption = "Several peaks mean that several thresholds suit the data. The answer averages over them."
    return Chart("Posterior of the threshold", _axis(found, label), Axis("Posterior density"), layers, caption)


def live_view(result: ThresholdPosterior, found: Thresholds, fits: Sweep, level: Level, label: str) -> LiveView:
    u, position = fits.thresholds, int(np.abs(fits.thresholds - result.threshold.estimate).argmin())
    line, posterior = Layer("vline", moving(u), colour=POT, dash=True), threshold(result, found, label)
    ends = [[limit] * 2 for limit in np.clip(limits(level), *padded(np.r_[fits.estimates, level.estimate], 3))]
    layers = [
        Layer("band", found.limits, ends[0], colour=POSTERIOR, y2=ends[1]),
        Layer("hline", y=[level.estimate], name="Posterior", colour=POSTERIOR),
        Layer("line", u, fits.estimates, "Fit at u", POT),
        line,
        Layer("points", moving(u), moving(fits.estimates), colour=RED, size=10),
    ]
    caption = "Where the line stays within the posterior's interval, the threshold hardly matters."
    return LiveView(
        u.tolist(),
        [
            f"u = {show(a)}: {k:,} exceedances, shape {s:.2f}, {percentile(level.p)} {show(q, 3)}"
            for a, k, s, q in zip(u, fits.counts, fits.shapes, fits.estimates, strict=True)
        ],
        (),
        position,
        [
            replace(posterior, layers=[*posterior.layers, line], position=position, drags=True),
            fitted_tail(fits, position, label),
            Chart("The answer at each threshold", posterior.x, Axis(label), layers, caption, position, drags=True),
        ],
    )


def around_threshold(result: ThresholdPosterior, found: Thresholds, label: str) -> list[Chart]:
    axis, draws = _axis(found, label), found.with_scale
    cloud = Layer("points", draws.x, draws.y, colour=POSTERIOR, size=3, opacity=0.4)
    joint = "Draws from the joint posterior. In a heavy tail, the scale rises with the threshold."
    return [
        mean_excess(found.excess, axis, [_median(result)]),
        Chart("Threshold and scale together", axis, Axis("Scale σ", range=found.scale_limits), [cloud], joint),
    ]


def _axis(found: Thresholds, label: str) -> Axis:
    return Axis(f"Threshold: {label}", range=found.limits)


def _median(result: ThresholdPosterior, name: str = "Median") -> Layer:
    return Layer("vline", [result.threshold.estimate], name=name, colour=RED)


def centre(result: ThresholdPosterior, found: Predictive, label: str) -> Chart:
    layers = [
        Layer("bars", *histogram(found.values, found.limits), colour=GREY, opacity=0.4),
        Layer("line", found.density.x, found.density.y, "Predictive density", POSTERIOR),
        _median(result, "Median threshold"),
    ]
    return Chart(
        "Fit of the centre",
        Axis(label),
        Axis("Density"),
        layers,
        "A centre that fits badly drags the threshold inwards.",
    )


def quantiles(found: Predictive, label: str) -> Chart:
    chart = agreement("Posterior predictive QQ plot", label, found.quantiles, POSTERIOR)
    return replace(chart, caption="Quantiles against quantiles: a good fit stays near the line.")


def comparison(title: str, result: ThresholdPosterior, rows: list[tuple[str, str, object]], label: str) -> Chart:
    caption = f"The {percentile(result.quantiles[-1].p)} with {percent(result.confidence)} intervals."
    chart = interval_chart(title, label, [(name, COLOURS[kind], q) for name, kind, q in rows], caption)
    return replace(chart, wide=False)

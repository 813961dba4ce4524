"""Charts of the threshold-posterior page."""

from dataclasses import replace

from tailcore._common.text import percent, percentile
from tailcore.extremes.posterior import ThresholdPosterior
from tailcore.extremes.posterior_checks import Predictive, Thresholds
from tailcore.figures.chart import COLOURS, GREY, RED, Axis, Chart, Layer, histogram, interval_chart
from tailcore.figures.extremes import agreement, mean_excess

POSTERIOR = COLOURS["posterior"]


def threshold(result: ThresholdPosterior, found: Thresholds, label: str) -> Chart:
    layers = [Layer("bars", found.density.x, found.density.y, colour=POSTERIOR), _median(result)]
    caption = "Several peaks mean that several thresholds suit the data. The answer averages over them."
    return Chart("Posterior of the threshold", _axis(found, label), Axis("Posterior density"), layers, caption)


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

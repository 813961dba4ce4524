"""Charts of the threshold-posterior page."""

from dataclasses import replace

import numpy as np

from tailcore._common.arrays import Array
from tailcore._common.curve import Curve
from tailcore._common.text import percent, percentile
from tailcore.extremes.posterior import ThresholdPosterior
from tailcore.figures.chart import COLOURS, GREY, RED, Axis, Chart, Layer, histogram, interval_chart, padded
from tailcore.figures.extremes import agreement, mean_excess

POSTERIOR = COLOURS["posterior"]


def threshold(result: ThresholdPosterior, excess: Curve, label: str) -> list[Chart]:
    working, draws = result._working, result._working.draws
    u, rows = working.own(draws.u), draws.even(1500)
    low, high = padded(np.quantile(u[rows], [0.005, 0.99]))
    heights, edges = np.histogram(u, 70, (low, high), weights=draws.weights)
    axis = Axis(f"Threshold: {label}", range=(low, high))
    median = Layer("vline", [result.threshold.estimate], name="Median", colour=RED)
    bars = Layer("bars", (edges[1:] + edges[:-1]) / 2, heights / np.diff(edges), colour=POSTERIOR)
    cloud = Layer("points", u[rows], working.unit * draws.scale[rows], colour=POSTERIOR, size=3, opacity=0.4)
    modes = "Several peaks mean that several thresholds suit the data. The answer averages over them."
    joint = "Draws from the joint posterior. In a heavy tail, the scale rises with the threshold."
    return [
        Chart("Posterior of the threshold", axis, Axis("Posterior density"), [bars, median], modes),
        mean_excess(excess, working.flip, axis, [median]),
        Chart(
            "Threshold and scale together",
            axis,
            Axis("Scale σ", range=padded(np.quantile(cloud.y, [0, 0.99]))),
            [cloud],
            joint,
        ),
    ]


def centre(result: ThresholdPosterior, grid: Array, cumulative: Array, label: str) -> Chart:
    working = result._working
    x, ends = working.own(working.x), working.own(grid[[0, -1]])
    density = np.diff(cumulative) / np.diff(grid) / working.unit
    layers = [
        Layer("bars", *histogram(x, (ends.min(), ends.max())), colour=GREY, opacity=0.4),
        Layer("line", working.own((grid[1:] + grid[:-1]) / 2), density, "Predictive density", POSTERIOR),
        Layer("vline", [result.threshold.estimate], name="Median threshold", colour=RED),
    ]
    return Chart(
        "Fit of the centre",
        Axis(label),
        Axis("Density"),
        layers,
        "A centre that fits badly drags the threshold inwards.",
    )


def quantiles(fitted: Array, observed: Array, label: str) -> Chart:
    chart = agreement("Posterior predictive QQ plot", label, fitted, observed, POSTERIOR)
    return replace(chart, caption="Quantiles against quantiles: a good fit stays near the line.")


def comparison(title: str, result: ThresholdPosterior, rows: list[tuple[str, str, object]], label: str) -> Chart:
    caption = f"The {percentile(result.quantiles[-1].p)} with {percent(result.confidence)} intervals."
    chart = interval_chart(title, label, [(name, COLOURS[kind], q) for name, kind, q in rows], caption)
    return replace(chart, wide=False)

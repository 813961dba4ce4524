"""Charts of the threshold and block-maxima pages."""

import numpy as np

from tailcore._common.arrays import Array, padded
from tailcore._common.curve import Curve, Points
from tailcore._common.text import plural, show
from tailcore.extremes.block_checks import Checks, Extremes
from tailcore.extremes.explore import Sweep
from tailcore.extremes.levels import ReturnCurve
from tailcore.extremes.peaks import PeaksOverThreshold
from tailcore.extremes.timeline import Timeline
from tailcore.figures.chart import COLOURS, GREY, PALETTE, RED, Axis, Chart, Layer, curve_layers, histogram, moving
from tailcore.figures.live import LiveView

POT = COLOURS["pot"]


def threshold_axis(label: str, thresholds: Array) -> Axis:
    """Logarithmic where the thresholds span a wide range."""
    low, high = float(thresholds.min()), float(thresholds.max())
    if low > 0 and high > 8 * low:
        return Axis(f"Threshold: {label}", log=True, range=(low / 1.1, high * 1.1))
    return Axis(f"Threshold: {label}", range=padded(thresholds))


def mean_excess(curve: Curve, axis: Axis, extra: list[Layer], position: int = 0) -> Chart:
    x = curve.x
    shown = (x >= axis.range[0]) & (x <= axis.range[1]) if axis.range else slice(None)
    y = Axis("Mean excess", range=(0, padded(np.r_[0, curve.upper[shown]])[1]))
    caption = "Beyond a good threshold this is a straight line, within its 95% band."
    return Chart("Mean excess", axis, y, [*curve_layers(x, curve, GREY), *extra], caption, position, drags=True)


def fitted_tail(sweep: Sweep, position: int, label: str) -> Chart:
    u, fitted = sweep.thresholds, sweep.fitted
    reach = np.r_[sweep.data.x, sweep.estimates[position]]
    log = bool(reach.min() > 0 and reach.max() > 20 * reach.min())
    return Chart(
        "Fitted tail",
        Axis(label, log=log, range=(reach.min() / 1.1, reach.max() * 1.5) if log else padded(reach, 0.1)),
        Axis("Share beyond", log=True, range=(fitted.y.min(), min(1, 1.5 * fitted.y.max()))),
        [
            Layer("points", sweep.data.x, sweep.data.y, "Data", GREY, size=4, observed="x"),
            Layer("line", fitted.x, fitted.y, "GPD", POT),
            Layer("vline", moving(u), colour=POT, dash=True),
            Layer("points", moving(sweep.estimates), [sweep.beyond], "Estimate", RED, size=10),
        ],
        "The generalised Pareto distribution (GPD) should follow the points beyond the dashed line.",
        position,
        drags=True,
    )


def live_view(result: PeaksOverThreshold, sweep: Sweep, excess: Curve, label: str) -> LiveView:
    u, model = sweep.thresholds, sweep.quantiles.x
    position = int(np.abs(u - result.threshold).argmin())
    ends = np.column_stack([u, (np.nanmax if result.tail == "upper" else np.nanmin)(model, axis=1)])
    qq = Chart(
        "Quantile-quantile (QQ) plot",
        Axis(f"Fitted {label}", follows=True),
        Axis(f"Observed {label}", follows=True),
        [
            Layer("line", ends, ends, colour=GREY, size=1),
            Layer("points", model, sweep.quantiles.y, colour=POT, observed="y"),
        ],
        "A good fit stays near the line. The last few points always scatter.",
        position,
    )
    line = Layer("vline", moving(u), name="Threshold", colour=POT, dash=True)
    return LiveView(
        u.tolist(),
        [
            f"u = {show(a)}: {k:,} exceedances, shape {s:.2f}"
            for a, k, s in zip(u, sweep.counts, sweep.shapes, strict=True)
        ],
        [show(estimate) for estimate in sweep.estimates],
        position,
        [
            mean_excess(excess, Axis(f"Threshold: {label}", range=padded(u)), [line], position),
            fitted_tail(sweep, position, label),
            qq,
        ],
    )


def in_time(line: Timeline, thresholds: Array, position: int, label: str) -> Chart:
    """The clusters are those of the threshold at `position`, so they are hidden at the others."""
    x, y, starts, peaks = line.points.x, line.points.y, line.cluster_starts, line.cluster_ends
    beyond, here = line.beyond(thresholds), np.arange(thresholds.size) == position
    own = np.c_[0 * here, here * peaks.x.size]
    layers = [
        Layer("points", x, y, colour=GREY, size=3, opacity=0.6, rows=line.rows),
        Layer("points", x, y, "Exceedances", POT, window=np.c_[0 * beyond, beyond], rows=line.rows),
        Layer("hline", y=moving(thresholds), name="Threshold", colour=POT, dash=True),
    ]
    if peaks.x.size:
        layers.append(Layer("spans", starts, peaks.y, colour=RED, x2=peaks.x, size=2, window=own))
        layers.append(
            Layer("points", (starts + peaks.x) / 2, peaks.y, "Clusters", RED, hollow=True, size=10, window=own)
        )
    log = bool(y.min() > 0 and y.max() > 20 * np.median(y))
    caption = f"A cluster is two or more exceedances, and ends after {plural(line.run_length, 'value')} without one."
    caption += " The ordinary values are thinned." * line.thinned
    axes = Axis("Year" if line.dated else "Row"), Axis(label, log=log)
    return Chart("The values in order", *axes, layers, caption, position, 250, drags=True, wide=True)


def stability(result: PeaksOverThreshold, curves: dict[str, Curve], label: str) -> list[Chart]:
    line = Layer("vline", [result.threshold], name="Threshold", colour=GREY, dash=True)
    axes = {"shape": "Shape ξ", "scale": "Modified scale σ − ξu"}
    return [
        Chart(
            f"Stability of the {name}",
            threshold_axis(label, curve.x),
            Axis(axes[name]),
            [*curve_layers(curve.x, curve, POT), line],
            "Beyond a good threshold this stays level, within its 95% band.",
        )
        for name, curve in curves.items()
    ]


def hill(result: PeaksOverThreshold, curve: Curve) -> Chart:
    layers = [
        *curve_layers(curve.x, curve, GREY, "Hill"),
        Layer("points", [result.exceedances], [result.shape.estimate], "GPD fit", POT, size=9),
    ]
    caption = "A second opinion on the shape, valid only for a heavy tail (ξ > 0)."
    return Chart("Hill plot", Axis("Number of most extreme values", log=True), Axis("Shape ξ"), layers, caption)


def agreement(title: str, what: str, points: Points, colour: str = POT, data: bool = True) -> Chart:
    ends = [points.x.min(), points.x.max()]
    layers = [
        Layer("line", ends, ends, colour=GREY, size=1),
        Layer("points", points.x, points.y, colour=colour, observed="y" if data else ""),
    ]
    return Chart(title, Axis(f"Fitted {what}"), Axis(f"Observed {what}"), layers, "A good fit stays near the line.")


def probabilities(points: Points) -> Chart:
    return agreement("Probability (PP) plot", "probability", points, data=False)


def return_levels(levels: ReturnCurve, label: str) -> Chart:
    curve, observed = levels.fitted, levels.observed
    layers = [
        *curve_layers(curve.x, curve, POT, "Fit"),
        Layer("points", observed.x, observed.y, "Data", GREY, observed="y"),
    ]
    # The axis makes room for the band, but not so much that a huge one flattens the data.
    main, band = np.r_[curve.estimate, observed.y], np.r_[curve.lower, curve.upper]
    low, high = padded(main, 1)
    y = Axis(label, range=padded(np.r_[main, band.clip(low, high)]))
    caption = "The band is the interval. Past the last point, the curve is an extrapolation."
    if ((band < low) | (band > high)).any():
        caption += " The band runs off the chart: add a return period to read its limits in the table."
    return Chart("Return levels", Axis(f"Return period ({levels.unit}s)", log=True), y, layers, caption)


def block_extremes(extremes: Extremes, unit: str, label: str) -> Chart:
    kinds = (extremes.complete, "Complete", POT, False), (extremes.incomplete, "Incomplete", RED, True)
    layers = [
        Layer("points", points.x, points.y, name, colour, hollow=hollow, size=6, observed="y")
        for points, name, colour, hollow in kinds
        if points.x.size
    ]
    caption = "Only the most extreme are all drawn." * extremes.thinned
    return Chart(
        "The extreme of each block", Axis("Block" if unit == "block" else "Year"), Axis(label), layers, caption
    )


def block_checks(checks: Checks, label: str) -> list[Chart]:
    bars = Layer("bars", *histogram(checks.values), colour=GREY, opacity=0.4)
    line = Layer("line", checks.density.x, checks.density.y, colour=POT)
    return [
        Chart("Fitted density", Axis(label), Axis("Density"), [bars, line]),
        agreement("Quantile-quantile (QQ) plot", label, checks.quantiles),
        probabilities(checks.probabilities),
    ]


def rival_fits(curves: dict[str, ReturnCurve], label: str) -> Chart:
    first = next(iter(curves.values()))
    lines = zip(curves.items(), PALETTE, strict=False)
    layers = [Layer("line", own.fitted.x, own.fitted.estimate, name, colour) for (name, own), colour in lines]
    layers.append(Layer("points", first.observed.x, first.observed.y, "Data", GREY))
    caption = "Where the lines part, the choice of law decides the answer, and not the data."
    return Chart(
        "The fits side by side", Axis(f"Return period ({first.unit}s)", log=True), Axis(label), layers, caption
    )

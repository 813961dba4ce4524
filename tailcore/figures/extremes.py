"""Charts of the threshold and block-maxima pages. Fits work in the upper tail; `flip` turns them back."""

import numpy as np

from tailcore._common.arrays import Array
from tailcore._common.curve import Curve
from tailcore._common.tails import Flip
from tailcore._common.text import show
from tailcore.extremes.explore import ThresholdPath
from tailcore.extremes.likelihood import growth, shrink
from tailcore.extremes.maxima import BlockMaxima
from tailcore.extremes.peaks import PeaksOverThreshold
from tailcore.figures.chart import COLOURS, GREY, RED, Axis, Chart, Layer, curve_layers, histogram, moving, padded, thin
from tailcore.figures.live import LiveView

POT = COLOURS["pot"]


def threshold_axis(label: str, thresholds: Array) -> Axis:
    """Logarithmic where the thresholds span a wide range."""
    low, high = float(thresholds.min()), float(thresholds.max())
    if low > 0 and high > 8 * low:
        return Axis(f"Threshold: {label}", log=True, range=(low / 1.1, high * 1.1))
    return Axis(f"Threshold: {label}", range=padded(thresholds))


def mean_excess(curve: Curve, flip: Flip, axis: Axis, extra: list[Layer], position: int = 0) -> Chart:
    x = flip.values(curve.x)
    shown = (x >= axis.range[0]) & (x <= axis.range[1]) if axis.range else slice(None)
    y = Axis("Mean excess", range=(0, padded(np.r_[0, curve.upper[shown]])[1]))
    caption = "Beyond a good threshold this is a straight line, within its 95% band."
    return Chart("Mean excess", axis, y, [*curve_layers(x, curve, GREY), *extra], caption, position)


def live_view(result: PeaksOverThreshold, path: ThresholdPath, excess: Curve, label: str) -> LiveView:
    flip, p, n = result._flip, result._flip.level(result.quantiles[0].p), result.n
    path = path.take(np.flatnonzero(np.isfinite(path.quantiles(p)))[:: flip.sign])
    u, estimates = flip.values(path.thresholds), flip.values(path.quantiles(p))
    position = int(np.abs(u - result.threshold).argmin())

    def fitted(hazards: Array) -> Array:
        return np.asarray(
            flip.values(path.thresholds[:, None] + path.scales[:, None] * growth(path.shapes[:, None], hazards))
        )

    ranks = thin(min(n, int(1.2 * n * path.shares.max())), 400)
    data, floor = flip.values(np.sort(result._x)[::-1][ranks]), min(0.3 / n, (1 - p) / 2)
    shares = np.geomspace(path.shares, floor, 50, axis=1)
    reach = np.r_[data, estimates[position]]
    log = bool(reach.min() > 0 and reach.max() > 20 * reach.min())
    tail = Chart(
        "Fitted tail",
        Axis(label, log=log, range=(reach.min() / 1.1, reach.max() * 1.5) if log else padded(reach, 0.1)),
        Axis("Share beyond", log=True, range=(floor, min(1, 1.5 * path.shares.max()))),
        [
            Layer("points", data, (ranks + 1) / (n + 1), "Data", GREY, size=4),
            Layer("line", fitted(np.log(path.shares[:, None] / shares)), shares, "GPD", POT),
            Layer("vline", moving(u), colour=POT, dash=True),
            Layer("points", moving(estimates), [1 - p], "Estimate", RED, size=10),
        ],
        "The generalised Pareto distribution (GPD) should follow the points beyond the dashed line.",
        position,
    )
    model = fitted(path.hazards)
    ends = np.column_stack([u, flip.values(np.nanmax(flip.values(model), axis=1))])
    qq = Chart(
        "Quantile-quantile (QQ) plot",
        Axis(f"Fitted {label}", follows=True),
        Axis(f"Observed {label}", follows=True),
        [Layer("line", ends, ends, colour=GREY, size=1), Layer("points", model, flip.values(path.sample), colour=POT)],
        "A good fit stays near the line. The last few points always scatter.",
        position,
    )
    line = Layer("vline", moving(u), name="Threshold", colour=POT, dash=True)
    what = "clusters" if result.run_length else "exceedances"
    return LiveView(
        u.tolist(),
        [f"u = {show(a)}: {k:,} {what}, shape {s:.2f}" for a, k, s in zip(u, path.counts, path.shapes, strict=True)],
        [show(estimate) for estimate in estimates],
        position,
        [mean_excess(excess, flip, Axis(f"Threshold: {label}", range=padded(u)), [line], position), tail, qq],
    )


def stability(result: PeaksOverThreshold, path: ThresholdPath, label: str) -> list[Chart]:
    u = result._flip.values(path.thresholds)
    line = Layer("vline", [result.threshold], name="Threshold", colour=GREY, dash=True)
    caption = "Beyond a good threshold this stays level, within its 95% band."
    return [
        Chart(
            f"Stability of the {name}",
            threshold_axis(label, u),
            Axis(axis),
            [*curve_layers(u, curve, POT), line],
            caption,
        )
        for name, axis, curve in zip(
            ("shape", "scale"), ("Shape ξ", "Modified scale σ − ξu"), path.stability(), strict=True
        )
    ]


def hill(result: PeaksOverThreshold, curve: Curve) -> Chart:
    layers = [
        *curve_layers(curve.x, curve, GREY, "Hill"),
        Layer("points", [result.exceedances], [result.shape.estimate], "GPD fit", POT, size=9),
    ]
    caption = "A second opinion on the shape, valid only for a heavy tail (ξ > 0)."
    return Chart("Hill plot", Axis("Number of most extreme values", log=True), Axis("Shape ξ"), layers, caption)


def agreement(title: str, what: str, fitted: Array, observed: Array, colour: str) -> Chart:
    ends = [fitted.min(), fitted.max()]
    layers = [Layer("line", ends, ends, colour=GREY, size=1), Layer("points", fitted, observed, colour=colour)]
    return Chart(title, Axis(f"Fitted {what}"), Axis(f"Observed {what}"), layers, "A good fit stays near the line.")


def probabilities(result: PeaksOverThreshold) -> Chart:
    fit = result._fit
    ranks = fit.y.size - 1 - thin(fit.y.size)
    fitted = -np.expm1(-shrink(fit.shape, fit.y[ranks] / fit.scale))
    return agreement("Probability (PP) plot", "probability", fitted, (ranks + 1) / (fit.y.size + 1), POT)


def _return_plot(periods: Array, curve: Curve, observed: tuple[Array, Array], unit: str, label: str) -> Chart:
    layers = [*curve_layers(periods, curve, POT, "Fit"), Layer("points", *observed, "Data", GREY)]
    # The axis makes room for the band, but not so much that a huge one flattens the data.
    main, band = np.r_[curve.estimate, observed[1]], np.r_[curve.lower, curve.upper]
    low, high = padded(main, 1)
    y = Axis(label, range=padded(np.r_[main, band.clip(low, high)]))
    caption = "The band is the profile-likelihood interval. Past the last point, the curve is an extrapolation."
    if ((band < low) | (band > high)).any():
        caption += " The band runs off the chart: add a return period to read its limits in the table."
    return Chart("Return levels", Axis(f"Return period ({unit}s)", log=True), y, layers, caption)


def peak_returns(result: PeaksOverThreshold, curve: Curve, label: str) -> Chart:
    y, u, sign = result._fit.y[::-1], result.threshold, result._flip.sign
    rate, ranks = (result.per_year or 1) * y.size / result.n, thin(y.size)
    levels = Curve(curve.x, u + sign * curve.estimate, u + sign * curve.lower, u + sign * curve.upper)
    observed = (y.size + 1) / (ranks + 1) / rate, u + sign * y[ranks]
    return _return_plot(curve.x / rate, levels, observed, "year" if result.per_year else "value", label)


def block_charts(result: BlockMaxima, curve: Curve, label: str) -> list[Chart]:
    fit, flip, blocks = result._fit, result._flip, result._blocks
    location, scale, shape = fit.parameters
    x, ranks = fit.centre + fit.unit * fit.y[::-1], thin(fit.y.size)
    below = 1 - (ranks + 1) / (x.size + 1)
    grid = np.linspace(*padded(x, 0.1), 200)
    with np.errstate(all="ignore"):
        z = shrink(shape, (grid - location) / scale)
        density = np.nan_to_num(np.exp(-(1 + shape) * z - np.exp(-z)) / scale, posinf=0)
        fitted = np.exp(-np.exp(-shrink(shape, (x[ranks] - location) / scale)))
    drawn = np.zeros(blocks.maxima.size, bool)
    drawn[np.argsort(-blocks.maxima)[thin(drawn.size, 1500)]] = True
    series = [
        Layer("points", blocks.labels[at], flip.values(blocks.maxima[at]), name, colour, hollow=hollow, size=6)
        for at, name, colour, hollow in (
            (drawn & blocks.complete, "Complete", POT, False),
            (drawn & ~blocks.complete, "Incomplete", RED, True),
        )
        if at.any()
    ]
    trend = "The fit assumes that there is no trend." + " Only the most extreme are all drawn." * (not drawn.all())
    bars = Layer("bars", *histogram(flip.values(x)), colour=GREY, opacity=0.4)
    quantiles = location + scale * growth(shape, -np.log(-np.log(below)))
    return [
        _return_plot(curve.x, curve, (1 / (1 - below), flip.values(x[ranks])), result.period_unit, label),
        Chart("The extreme of each block", Axis(result.period_unit.title()), Axis(label), series, trend),
        Chart(
            "Fitted density",
            Axis(label),
            Axis("Density"),
            [bars, Layer("line", flip.values(grid), density, colour=POT)],
        ),
        agreement("Quantile-quantile (QQ) plot", label, flip.values(quantiles), flip.values(x[ranks]), POT),
        agreement("Probability (PP) plot", "probability", fitted, below, POT),
    ]

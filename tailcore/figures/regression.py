"""Charts of the regression page."""

from dataclasses import replace

import numpy as np

from tailcore._common.arrays import Array, padded
from tailcore._common.curve import Curve, Points
from tailcore.figures.chart import COLOURS, GREY, RED, Axis, Chart, Layer, curve_layers, interval_chart
from tailcore.regression.explore import Lines
from tailcore.regression.tail import TailRegression
from tailcore.regression.weights import ESTIMATORS

_LEVELS = (0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001, 1e-4)


def scatter(result: TailRegression, term: int, lines: Lines, label: str) -> Chart:
    layers = [
        Layer(
            "points",
            lines.points.x,
            lines.points.y,
            colour=GREY,
            size=3 if result.n > 1000 else 5,
            opacity=0.5,
            rows=lines.rows,
        )
    ]
    kinds = (lines.local, "Each level's own", RED, True), (lines.pooled, "Pooled (OWQAE)", COLOURS["owqae"], False)
    for planes, name, colour, dash in kinds:
        layers += [
            Layer("line", planes.x, y, "" if k else name, colour, dash=dash, size=1 if dash else 2)
            for k, y in enumerate(planes.y)
        ]
    caption = "One line for each level."
    if len(result.terms) > 1:
        caption += " Lines and points are shifted to the means of the other covariates, so the points are not raw data."
    caption += " The centre is thinned." * lines.thinned
    return Chart("Tail quantile lines", Axis(result.terms[term]), Axis(label), layers, caption, height=400)


def slope_path(result: TailRegression, term: int, curve: Curve) -> Chart:
    sign = 1 if result.tail == "upper" else -1

    def place(tau: Array) -> Array:
        return np.asarray(-sign * np.log10(1 - tau if sign > 0 else tau))

    pooled, ends = result.slopes["owqae"][term].estimate, place(np.array([min(result.tau), max(result.tau)]))
    y = padded(
        np.r_[curve.estimate, np.nanquantile(np.r_[curve.estimate, curve.lower, curve.upper], [0.03, 0.97])], 0.15
    )
    layers = [
        Layer("band", ends, [y[0]] * 2, "Pooled range", COLOURS["owqae"], y2=[y[1]] * 2, opacity=0.7),
        *curve_layers(place(curve.x), curve, RED, "Each level's own"),
        Layer("line", ends, [pooled] * 2, "OWQAE", COLOURS["owqae"], size=3),
    ]
    ticks = {float(-sign * np.log10(share)): f"{1 - share if sign > 0 else share:g}" for share in _LEVELS}
    caption = "Pool a range over which the slope is level, within its 95% band."
    return Chart(
        "The slope against the level",
        Axis("Level τ", ticks=ticks),
        Axis(f"Slope of {result.terms[term]}", range=y),
        layers,
        caption,
        height=400,
    )


def estimates(result: TailRegression, term: int) -> Chart:
    rows = [(label, COLOURS[name], result.slopes[name][term]) for name, label in ESTIMATORS.items()]
    caption = "With bootstrap intervals. Under a common slope, all five estimate the same thing."
    return replace(
        interval_chart("The five estimates", f"Slope of {result.terms[term]}", rows, caption), wide=False, height=340
    )


def weights(result: TailRegression) -> Chart:
    order, layers = np.argsort(result.tau), []
    for name, label in {"qae": "QAE, CRQ", "owqae": "OWQAE", "wcrq_plus": "WCRQ+", "owcrq": "OWCRQ"}.items():
        x, y = np.array(result.tau)[order], np.array(result.weights[name])[order]
        layers += [Layer("line", x, y, label, COLOURS[name]), Layer("points", x, y, colour=COLOURS[name])]
    return Chart(
        "The weights",
        Axis("Level τ"),
        Axis("Weight"),
        layers,
        "A heavy tail puts negative weight on the noisiest levels.",
    )


def efficiency(curves: dict[str, Points], shape: float) -> Chart:
    layers = [
        Layer("line", curves[name].x, curves[name].y, label, COLOURS[name])
        for name, label in {"qae": "QAE", "crq": "CRQ", "wcrq_plus": "WCRQ+", "owqae": "OWQAE, OWCRQ"}.items()
    ]
    layers.append(Layer("vline", [shape], name="These data", colour=GREY, dash=True))
    caption = "In large samples. An efficiency of 0.5 needs twice the data."
    return Chart("Efficiency against the shape", Axis("Shape ξ"), Axis("Efficiency", range=(0, 1.05)), layers, caption)

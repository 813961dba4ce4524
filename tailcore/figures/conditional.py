"""Charts of the conditional-extremes page."""

from collections.abc import Sequence

import numpy as np

from tailcore._common.arrays import padded
from tailcore._common.curve import Points
from tailcore.dependence.conditional_checks import Sweep
from tailcore.figures.chart import BLUE, GREY, ORANGE, RED, Axis, Chart, Layer, moving


def simulated(found: Sweep, position: int, labels: Sequence[str]) -> Chart:
    layers = [
        Layer("points", found.data.x, found.data.y, "Data", GREY, size=3, opacity=0.6, rows=found.rows),
        Layer("points", found.simulated.x, found.simulated.y, "Simulated", ORANGE, size=4, opacity=0.7),
        *(
            Layer(
                "line",
                own.x,
                own.y,
                {"median": "Median", "outer": "5% and 95%"}.get(name, ""),
                BLUE,
                dash=name != "median",
            )
            for name, own in found.bands.items()
        ),
        Layer("vline", moving(found.levels.x), name="Levels", colour=RED, dash=True),
        Layer("hline", y=moving(found.levels.y), colour=RED, dash=True),
    ]
    x, y = (
        Axis(
            label,
            range=padded(
                np.r_[getattr(found.data, key), getattr(found.levels, key), getattr(found.bands["median"], key)]
            ),
        )
        for label, key in zip(labels, "xy", strict=True)
    )
    caption = (
        "The simulated rows lie beyond the upright line, which you can drag. The blue lines are the fitted quantiles."
    )
    return Chart(f"{labels[1]} when {labels[0]} is extreme", x, y, layers, caption, position, 420, drags=True)


def together(found: Sweep, position: int) -> Chart:
    k = np.arange(1.0, found.at_least.shape[1] + 1)
    x = Axis("At least this many of the others", range=(0.4, k[-1] + 0.6), ticks={value: f"{value:g}" for value in k})
    layers = [Layer("bars", k, 100 * found.at_least)]
    caption = "The chance that so many are beyond the same level of their own."
    return Chart("Extreme together", x, Axis("Chance (%)", range=(0, 100)), layers, caption, position, 420)


def stability(found: dict[str, Points], level: float, name: str) -> Chart:
    layers = [
        Layer("line", own.x, own.y, key, colour)
        for (key, own), colour in zip(found.items(), (BLUE, ORANGE), strict=True)
    ]
    layers.append(Layer("vline", [level], name="Level of the fit", colour=GREY, dash=True))
    caption = "Beyond a good level both stay steady, until too few rows are left."
    return Chart(
        f"{name}: stability of the fit", Axis("Level of the fit"), Axis("α and β", range=(-1.5, 1.1)), layers, caption
    )


def residuals(points: Points, given: str, name: str) -> Chart:
    caption = "The model needs the same scatter from left to right."
    layers = [Layer("points", points.x, points.y, opacity=0.7)]
    return Chart(f"{name}: residuals", Axis(f"Rank of {given}"), Axis("Residual Z"), layers, caption)

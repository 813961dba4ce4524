"""Charts of extremes that follow a covariate or the season."""

from dataclasses import replace

import numpy as np

from tailcore._common.arrays import padded
from tailcore._common.curve import Points
from tailcore.extremes.moving import Moving, Season
from tailcore.figures.chart import BLUE, GREEN, GREY, ORANGE, RED, Axis, Chart, Layer, moving
from tailcore.figures.extremes import POT

_MONTHS = dict(zip((1.0, 60.0, 121.0, 182.0, 244.0, 305.0), ("Jan", "Mar", "May", "Jul", "Sep", "Nov"), strict=True))


def moving_charts(found: Moving, position: int, label: str) -> list[Chart]:
    first = found.curves[0]
    estimates, lowers, uppers = (
        np.array([getattr(c.fitted, key) for c in found.curves]) for key in ("estimate", "lower", "upper")
    )
    observed = np.array([curve.observed.y for curve in found.curves])
    low, high = padded(main := np.r_[estimates.ravel(), observed.ravel()], 0.3)
    curve = Chart(
        "Return levels",
        Axis(f"Return period ({first.unit}s)", log=True),
        Axis(label, range=padded(np.r_[main, np.clip(np.r_[lowers, uppers].ravel(), low, high)], 0.02)),
        [
            Layer("band", first.fitted.x, lowers, y2=uppers, colour=POT),
            Layer("line", first.fitted.x, estimates, "Fit", POT),
            Layer("points", first.observed.x, observed, "Data, moved along the trend", GREY),
        ],
        "The band is the interval, where it has two limits.",
        position,
    )
    lines = zip(reversed(found.levels.items()), (RED, ORANGE, GREEN), strict=False)
    layers = [
        Layer("points", found.data.x, found.data.y, "Data", GREY, observed="y"),
        *(Layer("line", found.positions, y, name, colour) for (name, y), colour in lines),
        Layer("vline", moving(found.positions), colour=BLUE, dash=True),
    ]
    caption = "Any other covariate stays where the fit is read."
    return [
        replace(
            curve,
            title="The data and their moving levels",
            x=Axis(found.name),
            y=Axis(label),
            layers=layers,
            caption=caption,
            drags=True,
        ),
        curve,
    ]


def residuals(found: dict[str, Points]) -> list[Chart]:
    return [
        Chart(
            f"Residuals against {name}",
            Axis(name),
            Axis("Fitted probability", range=(-0.03, 1.03)),
            [Layer("hline", y=[0.5], colour=GREY, dash=True), Layer("points", points.x, points.y, colour=POT)],
            "If the trend has the right form, the points fill the chart evenly.",
        )
        for name, points in found.items()
    ]


def season(found: Season, label: str) -> list[Chart]:
    days = Axis("Time of year", range=(0, 367), ticks=_MONTHS)
    sizes = [
        Layer("points", found.data.x, found.data.y, "Exceedances", GREY, size=4, opacity=0.6, observed="y"),
        Layer("line", found.level.x, found.level.y, "Passed by one in 20", RED),
    ]
    rate = Layer("line", found.rate.x, 100 * found.rate.y, colour=POT)
    return [
        Chart("Sizes through the year", days, Axis(label), sizes, "The levels in the table are for the whole year."),
        Chart(
            "Rate through the year", days, Axis("Values that exceed (%)", range=(0, 110 * found.rate.y.max())), [rate]
        ),
    ]

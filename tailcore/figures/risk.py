"""Charts of the risk page."""

import numpy as np

from tailcore._common.arrays import Array
from tailcore._common.text import percent
from tailcore.figures.chart import COLOURS, GREY, RED, Axis, Chart, Layer, histogram, padded
from tailcore.risk.estimation import POSTERIORS

METHODS = {**POSTERIORS, "historical": "Historical simulation"}


def _time(dates: Array | None, size: int) -> tuple[Array, Axis]:
    if dates is None:
        return np.arange(1, size + 1), Axis("Row")
    return 1970 + dates.astype(np.int64) / (365.2425 * 86400), Axis("Year")


def series(
    title: str, returns: Array, dates: Array | None, lines: list[tuple[str, str, Array]], label: str, caption: str
) -> Chart:
    """The last returns, as many as the lines are long. Those below the last line are marked."""
    size = lines[0][2].size
    x, axis = _time(dates, returns.size)
    x, y = x[-size:], returns[-size:]
    layers = [Layer("line", x, y, colour=GREY, size=0.7, opacity=0.7)]
    layers += [Layer("line", x, line, name, colour, size=1.5) for name, colour, line in lines]
    layers.append(Layer("points", x[y < lines[-1][2]], y[y < lines[-1][2]], "Violations", RED))
    return Chart(title, axis, Axis(label), layers, caption, wide=True)


def tails(x: Array, densities: dict[str, Array], values: dict[str, float], p: float, label: str) -> Chart:
    layers = [
        Layer("line", x, density, POSTERIORS[name], COLOURS[f"{name} posterior"]) for name, density in densities.items()
    ]
    layers += [
        Layer("vline", [value], colour=COLOURS[f"{name} posterior"], dash=True) for name, value in values.items()
    ]
    caption = f"The forecast for the next return. Dashed lines mark each {percent(round(1 - p, 12))} VaR."
    return Chart("The three left tails", Axis(label), Axis("Predictive density"), layers, caption)


def parameter(name: str, draws: dict[str, Array], censored: bool) -> Chart:
    limits = padded([np.quantile(values, [0.01, 0.99]) for values in draws.values()])
    layers = [
        Layer(
            "line",
            *histogram(values, padded([np.quantile(values, [0.001, 0.999])]), 30),
            POSTERIORS[posterior],
            COLOURS[f"{posterior} posterior"],
            dash=posterior == "partial",
        )
        for posterior, values in draws.items()
    ]
    title = f"{name} ({'θ₂' if censored else 'θ₁'})"
    return Chart(title, Axis(name, range=limits), Axis("Posterior density"), layers, height=260)

"""Charts of the risk page."""

import numpy as np

from tailcore._common.arrays import Array, padded
from tailcore._common.text import percent
from tailcore.figures.chart import COLOURS, GREY, OLIVE, PURPLE, RED, Axis, Chart, Layer, histogram
from tailcore.risk.estimation import POSTERIORS
from tailcore.risk.explore import Forecast, History
from tailcore.risk.forecast import RiskForecast

METHODS = {**POSTERIORS, "historical": "Historical simulation"}


def _history(title: str, history: History, lines: list[Layer], label: str, caption: str) -> Chart:
    returns, violations = history.returns, history.violations
    layers = [
        Layer("line", returns.x, returns.y, colour=GREY, size=0.7, opacity=0.7),
        *lines,
        Layer("points", violations.x, violations.y, "Violations", RED, observed="y"),
    ]
    return Chart(title, Axis("Year" if history.dated else "Row"), Axis(label), layers, caption, wide=True)


def in_sample(result: RiskForecast, history: History, label: str) -> Chart:
    x, colour = history.returns.x, COLOURS[f"{result.posterior} posterior"]
    lines = [
        Layer("line", x, history.lines["threshold"], "Censoring threshold", OLIVE, size=1.5),
        Layer("line", x, history.lines[result.posterior], "VaR", colour, size=1.5),
    ]
    caption = "The one-step VaR, in sample. Returns above the threshold are only counted by a censored fit."
    caption += f" The last {x.size:,} are drawn." * (x.size < result.n - 1)
    return _history("Returns and their VaR", history, lines, label, caption)


def out_of_sample(result: RiskForecast, history: History, first: int, label: str) -> Chart:
    lines = [
        Layer("line", history.returns.x, line, METHODS[name], COLOURS.get(f"{name} posterior", PURPLE), size=1.5)
        for name, line in sorted(history.lines.items(), key=lambda item: item[0] == result.posterior)
    ]
    return _history("Out of sample", history, lines, label, f"One-step VaR from a fit to the first {first:,} returns.")


def tails(forecasts: dict[str, Forecast], p: float, label: str) -> Chart:
    colours = {name: COLOURS[f"{name} posterior"] for name in forecasts}
    layers = [Layer("line", f.density.x, f.density.y, POSTERIORS[name], colours[name]) for name, f in forecasts.items()]
    layers += [Layer("vline", [f.next_var], colour=colours[name], dash=True) for name, f in forecasts.items()]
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

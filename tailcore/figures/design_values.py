"""Charts of the design-value page."""

from dataclasses import replace

import numpy as np

from tailcore._common.arrays import Array
from tailcore._common.result import Quantity
from tailcore._common.text import percentile
from tailcore.censoring.explore import CensoringPath, Paper
from tailcore.censoring.model import FAMILIES
from tailcore.figures.chart import COLOURS, RED, Axis, Chart, Layer, interval_chart
from tailcore.figures.lower_tail import R_AXIS, probability_plot
from tailcore.lumber.design import METHODS, DesignValues, Group


def limits(result: DesignValues, estimates: list[dict[str, float]], label: str) -> Chart:
    rows = [
        (f"{group.name}: {method}", COLOURS[method], Quantity(estimate, group.limit(method)))
        for group, own in zip(result.groups, estimates, strict=False)
        for method, estimate in own.items()
    ]
    caption = f"Each dot is an estimate of the {percentile(result.p)}; its line ends at the lower limit."
    if len(estimates) < len(result.groups):
        caption += f" The first {len(estimates)} groups are drawn; the tables hold them all."
    return interval_chart("Every method, by group", label, rows, caption)


def paper(group: Group, drawn: Paper, label: str) -> Chart:
    return replace(probability_plot(drawn, COLOURS["weibull"], label), title=f"{group.name}: Weibull probability plot")


def families(group: Group, paths: dict[str, CensoringPath], label: str) -> list[Chart]:
    if not group.censored:
        return []
    layers = [
        Layer("line", path.r, path.estimates, FAMILIES[name].label, COLOURS[name]) for name, path in paths.items()
    ]
    layers.append(Layer("points", [group.censored.m / group.n], [group.censored.estimate], "Used", RED, size=10))
    caption = "Where the lines run level and together, neither r nor the family decides the percentile."
    return [Chart(f"{group.name}: effect of r and the family", Axis(R_AXIS), Axis(label), layers, caption)]


def removal(group: Group, limits: dict[str, Array], label: str) -> Chart:
    layers = []
    for method in METHODS:
        x, y = np.arange(limits[method].size), limits[method]
        layers += [Layer("line", x, y, method.title(), COLOURS[method]), Layer("points", x, y, colour=COLOURS[method])]
    ticks = {float(rank): str(rank or "none") for rank in x}
    caption = "Each limit with one specimen removed. A large step means that one test decides the answer."
    title = f"{group.name}: effect of each of the lowest specimens"
    return Chart(title, Axis("Rank of the specimen removed", ticks=ticks), Axis(label), layers, caption)

"""Charts of the design-value page."""

from dataclasses import replace

import numpy as np

from tailcore._common.arrays import Array, thin
from tailcore._common.result import Quantity
from tailcore._common.text import percentile, show
from tailcore.censoring.explore import CensoringPath, Paper
from tailcore.censoring.model import FAMILIES
from tailcore.figures.chart import BLUE, COLOURS, GREY, RED, Axis, Chart, Layer, interval_chart
from tailcore.figures.lower_tail import R_AXIS, probability_plot
from tailcore.lumber.comparisons import Drift
from tailcore.lumber.design import DesignValues
from tailcore.lumber.group import LIMITS, Group
from tailcore.lumber.planning import Plan

PLAN_LAWS = {"censored": "As in the pilot's tail", "lognormal": "Lognormal", "weibull": "Weibull"}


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
    for method in LIMITS:
        x, y = np.arange(limits[method].size), limits[method]
        layers += [Layer("line", x, y, method.title(), COLOURS[method]), Layer("points", x, y, colour=COLOURS[method])]
    ticks = {float(rank): str(rank or "none") for rank in x}
    caption = "Each limit with one specimen removed. A large step means that one test decides the answer."
    title = f"{group.name}: effect of each of the lowest specimens"
    return Chart(title, Axis("Rank of the specimen removed", ticks=ticks), Axis(label), layers, caption)


def batches(group: Group, values: dict[str, Array], label: str) -> Chart:
    layers = []
    for place, x in enumerate(values.values()):
        shown = x[thin(x.size, 150)]
        layers += [
            Layer(
                "points",
                place + 0.5 * (np.arange(shown.size) * 0.618 % 1 - 0.5),
                shown,
                colour=BLUE,
                opacity=0.5,
                observed="y",
            ),
            Layer("spans", [place - 0.35], [x.mean()], "Mean" * (not place), RED, x2=[place + 0.35], size=3),
        ]
    axis = Axis("Batch", range=(-0.6, len(values) - 0.4), ticks={float(i): name for i, name in enumerate(values)})
    return Chart(f"{group.name}: the batches", axis, Axis(label), layers, "Batches that differ must not be pooled.")


def drift(group: Group, found: Drift, p: float, label: str) -> Chart:
    estimates = [q.estimate for q in found.percentiles]
    lower, upper = (
        [q.estimate if end is None else end for q in found.percentiles for end in [getattr(q, side)]]
        for side in ("lower", "upper")
    )
    layers = [
        Layer("line", found.years, estimates, colour=GREY, size=1),
        Layer("whiskers", found.years, lower, y2=upper),
        Layer("points", found.years, estimates, size=9),
    ]
    caption = f"In equally full periods, with each one's limits. The test for a fall gives p = {found.slipped_p:.2g}."
    return Chart(f"{group.name}: the {percentile(p)} over time", Axis("Year"), Axis(label), layers, caption)


def plan(group: Group, found: Plan, p: float) -> Chart:
    layers = [
        Layer("line", found.sizes, 100 * chances, PLAN_LAWS[law], COLOURS[law])
        for law, chances in found.chances.items()
    ]
    caption = (
        f"That the nonparametric limit on the {percentile(p)} reaches it. The lowest proof load that would do is "
        f"{show(found.target)}: only the pieces below it need break."
    )
    y = Axis("Chance of support (%)", range=(0, 102))
    return Chart(
        f"{group.name}: the chance of supporting {show(found.target)}", Axis("Specimens", log=True), y, layers, caption
    )

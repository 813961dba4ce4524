"""How often intervals catch the truth."""

from collections.abc import Mapping, Sequence

import numpy as np

from tailcore._common.arrays import Array, padded
from tailcore._common.result import Quantity
from tailcore._common.text import percent
from tailcore.figures.chart import COLOURS, GREY, RED, Axis, Chart, Layer

_SHIFTS = {"guarded": 0.14, "model": -0.14}


def caught(rows: Sequence[tuple[str, Mapping[str, Quantity]]], confidence: float, caption: str) -> Chart:
    """For each named row, the percentage that each kind of interval caught."""
    layers = [Layer("vline", [100 * confidence], name=f"Promised {percent(confidence)}", colour=GREY, dash=True)]
    for kind, shift in _SHIFTS.items():
        shares, y = [row[kind] for _, row in rows], shift - np.arange(len(rows))
        layers += [
            Layer("spans", [q.lower for q in shares], y, x2=[q.upper for q in shares], colour=COLOURS[kind]),
            Layer("points", [q.estimate for q in shares], y, kind.title(), COLOURS[kind], size=12),
        ]
    least = min(100 * confidence - 15, *(np.min(layer.x) - 2 for layer in layers))
    return Chart(
        "How often each interval caught the truth",
        Axis("Samples caught (%)", range=(max(least, -1), 101)),
        Axis("", range=(0.4 - len(rows), 0.6), ticks={-float(i): name for i, (name, _) in enumerate(rows)}),
        layers,
        caption,
        wide=True,
    )


def ladders(limits: Mapping[str, Array], truth: float, axis: str) -> list[Chart]:
    """For each kind, one interval for each sample, with those that miss picked out."""
    span, charts = padded(np.quantile(list(limits.values()), [0.01, 0.99]), 0.1), []
    for kind, ends in limits.items():
        (lower, upper), place = np.clip(ends, *span).T, 1 + np.arange(len(ends))
        hit = (lower <= truth) & (truth <= upper)
        layers = [
            Layer("whiskers", place[at], lower[at], name, colour, y2=upper[at], size=3)
            for at, name, colour in ((hit, "Caught", GREY), (~hit, "Missed", RED))
            if at.any()
        ]
        title = f"{kind.title()} intervals: {hit.sum()} of {hit.size} caught"
        truth_line = Layer("hline", y=[truth], name="Truth", colour=COLOURS[kind], dash=True)
        charts.append(
            Chart(title, Axis("Sample", range=(0, hit.size + 1)), Axis(axis, range=span), [*layers, truth_line])
        )
    return charts

"""The chart of the strength-class page."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tailcore.figures.chart import BLUE, GREEN, GREY, ORANGE, Axis, Chart, Layer
from tailcore.lumber.classes import PROPERTIES, Graded


def ladder(groups: Sequence[Graded], needs: pd.DataFrame) -> Chart:
    """Each property where it stands among the classes' requirements."""
    steps, layers = np.arange(-1, len(needs) + 1), []
    for name, colour, shift in zip(PROPERTIES, (BLUE, ORANGE, GREEN), (0.22, 0, -0.22), strict=True):
        own = needs[name].to_numpy()
        scale, y = np.r_[2 * own[0] - own[1], own, 2 * own[-1] - own[-2]], shift - np.arange(len(groups))
        reached = np.interp([getattr(group, name) for group in groups], scale, steps)
        possible = np.interp(np.array([group.without_k_n[name] for group in groups], float), scale, steps)
        layers += [
            Layer("spans", reached, y, x2=possible, colour=GREY, size=1.5),
            Layer("points", reached, y, name.title(), colour, size=12),
        ]
    return Chart(
        "Which property holds the class back",
        Axis("Class", range=(-1.3, len(needs) + 0.3), ticks={float(i): name for i, name in enumerate(needs.index)}),
        Axis("", range=(0.4 - len(groups), 0.6), ticks={-float(i): group.name for i, group in enumerate(groups)}),
        layers,
        "The dot furthest left decides. Each grey line shows what five sub-samples would add.",
        height=max(260, 110 + 70 * len(groups)),
        wide=True,
    )

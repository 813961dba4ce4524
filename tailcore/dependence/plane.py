"""Where pairs of ranks are drawn. Margins arrive turned to the upper corner, and are placed in their own."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from tailcore._common.arrays import Array, padded
from tailcore._common.curve import Points
from tailcore.dependence.margins import CORNERS, Margin

SCALES = {"normal": "Normal scores", "uniform": "Uniform", "original": "Original"}


@dataclass(frozen=True, eq=False)
class Cloud:
    """Where there are many points, only one in `step` is kept inside the level `edge`."""

    points: Points
    rows: Array
    scale: str
    limits: tuple[tuple[float, float], ...]  # of each axis
    step: int = 1
    edge: float = 0.0


@dataclass(frozen=True)
class Plane:
    margins: tuple[Margin, Margin]
    corner: str
    scale: str

    def place(self, axis: int, u: Array) -> Array:
        sign, values = CORNERS[self.corner][axis], self.margins[axis].values
        if self.scale == "original":
            return np.asarray(sign * np.interp(u * (values.size + 1), np.arange(1, values.size + 1), np.sort(values)))
        return np.asarray(sign * ndtri(u) if self.scale == "normal" else 0.5 + sign * (u - 0.5))

    def cloud(self, ranks: tuple[Array, Array] | None = None, level: float = 1) -> Cloud:
        """The data, or other ranks: all those near or beyond `level` in either margin, and a few thousand more."""
        u, v = ranks or (margin.uniform() for margin in self.margins)
        step, edge = 1, 0.0
        if u.size > 6000:
            step, edge = 1 + u.size // 3000, max(min(level, 1 - 1500 / u.size), 1 - 15_000 / u.size)
        outer = (np.maximum(u, v) > edge) | (np.minimum(u, v) < 100 / u.size)
        rows, end = np.flatnonzero(outer | (np.arange(u.size) % step == 0)), 1 / (self.margins[0].values.size + 1)
        limits = tuple(padded(self.place(axis, np.array([end, 1 - end]))) for axis in (0, 1))
        return Cloud(Points(self.place(0, u[rows]), self.place(1, v[rows])), rows, self.scale, limits, step, edge)

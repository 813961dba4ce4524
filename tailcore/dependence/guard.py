"""What a guarded interval adds to the bootstrap. docs/intervals.md has the reasons."""

import math
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np
from scipy import special

from tailcore._common import intervals, serial
from tailcore._common.arrays import Array
from tailcore._common.result import Quantity
from tailcore.dependence.margins import Margin

Q = TypeVar("Q", bound=Quantity)


def design_effect(u: Array, v: Array) -> float:
    """Of the share of one column's extremes that the other shares, from the ranks in the order given."""
    if serial.is_sorted(u) or serial.is_sorted(v):
        return 1.0
    level = 1 - min(max(2 / math.sqrt(u.size), 20 / u.size), 1 / 3)
    first, second = (u > level).astype(float), (v > level).astype(float)
    share = 2 * (first @ second) / max(first.sum() + second.sum(), 1)
    return serial.design_effect(first * second - share * (first + second) / 2, first + second)


def clipped(q: Q, least: float, most: float) -> Q:
    return q if q.lower is None or q.upper is None else intervals.between(q, max(q.lower, least), min(q.upper, most))


@dataclass(frozen=True, eq=False)
class Guard:
    margins: tuple[Margin, Margin]
    confidence: float
    effect: float
    _known: dict[tuple[float, float], tuple[float, float]] = field(default_factory=dict)

    def _counted(self, a: float, b: float) -> tuple[float, float]:
        if (a, b) not in self._known:
            self._known[a, b] = self._count(a, b)
        return self._known[a, b]

    def _count(self, a: float, b: float) -> tuple[float, float]:
        """Limits on a + b − L(a, b), from the share of one column's far tail that lies in the other's.

        That share tends to lie above its limit. So the lower limit is carried on from the middle of the data to the
        end, as if the gap closed with the root of the tail's size, as slowly as for a Student t with 4 degrees.
        """
        (first, second), n = (margin.uniform() for margin in self.margins), self.margins[0].codes.size

        def counted(unit: float) -> tuple[float, float]:
            beyond = first > 1 - unit * a, second > 1 - unit * b
            trials = float(min(map(np.sum, beyond)))
            return float(np.sum(beyond[0] & beyond[1])) / max(trials, 1), trials

        middle = 0.5 / max(a, b)
        far = min(2 / math.sqrt(n) / min(a, b), middle / 3)
        (share, trials), miss = counted(far), min(1 - self.confidence, 0.5)
        size = trials / (1 - share / 2) / self.effect  # ranks fix the margins, which steadies the share
        lower, upper = special.betaincinv(size * share + 0.5, size * (1 - share) + 0.5, [miss, 1 - miss])
        lower -= max(counted(middle)[0] - lower, 0) / (math.sqrt(middle / far) - 1)
        return min(a, b) * max(float(lower), 0), min(a, b) * (float(upper) if share < 1 else 1)

    def _around(self, q: Q, counted: tuple[float, float], least: float, most: float) -> Q:
        if q.lower is None:
            return q
        return clipped(intervals.joined(q, counted), least, most)

    def coefficient(self, q: Q) -> Q:
        """An estimate of λ."""
        return self._around(q, self._counted(1, 1), 0, 1)

    def function(self, q: Q, a: float, b: float) -> Q:
        """An estimate of L(a, b)."""
        lower, upper = self._counted(a, b)
        return self._around(q, (a + b - upper, a + b - lower), max(a, b), a + b)

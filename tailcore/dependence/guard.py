"""What a guarded interval adds to the bootstrap of independent pairs. docs/intervals.md has the reasons."""

import math
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from scipy import special

from tailcore._common import intervals, serial
from tailcore._common.arrays import Array
from tailcore._common.result import Quantity
from tailcore.dependence.margins import Margin

Q = TypeVar("Q", bound=Quantity)
FAR = 1.0


def design_effect(u: Array, v: Array) -> float:
    """Of the share of one column's extremes that the other shares, from the ranks in the order given."""
    if serial.is_sorted(u) or serial.is_sorted(v):
        return 1.0
    level = 1 - min(max(2 / math.sqrt(u.size), 20 / u.size), 1 / 3)
    first, second = (u > level).astype(float), (v > level).astype(float)
    share = 2 * (first @ second) / max(first.sum() + second.sum(), 1)
    return serial.design_effect(first * second - share * (first + second) / 2, first + second)


@dataclass(frozen=True, eq=False)
class Guard:
    margins: tuple[Margin, Margin]
    confidence: float
    effect: float

    def _counted(self, a: float, b: float) -> tuple[float, float]:
        """Limits on a + b − L(a, b), from the rows that are in both far tails.

        At any level the share of joint extremes tends to lie above its limit, so the lower one counts further out.
        """
        (first, second), n = (margin.uniform() for margin in self.margins), self.margins[0].codes.size

        def limit(count: float, chance: float) -> float:
            unit = min(count / min(a, b), n / 2 / max(a, b)) / n
            beyond = first > 1 - unit * a, second > 1 - unit * b
            if not (trials := float(min(map(np.sum, beyond)))):
                return 0.0 if chance < 0.5 else 1.0
            share = float(np.sum(beyond[0] & beyond[1])) / trials
            size = trials / (1 - share / 2) / self.effect  # ranks fix the margins, which steadies the share
            if share == (chance > 0.5):
                return share
            return float(special.betaincinv(size * share + 0.5, size * (1 - share) + 0.5, chance))

        miss = min(1 - self.confidence, 0.5)
        return min(a, b) * limit(FAR * math.sqrt(n), miss / 2), min(a, b) * limit(2 * math.sqrt(n), 1 - miss)

    def _around(self, q: Q, counted: tuple[float, float], least: float, most: float) -> Q:
        if q.lower is None:
            return q
        lower, upper = intervals.limits(intervals.joined(intervals.widened(q, self.effect), counted))
        return intervals.inflated(intervals.between(q, max(lower, least), min(upper, most)), self.effect)

    def coefficient(self, q: Q) -> Q:
        """An estimate of λ."""
        return self._around(q, self._counted(1, 1), 0, 1)

    def function(self, q: Q, a: float, b: float) -> Q:
        """An estimate of L(a, b)."""
        lower, upper = self._counted(a, b)
        return self._around(q, (a + b - upper, a + b - lower), max(a, b), a + b)

"""What a guarded interval adds to the bootstrap of independent rows. docs/intervals.md has the reasons."""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np
from scipy import special

from tailcore._common import intervals, serial
from tailcore._common.arrays import Array
from tailcore._common.result import Quantity
from tailcore.regression.design import Design

Q = TypeVar("Q", bound=Quantity)


@dataclass(frozen=True, eq=False)
class Guard:
    """The arrays have the rows in the order given. `scores` and `ranks` are those of the residuals."""

    leverage: Array  # of each row on each slope
    scores: Array
    ranks: Array
    confidence: float

    @classmethod
    def of(cls, design: Design, slopes: Array, share: float, confidence: float) -> "Guard":
        x, y = design.problem.x.take(design.in_time, axis=0), design.problem.y[design.in_time]
        scores, ranks = serial.tail_scores(y - x @ slopes, share)
        timeless = serial.is_sorted(y)
        return cls(x @ np.linalg.inv(x.T @ x / y.size), scores * (not timeless), ranks * (not timeless), confidence)

    @cached_property
    def _dependent(self) -> bool:
        return serial.is_dependent(self.ranks)

    def effect(self, weights: Array | float = 1.0) -> float:
        """The design effect of an estimate on which the rows have this leverage."""
        return serial.design_effect(self.scores * weights, dependent=self._dependent)

    @property
    def one_sided(self) -> float:
        """Narrows an interval so that each limit spends the whole chance of failing, as a guard against bias may."""
        return float(special.ndtri(max(self.confidence, 0.6)) / special.ndtri((1 + self.confidence) / 2)) ** 2

    def around(self, q: Q, effect: float, beyond: float) -> Q:
        """For an estimate that rests on so many points `beyond` a level.

        No resample goes past the most extreme of them, so the interval is at least as wide as Student's.
        """
        if q.se is None:
            return q
        reach = q.se * special.stdtrit(max(beyond, 2), (1 + self.confidence) / 2)
        q = intervals.joined(q, (q.estimate - reach, q.estimate + reach))
        return intervals.widened(q, effect)

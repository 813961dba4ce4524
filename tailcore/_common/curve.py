"""An estimate that varies along an axis, and plain points."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tailcore._common.arrays import Array
from tailcore._common.result import Quantity

Z95 = 1.959963984540054


@dataclass(frozen=True, eq=False)
class Curve:
    """An estimate along `x`, with pointwise limits; NaN where there is none."""

    x: Array
    estimate: Array
    lower: Array
    upper: Array

    @classmethod
    def normal(cls, x: Array, estimate: Array, se: Array) -> "Curve":
        return cls(x, estimate, estimate - Z95 * se, estimate + Z95 * se)

    @classmethod
    def of(cls, x: Array, quantities: Sequence[Quantity]) -> "Curve":
        return cls(x, *np.array([(q.estimate, q.lower, q.upper) for q in quantities], float).T)

    def mapped(self, x: Array, origin: float, sign: int) -> "Curve":
        """origin + sign × this curve, along another axis."""
        lower, upper = (origin + sign * limit for limit in (self.lower, self.upper)[::sign])
        return Curve(x, origin + sign * self.estimate, lower, upper)


@dataclass(frozen=True, eq=False)
class Points:
    x: Array
    y: Array

"""The specimens of a review, sorted into their groups."""

from dataclasses import dataclass

import numpy as np

from tailcore._common.arrays import Array


@dataclass(frozen=True, eq=False)
class Specimens:
    """From the weakest to the strongest. `sides` is as in `CensoredModel`, and `batches` holds codes from 0."""

    x: Array
    rows: Array  # where each stood in the input
    sides: Array | None = None
    batches: Array | None = None
    counted: bool = False  # rows stand for several specimens, so their order means nothing

    def taking(self, at: Array) -> "Specimens":
        sides = None if self.sides is None or not self.sides[at].any() else self.sides[at]
        batches = None if self.batches is None else np.unique(self.batches[at], return_inverse=True)[1]
        return Specimens(self.x[at], self.rows[at], sides, batches, self.counted)

    @property
    def lowest_load(self) -> float:
        """That any piece survived. Up to it, the specimens can be ranked and counted."""
        return np.inf if self.sides is None else float(np.min(self.x[self.sides > 0], initial=np.inf))

    @property
    def highest_bound(self) -> float:
        """Of the pieces that are known only to lie below a value."""
        return -np.inf if self.sides is None else float(np.max(self.x[self.sides < 0], initial=-np.inf))

    def can_count(self, value: float) -> bool:
        return self.highest_bound <= value <= self.lowest_load

    def below(self, value: float) -> int:
        return int(np.sum((self.x < value) | ((self.x == value) & (self.sides is not None and self.sides < 0))))

"""The specimens of a review, sorted into their groups."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tailcore._common import checks
from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore._common.limits import MAX_GROUPS
from tailcore._common.text import natural

ALL = "all"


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


def labelled(name: str, given: Any, size: int) -> tuple[Array, list[str]]:
    """A code for each row, which is NaN where its label is missing, and each code's label."""
    labels = np.full(size, ALL) if given is None else np.asarray(checks.as_pandas(given), object)
    if labels.shape != (size,):
        raise TailcoreError(f"{name} must hold one label for each of the {size:,} values, not {labels.size:,}.")
    codes, names = pd.factorize(labels)
    if len(names) > MAX_GROUPS:
        raise TailcoreError(f"There are {len(names):,} {name}; the limit is {MAX_GROUPS}. Choose another column.")
    spelled = [str(each).removesuffix(".0") if isinstance(each, float) else str(each) for each in names]
    if len(set(spelled)) < len(spelled):
        raise TailcoreError(f"{name} holds the same label both as a number and as text. Use one type.")
    order = sorted(range(len(spelled)), key=lambda code: natural(spelled[code]))
    return np.r_[np.argsort(order), np.nan][codes], [spelled[code] for code in order]

"""The one way to flip a tail. A level p is always P(X ≤ q)."""

from dataclasses import dataclass, replace
from typing import Any, TypeVar

from tailcore._common import checks
from tailcore._common.result import Quantity

TAILS = ("lower", "upper")
Q = TypeVar("Q", bound=Quantity)


@dataclass(frozen=True)
class Flip:
    """Maps the tail a user asks about to the one a method is written for, and back."""

    sign: int

    @classmethod
    def onto(cls, native: str, tail: str) -> "Flip":
        return cls(1 if checks.choice("tail", tail, TAILS) == native else -1)

    def values(self, x: Any) -> Any:
        return self.sign * x

    def level(self, p: Any) -> Any:
        """1 − p where flipped, rounded so that 0.95 mirrors to exactly 0.05."""
        if self.sign > 0:
            return p
        return round(1 - p, 15) if isinstance(p, float) else 1 - p

    def quantity(self, q: Q) -> Q:
        if self.sign > 0:
            return q
        lower, upper = (None if limit is None else -limit for limit in (q.upper, q.lower))
        return replace(q, estimate=-q.estimate, lower=lower, upper=upper)

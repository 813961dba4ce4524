"""Values that are censored in fact, as by a proof load or a detection limit, and counts of equal rows."""

from typing import Any

import numpy as np

from tailcore._common import checks
from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore._common.limits import MAX_ROWS


def _matching(name: str, given: Any, size: int) -> Array:
    if (found := checks.column(name, given)).size != size:
        raise TailcoreError(f"{name} must hold one entry for each of the {size:,} values, not {found.size:,}.")
    return found


def expanded(x: Array, censored: Any, counts: Any, notes: list[str]) -> tuple[Array, Array | None]:
    """The complete rows, each as often as it counts; and their sides, unless every value is exact.

    A side is 1 where the true value lies above the recorded one, −1 below, and 0 if it is exact.
    """
    if censored is None and counts is None:
        return np.flatnonzero(checks.present(x, notes)), None
    sides = np.zeros(x.size) if censored is None else _matching("censored", censored, x.size)
    times = np.ones(x.size) if counts is None else _matching("counts", counts, x.size)
    rows = np.flatnonzero(checks.present(x + sides + times, notes))
    if ((np.abs(sides[rows]) != 1) & (sides[rows] != 0)).any():
        raise TailcoreError("censored must be true or 1 where the true value lies above, −1 below, and otherwise 0.")
    if counts is not None:
        if (bad := (times[rows] < 0) | (times[rows] % 1 != 0)).any():
            raise TailcoreError(f"A count must be a whole number that is not negative, not {times[rows][bad][0]:g}.")
        if times[rows].sum() > MAX_ROWS:
            raise TailcoreError(f"The counts add up to {times[rows].sum():,.0f}; the limit is {MAX_ROWS:,}.")
        rows = np.repeat(rows, times[rows].astype(int))
    return rows, sides[rows].astype(np.int8) if sides[rows].any() else None


def adjusted_ranks(inward: Array) -> Array:
    """Kaplan and Meier's estimate as ranks from the tail (Johnson, 1964). One censored `inward` repeats the last."""
    at_risk = inward.size - np.arange(inward.size)
    return np.asarray((inward.size + 1) * -np.expm1(np.cumsum(np.where(inward, 0, -np.log1p(1 / at_risk)))))


def lost_information(inward: Array, share: float) -> float:
    """The variance of the estimated `share` over what it would be with no censoring, by Greenwood's formula."""
    at_risk, n = inward.size - np.arange(inward.size), inward.size
    used = ~inward & (adjusted_ranks(inward) <= 1.5 * share * n + 3)
    steps = np.diff(adjusted_ranks(inward), prepend=0)[used]
    return (
        max(float(np.average((n + 1 - adjusted_ranks(inward)[used]) / at_risk[used], weights=steps)), 1)
        if used.any()
        else 1.0
    )

"""The two kinds of interval, and the ways to build a guarded one from others. A limit of None is an open side."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
from scipy import special

from tailcore._common import checks
from tailcore._common.arrays import Array
from tailcore._common.result import Quantity
from tailcore._common.roots import rising_root
from tailcore._common.text import show

GUARDED, MODEL = KINDS = ("guarded", "model")
Q = TypeVar("Q", bound=Quantity)


def kind(value: Any) -> str:
    return checks.choice("interval", value, KINDS)


def limits(q: Quantity) -> tuple[float, float]:
    """An open side is infinite."""
    return -math.inf if q.lower is None else q.lower, math.inf if q.upper is None else q.upper


def between(q: Q, lower: float, upper: float) -> Q:
    """`q` with these limits, moved out where they would leave out its estimate."""
    return replace(
        q,
        lower=float(min(lower, q.estimate)) if abs(lower) < 1e300 else None,
        upper=float(max(upper, q.estimate)) if abs(upper) < 1e300 else None,
    )


def joined(q: Q, *others: tuple[float, float]) -> Q:
    """The shortest interval that holds that of `q` and the `others`."""
    lowers, uppers = zip(limits(q), *others, strict=True)
    return between(q, min(lowers), max(uppers))


def stretched(estimate: float, ends: tuple[float, float], below: float, above: float) -> tuple[float, float]:
    """Limits that also allow for an independent error, which reaches so far `below` and `above`."""
    if not (below or above):
        return ends
    lower, upper = max(estimate - ends[0], 0), max(ends[1] - estimate, 0)
    return estimate - math.hypot(lower, below), estimate + math.hypot(upper, above)


def widened(q: Q, effect: float, bound: float | None = None) -> Q:
    """The interval as if the variance were `effect` times larger. It does not cross a `bound` that it lies above."""
    factor, (lower, upper) = math.sqrt(effect), limits(q)
    if bound is not None and lower > bound:
        gap = q.estimate - bound
        return between(q, *(bound + gap * min((x - bound) / gap, 1e10) ** min(factor, 25) for x in (lower, upper)))
    return between(q, *(q.estimate + factor * (x - q.estimate) for x in (lower, upper)))


def _rank(n: int, p: float, miss: float, effect: float) -> float:
    """The fractional place, from 0, whose value lies above the p-quantile with the chance `miss`; −∞ if none does."""
    size = n / effect

    def excess(rank: float) -> float:
        return float(special.betaincc(rank, size - rank + 1, p)) - miss

    if size <= 1 or excess(1) > 0:
        return -math.inf
    rank = size if excess(size) <= 0 else rising_root(excess, 1, size, 1e-10 + 1e-15 * size)
    return float(min((rank - 0.5) * effect - 0.5, n - 1))


def rank_limits(x: Array, p: float, miss: float, effect: float = 1.0, n: int = 0) -> tuple[float, float]:
    """Limits on the p-quantile that each fail with the chance `miss`, whatever the law. An open side is infinite.

    They are read from the rising `x` at fractional ranks (Hutson, 1999). `effect` values count as one. Given `n`, `x`
    holds only the largest of so many values, and a limit that lies among the others is given as its smallest.
    """
    n = n or x.size

    def read(place: float) -> float:
        if math.isinf(place):
            return place
        below, part = divmod(max(place - (n - x.size), 0), 1)
        return float(x[int(below)] + part * (x[min(int(below) + 1, x.size - 1)] - x[int(below)]))

    return read(_rank(n, p, miss, effect)), read(n - 1 - _rank(n, 1 - p, miss, effect))


def share_limits(share: float, size: float, miss: float) -> tuple[float, float]:
    """Jeffreys's limits on a share that was counted in `size` independent trials. Each fails with the chance `miss`."""
    lower, upper = special.betaincinv(size * share + 0.5, size * (1 - share) + 0.5, [miss, 1 - miss]).tolist()
    return lower if share > 0 else 0.0, upper if share < 1 else 1.0


def open_notes(named: Iterable[tuple[str, Quantity]]) -> list[str]:
    """Says which of these quantities have an open side."""
    sides: dict[str, list[str]] = {"lower": [], "upper": []}
    for name, q in named:
        for side, names in sides.items():
            names += [name] * (getattr(q, side) is None)
    return [
        f"The data cannot bound the {' or the '.join(dict.fromkeys(names))} from "
        f"{'below' if side == 'lower' else 'above'}, so that side of the interval is open."
        for side, names in sides.items()
        if names
    ]


def impossible_notes(values: Array, named: Iterable[tuple[str, Quantity]]) -> list[str]:
    """Says which estimates have a sign that none of the values has."""
    low, high = np.min(values), np.max(values)
    return [
        f"The {name} is {show(q.estimate, 3)}, although no value is {'negative' if low >= 0 else 'positive'}. If that "
        "is impossible, the fitted tail runs past zero: read it as zero, or fit the logs of the values."
        for name, q in named
        if q.estimate < 0 <= low or q.estimate > 0 >= high
    ]

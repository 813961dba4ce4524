"""Numbers to the precision that their intervals support."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from typing import Any

from tailcore._common.text import show

_BARE = 4  # the significant figures of a number that has no interval
_MOST = 12


def _magnitude(x: float) -> int:
    return math.floor(math.log10(abs(x)))


def _usable(x: float | None) -> bool:
    return x is not None and math.isfinite(x) and x != 0


def at_place(x: float, place: int, rounding: str = ROUND_HALF_EVEN) -> str:
    """`x` to a multiple of 10 ** `place`."""
    if not _usable(x):
        return show(x)
    exact, place = Decimal(f"{x:.{_MOST}g}"), max(place, _magnitude(x) - _MOST + 1)
    value = exact.quantize(Decimal(1).scaleb(place), rounding, Context(prec=_MOST + 2)) + 0
    if not value:
        return f"{0:.{-place}f}" if -6 <= place < 0 else "0"
    return f"{value:f}" if 1e-4 <= abs(value) < 1e12 else f"{float(value):.{max(value.adjusted() - place, 0)}e}"


def place_of(estimate: float, lower: float | None, upper: float | None, se: float | None = None) -> int | None:
    """The power of ten of the last digit shown: one that is at most a quarter of the way to the nearer limit."""
    reaches = [abs(limit - estimate) for limit in (lower, upper) if limit is not None]
    reaches = [reach for reach in reaches if _usable(reach) and reach > 1e-11 * abs(estimate)]
    if reaches:
        return _magnitude(max(min(reaches), min(max(reaches), abs(estimate)) / 20) / 4)
    return _magnitude(se / 2) if se and _usable(se) else None


def texts(estimate: float, lower: float | None, upper: float | None, se: float | None = None) -> tuple[str, str, str]:
    """The estimate and its limits, which round outwards. A limit that is absent is ""."""
    place = place_of(estimate, lower, upper, se)

    def limit(x: float | None, rounding: str) -> str:
        if x is None or math.isnan(x):
            return ""
        if place is None or not _usable(x):
            return show(x, _BARE)
        coarse = max(place, _magnitude(x - estimate) - 2) if _usable(x - estimate) else place
        return at_place(x, min(coarse, _magnitude(x)), rounding)  # a small limit keeps its sign

    if place is None or not _usable(estimate):
        middle = show(estimate, _BARE)
    else:
        middle = at_place(estimate, min(place, _magnitude(estimate)) if abs(estimate) > 10.0**place / 10 else place)
    return middle, limit(lower, ROUND_FLOOR), limit(upper, ROUND_CEILING)


def rounded(q: Any) -> str:
    """A quantity's estimate."""
    return texts(q.estimate, q.lower, q.upper)[0]


def span(q: Any) -> str:
    """A quantity's interval."""
    return " to ".join(text or "no limit" for text in texts(q.estimate, q.lower, q.upper)[1:])


def with_span(q: Any) -> str:
    return rounded(q) if q.lower is None and q.upper is None else f"{rounded(q)} ({span(q)})"


def bare(x: float, digits: int = _BARE) -> str:
    """A number that is short, as data and settings are, stays whole."""
    return show(x, 7) if math.isfinite(x) and float(f"{x:.6g}") == x else show(x, digits)


class Limit(float):
    """A lower limit: it keeps every digit, and rounds down where it is shown."""

    digits = 4

    @classmethod
    def of(cls, x: float | None) -> Any:
        return None if x is None else cls(x)

    @property
    def text(self) -> str:
        return at_place(self, _magnitude(self) - self.digits + 1, ROUND_FLOOR) if _usable(self) else show(self)


class DesignValue(Limit):
    digits = 3

"""Numbers that may be a code for missing. They are flagged and kept, since any of them could be real."""

import re

import numpy as np

from tailcore._common.arrays import Array
from tailcore._common.text import plural

_LIMITS_OF_TYPES = (255, 32767, 32768, 65535, 2147483647, 2147483648, 4294967295)
_FILL = 1e19  # from here on, only a fill value is so large
_TRIED = 3  # distinct values at each end


def _known(value: float) -> bool:
    digits = f"{abs(value):.10g}".replace(".", "")
    nines = re.fullmatch(r"9{2,}[0-8]?|8{3,}|7{4,}", digits) and abs(value) >= 9.9
    return bool(nines or value in (-1, -9) or abs(value) in _LIMITS_OF_TYPES or abs(value) >= _FILL)


def _stands_apart(value: float, count: int, rest: Array, weights: Array) -> bool:
    """`rest` holds the rising distinct values that remain."""
    gap, span = max(rest[0] - value, value - rest[-1]), rest[-1] - rest[0]
    if value < 0 <= rest[0] and weights.sum() >= 2:
        dry = rest[0] == 0 and weights[0] > 2
        return (_known(value) and (count > 1 or dry or gap > 0.1 * span)) or (count > 2 and (dry or gap > 0.1 * span))
    if _known(value):
        return bool(gap > span * (0.2 if count > 2 or abs(value) > 99 else 1))
    if value == 0:
        return bool(1 < count < weights.sum() / 5 and rest.size > 20 and gap > 0.25 * span)
    return bool(count > 2 and rest.size > 20 and gap > 3 * span)


def suspects(values: Array) -> tuple[float, ...]:
    distinct, counts = np.unique(values[np.isfinite(values)], return_counts=True)
    found: list[float] = []
    # Two codes can lie side by side, such as 999.8 and 999.9, so each end is tried a few values deep.
    for low in (False, True):
        for depth in range(min(_TRIED, distinct.size - 1), 0, -1):
            ends, others = (slice(depth), slice(depth, None)) if low else (slice(-depth, None), slice(-depth))
            rest = (
                distinct[others]
                if low
                else distinct[others][
                    ~np.isin(distinct[others], [v for v in distinct[:_TRIED] if v < -9 and _known(v)])
                ]
            )
            pairs = zip(distinct[ends].tolist(), counts[ends].tolist(), strict=True)
            if rest.size and all(_stands_apart(value, count, rest, counts[others]) for value, count in pairs):
                found += distinct[ends].tolist()
                distinct, counts = distinct[others], counts[others]
                break
    return tuple(sorted(found))


def spelled(code: float) -> str:
    return repr(code + 0.0).removesuffix(".0")


def note(name: str, values: Array, code: float) -> str:
    return (
        f"{name} holds {spelled(code)} in {plural(int((values == code).sum()), 'row')}, far from its other values. It "
        f"was used as a number. If it means missing, add it to the codes for missing (--missing={spelled(code)})."
    )

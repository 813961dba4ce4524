"""A root finder for the shortest commands, where importing SciPy's would take longer than all their work."""

import math
from collections.abc import Callable


def rising_root(f: Callable[[float], float], low: float, high: float, tolerance: float) -> float:
    """Ridders's (1979) method, for a function that is negative at `low` and positive at `high`."""
    below, above, x = f(low), f(high), math.inf
    if not below:
        return low
    while high - low > tolerance:
        middle = (low + high) / 2
        there = f(middle)
        last, x = x, middle - (middle - low) * there / math.sqrt(there * there - below * above)
        if abs(x - last) <= tolerance or not (value := f(x)):
            return x
        for at, own in ((middle, there), (x, value)):
            if own < 0 and at > low:
                low, below = at, own
            elif own > 0 and at < high:
                high, above = at, own
    return (low + high) / 2

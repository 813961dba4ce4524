"""What the threshold and block-maxima results share."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from tailcore._common import checks
from tailcore._common.curve import Curve, Points
from tailcore._common.result import Quantity
from tailcore.distributions.laws import IRREGULAR

_RAREST = 35  # a chance below exp(−35) is given as 0


@dataclass(frozen=True, kw_only=True)
class ReturnLevel(Quantity):
    """The level passed once in `period`, on average."""

    period: float


@dataclass(frozen=True, eq=False)
class ReturnCurve:
    """Levels against their return periods, which count in `unit`."""

    fitted: Curve
    observed: Points
    unit: str


def periods(value: Any) -> list[float]:
    return [checks.number("A return period", period, 0, 1e12) for period in checks.several("return_period", value)]


def shape_notes(shape: float, guarded: bool) -> list[str]:
    lost = "no standard error, and only the levels have an interval" if guarded else "no standard error or interval"
    if shape <= -1 + 1e-6:
        return [
            "The shape is at its boundary of −1: the data end abruptly, and the fitted tail stops at the most extreme "
            f"value. The likelihood is irregular there, so there is {lost}."
        ]
    if shape <= IRREGULAR:
        return [f"The shape is {shape:.2f}. At −0.5 or below the likelihood is irregular, so there is {lost}."]
    return [f"The shape is {shape:.2f}: at 1 or above the tail is so heavy that it has no mean."] if shape >= 1 else []


def chance_of(
    value: float, rarity: float, level: Callable[[float], Quantity], chance: Callable[[float], float], least: float
) -> Quantity:
    """The chance of exceeding `value`, whose interval holds every chance whose level's interval holds the value.

    `level` rises and `chance` falls along a scale of log rarity that starts at `least`. The estimate is at `rarity`.
    """
    from scipy import optimize

    start = min(max(rarity, least), 8.0)
    if (first := level(start)).lower is None and first.upper is None:
        return Quantity(chance(rarity))

    def crossing(side: str, open_end: float) -> float:
        def gap(at: float) -> float:
            limit = getattr(level(at), side)
            return math.atan(((open_end if limit is None else limit) - value) / (first.se or abs(value) or 1))

        here, step = start, 0.5 if gap(start) < 0 else -0.5
        while (gap(there := max(here + step, least)) < 0) == (step > 0):
            if there in (least, here) or there > _RAREST:
                return least if step < 0 else math.inf
            here, step = there, 1.5 * step
        return float(optimize.brentq(gap, here, there, xtol=1e-8))

    return Quantity(chance(rarity), chance(crossing("lower", -math.inf)), chance(crossing("upper", math.inf)))

"""What the threshold and block-maxima results share."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from tailcore._common import checks
from tailcore._common.curve import Curve, Points
from tailcore._common.result import Quantity
from tailcore._common.text import percent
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


@dataclass(frozen=True)
class Rarity:
    """How rare a value is. It has no `return_period` where its chance is 0, or the values per year are unknown."""

    value: float
    probability: Quantity
    return_period: Quantity | None


def rarities(
    level: Any,
    chance: Callable[[float], Quantity],
    per_year: float | None,
    events: Callable[..., Quantity] | None = None,
) -> tuple[Rarity, ...]:
    """`events` gives the chance that sets the period, where that is another."""
    found = []
    for value in (checks.number("A level", each, -1e100, 1e100) for each in checks.several("level", level)):
        own = chance(value)
        q = events(value) if events else own
        once = [
            1 / (per_year * x) if per_year and x and per_year * x > 1e-300 else None
            for x in (q.estimate, q.upper, q.lower)
        ]
        found.append(Rarity(value, own, None if once[0] is None else Quantity(once[0], once[1], once[2])))
    return tuple(found)


def rarity_rows(levels: Sequence[Rarity], unit: str) -> list[tuple[str, Quantity | None]]:
    return [
        row
        for each in levels
        for row in (
            (f"chance of passing {each.value:.10g}", each.probability),
            (f"return period of {each.value:.10g}, in {unit}s", each.return_period),
        )
    ]


def life_of(design_life: Any, design_risk: Any) -> tuple[int | None, float]:
    life = None if design_life is None else checks.integer("design_life", design_life, 1, 1000)
    return life, checks.probability("design_risk", design_risk)


def life_name(life: int | None, risk: float, unit: str = "year") -> str:
    return f"level with a {percent(risk)} chance in {life} {unit}s"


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

"""The chance that either of two columns, or both, lie beyond levels in their own units."""

import math
from dataclasses import dataclass

import numpy as np

from tailcore._common import intervals, serial
from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore._common.result import Quantity
from tailcore.dependence.fading import Joint
from tailcore.dependence.margins import Margin
from tailcore.distributions.gpd import Gpd
from tailcore.extremes.excesses import Excesses, level_excess
from tailcore.extremes.levels import chance_of

_COUNTED = 30


@dataclass(frozen=True)
class Exceedance:
    """The chance that one row is beyond the `levels`. A model interval takes each margin's own chance as exact."""

    levels: tuple[float, ...]
    first: float
    second: float
    either: Quantity
    both: Quantity


class OwnTail:
    """The share of one column above a level: counted where 30 values are, and otherwise from a GPD on the top tenth."""

    def __init__(self, values: Array, confidence: float) -> None:
        self._x, self._confidence, u = np.sort(values), confidence, float(np.quantile(values, 0.9, method="lower"))
        self._effect, excesses = serial.tail_effect(values, 0.1), values[values > u] - u
        fitted = np.unique(excesses).size >= 10
        self._tail = Excesses(u, Gpd.fit(excesses), values.size, confidence, True, self._effect) if fitted else None

    def count(self, level: float) -> int:
        return self._x.size - int(np.searchsorted(self._x, level, "right"))

    def _fit(self, level: float) -> Excesses | None:
        return self._tail if self._tail and level > self._tail.u and self.count(level) < _COUNTED else None

    def chance(self, level: float) -> float:
        return (
            fit.share * math.exp(-fit.rarity(level)) if (fit := self._fit(level)) else self.count(level) / self._x.size
        )

    def checked(self, level: float, notes: list[str]) -> float:
        if self.count(level) == self._x.size:
            raise TailcoreError("A level is not extreme: every value lies beyond it.")
        if self._fit(level):
            notes.append(
                f"A level has only {self.count(level)} values beyond it, so its own chance is from a generalised "
                "Pareto fit."
            )
        if (chance := self.chance(level)) < 1e-12:
            raise TailcoreError(
                "A level lies past the end of its column's tail, so it has no chance. Use a nearer one."
            )
        return chance

    def limits(self, level: float) -> tuple[float, float]:
        if (fit := self._fit(level)) is None or self.count(level) >= 5:
            share, size = self.count(level) / self._x.size, self._x.size / self._effect
            return intervals.share_limits(share, size, (1 - self._confidence) / 2)
        found = chance_of(
            level, fit.rarity(level), lambda at: fit.beyond(level_excess, at), lambda at: fit.share * math.exp(-at), 0
        )
        return intervals.limits(found)


def chances(value: Array | float, first: Array | float, second: Array | float) -> tuple[Array, Array]:
    """Of either and of both, from L at the margins' hazards."""
    either = -np.expm1(-value)
    return either, np.maximum(first + second - either, first * second)


def exceedance(levels: tuple[float, ...], own: list[float], function: Quantity) -> Exceedance:
    def mapped(which: int) -> Quantity:
        known = [x for x in (function.estimate, function.lower, function.upper) if x is not None]
        estimate, *ends = chances(np.array(known), *own)[which].tolist()
        return Quantity(estimate, *sorted(ends))

    return Exceedance(levels, own[0], own[1], mapped(0), mapped(1))


def counted_limits(count: int, n: int, effect: float, confidence: float) -> tuple[float, float]:
    return intervals.share_limits(count / n, n / effect, (1 - confidence) / 2)


def guarded(
    found: Exceedance, margins: tuple[Margin, Margin], tails: list[OwnTail], turned: list[float], joint: Joint
) -> Exceedance:
    """Within the data, it takes in a plain count. Beyond, it allows for fading and for each margin's own chance."""
    if found.both.lower is None or found.both.upper is None:
        return found
    first, second = (margin.values > level for margin, level in zip(margins, turned, strict=True))
    if min(first.sum(), second.sum()) >= 5:
        effect = max(joint.effect, serial.design_effect(1.0 * (first | second)))
        either, both = (
            counted_limits(int(x.sum()), x.size, effect, joint.confidence) for x in (first | second, first & second)
        )
    else:
        own, ends = (
            np.array([found.first, found.second]),
            np.array([t.limits(x) for t, x in zip(tails, turned, strict=True)]),
        )
        low, high = (ends / own[:, None]).T
        fading = own.min() * joint.chance_limits(1 - min(own.min(), 0.5))[0]
        both = min(fading, found.both.lower) * low.min(), min(found.both.upper * high.max(), ends[:, 1].min())
        either = ends[:, 0].max(), min(ends[:, 1].sum(), 1)
    return Exceedance(
        found.levels,
        found.first,
        found.second,
        intervals.joined(found.either, either),
        intervals.joined(found.both, both),
    )

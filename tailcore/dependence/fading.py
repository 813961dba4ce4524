"""How often extremes meet at a given level, and whether that persists or fades (Ledford and Tawn, 1996)."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from tailcore._common import intervals
from tailcore._common.arrays import Array
from tailcore._common.result import Quantity

PERSISTS, FADES, UNCLEAR = "persists", "fades", "cannot tell"
_TO_PERSIST, _TO_FADE = 2.33, 1.96  # standard errors
_DEGREES = 4  # of the Student t that stands for slow persistence
_COUNTED, _ANCHOR = 5, 25  # rows beyond a level: from which counting bounds its chance, and to extrapolate from
_STEPS = np.linspace(0, 18, 181)  # of the log of the rarity


def hill(rarities: Array, n: int) -> tuple[float, float]:
    """The (k + 1)-th largest of the `rarities` of n rows, and the mean log of the k = 2√n beyond it."""
    k = min(math.ceil(2 * math.sqrt(n)), n // 2)
    top = np.partition(rarities, rarities.size - k - 1)[-k - 1 :]
    return float(top[0]), float(np.log(top[1:] / top[0]).mean())


def _reference(degrees: float, start: float, share: float) -> tuple[float, float]:
    """Of the Gaussian or Student t copula with this `share` beyond `start`: its correlation and mean estimate."""
    from scipy import optimize

    tails = np.exp(-_STEPS) / start
    x = -special.ndtri(tails) if math.isinf(degrees) else -special.stdtrit(degrees, tails)
    x = x if math.isinf(degrees) else x * np.sqrt((degrees + 1) / (degrees + x * x))

    def density(rho: float) -> Array:
        z = -x * math.sqrt((1 - rho) / (1 + rho))
        return np.asarray(2 * tails * (special.ndtr(z) if math.isinf(degrees) else special.stdtr(degrees + 1, z)))

    def gap(rho: float) -> float:
        return float(np.trapezoid(density(rho), _STEPS)) - share

    rho = 0.9999 if gap(0.9999) <= 0 else -0.99 if gap(-0.99) >= 0 else optimize.brentq(gap, -0.99, 0.9999, xtol=1e-9)
    return rho, float(np.trapezoid(_STEPS * density(rho), _STEPS) / np.trapezoid(density(rho), _STEPS))


@dataclass(frozen=True, eq=False)
class Joint:
    """A row's rarity is T = 1 / (1 − min(U, V)). `effect` is the design effect of the rows' order."""

    rarities: Array  # rising
    confidence: float = 0.95
    effect: float = 1.0

    @classmethod
    def of(cls, u: Array, v: Array, confidence: float = 0.95, effect: float = 1.0) -> "Joint":
        return cls(np.sort(1 / (1 - np.minimum(u, v))), confidence, effect)

    @property
    def n(self) -> int:
        return self.rarities.size

    @property
    def k(self) -> int:
        return min(math.ceil(2 * math.sqrt(self.n)), self.n // 2)

    @cached_property
    def _hill(self) -> tuple[float, float]:
        return hill(self.rarities, self.n)

    @property
    def eta(self) -> float:
        return min(self._hill[1], 1.0)

    def counted(self, level: float) -> float:
        t = 1 / (1 - level)
        return min(t * (1 - np.searchsorted(self.rarities, t * (1 + 1e-12), "right") / self.n), 1.0)

    def chance(self, level: float) -> float:
        """That one is beyond this level, given that the other is: counted, and beyond the k-th row extrapolated."""
        t, start = 1 / (1 - level), self._hill[0]
        if t <= start or not self.eta:
            return self.counted(level)
        return min(t * self.k / self.n * (t / start) ** (-1 / self.eta), 1.0)

    def _error(self, eta: float) -> float:
        """Of the estimate, from ranks: the bound in Draisma et al. (2004)."""
        chance = min(self._hill[0] * self.k / self.n, 0.95)
        return eta * math.sqrt((1 - chance) * self.effect / self.k)

    @cached_property
    def _references(self) -> tuple[float, float, float]:
        """The mean estimates under a Gaussian and a Student t with the data's joint share; the first's bias."""
        start, share = self._hill[0], self.k / self.n
        (rho, gaussian), (_, student) = (_reference(degrees, start, share) for degrees in (math.inf, _DEGREES))
        cut = start * share * (math.log(2 * math.pi * self.k) / 2 - 1) / self.k  # no rank lies beyond n
        return gaussian - cut, student - cut, max((1 + rho) / 2 - gaussian + cut, 0)

    @cached_property
    def verdict(self) -> str:
        """The estimate runs low, so it is set against laws that fade and persist slowly, and not against 1."""
        (start, estimate), (gaussian, student, _) = self._hill, self._references
        if start * self.k / self.n > 0.98 or (
            estimate > gaussian + _TO_PERSIST * self._error(gaussian) and self._may_be_one
        ):
            return PERSISTS
        return FADES if estimate and estimate < student - _TO_FADE * self._error(student) else UNCLEAR

    @property
    def _may_be_one(self) -> bool:
        return self._hill[1] > 1 - 3 * self._error(1)

    @property
    def eta_limits(self) -> tuple[float, float]:
        """It may be 1 unless the dependence is seen to fade."""
        reach = float(special.ndtri((1 + self.confidence) / 2)) * self._error(1)
        upper = self.eta * math.exp(reach) + self._references[2] if self.verdict == FADES else 1
        return self.eta * math.exp(-reach), min(upper, 1.0)

    def chance_limits(self, level: float) -> tuple[float, float]:
        """By counting; where too few rows are left, carried on from further in at the limits of η."""
        anchor = level if self.n * (1 - level) >= _COUNTED else max(1 - _ANCHOR / self.n, 0.5)
        share, further = self.counted(anchor), (1 - anchor) / (1 - level)
        size = self.n * (1 - anchor) / (1 - share / 2) / self.effect  # ranks fix the margins, which steadies the share
        ends = intervals.share_limits(share, size, (1 - self.confidence) / 2)
        lower, upper = (
            end * further ** (1 - 1 / max(eta, 0.01)) for end, eta in zip(ends, self.eta_limits, strict=True)
        )
        return lower, upper

    def guarded(self, q: Quantity, level: float) -> Quantity:
        """From the bootstrap's interval of a chance, if it has one."""
        return q if q.lower is None else intervals.joined(q, self.chance_limits(level))

    def notes(self) -> list[str]:
        if self.verdict == PERSISTS:
            return []
        if self.verdict == FADES:
            return [
                f"The dependence fades further out (η = {self.eta:.2f}), so λ is 0, and its estimates overstate it."
            ]
        return [
            f"The data cannot tell whether the dependence persists or fades (η = {self.eta:.2f}). If it fades, λ is 0."
        ]

"""The Galambos, Gumbel, Joe and MTCJ copulas, compiled, and their censored fit (Liu et al., equation 7).

A family is its index in `FAMILIES`. Everything is worked in logs, so that strong dependence stays finite.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tailcore._common.arrays import Array
from tailcore._common.compiled import kernel

FAMILIES = {"galambos": "Galambos", "gumbel": "Gumbel", "joe": "Joe", "mtcj": "MTCJ"}
GALAMBOS, GUMBEL, JOE, MTCJ = range(4)
_WEAKEST, _STRONGEST = -8.0, 6.0  # of the log of δ's distance from independence


@kernel
def coefficient(family: int, delta: float) -> float:
    """λ, with the ends of the search taken as independence and as perfect dependence."""
    if delta > 0.99 * math.exp(_STRONGEST):
        return 1.0
    value = 2 - 2 ** (1 / delta) if family in (GUMBEL, JOE) else 2 ** (-1 / delta)
    return value if value > 5e-4 else 0.0


@kernel
def _scaled(family: int, u: float) -> float:
    """The function of a margin that the family's formulas use."""
    return math.log(-math.log(u)) if family <= GUMBEL else math.log1p(-u)


@kernel
def _joint(family: int, delta: float, a: float, b: float) -> float:
    """The log of the term that joins two scaled margins."""
    low, high = min(a, b), max(a, b)
    ratio = math.exp(delta * (low - high))
    if family == GALAMBOS:
        return low - math.log1p(ratio) / delta
    if family == GUMBEL:
        return high + math.log1p(ratio) / delta
    if family == JOE:
        return high + math.log1p(-ratio * math.expm1(delta * high)) / delta
    return low - math.log1p(-ratio * math.expm1(delta * high)) / delta


@kernel
def cdf(family: int, delta: float, u: float, v: float) -> float:
    term = math.exp(_joint(family, delta, _scaled(family, u), _scaled(family, v)))
    if family <= GUMBEL:
        return u * v * math.exp(term) if family == GALAMBOS else math.exp(-term)
    return 1 - term if family == JOE else u + v - 1 + term


@kernel
def _log_density(family: int, delta: float, a: float, b: float) -> float:
    j = _joint(family, delta, a, b)
    if family == GALAMBOS:
        gap = delta * abs(a - b)
        p = -(1 + 1 / delta) * math.log1p(math.exp(-gap))
        q = (1 + delta) * (j - max(a, b))
        first = (math.log(-math.expm1(p)) if gap < 40 else math.log1p(1 / delta) - gap) + math.log(-math.expm1(q))
        second = p + q + math.log1p(delta) - j
        return math.exp(j) + max(first, second) + math.log1p(math.exp(-abs(first - second)))
    if family == MTCJ:
        return math.log1p(delta) - (1 + delta) * (a + b) + (1 + 2 * delta) * j
    shared = (delta - 1) * (a + b) + (1 - 2 * delta) * j
    if family == JOE:
        return shared + math.log(delta - 1 + math.exp(delta * j))
    return shared + math.exp(a) + math.exp(b) - math.exp(j) + math.log(math.exp(j) + delta - 1)


@kernel
def log_density(family: int, delta: float, u: float, v: float) -> float:
    return _log_density(family, delta, _scaled(family, u), _scaled(family, v))


@kernel
def conditional_inverse(family: int, delta: float, u: Array, w: Array) -> Array:
    """The v at which P(V ≤ v | U = u) is w, by bisection. With uniform u and w, this samples the copula."""
    v = np.full(u.size, 0.5)
    for i in range(u.size):
        a = _scaled(family, u[i])
        for step in range(2, 36):
            b = _scaled(family, v[i])
            j = _joint(family, delta, a, b)
            if family == GALAMBOS:
                chance = -v[i] * math.exp(math.exp(j)) * math.expm1((1 + delta) * (j - a))
            elif family == GUMBEL:
                chance = math.exp((delta - 1) * (a - j) - math.exp(j)) / u[i]
            elif family == JOE:
                chance = -math.exp((delta - 1) * (a - j)) * math.expm1(delta * b)
            else:
                chance = -math.expm1((1 + delta) * (j - a))
            v[i] += 0.5**step if chance < w[i] else -(0.5**step)
    return v


@kernel
def _log_likelihood(family: int, s: float, points: Array, counts: Array, t_u: float, t_v: float) -> float:
    delta, total = math.exp(s) + (family in (GUMBEL, JOE)), 0.0
    for a, b, weight in points:
        total += weight * _log_density(family, delta, a, b)
    if t_u > 0:
        neither = cdf(family, delta, t_u, t_v)
        for count, chance in ((counts[1], t_v - neither), (counts[2], t_u - neither), (counts[3], neither)):
            total += count * math.log(max(chance, 1e-300))
    return total


@kernel
def _fit(
    u: Array, v: Array, weights: Array, t_u: float, t_v: float, starts: Array, tolerance: float
) -> tuple[Array, Array]:
    """λ, δ and the log-likelihood of each family, and the counts of both, only u, only v and neither beyond its level.

    Levels of 0 censor nothing. `starts` holds a rough λ for each family. Newton's method runs inside a bracket.
    """
    counts, rows, used = np.zeros(4), np.empty(u.size, np.int64), 0
    for i in range(u.size):
        counts[2 * (u[i] <= t_u) + (v[i] <= t_v)] += weights[i]
        if u[i] > t_u and v[i] > t_v and weights[i] > 0:
            rows[used] = i
            used += 1
    fits, points = np.empty((3, 4)), np.empty((used, 3))
    for family in range(4):
        for k in range(used if family % 2 == 0 else 0):
            points[k] = _scaled(family, u[rows[k]]), _scaled(family, v[rows[k]]), weights[rows[k]]
        start, offset = min(max(starts[family], 0.05), 0.98), family in (GUMBEL, JOE)
        s = math.log(1 / math.log2(2 - start) - 1 if offset else -1 / math.log2(start))
        low, high, h, value = _WEAKEST, _STRONGEST, 2e-4, 0.0
        for _ in range(100):
            value = _log_likelihood(family, s, points, counts, t_u, t_v)
            left = _log_likelihood(family, s - h, points, counts, t_u, t_v)
            right = _log_likelihood(family, s + h, points, counts, t_u, t_v)
            slope, bend = (right - left) / (2 * h), (2 * value - left - right) / h**2
            step = slope / bend if bend > 0 and abs(slope) > 1e-7 else 1.0 if slope > 1e-7 else -1.0
            if bend > 1e-2 and abs(slope / bend) < tolerance:
                s, value = s + slope / bend, value + slope**2 / (2 * bend)
                break
            if step > 0:
                low = s
            else:
                high = s
            if high - low < 1e-7:
                break
            s = min(max(s + min(max(step, -1.0), 1.0), _WEAKEST), _STRONGEST)
            if (s <= low and low > _WEAKEST) or (s >= high and high < _STRONGEST):
                s = (low + high) / 2
        delta = math.exp(s) + offset
        fits[0, family], fits[1, family], fits[2, family] = coefficient(family, delta), delta, value
    return fits, counts


class Quadrants(NamedTuple):
    """How many rows are beyond both levels, only the first or the second, or neither."""

    both: int
    first: int
    second: int
    neither: int


@dataclass(frozen=True, eq=False)
class Fits:
    """Arrays follow `FAMILIES`."""

    coefficients: Array  # λ
    deltas: Array
    log_likelihoods: Array
    counts: Quadrants

    @property
    def best(self) -> int:
        return int(self.log_likelihoods.round(6).argmax())


def fit(u: Array, v: Array, weights: Array, t_u: float, t_v: float, starts: Array, tolerance: float) -> Fits:
    table, counts = _fit(u, v, weights, t_u, t_v, starts, tolerance)
    return Fits(table[0], table[1], table[2], Quadrants(*map(int, counts.tolist())))

"""The posterior of Cabras and Castellanos's mixture, by quadrature over u and importance sampling over the rest.

The posterior of u jumps at every observation and has several modes. So it is tabulated on cells that follow the gaps
between the values, and split where the mass lies. Every draw is independent: no chain has to find the modes.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import special

from tailcore._common.arrays import Array
from tailcore._common.compiled import kernel
from tailcore._common.errors import TailcoreError
from tailcore._common.progress import report
from tailcore.distributions.laws import growth
from tailcore.distributions.pareto_kernels import log_sums
from tailcore.extremes.centres import Parametric
from tailcore.extremes.lindsey import Lindsey
from tailcore.extremes.summary import Summary

_FIRST_CELLS, _MOST_SPLITS = 600, 400
_DF = 3  # of the Student proposal for t


@kernel
def _tail_proposal(y: Array, weights: Array, centre: float, sd: float) -> tuple[float, float, float]:
    """Roughly, the GPD's log marginal likelihood for excesses up to 1, and the mean and s.d. of t = log(1 + θ).

    Given θ, the scale integrates out through G = Σ log(1 + θy) / (θ σ), which is Gamma(m − 1). A grid in t is moved
    and scaled until it sits on the mass.
    """
    a, grid, evidence = weights.sum() - 1, np.linspace(-4.5, 4.5, 13), -np.inf
    for _ in range(80):
        t = np.minimum(np.maximum(centre + sd * grid, -30.0), 200.0)
        sums = log_sums(y, weights, np.expm1(t))
        logs = np.empty(t.size)
        for j in range(t.size):
            shape = math.expm1(t[j]) * sums[j] / a
            held = max(shape, -0.5 + 0.25 / math.sqrt(a))
            logs[j] = t[j] - a * (shape + math.log(sums[j])) - math.log((1 + held) * math.sqrt(1 + 2 * held))
            if shape < 0:  # the chance that the shape is above −1/2
                edge = a * (-2 * shape - 1 - math.log(-2 * shape))
                logs[j] += (
                    -edge - math.log(2 + 3 * math.sqrt(edge)) if shape < -0.5 else math.log1p(-math.exp(-edge) / 2)
                )
        mass = np.exp(logs - logs.max())
        evidence = logs.max() + math.log(mass.sum() * 0.75 * sd) + math.lgamma(a)
        mean = (mass @ grid) / mass.sum()
        spread = math.sqrt((mass @ (grid - mean) ** 2) / mass.sum())
        centre = min(max(centre + sd * mean, -25.0), 190.0)
        sd = min(sd * (2.0 if abs(mean) > 3 else max(spread, 0.4)), 20.0)
        if abs(mean) < 1.5 and 0.6 < spread < 1.3:
            break
    return evidence, centre, sd


@dataclass(frozen=True, eq=False)
class Draws:
    """Weighted draws, in order of their cell. `node` is the cell's middle, and `u` is spread across it."""

    node: Array
    u: Array
    shape: Array
    scale: Array
    share: Array  # the chance of exceeding u
    parameters: Array  # of the centre
    weights: Array
    centre: Lindsey | Parametric
    grid_error: float

    def even(self, count: int) -> Array:
        """The rows of `count` draws of equal weight."""
        return np.searchsorted(np.cumsum(self.weights)[:-1], (np.arange(count) + 0.5) / count)

    def quantiles(self, p: Array, rows: Array) -> Array:
        """Equation 2.2 for the draws in the rising `rows`, at each level (columns)."""
        node, share = self.node[rows], self.share[rows]
        with np.errstate(all="ignore"):
            rarity = np.log(share[:, None] / (1 - p))
            found: Array = node[:, None] + self.scale[rows, None] * growth(self.shape[rows, None], rarity)
            for u in np.unique(node[(rarity <= 0).any(axis=1)]):
                at = slice(np.searchsorted(node, u), np.searchsorted(node, u, "right"))
                inner = self.centre.quantiles(u, share[at], self.parameters[rows[at]], p)
                found[at] = np.where(rarity[at] <= 0, inner, found[at])
        return found


class Mixture:
    def __init__(self, x: Array, centre: Lindsey | Parametric) -> None:
        self._x, self._centre, self._tail = x, centre, Summary(x[::-1].copy())

    def _excesses(self, u: float, below: int) -> tuple[Array, Array, float]:
        points, weights = self._tail.head(self._x.size - below)
        top = self._x[-1] - u
        return (points - u) / top, weights, top

    def _evaluate(self, u: Array) -> tuple[Array, Array, Array]:
        """At rising thresholds: the rough log posterior, and the proposals of the centre and of the tail."""
        below = np.searchsorted(self._x, u, "right")
        logs, rows = self._centre.fit(u, below)
        tails, centre, sd = np.empty((u.size, 3)), 1.0, 1.0
        for i, k in enumerate(below):
            y, weights, top = self._excesses(u[i], k)
            evidence, centre, sd = _tail_proposal(y, weights, centre, sd)
            tails[i] = evidence - (self._x.size - k) * math.log(top), centre, sd
            if i % 200 == 0:
                report("Tabulating the threshold", i / u.size)
        return np.nan_to_num(logs + tails[:, 0], nan=-np.inf, posinf=-np.inf, neginf=-np.inf), rows, tails[:, 1:]

    def _ends(self, cells: Array) -> Array:
        inside = cells @ np.array([[0.999, 0.001], [0.001, 0.999]])
        return self._evaluate(inside.ravel())[0].reshape(-1, 2)

    def _cells(self, low: float, high: float) -> tuple[Array, Array]:
        """The cells that hold any mass, and the log posterior just inside both ends of each."""
        inner = np.unique(self._x[(self._x > low) & (self._x < high)])
        edges = np.r_[low, inner, high]
        if inner.size > _FIRST_CELLS:
            graded = np.geomspace(1, inner.size, _FIRST_CELLS // 4).astype(int)
            even = np.linspace(0, inner.size + 1, _FIRST_CELLS // 2).astype(int)
            edges = edges[np.unique(np.r_[graded, even, inner.size + 1 - graded])]
        cells = np.column_stack([edges[:-1], edges[1:]])
        ends = self._ends(cells)
        if not np.isfinite(ends).any():
            raise TailcoreError("The model cannot be fitted at any threshold in the range. Try another centre.")
        for _ in range(14):
            first, last = np.searchsorted(inner, cells[:, 0], "right"), np.searchsorted(inner, cells[:, 1])
            widths = cells[:, 1] - cells[:, 0]
            heights = np.exp(ends - ends.max())
            # A cell that hides jumps may rise between its ends, by about the root of their number.
            most = heights.max(axis=1) * widths * np.exp(np.minimum(np.sqrt(last - first) / 2, 8))
            most /= heights.mean(axis=1) @ widths
            tilt = np.ptp(heights, axis=1) / np.maximum(heights.max(axis=1), 1e-300)
            need = np.where(last > first, 5 * most, most * (tilt**2 + 0.05)) * (
                widths > 1e-10 * np.abs(cells).max(axis=1)
            )
            split = np.sort(np.argsort(-need)[: min(_MOST_SPLITS, int((need > 2e-4).sum()))])
            if not split.size:
                break
            middle = np.where(last > first, np.r_[inner, high][(first + last) // 2], cells.mean(axis=1))[split]
            halves = np.column_stack([cells[split, 0], middle, middle, cells[split, 1]]).reshape(-1, 2)
            cells = np.r_[np.delete(cells, split, axis=0), halves]
            ends = np.r_[np.delete(ends, split, axis=0), self._ends(halves)]
        order = np.argsort(cells[:, 0])
        order = order[ends[order].max(axis=1) > ends.max() - 30]
        return cells[order], ends[order]

    def sample(self, low: float, high: float, count: int, rng: np.random.Generator) -> Draws:
        cells, ends = self._cells(low, high)
        nodes, widths = cells.mean(axis=1), cells[:, 1] - cells[:, 0]
        logs, rows, tails = self._evaluate(nodes)
        mass, trapezoid = widths * np.exp(logs - logs.max()), widths * np.exp(ends - ends.max()).mean(axis=1)
        grid_error = float(np.abs(np.cumsum(mass / mass.sum() - trapezoid / trapezoid.sum())).max())
        chance = 0.8 * mass / mass.sum() + 0.2 * np.sqrt(mass) / np.sqrt(mass).sum()
        counts = np.diff(np.floor(np.r_[0, np.cumsum(chance)] * count + rng.random())).astype(int)

        cell = np.repeat(np.arange(nodes.size), counts)
        u, below = nodes[cell], np.searchsorted(self._x, nodes, "right")[cell]
        with np.errstate(all="ignore"):
            weights, share, parameters = self._centre.draw(u, below, rows[cell], rng)
            tail_weights, shape, scale = self._draw_tail(u, below, tails[cell, 0], tails[cell, 1], rng)
            weights = weights + tail_weights + np.log(widths / chance)[cell]
        if not (possible := np.isfinite(weights) & np.isfinite(scale)).any():
            raise TailcoreError("No draw had any posterior weight. Try another centre or range for the threshold.")
        columns = u, rng.uniform(cells[cell, 0], cells[cell, 1]), shape, scale, share, parameters
        u, across, shape, scale, share, parameters = (column[possible] for column in columns)
        return Draws(
            u, across, shape, scale, share, parameters, special.softmax(weights[possible]), self._centre, grid_error
        )

    def _draw_tail(
        self, u: Array, below: Array, centre: Array, sd: Array, rng: np.random.Generator
    ) -> tuple[Array, Array, Array]:
        """At each of the rising thresholds: a log weight under the Jeffreys prior, a shape and a scale."""
        count, top = u.size, self._x[-1] - u
        a, student = self._x.size - below - 1, rng.standard_t(_DF, count)
        t = centre + sd * student
        theta, sums = np.expm1(np.clip(t, -30, 200)), np.empty(count)
        t[(t < -30) | (t > 200)] = np.nan
        for start, end in pairwise([0, *(1 + np.flatnonzero(np.diff(u))), count]):
            y, weights, _ = self._excesses(u[start], below[start])
            sums[start:end] = log_sums(y, weights, theta[start:end])
            report("Drawing from the posterior", end / count)
        # The shape must be above −1/2, where the prior has a pole. Squaring the uniform draws more often near it.
        allowed, v = special.gammaincc(a, np.maximum(-2 * theta * sums, 0)), rng.random(count)
        near = allowed < 0.999
        scale = sums / special.gammainccinv(a, allowed * (1 - np.where(near, v * v, v)))
        shape = theta * scale
        prior = np.log(allowed * np.where(near, 2 * v, 1) / ((1 + shape) * np.sqrt(1 + 2 * shape)))
        proposal = -(_DF + 1) / 2 * np.log1p(student**2 / _DF) - np.log(sd)
        evidence = t - theta * sums - a * np.log(sums) + special.gammaln(a) - (a + 1) * np.log(top)
        return evidence + prior - proposal, shape, scale * top

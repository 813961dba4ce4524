"""Two columns as ranks, and what both dependence analyses check about them."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from tailcore._common import checks
from tailcore._common.arrays import Array
from tailcore._common.curve import Curve
from tailcore._common.errors import TailcoreError

CORNERS = {"upper": (1, 1), "lower": (-1, -1), "upper-lower": (1, -1), "lower-upper": (-1, 1)}
FEWEST = 20


@dataclass(frozen=True, eq=False)
class Margin:
    """Each row's place among the distinct values, so that a resample is ranked again without a sort."""

    values: Array
    codes: Array

    @classmethod
    def of(cls, values: Array) -> "Margin":
        return cls(values, np.unique(values, return_inverse=True)[1])

    def uniform(self, weights: Array | None = None) -> Array:
        """Average ranks / (n + 1), with each row taken `weights` times."""
        ties = np.bincount(self.codes, weights)
        return np.asarray(((np.cumsum(ties) - (ties - 1) / 2) / (ties.sum() + 1))[self.codes])

    def tie_edge(self) -> float:
        """The share of the rows up to the end of the last block of heavy ties, short of the most extreme fiftieth."""
        ties = np.bincount(self.codes) / self.codes.size
        ends = np.cumsum(ties)
        return float(np.max(ends[(ties > max(0.05, 3 / self.codes.size)) & (ends < 0.98)], initial=0))

    def inside_tie(self, level: float) -> bool:
        """Whether ties leave another share beyond this level than it stands for."""
        n = self.codes.size
        return bool(abs(np.mean(self.uniform() > level) / (1 - level) - 1) > 0.2 + 2 / (n * (1 - level)))

    def from_top(self) -> Array:
        """1 + the number of larger values."""
        return np.asarray(1 + self.codes.size - np.cumsum(np.bincount(self.codes))[self.codes])


def paired(names: tuple[str, str], x: Array, y: Array, corner: str, notes: list[str]) -> tuple[Margin, Margin]:
    """The complete rows, turned so that the corner studied is the upper one."""
    keep = checks.present(np.column_stack([x, y]), notes)
    checks.enough(int(keep.sum()), FEWEST, f"comparing {names[0]} with {names[1]}", what="complete rows")
    signs = CORNERS[checks.choice("tail", corner, CORNERS)]
    margins = Margin.of(signs[0] * x[keep]), Margin.of(signs[1] * y[keep])
    for name, margin, sign in zip(names, margins, signs, strict=True):
        if not margin.codes.any():
            raise TailcoreError(
                f"{name} is constant ({sign * margin.values[0]:g}), so it has no tail. Choose another column."
            )
        top = np.sort(margin.codes)[-max(10, margin.codes.size // 10) :]
        if (tied := 1 - np.unique(top).size / top.size) > 0.25:
            notes.append(
                f"{name} has heavy ties: {tied:.0%} of its most extreme values repeat another. Tied values share their "
                "average rank, so the estimates can jump."
            )
    if checks.looks_like_prices(x) and checks.looks_like_prices(y):
        notes.append("Both columns wander like prices, which makes any two look dependent. Turn them into returns.")
    return margins


def looks_independent(u: Array, v: Array) -> bool:
    """Whether, at every one of several levels, no more pairs are jointly high than chance would put there."""
    for share in (1 / math.sqrt(u.size), 0.1, 0.25, 0.5):
        first, second = u > 1 - share, v > 1 - share
        both, a, b = int(np.sum(first & second)), int(first.sum()), int(second.sum())
        if both and _hypergeometric_tail(both, u.size, a, b) < 0.005:
            return False
    return True


def _hypergeometric_tail(count: int, n: int, a: int, b: int) -> float:
    def log_choose(total: int, k: Array | int) -> Array:
        return np.asarray(-math.log(total + 1) - special.betaln(total - k + 1, k + 1))

    k = np.arange(count, min(a, b) + 1)
    return float(np.exp(log_choose(a, k) + log_choose(n - a, b - k) - log_choose(n, b)).sum())


def boundary_note(u: Array, v: Array) -> str | None:
    if (u == v).all():
        return "The two columns are identical in rank, so their dependence is perfect: the boundary λ = 1."
    if not looks_independent(u, v):
        return None
    if np.corrcoef(u, v)[0, 1] * math.sqrt(u.size) < -3:
        return "The dependence is negative, so this corner is at the boundary λ = 0. Try a mixed corner."
    return "The extremes meet no more often than under independence, which is the boundary λ = 0."


def chi_curves(u: Array, v: Array, levels: Array) -> tuple[Curve, Curve]:
    """χ and χ̄ of Coles, Heffernan and Tawn (1999), with delta-method bands."""
    n = u.size
    below = np.searchsorted(np.sort(np.maximum(u, v)), levels) / n
    above = 1 - np.searchsorted(np.sort(np.minimum(u, v)), levels, "right") / n
    below, above = (np.where((share > 0) & (share < 1), share, np.nan) for share in (below, above))
    chi = Curve.normal(levels, 2 - np.log(below) / np.log(levels), -np.sqrt((1 - below) / (n * below)) / np.log(levels))
    ratio = 2 * np.log1p(-levels) / np.log(above)
    return chi, Curve.normal(levels, ratio - 1, -ratio * np.sqrt((1 - above) / (n * above)) / np.log(above))

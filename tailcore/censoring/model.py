"""One family fitted to one tail of one sample, with any amount of artificial censoring."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailcore._common import checks
from tailcore._common.arrays import Array
from tailcore._common.observed import adjusted_ranks
from tailcore._common.resampling import bootstrap
from tailcore._common.tails import Flip
from tailcore._common.threads import spread
from tailcore.distributions.laws import LAWS, Law
from tailcore.distributions.mixed import mixed_fits
from tailcore.distributions.ranked import RANKED

FAMILIES = {name: LAWS[name] for name in RANKED}
FEWEST_UNCENSORED = 3


def uncensored_count(r: float, n: int) -> int:
    """floor(r n) as exact arithmetic gives it: in floats, floor(0.7 * 90) is 62."""
    return math.floor(r * n * (1 + 1e-13))


def values_needed(r: float, m: int) -> int:
    """The smallest n with floor(r n) ≥ m."""
    return math.ceil(m / r * (1 - 1e-13))


def empirical_quantile(x: Array, p: float) -> float:
    """Hyndman and Fan's type 9, the target of the bootstrap choice of r."""
    return float(np.quantile(x, p, method="normal_unbiased"))


@dataclass(frozen=True, eq=False)
class CensoredModel:
    """Equation 1 of Liu et al. Methods take and return the data's own values and levels.

    In the upper tail a positive family keeps its form and the small values are censored. The Gumbel,
    and a positive family on all-negative data, are mirrored instead: `mirror` maps to what is fitted.
    """

    name: str
    x: Array  # sorted from the tail inwards
    tail: str
    mirror: Flip
    sides: Array | None = None  # of `x`: 1 where the true value lies above, −1 below, 0 if exact; None if all are

    @classmethod
    def of(cls, values: Array, family: str, tail: str, sides: Array | None = None) -> "CensoredModel":
        law = FAMILIES[checks.choice("family", family, FAMILIES)]
        flip = Flip.onto("lower", tail)
        if sides is None:
            x = flip.values(np.sort(flip.values(values)))
        else:  # in a tie, a value that is censored inwards outlasts the exact ones
            parts = [np.sort(flip.values(values[sides == side])) for side in flip.values(np.array([-1, 0, 1]))]
            order = np.argsort(x := np.concatenate(parts), kind="stable")
            x, sides = flip.values(x[order]), flip.values(np.repeat([-1, 0, 1], list(map(len, parts)))[order])
        mirror = flip if not law.positive or (x < 0).all() else Flip(1)
        if law.positive and not (mirror.values(x[: FEWEST_UNCENSORED if sides is None else None]) > 0).all():
            remedy = "Correct or filter out those rows, or use the Gumbel family, which allows any value."
            checks.positive(mirror.values(x), f"{law.label} family", remedy)
        return cls(family, x, tail, mirror, sides)

    @property
    def family(self) -> Law:
        return FAMILIES[self.name]

    @property
    def n(self) -> int:
        return self.x.size

    @property
    def left(self) -> bool:
        """Whether what is fitted is censored on the left."""
        return self.tail == "upper" and self.mirror.sign > 0

    @cached_property
    def usable(self) -> int:
        """The most values that can be left uncensored: a positive family must censor the others."""
        return int(np.sum(self.mirror.values(self.x) > 0)) if self.family.positive else self.n

    @cached_property
    def inward(self) -> Array:
        """Which values are known only to lie further from the tail."""
        return (
            np.zeros(self.n, bool)
            if self.sides is None
            else np.asarray(Flip.onto("lower", self.tail).values(self.sides) > 0)
        )

    @cached_property
    def exact(self) -> Array:
        return np.ones(self.n, bool) if self.sides is None else np.asarray(self.sides == 0)

    @cached_property
    def ranks(self) -> Array:
        return np.arange(1.0, self.n + 1) if self.sides is None else adjusted_ranks(self.inward)

    def at_ranks(self, ranks: Array) -> Array:
        """The values that a complete sample would have at these ranks from the tail; NaN where censoring hides them."""
        known = self.exact & (np.arange(self.n) > np.max(np.flatnonzero(~self.exact & ~self.inward), initial=-1))
        if not known.any():
            return np.full(np.shape(ranks), np.nan)
        first = self.x[known][0] if (self.exact | self.inward).all() else np.nan
        return np.asarray(
            np.interp(ranks, self.ranks[known], self.x[known], first, self.x[-1] if self.exact[-1] else np.nan)
        )

    def empirical(self, p: float) -> float:
        """Type 9, on Kaplan and Meier's ranks where values are censored; NaN if they hide it."""
        if self.sides is None:
            return empirical_quantile(self.x, p)
        return float(self.at_ranks(np.array(self.tail_probability(p) * (self.n + 0.25) + 0.375)))

    def tail_probability(self, p: float) -> float:
        return Flip.onto("lower", self.tail).level(p)

    def fit(self, sizes: Array) -> Array:
        """Parameters with each of the rising `sizes` left uncensored; NaN where those are all equal."""
        once = np.ones((1, sizes[-1] if self.sides is None else self.n), np.int64)
        pieces = np.array_split(sizes, min(sizes.size, 1 + int(sizes.sum()) // 5_000_000))
        return np.concatenate(spread(lambda part: self._fit(once, part)[0], pieces, "Fitting along r"))

    def resampled_quantiles(self, sizes: Array, p: float, replicates: int, seed: int) -> Array:
        """Estimates for each resample (rows) and size; each resample is censored at its own m-th value."""
        # Draws beyond `head` are censored in all but about 1e-20 of resamples, so only their number matters.
        head = min(self.n, int(sizes[-1] + 10 * math.sqrt(sizes[-1]) + 50)) if self.sides is None else self.n

        def statistic(rng: np.random.Generator, count: int) -> Array:
            inside = rng.binomial(self.n, head / self.n, count)
            cells = rng.integers(0, head, inside.sum()) + np.repeat(np.arange(count) * head, inside)
            counts = np.bincount(cells, minlength=count * head).reshape(count, head)
            return self.quantile(self._fit(counts, sizes), p)

        return bootstrap(statistic, replicates, seed, size=head, task="Resampling")

    def _fit(self, counts: Array, sizes: Array) -> Array:
        y = self.mirror.values(self.x[: counts.shape[1]])
        with np.errstate(all="ignore"):
            if self.sides is not None:
                sides = self.mirror.values(self.sides)
                return mixed_fits(self.name, y, sides, counts, sizes.astype(np.int64), self.n, self.left)
            return RANKED[self.name](y, counts, sizes.astype(np.int64), self.n, self.left)

    def quantile(self, theta: Array, p: Array | float) -> Array:
        with np.errstate(over="ignore", invalid="ignore"):
            return self.mirror.values(self.family.quantile(self.mirror.level(p), *np.moveaxis(theta, -1, 0)))

    def density(self, theta: Array, x: Array) -> Array:
        return self.family.density(self.mirror.values(x), *np.moveaxis(theta, -1, 0))

    def log_likelihood(self, theta: Array, m: int) -> float:
        y, own = self.mirror.values(self.x), (np.arange(self.n) < m) | ~(self.exact | self.inward)
        total = self.family.log_density(y[own & self.exact], *theta).sum()
        for side in () if self.sides is None else (1, -1):
            total += self.family.log_probability(
                y[own & (self.mirror.values(self.sides) == side)], side < 0, *theta
            ).sum()
        if rest := self.n - own.sum():
            total += rest * self.family.log_probability(y[m - 1], self.left, *theta)
        return float(total)

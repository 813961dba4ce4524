"""One family fitted to one tail of one sample, with any amount of artificial censoring."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailcore._common import checks
from tailcore._common.arrays import Array
from tailcore._common.resampling import bootstrap
from tailcore._common.tails import Flip
from tailcore._common.threads import spread
from tailcore.distributions.laws import LAWS, Law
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

    @classmethod
    def of(cls, values: Array, family: str, tail: str) -> "CensoredModel":
        law = FAMILIES[checks.choice("family", family, FAMILIES)]
        flip = Flip.onto("lower", tail)
        x = flip.values(np.sort(flip.values(values)))
        mirror = flip if not law.positive or (x < 0).all() else Flip(1)
        if law.positive and not (mirror.values(x[:FEWEST_UNCENSORED]) > 0).all():
            remedy = "Correct or filter out those rows, or use the Gumbel family, which allows any value."
            checks.positive(mirror.values(x), f"{law.label} family", remedy)
        return cls(family, x, tail, mirror)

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

    def tail_probability(self, p: float) -> float:
        return Flip.onto("lower", self.tail).level(p)

    def fit(self, sizes: Array) -> Array:
        """Parameters with each of the rising `sizes` left uncensored; NaN where those are all equal."""
        once = np.ones((1, sizes[-1]), np.int64)
        pieces = np.array_split(sizes, min(sizes.size, 1 + int(sizes.sum()) // 5_000_000))
        return np.concatenate(spread(lambda part: self._fit(once, part)[0], pieces, "Fitting along r"))

    def resampled_quantiles(self, sizes: Array, p: float, replicates: int, seed: int) -> Array:
        """Estimates for each resample (rows) and size; each resample is censored at its own m-th value."""
        # Draws beyond `head` are censored in all but about 1e-20 of resamples, so only their number matters.
        head = min(self.n, int(sizes[-1] + 10 * math.sqrt(sizes[-1]) + 50))

        def statistic(rng: np.random.Generator, count: int) -> Array:
            inside = rng.binomial(self.n, head / self.n, count)
            cells = rng.integers(0, head, inside.sum()) + np.repeat(np.arange(count) * head, inside)
            counts = np.bincount(cells, minlength=count * head).reshape(count, head)
            return self.quantile(self._fit(counts, sizes), p)

        return bootstrap(statistic, replicates, seed, size=head, task="Resampling")

    def _fit(self, counts: Array, sizes: Array) -> Array:
        y = self.mirror.values(self.x[: counts.shape[1]])
        with np.errstate(all="ignore"):
            return RANKED[self.name](y, counts, sizes.astype(np.int64), self.n, self.left)

    def quantile(self, theta: Array, p: Array | float) -> Array:
        with np.errstate(over="ignore", invalid="ignore"):
            return self.mirror.values(self.family.quantile(self.mirror.level(p), *np.moveaxis(theta, -1, 0)))

    def density(self, theta: Array, x: Array) -> Array:
        return self.family.density(self.mirror.values(x), *np.moveaxis(theta, -1, 0))

    def log_likelihood(self, theta: Array, m: int) -> float:
        y = self.mirror.values(self.x[:m])
        total = self.family.log_density(y, *theta).sum()
        if m < self.n:
            total += (self.n - m) * self.family.log_probability(y[-1], self.left, *theta)
        return float(total)

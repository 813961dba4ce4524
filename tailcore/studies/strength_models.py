"""Strength distributions with a 5th percentile near 4.5.

Liu et al. do not print their parameters. These reproduce their RMSE for the empirical quantile.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import optimize

from tailcore._common.arrays import Array
from tailcore.distributions.laws import LAWS


@dataclass(frozen=True)
class Mixture:
    """Components of one law, each a weight and two parameters."""

    label: str
    law: str
    parts: tuple[tuple[float, float, float], ...]

    def sample(self, rng: np.random.Generator, n: int) -> Array:
        weights, first, second = np.array(self.parts).T
        which = rng.choice(weights.size, n, p=weights)
        a, b = first[which], second[which]
        if self.law == "weibull":
            return b * rng.weibull(a)
        # A strength is positive; the normal and Gumbel laws put under 3e-5 below zero.
        return np.abs(a - rng.gumbel(0, b) if self.law == "gumbel" else getattr(rng, self.law)(a, b))

    def cdf(self, x: float) -> float:
        return float(sum(weight * LAWS[self.law].cdf(x, a, b) for weight, a, b in self.parts))


@cache
def true_quantile(model: Mixture, p: float) -> float:
    return float(optimize.brentq(lambda x: model.cdf(x) - p, 0, 100, xtol=1e-12))


def _kernel_density() -> Mixture:
    """A Gaussian kernel estimate from 300 simulated strengths, with Silverman's bandwidth."""
    x = 7.1 * np.random.RandomState(2018).weibull(6.5, 300)  # the legacy stream never changes
    bandwidth = 0.9 * min(x.std(ddof=1), np.ptp(np.quantile(x, [0.25, 0.75])) / 1.34) * x.size**-0.2
    return Mixture("Kernel density", "normal", tuple((1 / x.size, centre, bandwidth) for centre in x.tolist()))


MODELS = {
    "weibull": Mixture("Weibull", "weibull", ((1, 7.4, 6.74),)),
    "lognormal": Mixture("Lognormal", "lognormal", ((1, 1.976, 0.29),)),
    "gamma": Mixture("Gamma", "gamma", ((1, 16.2, 0.44),)),
    "gumbel": Mixture("Minimum Gumbel", "gumbel", ((1, 6.3, 0.6),)),
    "normal-mixture": Mixture("Normal mixture", "normal", ((0.54, 5.92, 1.04), (0.46, 7.86, 1.1))),
    "lognormal-mixture": Mixture("Lognormal mixture", "lognormal", ((0.66, 1.9, 0.24), (0.34, 1.85, 0.09))),
    "weibull-mixture": Mixture("Weibull mixture", "weibull", ((0.79, 5.43, 7.64), (0.21, 12, 6.19))),
    "kernel-density": _kernel_density(),
}

"""What a time-series model provides: y = mean + √variance × a standardised innovation.

Models see returns centred and divided by their standard deviation, so priors and caps scale with the data.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from tailcore._common.arrays import Array

Named = Mapping[str, Array]


@dataclass(frozen=True)
class Parameter:
    """Flat between `low` and `high`, unless `log_prior` says otherwise.

    `ceiling` lowers the upper bound, and `shift` moves the unconstrained coordinate, by the parameters in `needs`.
    They only make the posterior easier to sample. `units` maps a value back, given the data's centre and scale.
    """

    name: str
    start: float
    low: float = -math.inf
    high: float = math.inf
    units: Callable[[Named, float, float], Array] | None = None
    log_prior: Callable[[Array], Array] | None = None
    needs: tuple[str, ...] = ()
    ceiling: Callable[[Named], Array] | None = None
    shift: Callable[[Named], Array] | None = None


@dataclass(frozen=True)
class Model:
    """`advance(theta, y, mean, variance)` fills columns 1 onwards from column 0 and the returns, one row for each draw.

    `y` has one row, or one for each draw. The innovation is Hansen's skewed t if there are parameters `nu` and
    `lambda`, Student's t with `nu` alone, and otherwise normal.
    """

    label: str
    parameters: tuple[Parameter, ...]
    regular: tuple[str, ...]  # the paper's θ₁
    initial: Callable[[Named], tuple[Array | float, Array | float]]  # the first mean and variance
    advance: Callable[[Array, Array, Array, Array], None]
    allowed: Callable[[Named], Array] | None = None
    skip: int = 0  # first values that the likelihood conditions on
    censor_quantile: float = 0.3
    fewest: int = 250

    def __reduce__(self) -> tuple[Callable[[str], "Model"], tuple[str]]:
        """Pickled by name, since its functions cannot be."""
        from tailcore.risk import models

        return models.load, (next(name for name in models.NAMES if models.load(name) is self),)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(parameter.name for parameter in self.parameters)

    def named(self, theta: Array) -> Named:
        return dict(zip(self.names, theta.T, strict=True))

    def law(self, theta: Array) -> tuple[Array, Array]:
        """ν and λ for each draw; an infinite ν is the normal."""
        named = self.named(theta)
        return named.get("nu", np.full(len(theta), np.inf)).copy(), named.get("lambda", np.zeros(len(theta))).copy()

    def moments(self, theta: Array, y: Array) -> tuple[Array, Array]:
        """The conditional mean and variance of each value and of the next one, for each draw."""
        mean, variance = np.empty((2, len(theta), y.size + 1))
        mean[:, 0], variance[:, 0] = self.initial(self.named(theta))
        self.advance(np.ascontiguousarray(theta), y[None], mean, variance)
        return mean, variance


def location(name: str, reach: float = math.inf) -> Parameter:
    return Parameter(name, 0, -reach, reach, units=lambda theta, centre, scale: centre + scale * theta[name])


SIGMA = Parameter("sigma", 1, 0, units=lambda theta, _, scale: scale * theta["sigma"], log_prior=lambda s: -np.log(s))
NU = Parameter("nu", 8, 2, 50, log_prior=lambda nu: -nu / 100)
LAMBDA = Parameter("lambda", 0, -1, 1)

"""Samplers: the four copulas, the models of Escobar-Bach et al., and their contamination."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tailcore._common.arrays import Array
from tailcore.dependence.copulas import FAMILIES, conditional_inverse


def copula_sample(family: str, delta: float, n: int, rng: np.random.Generator) -> tuple[Array, Array]:
    u, w = rng.uniform(1e-12, 1, (2, n))
    return u, conditional_inverse(list(FAMILIES).index(family), float(delta), u, w)


@dataclass(frozen=True)
class Model:
    """A sampler with uniform margins, and its stable tail dependence function."""

    label: str
    sample: Callable[[int, np.random.Generator], tuple[Array, Array]]
    truth: Callable[[float, float], float]


def _pareto(p: int) -> Model:
    """BPII(p) is the survival Clayton with θ = 1 / (p − 2). The paper's printed L belongs to another θ."""
    theta = 1 / (p - 2)
    return Model(
        f"BPII({p})",
        lambda n, rng: copula_sample("mtcj", theta, n, rng),
        lambda x, y: x + y - (x**-theta + y**-theta) ** (-1 / theta),
    )


def _cauchy(n: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """The spherical bivariate Cauchy, in absolute values."""
    x, y = 2 / np.pi * np.arctan(np.abs(rng.standard_normal((2, n)) / rng.standard_normal(n)))
    return x, y


MODELS = {
    "logistic": Model("Logistic", lambda n, rng: copula_sample("gumbel", 2, n, rng), np.hypot),
    "bpii3": _pareto(3),
    "bpii4": _pareto(4),
    "cauchy": Model("Cauchy", _cauchy, np.hypot),
}


def contaminate(u: Array, v: Array, share: float, rng: np.random.Generator) -> tuple[Array, Array]:
    """The pairs on the unit Fréchet scale, followed by outliers on two rays (Escobar-Bach et al., section 4).

    The rays run from the pair of 99th percentiles through the row with each margin's maximum, and an outlier's
    distance along its ray is unit Fréchet.
    """
    points = -1 / np.log(np.column_stack([u, v]))
    origin = np.sort(points, axis=0)[int(0.99 * u.size) - 1]
    parts = [points]
    for row in points.argmax(axis=0):
        ray = points[row] - origin
        distances = 1 / rng.standard_exponential((int(u.size * share / 2 + 1e-9), 1))
        parts.append(origin + distances * ray / (np.hypot(*ray) or 1))
    x, y = np.concatenate(parts).T
    return x, y

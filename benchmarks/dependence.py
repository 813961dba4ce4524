"""Copula fits and the robust path against loops of `minimize_scalar`: `python -m benchmarks.dependence`."""

from itertools import combinations

import numpy as np
from scipy.optimize import minimize_scalar

from benchmarks.timing import best_time, faster
from tailcore._common.arrays import Array
from tailcore.dependence.margins import Margin
from tailcore.dependence.models import MODELS
from tailcore.dependence.pairs import estimates
from tailcore.dependence.stdf import Ray


def plain_copula(d: float, family: int, u: Array, v: Array) -> tuple[Array, Array]:
    """The distribution function and the density, as a textbook prints them."""
    x, y, a, b = -np.log(u), -np.log(v), 1 - u, 1 - v
    if family == 0:
        s = x**-d + y**-d
        inner = 1 - s ** (-1 - 1 / d) * (x ** (-d - 1) + y ** (-d - 1))
        inner += s ** (-2 - 1 / d) * (x * y) ** (-d - 1) * (1 + d + s ** (-1 / d))
        return u * v * np.exp(s ** (-1 / d)), np.exp(s ** (-1 / d)) * inner
    if family == 1:
        s = (x**d + y**d) ** (1 / d)
        return np.exp(-s), np.exp(x + y - s) * (x * y) ** (d - 1) * s ** (1 - 2 * d) * (s + d - 1)
    if family == 2:
        s = a**d + b**d - (a * b) ** d
        return 1 - s ** (1 / d), s ** (1 / d - 2) * (a * b) ** (d - 1) * (d - 1 + s)
    s = a**-d + b**-d - 1
    return u + v - 1 + s ** (-1 / d), (1 + d) * (a * b) ** (-1 - d) * s ** (-2 - 1 / d)


def plain_fits(u: Array, v: Array) -> list[float]:
    both, neither = (u > level) & (v > level), np.sum((u <= level) & (v <= level))
    a, b, one = np.r_[level, u[both]], np.r_[level, v[both]], u.size - both.sum() - neither

    def loss(d: float, family: int) -> float:
        cdf, density = plain_copula(d, family, a, b)
        return float(-np.log(density[1:]).sum() - neither * np.log(cdf[0]) - one * np.log(level - cdf[0]))

    return [minimize_scalar(loss, bounds=(0.05 + 0.95 * (f in (1, 2)), 8), args=(f,)).x for f in range(4)]


def plain_delta(m: int) -> float:
    s = z[m] / z[:m]

    def loss(d: float) -> float:
        model, data = ((1 + d) / (1 + d * (1 - points)) ** 2 for points in (nodes, s))
        return float(weights @ (nodes**0.5 * model**1.25) - 5 * np.mean((s * s * data) ** 0.25))

    return float(minimize_scalar(loss, bounds=(-0.99, 10)).x)


rng = np.random.default_rng(1)  # nine simulated stocks with a common factor, over as many days as the paper's
returns = (rng.normal(size=(9, 3792)) + rng.normal(size=3792)) / np.sqrt(rng.chisquare(4, 3792))
pairs, level = list(combinations([Margin.of(x).uniform() for x in returns], 2)), 1 - 3792**-0.5
np.testing.assert_allclose(estimates(*pairs[0], level, level).deltas, plain_fits(*pairs[0]), rtol=1e-3)
ours = best_time(lambda: [estimates(u, v, level, level) for u, v in pairs])
faster("36 pairs, four censored fits", ours, best_time(lambda: [plain_fits(u, v) for u, v in pairs]), 5)

x, y = map(Margin.of, MODELS["logistic"].sample(1000, rng))
z, sizes = np.sort(1 / (1 - np.minimum(x.uniform(), y.uniform())))[::-1], np.linspace(5, 999, 200).astype(int)
gauss, mass = np.polynomial.legendre.leggauss(64)
nodes, weights = (gauss + 1) / 2, mass / 2
np.testing.assert_allclose(Ray((x, y), 0.5, 0.5).robust(np.array([500]), 0.25, 1)[1], plain_delta(500), atol=1e-3)
ours = best_time(lambda: Ray((x, y), 0.5, 0.5).robust(sizes, 0.25, 1))
faster("Robust path, 200 values of m", ours, best_time(lambda: [plain_delta(m) for m in sizes]), 5)

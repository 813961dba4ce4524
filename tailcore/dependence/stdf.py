"""Estimators of the stable tail dependence function L at one point (Escobar-Bach et al.)."""

from functools import cached_property

import numpy as np
from numpy.polynomial.legendre import leggauss

from tailcore._common.arrays import Array
from tailcore._common.compiled import kernel
from tailcore.dependence.margins import Margin

# Nodes on (0, 1) for s = 1/y, crowded at both ends, where the integrand steepens as δ nears its limits.
_GAUSS, _MASS = leggauss(64)
_NODES = np.sin(np.pi * (_GAUSS + 1) / 4) ** 4
_WEIGHTS = np.pi * _MASS * np.sin(np.pi * (_GAUSS + 1) / 4) ** 3 * np.cos(np.pi * (_GAUSS + 1) / 4)
_A = 0.4  # the paper's a and r


@kernel
def _score(
    powers: Array, weights: Array, unit: float, delta: float, tau: float, exponent: float
) -> tuple[float, float]:
    """Σ weight × g^exponent × ∂ log g / ∂δ and its derivative, where g is the extended Pareto density over s²."""
    score = slope = 0.0
    for i in range(powers.size):
        a, b = 1 - unit * powers[i], 1 - (1 - tau) * unit * powers[i]
        first, second = 1 / (1 + delta * a), 1 + delta * b
        g, a, b = second * first * first, a * first, b / second
        term = weights[i] * (np.sqrt(np.sqrt(g)) if exponent == 0.25 else g**exponent)
        score += term * (b - 2 * a)
        slope += term * (exponent * (b - 2 * a) ** 2 - b * b + 2 * a * a)
    return score, slope


@kernel
def divergence_path(z: Array, sizes: Array, alpha: float, tau: float) -> Array:
    """δ from equation 9 for each m, by bracketed Newton steps. The m largest of `z` come first, then the next."""
    powers, weights = z**-tau, z ** (-2 * alpha)
    node_powers, node_weights = _NODES**tau, _WEIGHTS * _NODES ** (2 * alpha)
    deltas, delta = np.empty(sizes.size), 0.0
    for j, m in enumerate(sizes):
        low, high = max(-1.0, -1 / tau) + 1e-9, 100.0
        delta = delta if -0.5 / max(tau, 1) < delta < 3 else 0.0
        for _ in range(100):
            model, model_slope = _score(node_powers, node_weights, 1.0, delta, tau, 1 + alpha)
            data, data_slope = _score(powers[:m], weights[:m], 1 / powers[m], delta, tau, alpha)
            score, slope = model - data / (m * weights[m]), model_slope - data_slope / (m * weights[m])
            step = -score / slope if slope > 0 else -np.sign(score)
            if abs(step) < 1e-5 and low < delta + step:
                delta += step
                break
            if score > 0:
                high = delta
            else:
                low = delta
            delta = delta + step if low < delta + step < high else (low + high) / 2
            if high - low < 1e-8:
                break
        deltas[j] = delta
    return deltas


class Ray:
    """The estimators at (x, y), each clipped to [max(x, y), x + y]. Methods take an array of m."""

    def __init__(self, margins: tuple[Margin, Margin], x: float, y: float) -> None:
        self._margins, self._x, self._y, self._n = margins, x, y, margins[0].codes.size

    def _clip(self, values: Array) -> Array:
        return np.asarray(np.clip(values, max(self._x, self._y), self._x + self._y))

    @cached_property
    def _radii(self) -> Array:
        first, second = (margin.from_top() for margin in self._margins)
        return np.sort(np.minimum(first / self._x, second / self._y))

    def _count(self, t: Array | float) -> Array:
        """m × the empirical estimator at (ax, ay), for t = ma."""
        return np.asarray(np.searchsorted(self._radii, t * (1 + 1e-12), "right"))

    def empirical(self, m: Array) -> Array:
        return self._clip(self._count(m) / m)

    def robust(self, m: Array, alpha: float, tau: float) -> tuple[Array, Array]:
        """Equations 7 and 8, and δ."""
        u, v = (margin.uniform() for margin in self._margins)
        z = np.sort(np.minimum(1 / (1 - u), self._y / self._x / (1 - v)))[::-1][: m.max() + 1]
        delta = divergence_path(z / z[-1], m.astype(np.int64), float(alpha), float(tau))
        return self._clip(self._x + self._y - self._x * m / self._n * z[m] / (1 + delta)), delta

    def _smoothed(self, k: int, scale: float) -> tuple[float, Array, Array]:
        """The estimator at `scale` × (x, y) under the kernel 6t⁵, and the kernel's points and weights."""
        a = np.arange(1, k + 1) / (k + 1) if k <= 5000 else (np.arange(5000) + 0.5) / 5000
        weights = 6 * a**5 / a.size
        return float(weights @ (self._count(k * scale * a) / (k * a))), a, weights

    def tau(self, k: int) -> float:
        """Equation 12, held within [0.3, 10]."""
        whole, middle, inner = (self._smoothed(k, scale)[0] for scale in (1, _A, _A**2))
        with np.errstate(all="ignore"):
            value = np.log(np.abs(np.divide(inner / _A - middle, middle / _A - whole))) / np.log(_A) - 1
        return float(np.clip(np.nan_to_num(value, nan=1), 0.3, 10))

    def fougeres(self, m: Array, k: int) -> Array:
        """Fougères et al. (2015); the empirical estimator where their correction is undefined."""
        outer, inner = (float(self._count(k * s * _A) / _A - self._count(k * s)) for s in (1, _A))
        if abs(inner - _A * outer) < 1e-9:
            return self.empirical(m)
        return self._clip((self._count(m) * inner - self._count(m * _A) * outer) / (m * (inner - _A * outer)))

    def aggregated(self, most: int, k: int) -> float:
        return float(np.median(self.fougeres(np.arange(1, most + 1), k)))

    def beirlant(self, m: Array, k: int) -> Array:
        """Beirlant et al. (2016), with the kernel-smoothed estimate in the numerator."""
        tau, (_, a, _) = self.tau(k), self._smoothed(k, 1)
        centred = a**tau - np.mean(a**tau)
        slope = centred @ (self._count(k * a) / (k * a)) / (centred @ centred)
        smoothed = [(size, *self._smoothed(size, 1)) for size in m.tolist()]
        return self._clip(
            np.array([(L - (size / k) ** tau * slope * (w @ a**tau)) / w.sum() for size, L, a, w in smoothed])
        )


def nearest_pickands(t: Array, estimates: Array) -> Array:
    """The least-squares projection onto the true Pickands functions (Fils-Villetard et al., 2008).

    Those are the sums of the shapes below with weights that are not negative, and that equal 1 at both ends.
    """
    from scipy import optimize

    shapes, weights = np.maximum(np.outer(t, 1 - t), np.outer(1 - t, t)), np.where((t == 0) | (t == 1), 1e6, 1)
    return np.asarray(shapes @ optimize.nnls(shapes * weights[:, None], estimates * weights)[0])

"""The four families: their distribution functions and their censored maximum-likelihood fits.

Parameters travel as arrays whose last axis has length two, so one call serves many fits.
"""

from abc import ABC, abstractmethod

import numpy as np
from scipy import special

from tailcore._common.arrays import Array
from tailcore._common.newton import maximise
from tailcore.censoring.kernels import censored_means, extreme_value_fits


class Family(ABC):
    label: str
    parameter_names: tuple[str, str]
    positive = True

    @abstractmethod
    def fit(self, y: Array, counts: Array, sizes: Array, n: int, left: bool) -> Array:
        """Parameters for each row of multiplicities and each number of uncensored values.

        `y` is sorted from the tail inwards: rising, or falling when the rest is censored on the `left`.
        """

    @abstractmethod
    def quantile(self, theta: Array, p: Array | float) -> Array: ...

    @abstractmethod
    def log_density(self, theta: Array, y: Array) -> Array: ...

    @abstractmethod
    def log_probability(self, theta: Array, y: Array, below: bool) -> Array:
        """log P(Y ≤ y) if `below`, else log P(Y > y)."""


class Gumbel(Family):
    label = "Gumbel"
    parameter_names = ("location", "scale")
    positive = False

    def fit(self, y: Array, counts: Array, sizes: Array, n: int, left: bool) -> Array:
        theta = extreme_value_fits(y, counts, sizes, n, left)
        theta[..., 1] = 1 / theta[..., 1]
        return theta

    def quantile(self, theta: Array, p: Array | float) -> Array:
        return theta[..., 0] + theta[..., 1] * np.log(-np.log1p(-p))

    def log_density(self, theta: Array, y: Array) -> Array:
        z = (y - theta[..., 0]) / theta[..., 1]
        return z - np.exp(z) - np.log(theta[..., 1])

    def log_probability(self, theta: Array, y: Array, below: bool) -> Array:
        hazard = np.exp((y - theta[..., 0]) / theta[..., 1])
        return np.log(-np.expm1(-hazard)) if below else -hazard


class Weibull(Family):
    label = "Weibull"
    parameter_names = ("shape", "scale")

    def fit(self, y: Array, counts: Array, sizes: Array, n: int, left: bool) -> Array:
        fits = extreme_value_fits(np.log(y / y[0]), counts, sizes, n, left)
        return np.stack([fits[..., 1], y[0] * np.exp(fits[..., 0])], axis=-1)

    def quantile(self, theta: Array, p: Array | float) -> Array:
        return theta[..., 1] * (-np.log1p(-p)) ** (1 / theta[..., 0])

    def log_density(self, theta: Array, y: Array) -> Array:
        z = theta[..., 0] * np.log(y / theta[..., 1])
        return z - np.exp(z) + np.log(theta[..., 0] / y)

    def log_probability(self, theta: Array, y: Array, below: bool) -> Array:
        hazard = (y / theta[..., 1]) ** theta[..., 0]
        return np.log(-np.expm1(-hazard)) if below else -hazard


def normal_fits(z: Array, counts: Array, sizes: Array, n: int) -> tuple[Array, Array]:
    """Mean and standard deviation of a normal law censored on the right, for rising `z` near zero."""
    mean, square, point = np.moveaxis(censored_means(z, z * z, counts, sizes), -1, 0)
    spread = np.sqrt(square - mean**2)
    gap = ((point - mean) / spread).ravel()
    share = np.broadcast_to(sizes / n, mean.shape).ravel()

    def likelihood(log_sd: Array, t: Array, rows: Array) -> Array:
        """Per uncensored value; t is the standardised censoring point, and the sd is in spreads."""
        precision = np.exp(-log_sd)
        observed = -log_sd - (precision**2 + (t - gap[rows] * precision) ** 2) / 2
        return observed + (1 / share[rows] - 1) * special.log_ndtr(-t)

    t = np.minimum(special.ndtri(share), gap)
    precision = (t * gap + np.sqrt((t * gap) ** 2 + 4 * (1 + gap**2))) / (2 * (1 + gap**2))
    log_sd, t = maximise(likelihood, -np.log(precision), t)
    sd = spread * np.exp(log_sd).reshape(mean.shape)
    return point - sd * t.reshape(mean.shape), sd


class Lognormal(Family):
    label = "Lognormal"
    parameter_names = ("meanlog", "sdlog")

    def fit(self, y: Array, counts: Array, sizes: Array, n: int, left: bool) -> Array:
        centre, sign = y[sizes[0] // 2], -1 if left else 1
        mean, sd = normal_fits(sign * np.log(y / centre), counts, sizes, n)
        return np.stack([np.log(centre) + sign * mean, sd], axis=-1)

    def quantile(self, theta: Array, p: Array | float) -> Array:
        return np.exp(theta[..., 0] + theta[..., 1] * special.ndtri(p))

    def log_density(self, theta: Array, y: Array) -> Array:
        z = (np.log(y) - theta[..., 0]) / theta[..., 1]
        return -(z**2) / 2 - np.log(np.sqrt(2 * np.pi) * theta[..., 1] * y)

    def log_probability(self, theta: Array, y: Array, below: bool) -> Array:
        z = (np.log(y) - theta[..., 0]) / theta[..., 1]
        return special.log_ndtr(z if below else -z)


def _log_incomplete_gamma(shape: Array, x: Array, below: bool) -> Array:
    wanted, other = (special.gammainc, special.gammaincc)[:: 1 if below else -1]
    shape, x = np.broadcast_arrays(np.atleast_1d(shape), x)
    rest = other(shape, x)
    logs = np.log1p(-np.minimum(rest, 0.5))
    far = rest > 0.5
    logs[far] = np.log(wanted(shape[far], x[far]))
    return logs


def _gamma_constant(shape: Array) -> Array:
    """a log a − a − log Γ(a), by Stirling's series where the terms would cancel."""
    series = np.log(shape / (2 * np.pi)) / 2 - 1 / (12 * shape) + 1 / (360 * shape**3) - 1 / (1260 * shape**5)
    return np.where(shape > 50, series, shape * (np.log(shape) - 1) - special.gammaln(shape))


class Gamma(Family):
    label = "Gamma"
    parameter_names = ("shape", "scale")

    def fit(self, y: Array, counts: Array, sizes: Array, n: int, left: bool) -> Array:
        centre = y[sizes[0] // 2]
        means = censored_means(np.log(y / centre), y / centre - 1, counts, sizes)
        mean_log, log_mean, point = (
            means[..., 0].ravel(),
            np.log1p(means[..., 1]).ravel(),
            means[..., 2].ravel(),
        )
        share = np.broadcast_to(sizes / n, means.shape[:2]).ravel()
        dispersion, gap = log_mean - mean_log, log_mean - point

        def likelihood(log_shape: Array, t: Array, rows: Array) -> Array:
            """Per uncensored value; t is √shape × log(censoring point / the law's mean)."""
            shape = np.exp(log_shape)
            offset = t / np.sqrt(shape)
            e = offset + gap[rows]
            observed = _gamma_constant(shape) - shape * (np.expm1(e) - e + dispersion[rows])
            beyond = _log_incomplete_gamma(shape, shape * np.exp(offset), left)
            return observed + np.where(share[rows] < 1, (1 / share[rows] - 1) * beyond, 0)

        shape = np.sqrt(share) / (2 * dispersion)
        below = np.clip(1 - share if left else share, 1e-9, 1 - 1e-9)
        offset = np.where(share < 1, np.log(special.gammaincinv(shape, below) / shape), -gap)
        log_shape, t = maximise(likelihood, np.log(shape), np.sqrt(shape) * np.where(offset > -700, offset, -gap))
        shape = np.exp(log_shape)
        scale = centre * np.exp(point - t / np.sqrt(shape)) / shape
        return np.stack([shape, scale], axis=-1).reshape(*means.shape[:2], 2)

    def quantile(self, theta: Array, p: Array | float) -> Array:
        return theta[..., 1] * special.gammaincinv(theta[..., 0], p)

    def log_density(self, theta: Array, y: Array) -> Array:
        e = np.log(y / (theta[..., 0] * theta[..., 1]))
        return _gamma_constant(theta[..., 0]) - theta[..., 0] * (np.expm1(e) - e) - np.log(y)

    def log_probability(self, theta: Array, y: Array, below: bool) -> Array:
        return _log_incomplete_gamma(theta[..., 0], y / theta[..., 1], below)


FAMILIES: dict[str, Family] = {
    "weibull": Weibull(),
    "lognormal": Lognormal(),
    "gamma": Gamma(),
    "gumbel": Gumbel(),
}

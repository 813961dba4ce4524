"""Many two-parameter fits at once, each censored after its m-th value: a path over m, or thousands of resamples.

A `RankedFit` takes values sorted from the tail inwards, rows of multiplicities, the rising numbers left uncensored,
the sample's size, and whether the rest is censored on the left. It gives rows × sizes × parameters.
"""

from collections.abc import Callable

import numpy as np
from scipy import special

from tailcore._common.arrays import Array
from tailcore.distributions.gumbel_kernels import censored_means, extreme_value_fits
from tailcore.distributions.laws import GAMMA, gamma_constant
from tailcore.distributions.newton import maximise

RankedFit = Callable[[Array, Array, Array, int, bool], Array]
_NONE = np.zeros(0, bool)


def gumbel(y: Array, counts: Array, sizes: Array, n: int, left: bool, survivors: Array = _NONE) -> Array:
    theta = extreme_value_fits(y, counts, sizes, n, left, survivors)
    theta[..., 1] = 1 / theta[..., 1]
    return theta


def weibull(y: Array, counts: Array, sizes: Array, n: int, left: bool, survivors: Array = _NONE) -> Array:
    fits = extreme_value_fits(np.log(y / y[0]), counts, sizes, n, left, survivors)
    return np.stack([fits[..., 1], y[0] * np.exp(fits[..., 0])], axis=-1)


def _normal(z: Array, counts: Array, sizes: Array, n: int) -> tuple[Array, Array]:
    """Mean and standard deviation of a normal law censored on the right, for rising `z` near zero."""
    mean, square, point = np.moveaxis(censored_means(z, z * z, counts, sizes), -1, 0)
    spread = np.sqrt(square - mean**2)
    gap = ((point - mean) / spread).ravel()
    share = np.broadcast_to(sizes / n, mean.shape).ravel()

    def likelihood(at: Array, rows: Array) -> Array:
        """Per uncensored value; t is the standardised censoring point, and the sd is in spreads."""
        log_sd, t = at
        precision = np.exp(-log_sd)
        observed = -log_sd - (precision**2 + (t - gap[rows] * precision) ** 2) / 2
        return observed + (1 / share[rows] - 1) * special.log_ndtr(-t)

    t = np.minimum(special.ndtri(share), gap)
    precision = (t * gap + np.sqrt((t * gap) ** 2 + 4 * (1 + gap**2))) / (2 * (1 + gap**2))
    log_sd, t = maximise(likelihood, np.array([-np.log(precision), t]))
    sd = spread * np.exp(log_sd).reshape(mean.shape)
    return point - sd * t.reshape(mean.shape), sd


def _lognormal(y: Array, counts: Array, sizes: Array, n: int, left: bool) -> Array:
    centre, sign = y[sizes[0] // 2], -1 if left else 1
    mean, sd = _normal(sign * np.log(y / centre), counts, sizes, n)
    return np.stack([np.log(centre) + sign * mean, sd], axis=-1)


def _gamma(y: Array, counts: Array, sizes: Array, n: int, left: bool) -> Array:
    centre = y[sizes[0] // 2]
    means = censored_means(np.log(y / centre), y / centre - 1, counts, sizes)
    mean_log, log_mean, point = (
        means[..., 0].ravel(),
        np.log1p(means[..., 1]).ravel(),
        means[..., 2].ravel(),
    )
    share = np.broadcast_to(sizes / n, means.shape[:2]).ravel()
    dispersion, gap = log_mean - mean_log, log_mean - point

    def likelihood(at: Array, rows: Array) -> Array:
        """Per uncensored value; t is √shape × log(censoring point / the law's mean)."""
        shape, t = np.exp(at[0]), at[1]
        offset = t / np.sqrt(shape)
        e = offset + gap[rows]
        observed = gamma_constant(shape) - shape * (np.expm1(e) - e + dispersion[rows])
        beyond = GAMMA.log_probability(shape * np.exp(offset), left, shape, 1)
        return observed + np.where(share[rows] < 1, (1 / share[rows] - 1) * beyond, 0)

    shape = np.sqrt(share) / (2 * dispersion)
    below = np.clip(1 - share if left else share, 1e-9, 1 - 1e-9)
    offset = np.where(share < 1, np.log(special.gammaincinv(shape, below) / shape), -gap)
    log_shape, t = maximise(
        likelihood, np.array([np.log(shape), np.sqrt(shape) * np.where(offset > -700, offset, -gap)])
    )
    shape = np.exp(log_shape)
    scale = centre * np.exp(point - t / np.sqrt(shape)) / shape
    return np.stack([shape, scale], axis=-1).reshape(*means.shape[:2], 2)


RANKED: dict[str, RankedFit] = {"weibull": weibull, "lognormal": _lognormal, "gamma": _gamma, "gumbel": gumbel}

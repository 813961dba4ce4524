"""Laws given by their quantile functions, and the orders in which their values can arrive."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import special

from tailcore._common.arrays import Array

Quantiles = Callable[[Array], Array]
_SCORES = np.linspace(-7, 7, 2801)


def tabulated(cdf: Quantiles, grid: Array) -> Quantiles:
    """The quantile function of a law that is known by its distribution function on a fine `grid`."""
    scores = special.ndtri(np.clip(cdf(grid), 1e-14, 1 - 1e-14))
    return partial(_looked_up, np.interp(_SCORES, scores, grid))


def _looked_up(table: Array, u: Array) -> Array:
    return np.asarray(np.interp(special.ndtri(u), _SCORES, table))


def autoregressive(shocks: Array, correlation: float) -> Array:
    """Standard normal series along the last axis, from independent standard normal `shocks`."""
    from scipy import signal

    scaled = np.concatenate([shocks[..., :1], math.sqrt(1 - correlation**2) * shocks[..., 1:]], axis=-1)
    return np.asarray(signal.lfilter([1], [1, -correlation], scaled))


def storms(u: Array, extremal_index: float) -> Array:
    """Uniform series whose high values die away slowly, from independent uniform `u`: a max-autoregression."""
    if extremal_index >= 1:
        return u
    logs, decay = -np.log(-np.log(u)), math.log1p(-extremal_index) * np.arange(u.shape[-1])
    logs[..., 1:] += math.log(extremal_index)
    return np.asarray(np.exp(-np.exp(-np.maximum.accumulate(logs - decay, axis=-1) - decay)))


def uniforms(rows: str, n: int, rng: np.random.Generator) -> Array:
    """Extremes come in "storms" of 2.5 rows, or in "batches" of 10 with a correlation of 0.3; an "autoregression" has
    one of 0.7. Other rows are independent."""
    if rows == "batches":
        shared = np.repeat(rng.standard_normal(n // 10 + 1), 10)[:n]
        return np.asarray(special.ndtr(math.sqrt(0.3) * shared + math.sqrt(0.7) * rng.standard_normal(n)))
    if rows == "autoregression":
        return np.asarray(special.ndtr(autoregressive(rng.standard_normal(n), 0.7)))
    return storms(rng.uniform(1e-14, 1 - 1e-14, n), 0.4 if rows == "storms" else 1)


@dataclass(frozen=True)
class Population:
    """Rows that are "rounded" go to a multiple of `step`. A law that is `held_out` had no part in designing a guard."""

    quantiles: Quantiles
    step: float = 0.1
    held_out: bool = False

    def quantile(self, p: float) -> float:
        return float(self.quantiles(np.array(p)))

    def sample(self, rows: str, n: int, rng: np.random.Generator, tail: str = "upper") -> Array:
        u = uniforms(rows, n, rng)
        x = self.quantiles(u if tail == "upper" else 1 - u)
        return np.round(x / self.step) * self.step if rows == "rounded" else x

"""A test of fit that is valid under censoring by rank.

Given the m-th value, the probabilities of the values before it, over its own, are those of a uniform sample. The test
is Anderson and Darling's on those ratios. Its null law, which allows for the fitted parameters, is simulated.
"""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from tailcore._common.arrays import Array
from tailcore._common.tails import Flip
from tailcore._common.ties import untied
from tailcore.censoring.model import FAMILIES, CensoredModel
from tailcore.distributions.laws import Law
from tailcore.distributions.ranked import RANKED

FEWEST = 5
_SAMPLES, _CELLS = 999, 1024
_SETTLED = 100  # uncensored values, from which the null law hardly changes


def _statistic(law: Law, y: Array, theta: Array, left: bool) -> Array:
    """For each row of uncensored values, from the tail inwards, and its row of parameters."""
    with np.errstate(all="ignore"):
        logs = law.log_probability(y, not left, *theta.T[..., None])
        k = y.shape[1] - 1
        ratios = np.clip(logs[:, :-1] - logs[:, -1:], -700, -1e-3 / k)
        return np.asarray(-k - (ratios + np.log(-np.expm1(ratios[:, ::-1]))) @ (2 * np.arange(k) + 1) / k)


@lru_cache(maxsize=256)
def _null(family: str, left: bool, m: int, n: int, shape: float) -> Array:
    """The legacy generator never changes its stream, so a p-value is the same everywhere."""
    law, gaps = FAMILIES[family], np.random.RandomState(m).standard_exponential((_SAMPLES, m))
    shares = -np.expm1(-np.cumsum(gaps / (n - np.arange(m)), axis=1))
    # The fits take multiplicities, so the samples are moved to a fine grid that is densest in the tail.
    cells = np.minimum(np.sqrt(shares / shares.max()) * _CELLS, _CELLS - 1).astype(int)
    grid = ((np.arange(_CELLS) + 0.5) / _CELLS) ** 2 * shares.max()
    counts = np.bincount((cells + _CELLS * np.arange(_SAMPLES)[:, None]).ravel(), minlength=_SAMPLES * _CELLS)
    values, exact = (law.quantile(1 - u if left else u, shape, 1) for u in (grid, shares))
    with np.errstate(all="ignore"):
        theta = RANKED[family](values, counts.reshape(_SAMPLES, _CELLS), np.array([m]), n, left)[:, 0]
    statistics = _statistic(law, exact, theta, left)
    return np.sort(statistics[np.isfinite(statistics)])


def p_value(model: CensoredModel, m: int) -> float | None:
    """Ties are spread first, since rounding is no fault of the family. The test stops at a value that is censored."""
    m, model = min(m, int(np.argmin(np.r_[model.exact, False]))), replace(model, sides=None)
    if m < FEWEST:
        return None
    flip = Flip.onto("lower", model.tail)
    model = replace(model, x=flip.values(untied(flip.values(model.x))))
    if not np.isfinite(theta := model.fit(np.array([m]))).all():
        return None
    observed = _statistic(model.family, model.mirror.values(model.x[None, :m]), theta, model.left)[0]
    size = min(m, _SETTLED)
    shape = 2.0 ** min(max(round(math.log2(theta[0, 0])), -2), 10) if model.name == "gamma" else 1.0
    null = _null(model.name, model.left, size, round(size * model.n / m), shape)
    return float((1 + null.size - np.searchsorted(null, observed)) / (1 + null.size))

"""Rules that suggest a threshold. They take rising values."""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore._common.threads import spread
from tailcore.distributions.pareto_kernels import gpd_path, quantile_discrepancy

MOST_SEARCHED = 10_000  # the largest values that a rule looks at
_RESAMPLES = 100
_ETA = 0.3  # Reiss and Thomas's exponent, which may lie between 0 and 1/2


@dataclass(frozen=True, eq=False)
class Scores:
    thresholds: Array
    scores: Array

    @property
    def best(self) -> float:
        return float(self.thresholds[np.nanargmin(self.scores)])


def _fitted(x: Array, candidates: Array, rule: str) -> tuple[Array, Array]:
    candidates = np.unique(candidates)
    fits = gpd_path(x, candidates)
    usable = (x.size - np.searchsorted(x, candidates, "right") > 10) & np.isfinite(fits[:, 0])
    if not usable.any():
        raise TailcoreError(f"{rule} needs a threshold with more than 10 exceedances that differ, and there is none.")
    return candidates[usable], fits[usable]


def eqd(x: Array, seed: int) -> Scores:
    """Expected quantile discrepancy (Murphy, Tawn and Varty), at each whole percentile of the values."""
    x = x[-MOST_SEARCHED:]
    return _discrepancies(x, _percentiles(x), seed)


def _percentiles(x: Array) -> Array:
    return np.asarray(np.quantile(x, np.arange(100) / 100, method="lower"))


def _discrepancies(x: Array, candidates: Array, seed: int) -> Scores:
    candidates, fits = _fitted(x, candidates, "EQD")
    streams = np.random.default_rng(seed).spawn(candidates.size)

    def score(j: int) -> float:
        y = x[x > candidates[j]] - candidates[j]
        cells = streams[j].integers(0, y.size, (_RESAMPLES, y.size)) + y.size * np.arange(_RESAMPLES)[:, None]
        counts = np.bincount(cells.ravel(), minlength=cells.size).reshape(cells.shape).astype(float)
        return quantile_discrepancy(y, counts, fits[j, 0] / fits[j, 1])

    scores = np.array(spread(score, range(candidates.size), "Scoring thresholds"))
    if np.isnan(scores).all():
        raise TailcoreError("EQD could not fit its resamples. Set the threshold by hand.")
    return Scores(candidates, scores)


def preferences(x: Array, needed: float, seed: int) -> list[float]:
    """Thresholds with over `needed` exceedances, from the best to the worst, for the default rule to test in turn.

    EQD alone often keeps most of the data, where no test can vouch for the far tail. So it ranks only those with up
    to 1.2 n^(2/3) exceedances, and n/7. The other whole percentiles follow, the nearest first.
    """
    n = x.size
    most = min(max(min(1.2 * n ** (2 / 3), n / 7), 30, 3 * needed), n - 1)
    fewest = min(max(most / 3, 20, 1.5 * needed), most)
    values, counts = np.unique(x[-int(max(MOST_SEARCHED, most + 1)) :], return_counts=True)

    def usable(candidates: Array) -> Array:
        """Between rounded values, a threshold lies midway."""
        at = np.unique(np.minimum(np.searchsorted(values, candidates), values.size - 2))
        moved = np.where((counts[at] > 1) & (counts[at + 1] > 1), (values[at] + values[at + 1]) / 2, values[at])
        return np.asarray(moved[n - np.searchsorted(x, moved, "right") > max(needed, 10)])

    if values.size < 4:
        return []
    near, step = usable(x[-1 - np.geomspace(fewest, most, 10).astype(int)]), 1 + int(most) // 2000
    ranked: list[float] = []
    with suppress(TailcoreError):
        scores = _discrepancies(x[::-step][: int(most) // step + 2][::-1].copy(), near, seed)
        ranked = scores.thresholds[np.argsort(scores.scores)].tolist()
    others = np.setdiff1d(usable(_percentiles(x[-MOST_SEARCHED:])), ranked)
    distance = np.abs(np.log((n - np.searchsorted(x, others, "right")) / math.sqrt(fewest * most)))
    return ranked + list(map(float, others[np.argsort(distance, kind="stable")]))


def reiss_thomas(x: Array) -> Scores:
    """Equation 1.2 of Cabras and Castellanos: where the shape has strayed least from its median so far.

    The first few shapes are trivially near their median, so the search starts at the tenth.
    """
    x = x[-MOST_SEARCHED:]
    candidates, fits = _fitted(x, x[:: 1 + x.size // 2500], "The Reiss-Thomas rule")
    candidates, shapes = candidates[::-1], fits[::-1, 0]
    weights = (x.size - np.searchsorted(x, candidates, "right")) ** _ETA
    first = min(10, shapes.size)
    scores = [np.mean(weights[:k] * np.abs(shapes[:k] - np.median(shapes[:k]))) for k in range(first, shapes.size + 1)]
    return Scores(candidates[first - 1 :], np.array(scores))

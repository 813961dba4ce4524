"""Cabras and Castellanos, Tables 4-5: how often the credible intervals hold the true quantile."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import product

import numpy as np
from scipy.special import ndtri

from tailcore._common.arrays import Array
from tailcore.distributions.laws import growth
from tailcore.extremes.posterior import threshold_posterior
from tailcore.studies.study import Row, Scenario, Study, accuracy, against, mean_and_error

_SHAPES, _LEVELS = (0.4, 0.2, 0.0, -0.2, -0.4), (0.999, 0.9999)
_CENTRES = ("parametric", "degree 2", "degree 3")
_PAPER = {  # a row for each shape; percent covered and median length, for each centre and level
    ("normal", 500): (
        (94, 43, 94, 347, 93, 58, 94, 805, 93, 59, 95, 853),
        (93, 17, 94, 85, 94, 21, 93, 173, 93, 21, 94, 206),
        (93, 7, 93, 22, 94, 9, 94, 54, 94, 10, 95, 60),
        (94, 2, 96, 6, 95, 3, 97, 7, 93, 4, 94, 16),
        (97, 1, 97, 3, 97, 1, 96, 2, 96, 2, 97, 6),
    ),
    ("normal", 1000): (
        (93, 25, 94, 161, 93, 27, 93, 215, 94, 29, 95, 246),
        (93, 10, 93, 43, 95, 11, 95, 57, 94, 11, 95, 61),
        (94, 4, 95, 11, 93, 4, 94, 14, 93, 4, 93, 16),
        (93, 2, 93, 3, 93, 2, 95, 4, 93, 2, 93, 4),
        (95, 1, 95, 1, 95, 1, 96, 1, 96, 1, 97, 1),
    ),
    ("weibull", 500): (
        (93, 55, 93, 519, 92, 64, 93, 795, 94, 66, 95, 868),
        (94, 19, 93, 108, 92, 23, 93, 156, 94, 26, 95, 241),
        (93, 7, 93, 24, 92, 8, 92, 35, 93, 10, 96, 59),
        (94, 3, 95, 6, 93, 3, 94, 7, 94, 4, 96, 19),
        (96, 1, 97, 2, 96, 1, 97, 2, 96, 2, 97, 6),
    ),
    ("weibull", 1000): (
        (95, 26, 96, 177, 96, 27, 95, 197, 95, 29, 95, 235),
        (94, 10, 94, 43, 93, 10, 93, 49, 94, 10, 94, 49),
        (94, 4, 94, 11, 94, 4, 94, 11, 93, 4, 94, 13),
        (93, 1, 93, 3, 93, 1, 93, 3, 93, 1, 93, 3),
        (94, 1, 96, 1, 96, 1, 96, 1, 94, 1, 96, 1),
    ),
}


def mixture_quantile(law: str, shape: float, p: Array, scale: float = 1.0) -> Array:
    """A standard normal, or a Weibull with shape 2 and mean 1, up to its 90th percentile; then a GPD."""
    inner = np.minimum(p, 0.9)
    centre = ndtri(inner) if law == "normal" else np.sqrt(-np.log1p(-inner)) / math.gamma(1.5)
    return np.asarray(centre + scale * growth(shape, np.log(0.1 / (1 - np.maximum(p, 0.9)))))


def _replicate(law: str, n: int, shape: float, rng: np.random.Generator) -> Array:
    x, seed = mixture_quantile(law, shape, rng.random(n)), int(rng.integers(2**32))
    centres = (law, 3), ("semiparametric", 2), ("semiparametric", 3)
    fits = [
        threshold_posterior(x, _LEVELS, centre=centre, degree=d, interval="model", draws=4000, seed=seed)
        for centre, d in centres
    ]
    found = np.array([[(q.estimate, q.lower, q.upper) for q in fit.quantiles] for fit in fits])
    return np.asarray((found - mixture_quantile(law, shape, np.array(_LEVELS))[:, None]).ravel())


def _rows(law: str, n: int, shape: float, errors: Array) -> list[Row]:
    rows, printed = [], _PAPER[law, n][_SHAPES.index(shape)] if (law, n) in _PAPER else None
    for i, (centre, p) in enumerate(product(_CENTRES, _LEVELS)):
        error, lower, upper = errors[:, 3 * i : 3 * i + 3].T
        row = accuracy(f"{law}, shape {shape:g}", centre, error, n=n, p=p)
        row["coverage"], row["coverage_se"] = mean_and_error((lower <= 0) & (upper >= 0))
        row |= {"length": float(np.median(upper - lower)), "paper_length": printed and printed[2 * i + 1]}
        rows.append(against(row, "coverage", printed[2 * i] / 100 if printed else None, 0.01))
    return rows


def _scenarios(sizes: Sequence[int], levels: Sequence[float]) -> list[Scenario]:
    cases = list(product(("normal", "weibull"), sizes, _SHAPES))
    return [Scenario("{}, n = {}, shape {}".format(*c), partial(_replicate, *c), partial(_rows, *c)) for c in cases]


STUDY = Study(
    "Coverage of 95% credible intervals for extreme quantiles (Cabras and Castellanos, Tables 4-5)",
    _scenarios,
    replicates=200,
    batch=5,
    columns=("n", "p", "coverage", "coverage_se", "paper", "gap", "length", "paper_length"),
    sizes=(500, 1000),
)

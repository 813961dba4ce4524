"""Liu et al., Table 5: censored and uncensored copula fits, with known margins and with ranks."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from tailcore._common.arrays import Array
from tailcore.dependence.copulas import FAMILIES
from tailcore.dependence.margins import Margin
from tailcore.dependence.models import copula_sample
from tailcore.dependence.pairs import estimates
from tailcore.studies.study import Row, Scenario, Study, accuracy, against

ESTIMATORS = ("nonparametric", *(f"{kind} {family}" for family in FAMILIES for kind in ("uncensored", "censored")))
_LAMBDA = 2 - 2 ** (1 / 3.5)
_PAPER = {  # 100 × RMSE, in the order of the estimators
    "galambos": (15.99, 0.44, 2.48, 0.44, 2.50, 4.71, 2.47, 4.58, 2.44),
    "gumbel": (15.50, 0.64, 3.47, 0.64, 3.52, 6.10, 3.46, 5.80, 3.42),
    "joe": (16.22, 8.67, 2.10, 8.64, 2.12, 0.41, 2.09, 0.44, 2.08),
    "mtcj": (15.78, 9.93, 3.12, 9.92, 3.18, 0.72, 3.10, 0.65, 3.05),
}


def sample(family: str, coefficient: float, n: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """From the member of the family with the given λ."""
    delta = 1 / math.log2(2 - coefficient) if family in ("gumbel", "joe") else -1 / math.log2(coefficient)
    return copula_sample(family, delta, n, rng)


def all_estimates(u: Array, v: Array, ranks: bool) -> Array:
    """In the order of `ESTIMATORS`. As in the paper, the count is not capped at 1."""
    u, v = (Margin.of(margin).uniform() if ranks else margin for margin in (u, v))
    level = 1 - u.size**-0.5
    censored, uncensored = estimates(u, v, level, level), estimates(u, v, 0.0, 0.0)
    return np.asarray(
        np.r_[censored.counts.both / math.sqrt(u.size), np.c_[uncensored.coefficients, censored.coefficients].ravel()]
    )


def _replicate(family: str, n: int, rng: np.random.Generator) -> Array:
    u, v = sample(family, _LAMBDA, n, rng)
    return np.asarray(np.r_[all_estimates(u, v, False), all_estimates(u, v, True)] - _LAMBDA)


def _rows(family: str, n: int, errors: Array) -> list[Row]:
    rows = []
    for i, column in enumerate(errors.T):
        row = accuracy(f"{family}, {'ranks' if i >= 9 else 'known margins'}", ESTIMATORS[i % 9], column, n=n)
        paper = _PAPER[family][i] / 100 if i < 9 and n == 1000 else None
        rows.append(
            against(
                row, "rmse", paper, row["rmse_se"] * math.sqrt(column.size / 10_000) if family == "gumbel" else None
            )
        )
    return rows


def _scenarios(sizes: Sequence[int], levels: Sequence[float]) -> list[Scenario]:
    cases = [(family, n) for n in sizes for family in FAMILIES]
    return [Scenario("{}, n = {}".format(*c), partial(_replicate, *c), partial(_rows, *c)) for c in cases]


STUDY = Study(
    "Estimates of the tail dependence coefficient (Liu et al., Table 5)",
    _scenarios,
    replicates=5000,
    batch=100,
    columns=("n", "rmse", "rmse_se", "paper", "gap", "bias"),
    sizes=(1000,),
    notes=(
        "The paper does not print its parameters. Every model here has the λ of a Gumbel with δ = 3.5, which resembles "
        "its Gumbel row, so only that row has a gap.",
    ),
)

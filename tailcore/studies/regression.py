"""Wang and Wang, Tables 3-5: the five combined estimators of a common tail slope."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import product

import numpy as np
from scipy import special

from tailcore._common.arrays import Array
from tailcore.regression.estimators import Fits, combined
from tailcore.regression.solver import Problem
from tailcore.regression.weights import ESTIMATORS
from tailcore.studies.study import Row, Scenario, Study, accuracy, against

ERRORS: dict[str, Callable[[Array], Array]] = {  # quantile functions
    "normal": special.ndtri,
    "t2": lambda p: (2 * p - 1) / np.sqrt(2 * p * (1 - p)),
    "beta": lambda p: special.betaincinv(2, 5, p),
}
_PAPER = {  # 1,000 × MSE in the order of the estimators, then its standard errors
    (1, "normal", 500): ((11.54, 10.29, 10.52, 9.96, 9.96), (0.76, 0.72, 0.74, 0.66, 0.66)),
    (1, "normal", 1000): ((8.82, 7.16, 7.78, 7.19, 7.17), (0.61, 0.51, 0.54, 0.52, 0.52)),
    (1, "t2", 500): ((349.89, 101.01, 173.39, 104.41, 100.58), (20.08, 6.43, 11.01, 6.71, 6.40)),
    (1, "t2", 1000): ((628.92, 148.91, 302.17, 167.87, 159.20), (39.72, 8.78, 19.09, 10.22, 9.69)),
    (1, "beta", 500): ((0.39, 0.39, 0.37, 0.39, 0.40), (0.03, 0.03, 0.03, 0.02, 0.03)),
    (1, "beta", 1000): ((0.26, 0.25, 0.24, 0.24, 0.24), (0.01, 0.01, 0.01, 0.01, 0.01)),
    (2, "normal", 500): ((129.68, 124.94, 114.67, 119.63, 119.66), (8.48, 8.22, 7.54, 7.96, 7.90)),
    (2, "normal", 1000): ((99.75, 88.31, 89.78, 85.21, 85.09), (5.94, 5.60, 5.28, 5.29, 5.25)),
    (2, "t2", 500): ((5493.83, 1459.47, 2452.45, 1498.51, 1467.96), (406.81, 95.32, 161.92, 99.53, 97.95)),
    (2, "t2", 1000): ((8044.79, 2116.36, 3807.19, 2241.42, 2182.90), (518.23, 144.46, 223.98, 145.35, 143.02)),
    (2, "beta", 500): ((4.25, 4.54, 3.95, 4.54, 4.57), (0.28, 0.29, 0.26, 0.30, 0.30)),
    (2, "beta", 1000): ((2.97, 2.88, 2.86, 2.79, 2.79), (0.18, 0.18, 0.17, 0.17, 0.16)),
    (3, "normal", 500): ((22.68, 21.15, 20.66, 20.66, 20.66), (1.10, 1.03, 0.98, 1.00, 0.99)),
    (3, "normal", 1000): ((17.40, 13.63, 15.16, 13.46, 13.36), (0.75, 0.63, 0.67, 0.63, 0.63)),
    (3, "t2", 500): ((780.16, 231.48, 428.49, 249.95, 240.52), (38.45, 11.24, 22.78, 12.00, 11.58)),
    (3, "t2", 1000): ((1007.67, 290.43, 537.08, 312.2, 298.63), (42.22, 12.88, 24.15, 13.55, 12.97)),
    (3, "beta", 500): ((0.76, 0.77, 0.70, 0.74, 0.74), (0.03, 0.04, 0.03, 0.03, 0.03)),
    (3, "beta", 1000): ((0.52, 0.45, 0.48, 0.45, 0.45), (0.02, 0.02, 0.02, 0.02, 0.02)),
}


def sample(example: int, law: str, n: int, rng: np.random.Generator) -> Problem:
    """The tail slopes are 1, and 2 for a second covariate."""
    errors = ERRORS[law](rng.uniform(1e-15, 1, n))
    if example == 2:
        x = rng.random((n, 1))
        return Problem.of(x, errors + x[:, 0] * (1 + np.minimum(errors - ERRORS[law](np.array(0.9)), 0)))
    x = rng.normal(size=(n, 2 if example == 3 else 1))
    return Problem.of(x, errors + x @ (1 + np.arange(x.shape[1])))


def levels_for(n: int) -> Array:
    return np.asarray(1 - np.arange(5, 0, -1) * n**-0.75)


def fit(problem: Problem) -> Fits:
    return combined(problem, levels_for(problem.y.size))


def _replicate(example: int, law: str, n: int, rng: np.random.Generator) -> Array:
    slopes = np.array(list(fit(sample(example, law, n, rng)).slopes.values()))
    errors = slopes - (1 + np.arange(slopes.shape[1]))
    return np.asarray(np.sign(errors[:, 0]) * np.linalg.norm(errors, axis=1))


def _rows(example: int, law: str, n: int, errors: Array) -> list[Row]:
    rows = []
    for j, name in enumerate(ESTIMATORS):
        row = accuracy(f"example {example}, {law}", name, errors[:, j], n=n)
        paper = [printed[j] / 1000 for printed in _PAPER.get((example, law, n), ())]
        rows.append(against(row, "mse", paper[0], paper[1]) if paper else against(row, "mse", None))
    return rows


def _scenarios(sizes: Sequence[int], levels: Sequence[float]) -> list[Scenario]:
    cases = list(product((1, 2, 3), ERRORS, sizes))
    return [Scenario("example {}, {}, n = {}".format(*c), partial(_replicate, *c), partial(_rows, *c)) for c in cases]


STUDY = Study(
    "Estimates of a common tail slope (Wang and Wang, Tables 3-5)",
    _scenarios,
    replicates=5000,
    batch=500,
    columns=("n", "mse", "mse_se", "paper", "gap"),
    sizes=(500, 1000),
    notes=("Example 3 has two slopes, and its squared errors are summed.",),
)

"""The cells of the two dependence analyses, on pairs whose dependence persists."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import product

import numpy as np
from scipy import special

from tailcore._common.arrays import Array
from tailcore.dependence import pairs, stable
from tailcore.dependence.models import MODELS, Model, copula_sample
from tailcore.studies.coverage.cell import Cell, Found, seed_from
from tailcore.studies.populations import storms


def _student(df: float, rho: float) -> Model:
    def sample(n: int, rng: np.random.Generator) -> tuple[Array, Array]:
        a, b = rng.standard_normal((2, n)) / np.sqrt(rng.chisquare(df, n) / df)
        return special.stdtr(df, a), special.stdtr(df, rho * a + math.sqrt(1 - rho**2) * b)

    def part(x: float, y: float) -> float:
        return float(x * special.stdtr(df + 1, ((x / y) ** (1 / df) - rho) * math.sqrt((df + 1) / (1 - rho**2))))

    return Model("Student t", sample, lambda x, y: part(x, y) + part(y, x))


def _asymmetric(n: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Tawn's: only half of the first column's extremes come from the cause that the two share."""
    u, v = copula_sample("gumbel", 3, n, rng)
    return np.maximum(u, rng.random(n)) ** 2, v


_LAWS = {
    "logistic": MODELS["logistic"],
    "student": _student(4, 0.5),
    "pareto": MODELS["bpii3"],
    "asymmetric": Model("Asymmetric logistic", _asymmetric, lambda x, y: x / 2 + ((x / 2) ** 3 + y**3) ** (1 / 3)),
    "cauchy": MODELS["cauchy"],
}
_HELD_OUT = ("asymmetric", "cauchy")


def _sample(law: str, rows: str, n: int, rng: np.random.Generator) -> Array:
    """Storms keep the joint law of an extreme-value copula."""
    u = np.clip(_LAWS[law].sample(n, rng), 1e-14, 1 - 1e-14)
    return np.round(-4 * np.log1p(-u)) if rows == "rounded" else storms(u, 0.4 if rows == "storms" else 1)


def _coefficient(law: str, rows: str, n: int, rng: np.random.Generator) -> list[Found]:
    x = _sample(law, rows, n, rng)
    (pair,) = pairs.tail_dependence(x.T, interval="model", replicates=100, seed=seed_from(rng)).pairs
    guarded, best = pairs.with_guard(pair, 0.95), pair.best_family
    return [(2 - _LAWS[law].truth(1, 1), guarded.censored[best], pair.censored[best])]


def _function(law: str, rows: str, n: int, rng: np.random.Generator) -> list[Found]:
    x, y = _sample(law, rows, n, rng)
    fit = stable.stable_tail_dependence(x, y, interval="model", replicates=60, seed=seed_from(rng))
    return [(_LAWS[law].truth(0.5, 0.5), stable.guard_of(fit).function(fit.robust, 0.5, 0.5), fit.robust)]


def cells(sizes: Sequence[int]) -> Iterator[Cell]:
    sizes = sizes or (200, 1000, 4000)
    usual = sizes[len(sizes) // 2]
    cases = [
        *product(_LAWS, ["independent"], sizes),
        *product(("logistic", "asymmetric"), ("rounded", "storms"), [usual]),
    ]
    for (analysis, name, analyse), (law, rows, n) in product(
        (("tail-dependence", "λ", _coefficient), ("stable-dependence", "L(0.5, 0.5)", _function)), cases
    ):
        yield Cell(analysis, law, rows, n, (name,), partial(analyse, law, rows, n), 150, law in _HELD_OUT)

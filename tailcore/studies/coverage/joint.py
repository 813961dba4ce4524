"""The cells of the three dependence analyses."""

import math
import operator
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from itertools import product
from typing import Any

import numpy as np
from scipy import special

from tailcore._common.arrays import Array
from tailcore.dependence import conditional_model
from tailcore.dependence.conditional import conditional_extremes
from tailcore.dependence.models import MODELS, Model, copula_sample
from tailcore.dependence.pairs import tail_dependence
from tailcore.dependence.stable import stable_tail_dependence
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


def _gaussian(rho: float) -> Model:
    def sample(n: int, rng: np.random.Generator) -> tuple[Array, Array]:
        a, b = rng.standard_normal((2, n))
        return special.ndtr(a), special.ndtr(rho * a + math.sqrt(1 - rho**2) * b)

    return Model("Gaussian", sample, operator.add)


def _inverted(n: int, rng: np.random.Generator) -> tuple[Array, Array]:
    u, v = copula_sample("gumbel", 2, n, rng)
    return 1 - u, 1 - v


PERSISTING = {
    "logistic": MODELS["logistic"],
    "student": _student(4, 0.5),
    "pareto": MODELS["bpii3"],
    "asymmetric": Model("Asymmetric logistic", _asymmetric, lambda x, y: x / 2 + ((x / 2) ** 3 + y**3) ** (1 / 3)),
    "cauchy": MODELS["cauchy"],
}
FADING = {
    "independent": _gaussian(0),
    "gaussian 0.5": _gaussian(0.5),
    "gaussian 0.8": _gaussian(0.8),
    "inverted": Model("Inverted logistic", _inverted, operator.add),
}
_LAWS, _HELD_OUT = PERSISTING | FADING, ("asymmetric", "cauchy", "inverted")
ETAS = {"independent": 0.5, "gaussian 0.5": 0.75, "gaussian 0.8": 0.9, "inverted": 0.5**0.5}


def sample(law: str, rows: str, n: int, rng: np.random.Generator) -> Array:
    """Storms keep the joint law of an extreme-value copula. Rows that are "dry" are 0 on 65% of days."""
    u = np.clip(_LAWS[law].sample(n, rng), 1e-14, 1 - 1e-14)
    if rows == "dry":
        return np.asarray(np.maximum(u - 0.65, 0))
    return np.round(-4 * np.log1p(-u)) if rows == "rounded" else storms(u, 0.4 if rows == "storms" else 1)


def _both_beyond(law: str, s: float) -> float:
    """The chance that both lie in their top share `s`."""
    from scipy import integrate

    if law in ("logistic", "asymmetric"):
        return 2 * s + math.expm1(_LAWS[law].truth(1, 1) * math.log1p(-s))
    if law == "inverted":
        return float(s ** math.sqrt(2))
    if law in FADING:
        eta = ETAS[law]
        return float(s - 2 * special.owens_t(special.ndtri(s), math.sqrt((1 - eta) / eta)))

    def other(u: float) -> float:  # of the Student t
        return float(special.stdtr(5, (x := special.stdtrit(4, u)) * math.sqrt(5 / (3 * (4 + x * x)))))

    return float(2 * integrate.quad(other, 0, s)[0])


@cache
def _large_fit(law: str) -> Array:
    """α and β at the level 0.9."""
    u = sample(law, "independent", 400_000, np.random.default_rng(0))
    return conditional_model.Model.of(u[0, u[0] > 0.9], u[1:, u[0] > 0.9]).fits[:, 0]


def _kinds(function: Callable[..., Any], rng: np.random.Generator) -> list[Any]:
    seed = seed_from(rng)
    return [function(interval=kind, replicates=60, seed=seed) for kind in ("guarded", "model")]


def _coefficient(law: str, rows: str, n: int, rng: np.random.Generator) -> list[Found]:
    guarded, model = (fit.pairs[0] for fit in _kinds(partial(tail_dependence, sample(law, rows, n, rng).T), rng))
    return [(2 - _LAWS[law].truth(1, 1), guarded.censored[model.best_family], model.censored[model.best_family])]


def _function(law: str, rows: str, n: int, rng: np.random.Generator) -> list[Found]:
    guarded, model = _kinds(partial(stable_tail_dependence, *sample(law, rows, n, rng)), rng)
    return [(_LAWS[law].truth(0.5, 0.5), guarded.robust, model.robust)]


def _chance(share: float, law: str, rows: str, n: int, rng: np.random.Generator) -> list[Found]:
    guarded, model = (
        fit.pairs[0] for fit in _kinds(partial(tail_dependence, sample(law, rows, n, rng).T, level_p=1 - share), rng)
    )
    return [
        (_both_beyond(law, share) / share, guarded.chance, model.chance),
        (ETAS.get(law, 1), guarded.eta, model.eta),
    ]


def _levels(share: float, law: str, rows: str, n: int, rng: np.random.Generator) -> list[Found]:
    x, level = -np.log1p(-sample(law, rows, n, rng)), -math.log(share + 0.65 * (rows == "dry"))
    guarded, model = (fit.exceedance for fit in _kinds(partial(stable_tail_dependence, *x, levels=(level, level)), rng))
    both = _both_beyond(law, share)
    return [(both, guarded.both, model.both), (2 * share - both, guarded.either, model.either)]


def _conditional(share: float, law: str, rows: str, n: int, rng: np.random.Generator) -> list[Found]:
    guarded, model = (
        fit.fits[0]
        for fit in _kinds(partial(conditional_extremes, sample(law, rows, n, rng).T, p=1 - share, level_p=0.9), rng)
    )
    found = [(_both_beyond(law, share) / share, guarded.chance, model.chance)]
    return found + [
        (_large_fit(law)[0], guarded.alpha, model.alpha),
        (_large_fit(law)[1], guarded.beta, model.beta),
    ] * (rows != "dry")


def cells(sizes: Sequence[int]) -> Iterator[Cell]:
    sizes = sizes or (200, 1000, 4000)
    usual = sizes[len(sizes) // 2]
    cases = [
        *product(PERSISTING, ["independent"], sizes),
        *product(("logistic", "asymmetric"), ("rounded", "storms", "dry"), [usual]),
    ]
    for (analysis, name, analyse), (law, rows, n) in product(
        (("tail-dependence", "λ", _coefficient), ("stable-dependence", "L(0.5, 0.5)", _function)), cases
    ):
        yield Cell(analysis, law, rows, n, (name,), partial(analyse, law, rows, n), 150, law in _HELD_OUT)
    kinds = [
        *product(("logistic", "student", "asymmetric", *FADING), ["independent"]),
        ("logistic", "storms"),
        ("logistic", "dry"),
    ]
    for (analysis, names, at_level), (where, share), (law, rows) in product(
        (
            ("tail-dependence", ("chance", "η"), _chance),
            ("stable-dependence", ("both", "either"), _levels),
            ("conditional-extremes", ("chance", "α", "β"), _conditional),
        ),
        (("within the data", min(20 / usual, 0.1)), ("beyond the data", 0.2 / usual)),
        kinds,
    ):
        own = names[: 1 if rows == "dry" and at_level is _conditional else None]
        yield Cell(
            analysis, law, rows, usual, own, partial(at_level, share, law, rows, usual), 150, law in _HELD_OUT, where
        )

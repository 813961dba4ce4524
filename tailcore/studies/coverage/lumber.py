"""The cells of censored samples, of the CMH-17 and EN 14358 limits, and of strength classes."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import product

import numpy as np

from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore._common.result import Quantity
from tailcore.censoring.model import empirical_quantile
from tailcore.censoring.quantile import censored_quantile, guarded_quantile
from tailcore.lumber.classes import strength_class
from tailcore.lumber.design import design_values
from tailcore.studies.coverage.cell import Cell, Found, seed_from
from tailcore.studies.coverage.strength import population

_LAWS = ("weibull", "lognormal", "flawed")
_ROUTES = {"CMH-17": ("cmh17", 0.1, 0.95), "EN 14358": ("en14358", 0.05, 0.75)}


def _loaded(law: str, loads: str, n: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Proof loads break 10% or 30% of the pieces. Suspensions come anywhere."""
    x = population(law).sample("independent", n, rng)
    load = population(law).quantiles(rng.choice([0.1, 0.3], n) if loads == "proof loads" else rng.uniform(1e-6, 0.8, n))
    return np.minimum(x, load), x > load


def _lower_tail(law: str, loads: str, n: int, rng: np.random.Generator) -> list[Found]:
    x, survived = _loaded(law, loads, n, rng)
    fit = censored_quantile(x, censored=survived, interval="model", replicates=200, seed=seed_from(rng))
    return [(population(law).quantile(0.05), guarded_quantile(fit), fit.quantile)]


def _bound(law: str, loads: str, n: int, rng: np.random.Generator) -> list[Found]:
    x, survived = _loaded(law, loads, n, rng)
    if not (bound := design_values(x, censored=survived, replicates=200, seed=seed_from(rng)).groups[0].censored):
        raise TailcoreError("There was no censored fit.")
    return [(population(law).quantile(0.05), bound, bound)]


def _route(route: str, law: str, rows: str, n: int, rng: np.random.Generator) -> list[Found]:
    (method, p, confidence), x = _ROUTES[route], population(law).sample(rows, n, rng, "lower")
    result = design_values(x, batches=np.arange(n) // 10, p=p, confidence=confidence, method=method, replicates=0)
    limit = Quantity(empirical_quantile(x, p), result.groups[0].limit(method))
    return [(population(law).quantile(p), limit, limit)]


def _class(law: str, rows: str, n: int, rng: np.random.Generator) -> list[Found]:
    x, (stiffness, density) = 6 * population(law).sample(rows, n, rng), rng.normal([12, 450], [1, 40], (n, 2)).T
    (group,) = strength_class(x, stiffness, density, batches=np.arange(n) * 5 // n).groups
    limit = Quantity(empirical_quantile(x, 0.05), group.strength)
    return [(6 * population(law).quantile(0.05), limit, limit)]


def cells(sizes: Sequence[int]) -> Iterator[Cell]:
    for law, loads, n in product(_LAWS, ("proof loads", "suspensions"), sizes or (100, 1000)):
        held = population(law).held_out
        yield Cell("lower-tail", law, "", n, ("5th percentile",), partial(_lower_tail, law, loads, n), 500, held, loads)
        bound = partial(_bound, law, loads, n)
        yield Cell("design-values", law, "", n, ("censored bound",), bound, 500, held, loads, (0.75,))
    kinds = [*((law, "independent") for law in _LAWS), ("lognormal", "batches")]
    for route, (law, rows), n in product(_ROUTES, kinds, sizes or (20, 50, 200)):
        held, promise = population(law).held_out, _ROUTES[route][2:]
        yield Cell(
            "design-values", law, rows, n, ("limit",), partial(_route, route, law, rows, n), 500, held, route, promise
        )
    for (law, rows), n in product(kinds, sizes or (200,)):
        held = population(law).held_out
        yield Cell("strength-class", law, rows, n, ("strength",), partial(_class, law, rows, n), 500, held, "", (0.75,))

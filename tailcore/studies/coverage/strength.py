"""The cells of the lower-tail and design-value analyses."""

import math
from collections.abc import Iterator, Sequence
from functools import cache, partial
from itertools import product

import numpy as np
from scipy import special

from tailcore._common.arrays import Array
from tailcore._common.curve import Z95
from tailcore._common.errors import TailcoreError
from tailcore._common.result import Quantity
from tailcore._common.text import percent, percentile
from tailcore.censoring.model import empirical_quantile
from tailcore.censoring.quantile import censored_quantile, guarded_quantile
from tailcore.distributions.laws import LAWS, WEIBULL
from tailcore.lumber.design import design_values
from tailcore.studies.coverage.cell import Cell, Found, seed_from
from tailcore.studies.populations import Population, tabulated
from tailcore.studies.strength_models import MODELS, Mixture

_RESAMPLES = 1000
_HELD_OUT = ("gamma", "normal-mixture", "kernel-density", "shifted-weibull", "log-logistic", "flawed")
_DESIGN = ("weibull", "lognormal", "gumbel", "lognormal-mixture", "weibull-mixture")
_FLAWED = Mixture("3% with a flaw", "lognormal", ((0.97, 1.95, 0.2), (0.03, 1.3, 0.25)))
_LIMITS = ((0.05, 0.75), (0.1, 0.95), (0.01, 0.9))  # levels and confidences


@cache
def population(name: str) -> Population:
    def cdf(x: Array) -> Array:
        model = MODELS.get(name, _FLAWED)
        return np.sum([weight * LAWS[model.law].cdf(x, a, b) for weight, a, b in model.parts], axis=0)

    closed = {
        "shifted-weibull": lambda u: 3.5 + WEIBULL.quantile(u, 2.2, 4),
        "log-logistic": lambda u: 7 * np.exp(special.logit(u) / 7),
    }
    return Population(closed.get(name) or tabulated(cdf, np.linspace(0.3, 60, 12_000)), 0.25, name in _HELD_OUT)


def _lower_tail(law: str, rows: str, n: int, p: float, method: str, rng: np.random.Generator) -> list[Found]:
    tail, seed = "lower" if p < 0.5 else "upper", seed_from(rng)
    x = population(law).sample(rows, n, rng, tail)
    fit = censored_quantile(x, p, method, tail=tail, interval="model", replicates=_RESAMPLES, seed=seed)
    return [(population(law).quantile(p), guarded_quantile(fit), fit.quantile)]


def _cell(law: str, n: int, rows: str = "independent", p: float = 0.05, method: str = "fixed") -> Cell:
    slope = (population(law).quantile(p + 1e-3) - population(law).quantile(p - 1e-3)) / 2e-3
    return Cell(
        "lower-tail",
        law,
        rows,
        n,
        (percentile(p),),
        partial(_lower_tail, law, rows, n, p, method),
        1000 if method == "fixed" else 400,
        population(law).held_out,
        ", ".join([method] * (method != "fixed") + [f"p = {p:g}"] * (p != 0.05)),
        yardstick=2 * Z95 * math.sqrt(p * (1 - p) / n) * slope,
    )


def lower_tail(sizes: Sequence[int]) -> Iterator[Cell]:
    sizes, others = sizes or (40, 300, 2500), sizes or (100, 1000)
    for law, n in product((*_DESIGN, *_HELD_OUT), sizes):
        yield _cell(law, n)
    for method, law, n in product(("gac", "bac", "average"), ("weibull", "lognormal", "flawed"), sizes):
        yield _cell(law, n, method=method)
    for rows, law, n in product(("rounded", "batches", "autoregression", "storms"), ("weibull", "gamma"), sizes):
        yield _cell(law, n, rows)
    for p, law, n in product((0.01, 0.95), ("weibull", "lognormal", "log-logistic"), others):
        yield _cell(law, n, p=p)


def _design(law: str, rows: str, n: int, p: float, confidence: float, rng: np.random.Generator) -> list[Found]:
    x, seed = population(law).sample(rows, n, rng, "lower"), seed_from(rng)
    guarded, model = (
        design_values(x, p=p, confidence=confidence, interval=kind, replicates=200, seed=seed).groups[0]
        for kind in ("guarded", "model")
    )
    if guarded.censored is None or model.censored is None:
        raise TailcoreError("There was no censored fit.")
    truth, ranked = population(law).quantile(p), Quantity(empirical_quantile(x, p), model.nonparametric_limit)
    return [(truth, ranked, ranked), (truth, guarded.censored, model.censored)]


def design(sizes: Sequence[int]) -> Iterator[Cell]:
    laws = [("weibull", "independent"), ("lognormal", "independent"), ("flawed", "independent")]
    for (p, confidence), n, (law, rows) in product(
        _LIMITS, sizes or (40, 250, 2000), [*laws, ("gamma", "rounded"), ("weibull", "batches")]
    ):
        if (1 - p) ** n < 1 - confidence:
            yield Cell(
                "design-values",
                law,
                rows,
                n,
                ("nonparametric limit", "censored bound"),
                partial(_design, law, rows, n, p, confidence),
                600,
                population(law).held_out,
                f"p = {p:g} at {percent(confidence)}",
                (confidence,),
            )

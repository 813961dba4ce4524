"""The cells of the regression and risk analyses."""

import math
from collections.abc import Iterator, Sequence
from functools import cache, partial
from itertools import product

import numpy as np
from scipy import special

from tailcore._common.arrays import Array
from tailcore.distributions.skewed_t import SkewedT
from tailcore.regression import tail
from tailcore.risk import forecast
from tailcore.studies.censored_posterior import split_normal_quantile
from tailcore.studies.coverage.cell import Cell, Found, seed_from
from tailcore.studies.populations import Population, uniforms

_ERRORS = {
    "normal": Population(special.ndtri),
    "student": Population(lambda u: special.stdtrit(3, u)),
    "gumbel": Population(lambda u: -np.log(-np.log(u)), held_out=True),
}
_AT, _GROWTH = 0.9, 2.0


def _regression(law: str, rows: str, n: int, rng: np.random.Generator) -> list[Found]:
    """The covariate is uniform, and the slope 2. Where the spread grows there is no common slope to cover."""
    growth, errors = _GROWTH * (rows == "growing spread"), _ERRORS[law]
    x = uniforms(rows, n, rng)
    y = 2 * x + (1 + growth * x) * errors.quantiles(uniforms(rows, n, rng))
    y = np.round(4 * y) / 4 if rows == "rounded" else y
    model = tail.tail_regression(y, {"x": x}, interval="model", replicates=100, splits=0, seed=seed_from(rng))
    fits = [tail.with_predictions(fit, {"x": _AT}) for fit in (tail.with_guard(model), model)]
    found = [(2.0, fits[0].slopes["owqae"][0], fits[1].slopes["owqae"][0])] * (not growth)
    for k in (0, -1):
        truth = 2 * _AT + (1 + growth * _AT) * errors.quantile(model.tau[k])
        found.append((truth, fits[0].predictions["owqae"][k], fits[1].predictions["owqae"][k]))
    return found


def regression(sizes: Sequence[int]) -> Iterator[Cell]:
    sizes = sizes or (200, 1000, 5000)
    cases = [*product(_ERRORS, ["independent"], sizes)]
    cases += product(("normal", "gumbel"), ("autoregression", "growing spread"), sizes[-2:])
    for law, rows, n in [*cases, ("normal", "rounded", sizes[len(sizes) // 2])]:
        names = ("slope", "prediction at the first level", "prediction at the last level")[rows == "growing spread" :]
        yield Cell("regression", law, rows, n, names, partial(_regression, law, rows, n), 150, _ERRORS[law].held_out)


_SHOCKS = {
    "normal": Population(special.ndtri),
    "skewed-t": Population(lambda u: SkewedT(np.array(6.0), np.array(-0.15)).quantile(u)),
    "student": Population(lambda u: special.stdtrit(4, u) / math.sqrt(2)),
    "split-normal": Population(lambda u: split_normal_quantile(2, u) / 1.53),
    "laplace": Population(lambda u: np.sign(0.5 - u) * np.log(1 - np.abs(2 * u - 1)) / math.sqrt(2), held_out=True),
}


@cache
def _shortfall(law: str, p: float) -> float:
    from scipy import integrate

    return float(integrate.quad(_SHOCKS[law].quantile, 0, p)[0] / p)


def _returns(dynamics: str, shocks: Array) -> tuple[Array, float, float]:
    """A series, with the mean and standard deviation of its next value. "gjr" has a leverage that no model here has."""
    values, mean, variance = [], 0.0, 1.0
    for shock in shocks.tolist():
        values.append(y := mean + math.sqrt(variance) * shock)
        if dynamics == "autoregression":
            mean = 0.6 * y
        elif dynamics != "independent":
            variance = 0.05 + (0.08 if dynamics == "garch" else 0.03 + 0.1 * (y < 0)) * y * y + 0.87 * variance
    return np.array(values), mean, math.sqrt(variance)


def _risk(model: str, law: str, dynamics: str, n: int, rng: np.random.Generator) -> list[Found]:
    y, mean, sd = _returns(dynamics, _SHOCKS[law].sample("independent", n + 100, rng))
    fit = forecast.risk_forecast(y[100:], model, p=0.01, interval="model", draws=2000, seed=seed_from(rng))
    guarded = forecast.with_guard(fit)
    return [
        (mean + sd * _SHOCKS[law].quantile(0.01), guarded.value_at_risk[0], fit.value_at_risk[0]),
        (mean + sd * _shortfall(law, 0.01), guarded.expected_shortfall[0], fit.expected_shortfall[0]),
    ]


def risk(sizes: Sequence[int]) -> Iterator[Cell]:
    sizes = sizes or (300, 1000, 3000)
    usual = sizes[len(sizes) // 2]
    cases = [*product(["iid"], ("normal", "student", "laplace"), ["independent"], sizes)]
    cases += [("ar1", law, "autoregression", usual) for law in ("split-normal", "laplace")]
    cases += [("", "skewed-t", "garch", usual), ("", "split-normal", "garch", usual), ("", "laplace", "gjr", usual)]
    for model, law, dynamics, n in cases:
        analyse, count = partial(_risk, model or "agarch-skew-t", law, dynamics, n), 150 if model else 100
        yield Cell("risk", law, dynamics, n, ("99% VaR", "99% ES"), analyse, count, _SHOCKS[law].held_out, model)

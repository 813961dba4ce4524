"""Borowska et al., Tables 1, 2 and 8: normal models fitted to split-normal data."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import accumulate, product

import numpy as np
from scipy.special import log_ndtr, ndtri

from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore.risk import models
from tailcore.risk.backtest import CONTRASTS, compare, diebold_mariano
from tailcore.risk.estimation import Estimation, Plan, estimate
from tailcore.risk.measures import Forecaster, from_totals
from tailcore.studies.study import Row, Scenario, Study, accuracy, against, mean_and_error

_LEVELS = (0.005, 0.01, 0.05)
_TABLE_1 = {  # the numerical standard errors of VaR and ES at each level
    "direct": (0.1050, 0.1328, 0.0813, 0.1003, 0.0429, 0.0524),
    "qermit": (0.0500, 0.0830, 0.0340, 0.0587, 0.0100, 0.0228),
}
_TABLE_2 = {  # for left scales 1, 1.5 and 2: regular vs partial, censored vs partial, regular vs censored
    100: ((7.379, -1.561, 4.471), (5.868, -2.157, 3.957), (2.137, -2.312, 1.894)),
    200: ((4.315, -2.041, 2.987), (1.097, -0.924, 1.458), (-0.872, -0.419, -0.739)),
    500: ((5.261, -1.410, 1.923), (-0.367, -0.135, 0.065), (-1.221, 0.320, -1.370)),
    1000: ((2.026, -0.857, 1.084), (-0.959, 0.031, -0.778), (-1.648, -0.157, -1.810)),
}
_TABLE_8B = {  # the MSE of the 99% and the 95% VaR: regular, censored at the 10% quantile, and censored at 0
    100: (0.5082, 0.1984, 0.6438, 0.2612, 0.3506, 0.1402),
    1000: (0.5063, 0.1540, 0.0527, 0.0158, 0.0293, 0.0145),
    10_000: (0.4787, 0.1369, 0.0098, 0.0031, 0.0091, 0.0029),
}


def split_normal_quantile(left: float, p: Array) -> Array:
    """An equal mix of two half normals with mean 0: scale `left` below the join, and 1 above."""
    return np.asarray((left - 1) / math.sqrt(2 * math.pi) + np.where(p < 0.5, left, 1) * ndtri(p))


def autoregression(shocks: Array) -> Array:
    """The first 100 are a run-in."""
    return np.array(list(accumulate(shocks, lambda y, shock: 0.8 * y + shock)))[100:]


def _autoregression(left: float, n: int, rng: np.random.Generator) -> Array:
    return autoregression(split_normal_quantile(left, rng.uniform(1e-15, 1, n + 100)))


def fit(
    y: Array, name: str, draws: int, rng: np.random.Generator, quantile: float = 0.1, at: float | None = None
) -> Estimation:
    model = models.load(name)
    found = estimate(y, Plan(model, quantile, at, False, model.regular, draws, int(rng.integers(2**32))))
    for posterior in found.posteriors.values():
        if posterior.failure:
            raise TailcoreError(posterior.failure)
    return found


def _precision(n: int, rng: np.random.Generator) -> Array:
    """One data set throughout: only the simulation changes."""
    found = fit(_autoregression(2, n, np.random.default_rng(0)), "ar1", 10_000, rng)
    forecaster = Forecaster.of(found, "partial")
    exact = np.array([(m.var, m.es) for m in map(forecaster.exact, _LEVELS)])
    paths = forecaster.direct(1, rng), forecaster.qermit(1, max(_LEVELS), rng)
    simulated = [[(m.var, m.es) for m in (from_totals(*own, p) for p in _LEVELS)] for own in paths]
    return np.asarray(found.scale * (np.array(simulated) - exact).ravel())


def _precision_rows(n: int, errors: Array) -> list[Row]:
    rows = []
    for i, (method, p, measure) in enumerate(product(_TABLE_1, _LEVELS, ("VaR", "ES"))):
        paper = _TABLE_1[method][i % 6]
        rows.append(
            against(accuracy("table 1", f"{method} {measure} {p:g}", errors[:, i], n=n), "rmse", paper, paper / 10)
        )
    return rows


def _forecasts(left: float, n: int, rng: np.random.Generator) -> Array:
    y = _autoregression(left, n + 1000, rng)
    found = fit(y[:n], "ar1", 2000, rng)
    scores = {name: _mean_scores(found, name, y) for name in found.posteriors}
    averaged = [diebold_mariano(scores[a] - scores[b]) for a, b in CONTRASTS]
    return -np.array([*compare(found, y)[2].diebold_mariano.values(), *averaged])


def _mean_scores(found: Estimation, posterior: str, y: Array) -> Array:
    """Each draw's own log score, averaged: not the score of the forecast, which averages the densities first."""
    draws, n = found.parameters(posterior), found.y.size
    mu, sigma, rho = (draws[name][::4, None] for name in ("mu", "sigma", "rho"))
    limit = np.quantile(y[:n], 0.05)
    z = (np.minimum(y[n:], limit) - mu * (1 - rho) - rho * y[n - 1 : -1]) / sigma
    return np.asarray(
        np.where(y[n:] < limit, -z * z / 2 - np.log(sigma * math.sqrt(2 * math.pi)), log_ndtr(-z)).mean(axis=0)
    )


def _forecast_rows(left: float, n: int, statistics: Array) -> list[Row]:
    rows = []
    cases = product(("", ", mean scores"), zip(CONTRASTS, _TABLE_2[n][round(2 * left - 2)], strict=True))
    for (how, ((second, first), paper)), column in zip(cases, statistics.T, strict=True):
        row: Row = {"model": f"table 2, left scale {left:g}", "estimator": f"{first} vs {second}{how}", "n": n}
        row |= {"rmse": None, "rmse_se": None}
        row["diebold_mariano"], row["diebold_mariano_se"] = mean_and_error(column)
        rows.append(against(row, "diebold_mariano", paper, float(column.std(ddof=1)) / math.sqrt(20)))
    return rows


def _value_at_risk(left: float, n: int, rng: np.random.Generator) -> Array:
    """From 10,000 simulated returns, as in the paper, whose noise is part of its figures."""
    y, levels = split_normal_quantile(left, rng.uniform(1e-15, 1, n)), np.array([0.01, 0.05])
    tenth, zero = fit(y, "iid", 2000, rng), fit(y, "iid", 2000, rng, at=0)
    errors = []
    for found, name in ((tenth, "regular"), (tenth, "censored"), (zero, "censored")):
        forecaster = Forecaster.of(found, name)
        totals = [forecaster.direct(1, rng)[0] for _ in range(5)]
        errors.append(found.own(np.quantile(totals, levels)) - split_normal_quantile(left, levels))
    return np.concatenate(errors)


def _value_at_risk_rows(left: float, n: int, errors: Array) -> list[Row]:
    rows = []
    for i, (name, p) in enumerate(product(("regular", "censored at 10%", "censored at 0"), (0.01, 0.05))):
        row = accuracy(f"table 8, left scale {left:g}", f"{name}, VaR {p:g}", errors[:, i], n=n)
        rows.append(
            against(row, "mse", _TABLE_8B[n][i] if left == 2 else None, row["mse_se"] * math.sqrt(len(errors) / 100))
        )
    return rows


def _scenarios(sizes: Sequence[int], levels: Sequence[float]) -> list[Scenario]:
    if unknown := set(sizes) - set(STUDY.sizes):
        raise TailcoreError(f"This study's sizes are {', '.join(map(str, STUDY.sizes))}; not {min(unknown)}.")
    first = [Scenario("table 1", partial(_precision, n), partial(_precision_rows, n)) for n in sizes if n == 1000]
    second = [
        Scenario(
            f"table 2, left scale {left:g}, n = {n}", partial(_forecasts, left, n), partial(_forecast_rows, left, n)
        )
        for left, n in product((1.0, 1.5, 2.0), sizes)
        if n in _TABLE_2
    ]
    eighth = [
        Scenario(
            f"table 8, left scale {left:g}, n = {n}",
            partial(_value_at_risk, left, n),
            partial(_value_at_risk_rows, left, n),
        )
        for left, n in product((1.0, 2.0), sizes)
        if n in _TABLE_8B
    ]
    return first + second + eighth


STUDY = Study(
    "Regular, censored and partially censored posteriors (Borowska et al., Tables 1, 2 and 8)",
    _scenarios,
    replicates=60,
    batch=4,
    columns=("n", "measure", "ours", "se", "paper", "gap"),
    sizes=(100, 200, 500, 1000, 10_000),
    notes=(
        "A positive Diebold-Mariano statistic favours the first named. Tables 2 and 8 use 2,000 posterior draws.",
        "mean scores averages each draw's log score, in place of scoring the averaged density.",
        "The paper's Table 8(a), for left scale 1, is misprinted and is not shown.",
    ),
)

"""Borowska et al., Tables 3 and 9 to 11: the VaR of a normal model, on data whose tail is not normal."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import combinations, product

import numpy as np
from scipy import optimize, special

from tailcore._common.arrays import Array
from tailcore.distributions.skewed_t import SkewedT
from tailcore.risk.backtest import value_at_risk
from tailcore.risk.estimation import Estimation
from tailcore.studies.censored_posterior import autoregression, fit
from tailcore.studies.study import Row, Scenario, Study, accuracy, against

_LEVELS, _DRAWS, _AHEAD, _CALM = (0.005, 0.01, 0.05), 1000, 100, 0.75
_SKEWS, _CALM_VARIANCES, _SHARES = (-0.5, -0.2, 0.0, 0.2, 0.5), (0.1, 0.3, 0.8), (0.05, 0.1, 0.15, 0.2)
_INDEPENDENT = ("regular", "censored at 0", "censored at 10%")
_TABLE_10 = {  # its middle column, by level: regular against censored at 0, and at 10%; None where illegible
    100: ((-2.01, -3.61), (-2.87, -4.86), (-2.10, -3.31)),
    1000: ((1.04, 13.80), (0.30, 4.28), (None, None)),
    10_000: ((-0.24, 29.02), (-0.50, 13.16), (3.03, -2.93)),
}


def _skewed(skew: float, p: Array) -> Array:
    return SkewedT(np.array(5.0), np.array(skew)).quantile(p)


def _mixture(ratio: float, n: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Equation A.1: a sample and its true VaR. The calm regime's variance is `ratio` times the wild one's."""
    sd = np.sqrt([1, 1 / ratio]) / math.sqrt(_CALM + (1 - _CALM) / ratio)
    truth = [optimize.brentq(lambda x, p=p: special.ndtr(x / sd) @ [_CALM, 1 - _CALM] - p, -20, 0) for p in _LEVELS]
    return rng.standard_normal(n) * np.where(rng.random(n) < _CALM, *sd), np.array(truth)


def _hansen(skew: float, n: int, rng: np.random.Generator) -> tuple[Array, Array]:
    return _skewed(skew, rng.uniform(1e-15, 1, n)), _skewed(skew, np.array(_LEVELS))


def _forecast(found: Estimation, posterior: str, y: Array, count: int = 1) -> Array:
    return found.own(value_at_risk(found, posterior, (y - found.centre) / found.scale, count, _LEVELS))


def _table_3(skew: float, n: int, rng: np.random.Generator) -> Array:
    shocks, own = _hansen(skew, n + _AHEAD + 100, rng)
    y = autoregression(shocks)
    found, truth = fit(y[:n], "ar1", _DRAWS, rng), 0.8 * y[n - 1 : -1, None] + own
    return np.ravel(
        [np.sqrt(np.mean((_forecast(found, name, y, _AHEAD) - truth) ** 2, axis=0)) for name in found.posteriors]
    )


def _independent(table: int, shape: float, n: int, rng: np.random.Generator) -> Array:
    y, truth = (_mixture if table == 9 else _hansen)(shape, n, rng)
    zero, tenth = fit(y, "iid", _DRAWS, rng, at=0), fit(y, "iid", _DRAWS, rng)
    cases = (zero, "regular"), (zero, "censored"), (tenth, "censored")
    return np.ravel([np.abs(_forecast(found, name, y)[0] - truth) for found, name in cases])


def _table_11(skew: float, n: int, rng: np.random.Generator) -> Array:
    y, truth = _hansen(skew, n, rng)
    return np.ravel([_forecast(fit(y, "iid", _DRAWS, rng, share), "censored", y)[0] - truth for share in _SHARES])


def _contrasts(table: int, shape: float, n: int, losses: Array) -> list[Row]:
    """The t statistic that the paper's number of data sets would give."""
    names = ("regular", "censored", "partial") if table == 3 else _INDEPENDENT
    count, rows = (20 if n > 1000 else 50) if table == 3 else 100, []
    for (k, p), (i, j) in product(enumerate(_LEVELS), combinations(range(3), 2)):
        gains = losses[:, 3 * i + k] - losses[:, 3 * j + k]
        effect = float(gains.mean() / gains.std(ddof=1))
        row = accuracy(
            f"table {table}, λ = {shape:g}", f"{names[j]} vs {names[i]}, VaR {p:g}", losses[:, 3 * j + k], n=n
        )
        row |= {"t": effect * math.sqrt(count), "t_se": math.sqrt((1 + effect**2 / 2) * count / len(gains))}
        paper = _TABLE_10[n][k][j - 1] if (table, shape, i) == (10, 0, 0) and n in _TABLE_10 else None
        rows.append(against(row, "t", paper, math.sqrt(1 + effect**2 / 2)))
    return rows


def _errors(skew: float, n: int, errors: Array) -> list[Row]:
    names = (f"censored at {share:.0%}, VaR {p:g}" for share, p in product(_SHARES, _LEVELS))
    return [
        against(accuracy(f"table 11, λ = {skew:g}", name, column, n=n), "mse", None)
        for name, column in zip(names, errors.T, strict=True)
    ]


def _scenarios(sizes: Sequence[int], levels: Sequence[float]) -> list[Scenario]:
    found = []
    for table, shapes in ((3, _SKEWS), (9, _CALM_VARIANCES), (10, _SKEWS)):
        for shape, n in product(shapes, sizes):
            replicate = partial(_table_3, shape, n) if table == 3 else partial(_independent, table, shape, n)
            rows = partial(_contrasts, table, shape, n)
            found.append(Scenario(f"table {table}, λ = {shape:g}, n = {n}", replicate, rows, 20 if n > 1000 else None))
    n = sizes[len(sizes) // 2]
    return found + [
        Scenario(f"table 11, λ = {skew:g}, n = {n}", partial(_table_11, skew, n), partial(_errors, skew, n))
        for skew in _SKEWS[::2]
    ]


STUDY = Study(
    "VaR from censored posteriors under wrong models (Borowska et al., Tables 3 and 9 to 11)",
    _scenarios,
    replicates=50,
    batch=5,
    columns=("n", "measure", "ours", "se", "paper", "gap"),
    sizes=(100, 1000),
    notes=(
        "t compares the errors of the VaR, and is positive when the first named is better.",
        "The column headings of these tables are illegible in our copy. Only Table 10's middle column, taken to be "
        "λ = 0, is set beside ours. Table 3's errors are over the next 100 values.",
    ),
)

"""Borowska et al., Table 7: how often each posterior forecasts real returns better. A replicate is one seed."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np
import pandas as pd

from tailcore._common import checks
from tailcore._common.arrays import Array
from tailcore._common.paths import ASSETS
from tailcore.risk import models
from tailcore.risk.backtest import CONTRASTS, diebold_mariano, scores_of
from tailcore.risk.estimation import Plan, estimate
from tailcore.studies.study import Row, Scenario, Study, against, mean_and_error

_QUANTILES = {"agarch-skew-t": (0.2, 0.3, 0.4, 0.5), "gas-skew-t": (0.1, 0.2, 0.3, 0.4), "gas-t": (0.4, 0.5)}
_NAMES = (*(f"{a} vs {b}" for a, b in CONTRASTS), "time-varying vs constant")
_PAPER = {  # for each contrast: wins, significant wins and significant losses
    "agarch-skew-t": ((40, 29, 0), (38, 20, 4), (29, 14, 0), (22, 21, 1)),
    "gas-skew-t": ((48, 24, 0), (32, 7, 0), (44, 20, 0), (14, 7, 0)),
    "gas-t": ((22, 17, 1), (None, 6, 0), (20, 17, 2), (5, 0, 3)),  # the paper prints 40 wins out of 24
}
_COUNTS = ("wins", "significant wins", "significant losses")


def _replicate(name: str, returns: Array, n: int, rng: np.random.Generator) -> Array:
    model, seed = models.load(name), int(rng.integers(2**32))
    statistics: list[list[float]] = [[] for _ in _NAMES]
    for quantile in _QUANTILES[name]:
        plans = (Plan(model, quantile, None, varying, model.regular, 4000, seed) for varying in (False, True))
        constant, varying = (scores_of(estimate(returns[:n], plan), returns) for plan in plans)
        for scores, (k, (a, b)) in product((constant, varying), enumerate(CONTRASTS)):
            statistics[k] += map(diebold_mariano, (scores[a] - scores[b]).T)
        statistics[-1] += map(diebold_mariano, (varying["partial"] - constant["partial"]).T)
    return np.ravel([(np.sum(t > 0), np.sum(t > 1.96), np.sum(t < -1.96)) for t in map(np.array, statistics)])


def _rows(name: str, n: int, counts: Array) -> list[Row]:
    rows = []
    for ((k, contrast), (j, what)), column in zip(
        product(enumerate(_NAMES), enumerate(_COUNTS)), counts.T, strict=True
    ):
        row: Row = {"model": name, "estimator": f"{contrast}: {what}", "n": n, "rmse": None, "rmse_se": None}
        row["count"], row["count_se"] = mean_and_error(column)
        rows.append(
            against(row, "count", _PAPER[name][k][j], None) | {"of": len(_QUANTILES[name]) * (12 if k < 3 else 6)}
        )
    return rows


def _scenarios(returns: Array | None, sizes: Sequence[int], levels: Sequence[float]) -> list[Scenario]:
    if returns is None:
        returns = pd.read_csv(ASSETS / "examples" / "us_stock_returns.csv")["IBM"].to_numpy()
    checks.enough(returns.size, max(sizes) + 100, "this study")
    return [
        Scenario(f"{name}, n = {n}", partial(_replicate, name, returns, n), partial(_rows, name, n))
        for name, n in product(_QUANTILES, sizes)
    ]


STUDY: Study = Study(
    "Wins of the censored posteriors on real returns (Borowska et al., Table 7)",
    partial(_scenarios, None),
    replicates=2,
    batch=1,
    columns=("n", "ours", "se", "of", "paper"),
    sizes=(1012,),
    notes=(
        "n returns are fitted with 4,000 draws, and the rest are forecast. The returns are real: by default IBM's of "
        "1989 to 1998. The paper's are of 2007 to 2018, which may not be bundled.",
    ),
    on_returns=lambda returns: replace(STUDY, scenarios=partial(_scenarios, returns)),
)

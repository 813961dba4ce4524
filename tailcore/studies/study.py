"""What a simulation study is made of, and the rows that summarise one."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tailcore._common.arrays import Array

Row = dict[str, Any]


@dataclass(frozen=True)
class Scenario:
    """`replicate` makes one vector of estimates, and `rows` summarises a matrix of them.

    The `key` seeds the replicates, so a scenario's numbers do not depend on which others are run.
    """

    key: str
    replicate: Callable[[np.random.Generator], Array]
    rows: Callable[[Array], list[Row]]
    replicates: int | None = None  # by default, where that is fewer than the study's


@dataclass(frozen=True)
class Study:
    """`scenarios` takes the sample sizes and the levels. `columns` are the keys of the printed table."""

    title: str
    scenarios: Callable[[Sequence[int], Sequence[float]], list[Scenario]]
    replicates: int
    batch: int  # replicates in one piece of work: about a second's worth
    columns: tuple[str, ...]
    sizes: tuple[int, ...]  # empty where each scenario has its own
    levels: tuple[float, ...] = ()  # empty where the study has no level to choose
    notes: tuple[str, ...] = ()
    on_returns: Callable[[Array], "Study"] | None = None  # for a study of real returns, which a file may replace


def mean_and_error(values: Array) -> tuple[float, float]:
    return float(values.mean()), float(values.std(ddof=1) / math.sqrt(values.size))


def accuracy(model: str, estimator: str, errors: Array, **labels: Any) -> Row:
    """The keys that every row has. `errors` are estimates less the truth."""
    mse, mse_se = mean_and_error(errors**2)
    return {
        "model": model,
        "estimator": estimator,
        **labels,
        "rmse": math.sqrt(mse),
        "rmse_se": mse_se / (2 * math.sqrt(mse)) if mse else 0.0,
        "mse": mse,
        "mse_se": mse_se,
        "bias": float(errors.mean()),
        "sd": float(errors.std(ddof=1)),
    }


def against(row: Row, measure: str, paper: float | None, paper_se: float | None = 0.0) -> Row:
    """Adds the paper's figure for `measure`, and the gap in standard errors of both. No `paper_se`, no gap."""
    ours, se = row[measure], row[f"{measure}_se"]
    gap = (
        (ours - paper) / math.hypot(se, paper_se)
        if paper is not None and paper_se is not None and se + paper_se
        else None
    )
    return row | {"measure": measure, "ours": ours, "se": se, "paper": paper, "gap": gap}

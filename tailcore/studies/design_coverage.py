"""How often each lower limit on the percentile lies below it, at 75% confidence."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from tailcore._common.arrays import Array
from tailcore.lumber.design import design_values
from tailcore.lumber.group import LIMITS
from tailcore.studies.strength_models import MODELS, true_quantile
from tailcore.studies.study import Row, Scenario, Study, accuracy, mean_and_error


def _replicate(name: str, n: int, p: float, rng: np.random.Generator) -> Array:
    (group,) = design_values(MODELS[name].sample(rng, n), p=p, replicates=1000, seed=int(rng.integers(2**32))).groups
    limits = [*map(group.limit, LIMITS), group.censored and group.censored.bootstrap_bound]
    return np.array(limits, float) - true_quantile(MODELS[name], p)


def _rows(name: str, n: int, p: float, errors: Array) -> list[Row]:
    return [
        accuracy(name, method, column, n=n, p=p)
        | dict(zip(("coverage", "coverage_se"), mean_and_error(column <= 0), strict=True))
        for method, column in zip((*LIMITS, "bootstrap"), errors.T, strict=True)
    ]


def _scenarios(sizes: Sequence[int], levels: Sequence[float]) -> list[Scenario]:
    cases = [(name, n, p) for p in levels for n in sizes for name in MODELS]
    return [Scenario("{}, n = {}, p = {}".format(*c), partial(_replicate, *c), partial(_rows, *c)) for c in cases]


STUDY = Study(
    "Coverage of the 75% lower limits of the design-value review",
    _scenarios,
    replicates=5000,
    batch=250,
    columns=("n", "p", "coverage", "coverage_se", "bias"),
    sizes=(100, 300),
    levels=(0.05,),
    notes=("censored is the guarded bound, and bootstrap the same without its guard. A bias nearer 0 is tighter.",),
)

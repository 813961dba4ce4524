"""Escobar-Bach et al., Figures 3-5: five estimators of L and three values of α, with and without outliers."""

from collections.abc import Sequence
from functools import partial
from itertools import product

import numpy as np

from tailcore._common.arrays import Array
from tailcore.dependence.margins import Margin
from tailcore.dependence.models import MODELS, contaminate
from tailcore.dependence.stable import ESTIMATORS, Margins, paths
from tailcore.dependence.stdf import Ray
from tailcore.studies.study import Row, Scenario, Study, accuracy

_SHARES = np.array([0.1, 0.2, 0.4, 0.6, 0.8])  # of n, as m
_ALPHAS = (0.5, 1)  # Figure 5 sets these beside the usual 0.25
_NAMES = (*ESTIMATORS, *(f"robust, alpha {alpha}" for alpha in _ALPHAS))


def sample(name: str, share: float, n: int, rng: np.random.Generator) -> Margins:
    x, y = contaminate(*MODELS[name].sample(n, rng), share, rng)
    return Margin.of(x), Margin.of(y)


def all_estimates(margins: Margins, n: int, at: tuple[float, float], m: Array) -> Array:
    """Estimators × m, for a sample whose first n rows are clean."""
    rivals = paths(margins, at, m, 1 - n / margins[0].codes.size)
    return np.array([Ray(margins, *at).robust(m, 0.25, 1)[0], *rivals.values()])


def _replicate(name: str, share: float, at: tuple[float, float], n: int, rng: np.random.Generator) -> Array:
    margins, m = sample(name, share, n, rng), (n * _SHARES).round().astype(int)
    ray = Ray(margins, *at)
    found = np.vstack([all_estimates(margins, n, at, m), *(ray.robust(m, alpha, 1)[0] for alpha in _ALPHAS)])
    return np.asarray(found.ravel() - MODELS[name].truth(*at))


def _rows(name: str, share: float, at: tuple[float, float], n: int, errors: Array) -> list[Row]:
    cells = zip(product(_NAMES, (n * _SHARES).round().astype(int).tolist()), errors.T, strict=True)
    return [
        accuracy(f"{name} at {at}, {share:.0%} outliers", estimator, column, n=n, m=m)
        for (estimator, m), column in cells
    ]


def _scenarios(sizes: Sequence[int], levels: Sequence[float]) -> list[Scenario]:
    points = [(name, (0.5, 0.5)) for name in MODELS] + [(name, (0.4, 0.6)) for name in ("logistic", "bpii3")]
    cases = [(name, share, at, n) for n in sizes for share in (0, 0.05) for name, at in points]
    return [Scenario("{}, {}, {}, n = {}".format(*c), partial(_replicate, *c), partial(_rows, *c)) for c in cases]


STUDY = Study(
    "Estimates of the stable tail dependence function (Escobar-Bach et al., Figures 3-5)",
    _scenarios,
    replicates=2000,
    batch=100,
    columns=("n", "m", "rmse", "rmse_se", "bias"),
    sizes=(1000,),
    notes=("The paper gives figures and no numbers, so there is none to print beside ours.",),
)

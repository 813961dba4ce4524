"""Liu et al., Tables 2-4: the choices of r against the empirical quantile."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from tailcore._common.arrays import Array
from tailcore.censoring import choice
from tailcore.censoring.model import FEWEST_UNCENSORED, CensoredModel, empirical_quantile, uncensored_count
from tailcore.censoring.quantile import candidate_shares, checked_sizes
from tailcore.studies.strength_models import MODELS, true_quantile
from tailcore.studies.study import Row, Scenario, Study, accuracy, against, mean_and_error

SHARES = np.arange(2, 21) / 20
_RESAMPLES = 1000
_PAPER = {  # in hundredths, for each model in order: RMSE, absolute bias and standard error
    "empirical": ((15, 16, 16, 15, 15, 15, 19, 18), (0, 0, 0, 1, 0, 0, 1, 0), (15, 16, 16, 15, 15, 15, 19, 18)),
    "oracle": ((10, 14, 13, 12, 12, 13, 14, 13), (0, 1, 4, 1, 4, 1, 2, 1), (10, 13, 13, 12, 12, 13, 14, 13)),
    "gac": ((13, 15, 13, 15, 13, 13, 17, 14), (1, 4, 1, 4, 0, 4, 1, 4), (13, 14, 13, 14, 13, 13, 17, 14)),
    "bac": ((13, 14, 14, 15, 13, 14, 16, 14), (1, 2, 1, 3, 0, 4, 1, 4), (13, 14, 14, 14, 13, 13, 16, 14)),
}


def along_r(model: CensoredModel, p: float, shares: Array = SHARES) -> Array:
    return model.quantile(model.fit(np.array([uncensored_count(r, model.n) for r in shares])), p)


def _replicate(name: str, n: int, p: float, rng: np.random.Generator) -> Array:
    model = CensoredModel.of(MODELS[name].sample(rng, n), "weibull", "lower")
    curve, shares = choice.gac(model, p), candidate_shares(model, p, None)
    scores = choice.bac(model, p, shares, checked_sizes(model, shares), _RESAMPLES, int(rng.integers(2**32)))
    candidates = along_r(model, p, shares)
    chosen = empirical_quantile(model.x, p), curve.estimates[curve.chosen], candidates[scores.chosen], candidates.mean()
    scaled = along_r(model, p, np.minimum(max(2 * p, FEWEST_UNCENSORED / n) + 2 * p * np.arange(5), 1)).mean()
    return np.asarray(np.r_[chosen, along_r(model, p), scaled] - true_quantile(MODELS[name], p))


def _rows(name: str, n: int, p: float, errors: Array) -> list[Row]:
    best = int(np.mean(errors[:, 4:-1] ** 2, axis=0).argmin())
    rows = []
    for estimator, column in {
        "empirical": 0,
        "oracle": 4 + best,
        "gac": 1,
        "bac": 2,
        "average": 3,
        "scaled": -1,
        "standard": 4,
    }.items():
        row = accuracy(name, estimator, errors[:, column], n=n, p=p)
        gain, gain_se = mean_and_error(errors[:, 0] ** 2 - errors[:, column] ** 2)
        row |= {"r": float(SHARES[column - 4]) if column > 3 else None, "gain": gain / gain_se if gain_se else None}
        paper = [table[list(MODELS).index(name)] / 100 for table in _PAPER.get(estimator, ()) if (n, p) == (300, 0.05)]
        # The paper rounds to 0.01, and its kernel density is that of data we do not have.
        row = against(row, "rmse", paper[0] if paper else None, None if name == "kernel-density" else 0.003)
        rows.append(row | dict(zip(("paper_bias", "paper_sd"), paper[1:] or (None, None), strict=True)))
    return rows


def _scenarios(sizes: Sequence[int], levels: Sequence[float]) -> list[Scenario]:
    cases = [(name, n, p) for p in levels for n in sizes for name in MODELS]
    return [Scenario("{}, n = {}, p = {}".format(*c), partial(_replicate, *c), partial(_rows, *c)) for c in cases]


STUDY = Study(
    "Censored Weibull estimates of a lower percentile (Liu et al., Tables 2-4)",
    _scenarios,
    replicates=2000,
    batch=50,
    columns=("n", "p", "r", "rmse", "rmse_se", "paper", "gap", "bias", "paper_bias", "sd", "paper_sd", "gain"),
    sizes=(300,),
    levels=(0.05,),
    notes=(
        "The paper does not print its models' parameters, so ours only resemble them. It gives absolute biases.",
        "scaled is the average over five values of r that start at 2p, or at 3 / n, and lie 2p apart.",
        f"oracle is the best fixed r, and standard is r = 0.1. BAC uses {_RESAMPLES:,} resamples. gain is the fall in "
        "squared error from the empirical quantile, in paired standard errors.",
    ),
)

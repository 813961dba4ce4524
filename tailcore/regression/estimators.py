"""The five combined estimators, the equal-slopes test and cross-validation. Levels rise towards 1."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from tailcore._common.arrays import Array
from tailcore._common.resampling import bootstrap
from tailcore.distributions.gpd import Gpd
from tailcore.regression.solver import Problem
from tailcore.regression.weights import weights

SHAPE_LEVEL, FEWEST_EXCESSES = 0.95, 10
_ZERO = 1e-8  # a smaller residual belongs to an interpolated point


@dataclass(frozen=True, eq=False)
class Fits:
    """`local` holds each level's intercept and slopes. `shape` is NaN where the weights had to assume 0."""

    local: Array
    shape: float
    slopes: dict[str, Array]
    intercepts: dict[str, Array]


def _quantiles(problem: Problem, slopes: Array, taus: Array) -> tuple[Array, Array]:
    """The best intercepts for given slopes, and the residuals with their multiplicities written out."""
    residuals = problem.y - problem.x @ slopes
    residuals = np.repeat(residuals, problem.counts.astype(int)) if problem.counts.max() > 1 else residuals
    ranks = np.ceil(taus * residuals.size * (1 - 1e-12)).astype(int) - 1
    residuals.partition(ranks.min())
    residuals[ranks.min() :].sort()
    return residuals[ranks], residuals


def combined(problem: Problem, taus: Array, near: Fits | None = None) -> Fits:
    """`near` is a fit to similar data, for warm starts."""
    local = np.empty((taus.size, 1 + problem.x.shape[1]))
    for k in range(taus.size):
        local[k] = problem.solve(taus[[k]], slopes=near.local[k, 1:] if near else local[k - 1, 1:] if k else None)
    plane = local[0] if taus[0] == SHAPE_LEVEL else problem.solve(np.array([SHAPE_LEVEL]), slopes=local[0, 1:])
    residuals = problem.y - plane[0] - problem.x @ plane[1:]
    excesses = np.repeat(residuals[residuals > _ZERO], problem.counts[residuals > _ZERO].astype(int))
    enough = excesses.size >= FEWEST_EXCESSES and np.unique(excesses.round(8)).size >= 4
    shape = Gpd.fit(excesses).shape if enough else np.nan
    w = weights(taus, min(shape, 5) if enough else 0)

    slopes = {"qae": w["qae"] @ local[:, 1:], "owqae": w["owqae"] @ local[:, 1:]}
    for name in ("crq", "wcrq_plus"):
        used = w[name] > 0
        alone = local[used.argmax(), 1:]
        slopes[name] = (
            problem.solve(taus[used], w[name][used], slopes["qae"])[used.sum() :] if used.sum() > 1 else alone
        )
    slopes["owcrq"] = _one_step(problem, taus, w["owcrq"], slopes["wcrq_plus"])
    return Fits(local, shape, slopes, {name: _quantiles(problem, beta, taus)[0] for name, beta in slopes.items()})


def _one_step(problem: Problem, taus: Array, omega: Array, start: Array) -> Array:
    """Equation 2.10 with the intercepts eliminated, which works even where a weight of 0 makes B singular.

    An intercept that WCRQ+ leaves unidentified is the residuals' quantile. If the weighted density is not positive,
    there is no step.
    """
    intercepts, ordered = _quantiles(problem, start, taus)
    ordered.sort()
    n = ordered.size
    quartiles = ordered[3 * n // 4] - ordered[n // 4]
    width = 0.9 * min(ordered.std(), quartiles / 1.34 if quartiles > _ZERO else np.inf) * n**-0.2
    if not width > _ZERO:
        return start
    nearby = (ordered[slice(*np.searchsorted(ordered, [a - 7 * width, a + 7 * width]))] - a for a in intercepts)
    density = omega @ [np.exp(-((gaps / width) ** 2) / 2).sum() for gaps in nearby] / (n * width * np.sqrt(2 * np.pi))
    residuals, centred = problem.y - problem.x @ start, problem.x - problem.counts @ problem.x / n
    signs = sum(w * ((residuals < a - _ZERO) - tau) for w, a, tau in zip(omega, intercepts, taus, strict=True))
    spread = (centred.T * problem.counts) @ centred
    return start - np.linalg.solve(density * spread, (problem.counts * signs) @ centred) if density > 0 else start


def identified(problem: Problem) -> bool:
    """Whether a resample still spans the covariates: it may have lost a rare category."""
    return bool(np.linalg.eigvalsh(np.atleast_2d(np.cov(problem.x.T))).min() > 1e-11)


def bandwidth(tau: float, n: int) -> float:
    """Hall and Sheather's, halved until it fits inside (0, 1)."""
    z = special.ndtri(tau)
    h = (
        n ** (-1 / 3)
        * special.ndtri(0.975) ** (2 / 3)
        * (1.5 * np.exp(-z * z) / (2 * np.pi) / (2 * z * z + 1)) ** (1 / 3)
    )
    while not h < min(tau, 1 - tau):
        h /= 2
    return float(h)


def influence(problem: Problem, tau: float, slopes: Array) -> Array | None:
    """The slopes' rows of H⁻¹ J^½, from Hendricks and Koenker's difference quotient; None if H is singular."""
    x, h = problem.with_ones, bandwidth(tau, problem.y.size)
    gaps = x @ (problem.solve(np.array([tau + h]), slopes=slopes) - problem.solve(np.array([tau - h]), slopes=slopes))
    hessian = (x.T * np.where(gaps > 2 * _ZERO, 2 * h / np.maximum(gaps, _ZERO), 0)) @ x
    if np.linalg.matrix_rank(hessian) < x.shape[1]:
        return None
    return np.linalg.solve(hessian, problem.root)[1:]


def equal_slopes(problem: Problem, taus: Array, local: Array) -> float | None:
    """The Wald test's p-value, as in R's `anova.rq`; None with one level, or where ties leave no density."""
    roots = [
        root for tau, row in zip(taus, local, strict=True) if (root := influence(problem, tau, row[1:])) is not None
    ]
    if taus.size < 2 or len(roots) < taus.size:
        return None
    p, stacked = problem.x.shape[1], np.concatenate(roots)
    cov = np.kron(np.minimum.outer(taus, taus) - np.outer(taus, taus), np.ones((p, p))) * (stacked @ stacked.T)
    contrast = np.kron(np.diff(np.eye(taus.size), axis=0), np.eye(p))
    gaps = contrast @ local[:, 1:].ravel()
    statistic = gaps @ np.linalg.pinv(contrast @ cov @ contrast.T, hermitian=True) @ gaps / gaps.size
    return float(special.fdtrc(gaps.size, problem.y.size * taus.size - gaps.size, statistic))


def prediction_errors(problem: Problem, taus: Array, fits: Fits, splits: int, seed: int) -> Array:
    """Section 4: the check loss on a random half after fitting the other. Splits × (local, then the five) × levels."""
    n = problem.y.size

    def statistic(rng: np.random.Generator, count: int) -> Array:
        errors = np.full((count, 6, taus.size), np.nan)
        for row in errors:
            half = rng.permutation(n) < n // 2
            if identified(training := problem.weighted(half)):
                own, rest = combined(training, taus, fits), problem.weighted(~half)
                row[0] = [rest.losses(taus[[k]], plane[:1], plane[1:])[0] for k, plane in enumerate(own.local)]
                row[1:] = [rest.losses(taus, own.intercepts[name], beta) for name, beta in own.slopes.items()]
        return errors

    return bootstrap(statistic, splits, seed, size=2 * n, task="Cross-validating")

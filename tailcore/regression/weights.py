"""The optimal weights of Wang and Wang, and each estimator's efficiency. Levels rise towards 1."""

import numpy as np

from tailcore._common.arrays import Array

ESTIMATORS = {"qae": "QAE", "owqae": "OWQAE", "crq": "CRQ", "wcrq_plus": "WCRQ+", "owcrq": "OWCRQ"}


def _terms(taus: Array, shape: float) -> tuple[Array, Array]:
    """Γ and φ(ξ)."""
    lengths = (1 - taus) / (1 - taus[0])
    return np.minimum.outer(lengths, lengths), lengths ** (shape + 1)


def weights(taus: Array, shape: float) -> dict[str, Array]:
    """Equations 2.6, 2.8 and 2.9. For a heavy tail all optimal weights but the first are negative, so 2.8 keeps
    the first alone; otherwise none is negative."""
    gamma, phi = _terms(taus, shape)
    solved, equal = np.linalg.solve(gamma, phi), np.full(taus.size, 1 / taus.size)
    solved[np.abs(solved) < 1e-12 * np.abs(solved).max()] = 0
    optimal = solved / solved.sum()
    positive = optimal if optimal.min() >= 0 else np.eye(taus.size)[0]
    return {"qae": equal, "owqae": phi * solved / (phi @ solved), "crq": equal, "wcrq_plus": positive, "owcrq": optimal}


def efficiencies(taus: Array, shape: float) -> dict[str, float]:
    """The least asymptotic variance over each estimator's own (Theorems 1 and 2)."""
    gamma, phi = _terms(taus, shape)
    least = 1 / (phi @ np.linalg.solve(gamma, phi))
    loadings = {name: w / phi if "qae" in name else w / (w @ phi) for name, w in weights(taus, shape).items()}
    return {name: float(least / (v @ gamma @ v)) for name, v in loadings.items()}

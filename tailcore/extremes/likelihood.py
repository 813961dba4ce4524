"""What the GPD and GEV fits share."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from tailcore._common import checks
from tailcore._common.arrays import Array
from tailcore._common.result import Quantity

IRREGULAR = -0.5  # at or below this shape the usual likelihood theory fails (Smith, 1985)


@dataclass(frozen=True, kw_only=True)
class ReturnLevel(Quantity):
    """The level passed once in `period`, on average."""

    period: float


def growth(shape: Any, log_ratio: Any) -> Any:
    """(ratio^shape − 1) / shape, continuous at shape 0."""
    with np.errstate(over="ignore"):
        return log_ratio * special.exprel(shape * log_ratio)


def shrink(shape: Any, z: Any) -> Any:
    """log(1 + shape z) / shape, the inverse of `growth`; infinite outside the support."""
    with np.errstate(all="ignore"):
        a = np.maximum(shape * z, -1)
        return z * np.where(a == 0, 1, np.log1p(a) / a)


def half_deviance(confidence: float) -> float:
    """How far the log-likelihood falls at the edge of a profile interval."""
    return float(special.ndtri((1 + confidence) / 2) ** 2 / 2)


def periods(value: Any) -> list[float]:
    return [checks.number("A return period", period, 0, 1e12) for period in checks.several("return_period", value)]


def covariance(log_likelihood: Callable[[Array], float], at: Array, steps: Array) -> Array | None:
    """The inverse of the observed information, by central differences; None unless it is positive definite."""
    moves = np.diag(steps)
    with np.errstate(all="ignore"):
        information = -np.array(
            [
                [sum(i * j * log_likelihood(at + i * a + j * b) for i in (1, -1) for j in (1, -1)) for b in moves]
                for a in moves
            ]
        )
    if not np.isfinite(information).all() or np.linalg.eigvalsh(information).min() <= 0:
        return None
    return np.asarray(4 * np.linalg.inv(information) * np.outer(steps, steps))


def delta_se(function: Callable[..., Any], at: Array, cov: Array | None) -> float | None:
    if cov is None:
        return None
    steps = 1e-4 * np.sqrt(np.diag(cov))
    with np.errstate(all="ignore"):
        gradient = np.array([function(*(at + move)) - function(*(at - move)) for move in np.diag(steps)]) / (2 * steps)
        se = float(np.sqrt(gradient @ cov @ gradient))
    return se if np.isfinite(se) else None


def shape_notes(shape: float) -> list[str]:
    if shape <= -1 + 1e-6:
        return [
            "The shape is at its boundary of −1: the data end abruptly, and the fitted tail stops at the most extreme "
            "value. The likelihood is irregular there, so there is no standard error or interval."
        ]
    if shape <= IRREGULAR:
        return [
            f"The shape is {shape:.2f}. At −0.5 or below the likelihood is irregular, so there is no standard error "
            "or interval."
        ]
    return [f"The shape is {shape:.2f}: at 1 or above the tail is so heavy that it has no mean."] if shape >= 1 else []

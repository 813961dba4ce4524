"""The score-driven model of Creal, Koopman and Lucas (2013) for the log variance, with skewed t innovations."""

import math

import numpy as np

from tailcore._common.arrays import Array
from tailcore._common.compiled import kernel
from tailcore.risk.kernels import skew_constants
from tailcore.risk.model import LAMBDA, NU, Model, Parameter, location


@kernel
def _advance(theta: Array, y: Array, mean: Array, variance: Array) -> None:
    state = np.empty((theta.shape[0], 4))  # the law's a and b, the log variance, and 1 / the standard deviation
    for i in range(theta.shape[0]):
        a, b, _ = skew_constants(theta[i, 4], theta[i, 5])
        state[i] = a, b, math.log(variance[i, 0]), variance[i, 0] ** -0.5
    for t in range(y.shape[1]):
        for i in range(theta.shape[0]):  # draws innermost, so that their exponentials overlap
            nu, skew = theta[i, 4], theta[i, 5]
            bz = state[i, 1] * (y[min(i, y.shape[0] - 1), t] - theta[i, 0]) * state[i, 3]
            w = bz + state[i, 0]
            score = ((nu + 1) * bz * w / ((nu - 2) * (1 - skew if w < 0 else 1 + skew) ** 2 + w * w) - 1) / 2
            state[i, 2] = theta[i, 1] + theta[i, 2] * score + theta[i, 3] * state[i, 2]
            state[i, 3] = math.exp(-state[i, 2] / 2)
            mean[i, t + 1], variance[i, t + 1] = theta[i, 0], 1 / state[i, 3] ** 2


MODEL = Model(
    "GAS, skewed t",
    (
        location("mu"),
        Parameter("omega", 0, units=lambda theta, _, scale: theta["omega"] + 2 * math.log(scale) * (1 - theta["B"])),
        Parameter("A", 0.15, 0, 3),
        Parameter("B", 0.95, 0, 1),
        NU,
        LAMBDA,
    ),
    regular=("A", "B"),
    initial=lambda theta: (theta["mu"], 1.0),
    advance=_advance,
)

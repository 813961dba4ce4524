"""The asymmetric GARCH(1, 1) of Engle and Ng (1993), with skewed t innovations."""

import numpy as np

from tailcore._common.arrays import Array
from tailcore._common.compiled import kernel
from tailcore.risk.model import LAMBDA, NU, Model, Parameter, location


@kernel
def _advance(theta: Array, y: Array, mean: Array, variance: Array) -> None:
    for i in range(theta.shape[0]):
        mu1, omega, mu2, alpha, beta = theta[i, :5]
        returns, h, intercept = y[i % y.shape[0]], variance[i, 0], omega * (1 - alpha - beta)
        for t in range(returns.size):
            h = intercept + alpha * (returns[t] - mu2) ** 2 + beta * h
            mean[i, t + 1], variance[i, t + 1] = mu1, h


MODEL = Model(
    "AGARCH, skewed t",
    (
        location("mu1"),
        # The authors' cap of 100 is about 40 variances of their data. The shift samples the intercept instead.
        Parameter(
            "omega",
            1,
            0,
            40,
            units=lambda theta, _, scale: scale**2 * theta["omega"],
            needs=("alpha", "beta"),
            shift=lambda theta: np.log(1 - theta["alpha"] - theta["beta"]),
        ),
        location("mu2", 10),
        Parameter("alpha", 0.08, 0, 1),
        Parameter("beta", 0.85, 0, 1, needs=("alpha",), ceiling=lambda theta: 1 - theta["alpha"]),
        NU,
        LAMBDA,
    ),
    regular=("mu2", "alpha", "beta"),
    initial=lambda theta: (theta["mu1"], 1.0),
    advance=_advance,
    allowed=lambda theta: theta["alpha"] + theta["beta"] < 1,
)

"""The score-driven model of Creal, Koopman and Lucas (2013) for the variance, with Student t innovations."""

from tailcore._common.arrays import Array
from tailcore._common.compiled import kernel
from tailcore.risk.model import NU, Model, Parameter, location


@kernel
def _advance(theta: Array, y: Array, mean: Array, variance: Array) -> None:
    for t in range(y.shape[1]):
        for i in range(theta.shape[0]):
            nu, h, square = theta[i, 4], variance[i, t], (y[min(i, y.shape[0] - 1), t] - theta[i, 0]) ** 2
            score = (nu + 3) / nu * h * ((nu + 1) * square / ((nu - 2) * h + square) - 1)
            mean[i, t + 1], variance[i, t + 1] = theta[i, 0], theta[i, 1] + theta[i, 2] * score + theta[i, 3] * h


MODEL = Model(
    "GAS, Student t",
    (
        location("mu"),
        Parameter("omega", 0.05, 0, 40, units=lambda theta, _, scale: scale**2 * theta["omega"]),
        Parameter("A", 0.06, 0, 1),
        Parameter("B", 0.95, 0, 1),
        NU,
    ),
    regular=("A", "B"),
    initial=lambda theta: (theta["mu"], 1.0),
    advance=_advance,
    allowed=lambda theta: theta["B"] >= theta["A"] * (theta["nu"] + 3) / theta["nu"],  # keeps the variance positive
)

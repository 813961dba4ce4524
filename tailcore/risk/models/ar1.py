"""A first-order autoregression with normal errors. The mean is capped, since a flat prior is improper as ρ → 1."""

from tailcore._common.arrays import Array
from tailcore.risk.model import SIGMA, Model, Parameter, location


def _advance(theta: Array, y: Array, mean: Array, variance: Array) -> None:
    mu, sigma, rho = theta.T[:, :, None]
    mean[:, 1:], variance[:, 1:] = mu * (1 - rho) + rho * y, sigma**2


MODEL = Model(
    "AR(1), normal",
    (location("mu", 20), SIGMA, Parameter("rho", 0, -1, 1)),
    regular=("rho",),
    initial=lambda theta: (theta["mu"], theta["sigma"] ** 2),
    advance=_advance,
    skip=1,
    censor_quantile=0.1,
    fewest=50,
)

"""Independent normal returns."""

from tailcore._common.arrays import Array
from tailcore.risk.model import SIGMA, Model, location


def _advance(theta: Array, y: Array, mean: Array, variance: Array) -> None:
    mean[:, 1:], variance[:, 1:] = theta[:, :1], theta[:, 1:] ** 2


MODEL = Model(
    "Independent normal",
    (location("mu"), SIGMA),
    regular=(),
    initial=lambda theta: (theta["mu"], theta["sigma"] ** 2),
    advance=_advance,
    censor_quantile=0.1,
    fewest=30,
)

"""Each law once. Parameters follow the argument, in the order of `parameter_names`, and broadcast against it."""

import math
from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from scipy import special

from tailcore._common.arrays import Array

IRREGULAR = -0.5  # at or below this shape the usual likelihood theory fails (Smith, 1985)


def growth(shape: Any, log_ratio: Any) -> Any:
    """(ratio^shape − 1) / shape, continuous at shape 0."""
    with np.errstate(over="ignore"):
        return log_ratio * special.exprel(shape * log_ratio)


def shrink(shape: Any, z: Any) -> Any:
    """log(1 + shape z) / shape, the inverse of `growth`; infinite outside the support."""
    with np.errstate(all="ignore"):
        a = np.maximum(shape * z, -1)
        return z * np.where(a == 0, 1, np.log1p(a) / a)


def _from_hazard(hazard: Any, inside: bool) -> Any:
    """log(1 − e^−hazard) if `inside`, else −hazard."""
    return np.log(-np.expm1(-hazard)) if inside else -hazard


def _moments(y: Array, counts: Array) -> tuple[float, float]:
    mean = float(counts @ y / (total := counts.sum()))
    return mean, math.sqrt(counts @ (y - mean) ** 2 / total)


class Law(ABC):
    label: str
    parameter_names: tuple[str, ...]
    logged: tuple[bool, ...]  # which parameters are positive, and so linear in their logs
    positive = False  # it holds positive values only

    @abstractmethod
    def quantile(self, p: Any, /, *theta: Any) -> Any: ...

    @abstractmethod
    def log_density(self, y: Any, /, *theta: Any) -> Any: ...

    @abstractmethod
    def log_probability(self, y: Any, below: bool, /, *theta: Any) -> Any:
        """log P(Y ≤ y) if `below`, else log P(Y > y)."""

    @abstractmethod
    def start(self, y: Array, counts: Array) -> tuple[float, ...]:
        """Rough parameters, under which every value is possible."""

    @abstractmethod
    def units(self, *theta: float) -> tuple[float, ...]:
        """For each parameter, or its log: a change that moves the law by about its own spread."""

    def margin(self, *theta: Any) -> Any:
        """Negative where the likelihood has no bound, and so no meaning."""
        return np.ones(np.shape(theta[0]))

    def cdf(self, y: Any, *theta: Any) -> Any:
        with np.errstate(all="ignore"):
            return np.exp(self.log_probability(y, True, *theta))

    def density(self, y: Any, *theta: Any) -> Any:
        with np.errstate(all="ignore"):
            return np.exp(self.log_density(y, *theta))


class Normal(Law):
    label, parameter_names, logged = "Normal", ("mean", "sd"), (False, True)

    def quantile(self, p: Any, /, *theta: Any) -> Any:
        mean, sd = theta
        return mean + sd * special.ndtri(p)

    def log_density(self, y: Any, /, *theta: Any) -> Any:
        mean, sd = theta
        return -(((y - mean) / sd) ** 2) / 2 - np.log(math.sqrt(2 * math.pi) * sd)

    def log_probability(self, y: Any, below: bool, /, *theta: Any) -> Any:
        mean, sd = theta
        return special.log_ndtr((y - mean if below else mean - y) / sd)

    def start(self, y: Array, counts: Array) -> tuple[float, ...]:
        return _moments(y, counts)

    def units(self, *theta: float) -> tuple[float, ...]:
        return theta[1], 1


class Lognormal(Normal):
    label, parameter_names, positive = "Lognormal", ("meanlog", "sdlog"), True

    def quantile(self, p: Any, /, *theta: Any) -> Any:
        return np.exp(super().quantile(p, *theta))

    def log_density(self, y: Any, /, *theta: Any) -> Any:
        return super().log_density(np.log(y), *theta) - np.log(y)

    def log_probability(self, y: Any, below: bool, /, *theta: Any) -> Any:
        return super().log_probability(np.log(y), below, *theta)

    def start(self, y: Array, counts: Array) -> tuple[float, ...]:
        return super().start(np.log(y), counts)


class Gumbel(Law):
    """The minimum type."""

    label, parameter_names, logged = "Gumbel", ("location", "scale"), (False, True)

    def quantile(self, p: Any, /, *theta: Any) -> Any:
        location, scale = theta
        return location + scale * np.log(-np.log1p(-p))

    def log_density(self, y: Any, /, *theta: Any) -> Any:
        location, scale = theta
        z = (y - location) / scale
        return z - np.exp(z) - np.log(scale)

    def log_probability(self, y: Any, below: bool, /, *theta: Any) -> Any:
        location, scale = theta
        return _from_hazard(np.exp((y - location) / scale), below)

    def start(self, y: Array, counts: Array) -> tuple[float, ...]:
        scale = _moments(y, counts)[1] * math.sqrt(6) / math.pi
        top = float(y[counts > 0].max())
        return top + scale * math.log(counts @ np.exp(np.minimum(y - top, 0) / scale) / counts.sum()), scale

    def units(self, *theta: float) -> tuple[float, ...]:
        return theta[1], 1


class Weibull(Law):
    label, parameter_names, logged, positive = "Weibull", ("shape", "scale"), (True, True), True

    def quantile(self, p: Any, /, *theta: Any) -> Any:
        shape, scale = theta
        return scale * (-np.log1p(-p)) ** (1 / shape)

    def log_density(self, y: Any, /, *theta: Any) -> Any:
        shape, scale = theta
        z = shape * np.log(y / scale)
        return z - np.exp(z) + np.log(shape / y)

    def log_probability(self, y: Any, below: bool, /, *theta: Any) -> Any:
        shape, scale = theta
        return _from_hazard((y / scale) ** shape, below)

    def start(self, y: Array, counts: Array) -> tuple[float, ...]:
        location, scale = GUMBEL.start(np.log(y), counts)
        return 1 / scale, math.exp(location)

    def units(self, *theta: float) -> tuple[float, ...]:
        return 1, 1 / theta[0]


def gamma_constant(shape: Any) -> Any:
    """a log a − a − log Γ(a), by Stirling's series where the terms would cancel."""
    series = np.log(shape / (2 * np.pi)) / 2 - 1 / (12 * shape) + 1 / (360 * shape**3) - 1 / (1260 * shape**5)
    return np.where(shape > 50, series, shape * (np.log(shape) - 1) - special.gammaln(shape))


class Gamma(Law):
    label, parameter_names, logged, positive = "Gamma", ("shape", "scale"), (True, True), True

    def quantile(self, p: Any, /, *theta: Any) -> Any:
        shape, scale = theta
        return scale * special.gammaincinv(shape, p)

    def log_density(self, y: Any, /, *theta: Any) -> Any:
        shape, scale = theta
        e = np.log(y / (shape * scale))
        return gamma_constant(shape) - shape * (np.expm1(e) - e) - np.log(y)

    def log_probability(self, y: Any, below: bool, /, *theta: Any) -> Any:
        wanted, other = (special.gammainc, special.gammaincc)[:: 1 if below else -1]
        shape, x = np.broadcast_arrays(theta[0], y / theta[1])
        rest = other(shape, x)
        logs, far = np.array(np.log1p(-np.minimum(rest, 0.5))), rest > 0.5
        logs[far] = np.log(wanted(shape[far], x[far]))
        return logs

    def start(self, y: Array, counts: Array) -> tuple[float, ...]:
        mean, sd = _moments(y, counts)
        return (mean / sd) ** 2, sd * sd / mean

    def units(self, *theta: float) -> tuple[float, ...]:
        return (min(1, theta[0] ** -0.5),) * 2


class GeneralisedPareto(Law):
    """Of the excess over a threshold."""

    label, parameter_names, logged, positive = "Generalised Pareto", ("shape", "scale"), (False, True), True

    def quantile(self, p: Any, /, *theta: Any) -> Any:
        shape, scale = theta
        return scale * growth(shape, -np.log1p(-p))

    def log_density(self, y: Any, /, *theta: Any) -> Any:
        shape, scale = theta
        t = shrink(shape, y / scale)
        uniform = (shape == -1) & (y <= scale)  # its end point is possible
        return np.where(np.isfinite(t) | uniform, -(1 + shape) * np.where(uniform, 0, t), -np.inf) - np.log(scale)

    def log_probability(self, y: Any, below: bool, /, *theta: Any) -> Any:
        shape, scale = theta
        return _from_hazard(shrink(shape, y / scale), below)

    def start(self, y: Array, counts: Array) -> tuple[float, ...]:
        return 0.0, _moments(y, counts)[0]

    def units(self, *theta: float) -> tuple[float, ...]:
        return 1, 1

    def margin(self, *theta: Any) -> Any:
        return 1 + theta[0]


class GeneralisedExtremeValue(Law):
    label, parameter_names, logged = "Generalised extreme value", ("location", "scale", "shape"), (False, True, False)

    def quantile(self, p: Any, /, *theta: Any) -> Any:
        location, scale, shape = theta
        return location + scale * growth(shape, -np.log(-np.log(p)))

    def log_density(self, y: Any, /, *theta: Any) -> Any:
        location, scale, shape = theta
        t = shrink(shape, (y - location) / scale)
        return np.where(np.isfinite(t), -(1 + shape) * t - np.exp(-t), -np.inf) - np.log(scale)

    def log_probability(self, y: Any, below: bool, /, *theta: Any) -> Any:
        location, scale, shape = theta
        return _from_hazard(np.exp(-shrink(shape, (y - location) / scale)), not below)

    def start(self, y: Array, counts: Array) -> tuple[float, ...]:
        location, scale = GUMBEL.start(-y, counts)
        return -location, scale, 0.0

    def units(self, *theta: float) -> tuple[float, ...]:
        return theta[1], 1, 1

    def margin(self, *theta: Any) -> Any:
        return 1 + theta[2]


class GumbelMaximum(Law):
    """The GEV with a shape of 0."""

    label, parameter_names, logged = "Gumbel", ("location", "scale"), (False, True)

    def quantile(self, p: Any, /, *theta: Any) -> Any:
        return GEV.quantile(p, *theta, 0.0)

    def log_density(self, y: Any, /, *theta: Any) -> Any:
        return GEV.log_density(y, *theta, 0.0)

    def log_probability(self, y: Any, below: bool, /, *theta: Any) -> Any:
        return GEV.log_probability(y, below, *theta, 0.0)

    def start(self, y: Array, counts: Array) -> tuple[float, ...]:
        return GEV.start(y, counts)[:2]

    def units(self, *theta: float) -> tuple[float, ...]:
        return theta[1], 1


NORMAL, LOGNORMAL, GUMBEL, WEIBULL, GAMMA = Normal(), Lognormal(), Gumbel(), Weibull(), Gamma()
GPD, GEV, GUMBEL_MAXIMUM = GeneralisedPareto(), GeneralisedExtremeValue(), GumbelMaximum()
LAWS: dict[str, Law] = {
    "normal": NORMAL,
    "lognormal": LOGNORMAL,
    "gumbel": GUMBEL,
    "weibull": WEIBULL,
    "gamma": GAMMA,
    "gpd": GPD,
    "gev": GEV,
}

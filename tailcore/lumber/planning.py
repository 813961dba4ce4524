"""How many specimens it takes to support a target."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from tailcore._common import checks
from tailcore._common.arrays import Array
from tailcore.distributions.laws import LOGNORMAL, WEIBULL
from tailcore.lumber.group import Group
from tailcore.lumber.tolerance import specimens_needed

_MOST_RANKS = 60


@dataclass(frozen=True, eq=False)
class Plan:
    """At each of the `sizes` one more failure below the `target` is allowed. Each law has a share below and a curve."""

    target: float
    sizes: Array
    shares: dict[str, float]
    chances: dict[str, Array]

    def needed(self, law: str, chance: float) -> int | None:
        return next((int(n) for n, own in zip(self.sizes, self.chances[law], strict=True) if own >= chance), None)


def _from_moments(target: float, mean: float, cv: float) -> dict[str, float]:
    from scipy import optimize

    spread = math.log1p(cv * cv)
    shape = optimize.brentq(lambda k: special.gammaln(1 + 2 / k) - 2 * special.gammaln(1 + 1 / k) - spread, 0.1, 1e5)
    return {
        "lognormal": float(LOGNORMAL.cdf(target, math.log(mean) - spread / 2, math.sqrt(spread))),
        "weibull": float(WEIBULL.cdf(target, shape, mean / math.gamma(1 + 1 / shape))),
    }


def plan(group: Group, p: float, confidence: float, target: float, mean: float | None, cv: float | None) -> Plan:
    """From a typed `mean` or `cv`, the other being the pilot's; or with neither, from the pilot's own tail."""
    target = checks.number("The target", target, 0)
    if mean is None and cv is None and group.censored:
        shares = {"censored": float(WEIBULL.cdf(target, group.censored.shape, group.censored.scale))}
    else:
        mean = checks.number("The mean", group.mean if mean is None else mean, 0)
        shares = _from_moments(
            target, mean, checks.number("The coefficient of variation", group.cv if cv is None else cv, 1e-3, 3)
        )
    sizes = np.array([specimens_needed(rank, p, confidence) for rank in range(1, _MOST_RANKS + 1)])
    return Plan(
        target, sizes, shares, {law: special.bdtr(np.arange(sizes.size), sizes, share) for law, share in shares.items()}
    )

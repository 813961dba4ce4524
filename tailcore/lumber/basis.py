"""The basis value of CMH-17 and the characteristic value of EN 14358, from secondary sources."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from tailcore._common.arrays import Array
from tailcore._common.text import show
from tailcore.distributions.fitter import Sample
from tailcore.distributions.location_scale import EXPONENTIAL, quantile_limits
from tailcore.lumber import fit_tests
from tailcore.lumber.tolerance import k_factor, limit_rank

SPREAD_FLOOR = 0.05
# The order statistic that the handbook pairs with the smallest, for a B-basis from 2 to 28 specimens.
_SECOND_RANKS = (2, 3, 4, 4, 5, 5, 6, 6, 6, 7, 7, 7, 8, 8, 8, 8, 9, 9, 10, 10, 10, 11, 11, 11, 11, 11, 12)


@dataclass(frozen=True)
class Basis:
    """`working` is the formula with its numbers. `batch_p` tests whether the batches pool."""

    value: float
    model: str
    batch_p: float | None
    working: str


@dataclass(frozen=True)
class Characteristic:
    value: float
    k_s: float
    working: str


def characteristic(x: Array, p: float = 0.05, confidence: float = 0.75, floor: float = SPREAD_FLOOR) -> Characteristic:
    k, mean, sd = k_factor(x.size, p, confidence), float(np.log(x).mean()), float(np.log(x).std(ddof=1))
    return Characteristic(
        math.exp(mean - k * max(sd, floor)), k, f"exp({show(mean, 6)} − {show(k)} × max({show(sd)}, {floor:g}))"
    )


def mean_squares(x: Array, batches: Array) -> tuple[float, float, float]:
    """Between and within the batches, and their effective size."""
    sizes = np.bincount(batches)
    means, k = np.bincount(batches, x) / sizes, sizes.size
    between, within = sizes @ (means - x.mean()) ** 2 / (k - 1), np.sum((x - means[batches]) ** 2) / (x.size - k)
    return float(between), float(within), float((x.size - sizes @ sizes / x.size) / (k - 1))


def _anova(x: Array, batches: Array, p: float, confidence: float) -> tuple[float, str]:
    between, within, size = mean_squares(x, batches)
    sd, t = math.sqrt((between + (size - 1) * within) / size), k_factor(x.size, p, confidence)
    if between > within:
        few, w = k_factor(int(batches.max()) + 1, p, confidence), math.sqrt(between / size) / sd
        t = (t - few / math.sqrt(size) + (few - t) * w) / (1 - 1 / math.sqrt(size))
    inputs = f"MSB = {show(between)}, MSE = {show(within)}, n′ = {show(size)}"
    return float(x.mean() - t * sd), f"{show(x.mean())} − {show(t)} × {show(sd)}, from {inputs}"


def _hanson_koopmans(x: Array, p: float, confidence: float) -> tuple[float, str]:
    from scipy import integrate, optimize

    n = x.size
    j = _SECOND_RANKS[n - 2] if (p, confidence) == (0.1, 0.95) else n

    def reached(z: float) -> float:
        def beyond(chance: float) -> float:
            return float(special.betainc(1, j - 1, (p / special.betaincinv(j, n - j + 1, chance)) ** (1 / z)))

        return float(
            (below := special.betainc(j, n - j + 1, p)) + integrate.quad(beyond, below, 1, epsabs=1e-10, limit=200)[0]
        )

    z = math.exp(optimize.brentq(lambda log_z: reached(math.exp(log_z)) - confidence, -1, 25, xtol=1e-10))
    return float(
        x[j - 1] * (x[0] / x[j - 1]) ** z
    ), f"{show(x[j - 1])} × ({show(x[0])} / {show(x[j - 1])})^{show(z)}, ranks 1 and {j}"


def basis(
    x: Array, batches: Array | None, tests: dict[str, float | None], p: float, confidence: float, notes: list[str]
) -> Basis | None:
    """For rising values that vary. The `notes` matter only where this value governs."""
    batch_p, k = None, k_factor(x.size, p, confidence)
    if batches is not None and 1 < batches.max() + 1 < x.size:
        samples = [x[batches == code] for code in range(batches.max() + 1)]
        if (batch_p := fit_tests.batch_test(samples)) < fit_tests.UNPOOLED:
            notes += [f"With only {len(samples)} batches that differ, the basis value is very low."] * (
                len(samples) < 5
            )
            notes += ["The batches' spreads differ too, which the basis value ignores."] * fit_tests.spreads_differ(
                samples
            )
            value, working = _anova(x, batches, p, confidence)
            return Basis(value, "anova", batch_p, working)
    fitting = [name for name in ("normal", "weibull", "lognormal") if (tests[name] or 0) > fit_tests.REJECTED]
    model = (
        fitting[0] if fitting else "nonparametric" if (rank := limit_rank(x.size, p, confidence)) else "hanson-koopmans"
    )
    if model == "normal":
        value, working = x.mean() - k * x.std(ddof=1), f"{show(x.mean())} − {show(k)} × {show(x.std(ddof=1))}"
    elif model == "lognormal":
        value, working = (found := characteristic(x, p, confidence, 0)).value, found.working
    elif model == "weibull":
        value = math.exp(quantile_limits(EXPONENTIAL, Sample.of(np.log(x)), p, [1 - confidence])[0])
        working = "Lawless's exact conditional limit, by quadrature"
    elif model == "nonparametric":
        value, working = x[rank - 1], f"the value of rank {rank} in {x.size:,}"
    elif x[0] <= 0 or x[0] == x[min(_SECOND_RANKS[min(x.size, 28) - 2], x.size) - 1]:
        notes.append("There is no basis value: no law fits, and Hanson and Koopmans need positive values that differ.")
        return None
    else:
        value, working = _hanson_koopmans(x, p, confidence)
    return Basis(float(value), model, batch_p, working)


def outlying(x: Array) -> Array:
    """Which values the maximum normed residual test flags, one after another."""
    kept = np.ones(x.size, bool)
    while (n := int(kept.sum())) > 3 and x.size - n < 20 and (sd := x[kept].std(ddof=1)) > 0:
        gaps, t = np.abs(x - x[kept].mean()) * kept / sd, special.stdtrit(n - 2, 1 - 0.025 / n)
        if gaps.max() < (n - 1) / math.sqrt(n) * math.sqrt(t * t / (n - 2 + t * t)):
            break
        kept[gaps.argmax()] = False
    return ~kept

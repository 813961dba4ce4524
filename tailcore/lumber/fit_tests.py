"""Anderson-Darling tests of a whole sample, and of whether batches pool, as CMH-17 makes them."""

import math
import warnings

import numpy as np
from scipy import special

from tailcore._common.arrays import Array
from tailcore.censoring.model import CensoredModel
from tailcore.distributions.laws import NORMAL, WEIBULL, Law

LAWS = ("normal", "lognormal", "weibull")
REJECTED, UNPOOLED = 0.05, 0.025


def _statistic(law: Law, y: Array, *theta: float) -> float:
    with np.errstate(all="ignore"):
        logs = law.log_probability(y, True, *theta) + law.log_probability(y, False, *theta)[::-1]
    return float(-y.size - np.maximum(logs, -1e6) @ (2 * np.arange(y.size) + 1) / y.size)


def normal_test(y: Array) -> float:
    """The observed significance level, for rising values."""
    a = (1 + 4 / y.size - 25 / y.size**2) * _statistic(NORMAL, y, y.mean(), y.std(ddof=1))
    return float(special.expit(0.48 - 0.78 * math.log(a) - 4.58 * a))


def fit_tests(x: Array) -> dict[str, float | None]:
    """For rising values. A law that they are too few or unsuitable for has None."""
    found: dict[str, float | None] = dict.fromkeys(LAWS)
    if x.size >= 4 and x[0] < x[-1]:
        found["normal"] = normal_test(x)
        if x[0] > 0 and np.ptp(np.log(x)) > 0:
            found["lognormal"] = normal_test(np.log(x))
            if np.isfinite(theta := CensoredModel.of(x, "weibull", "lower").fit(np.array([x.size]))[0]).all():
                a = (1 + 0.2 / math.sqrt(x.size)) * _statistic(WEIBULL, x, *theta)
                found["weibull"] = float(special.expit(0.10 - 1.24 * math.log(a) - 4.48 * a))
    return found


def batch_test(samples: list[Array]) -> float:
    """The k-sample test of Scholz and Stephens (1987), with midranks. Its table runs from 0.001 to 0.25."""
    from scipy import stats

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return float(stats.anderson_ksamp(samples).pvalue)


def spreads_differ(samples: list[Array]) -> bool:
    """By Levene's test on the distances from each batch's median."""
    from scipy import stats

    with np.errstate(all="ignore"):
        return bool(stats.levene(*samples).pvalue <= REJECTED)

"""BAC against the same fits by SciPy: `python -m benchmarks.censoring`."""

import numpy as np
from scipy import stats

from benchmarks.timing import best_time, faster
from tailcore import censored_quantile

rng = np.random.default_rng(1)
x = 6.74 * rng.weibull(7.4, 300)


def twenty_scipy_fits() -> None:
    for m in (30, 60, 90, 120, 150) * 4:
        resample = np.sort(rng.choice(x, x.size))
        stats.weibull_min.fit(stats.CensoredData(resample[:m], right=np.full(x.size - m, resample[m - 1])), floc=0)


ours = best_time(lambda: censored_quantile(x, method="bac", replicates=5000))
faster("BAC, n = 300, B = 5,000, five candidates", ours, best_time(twenty_scipy_fits, 3) * 25_000 / 20, 20_000)

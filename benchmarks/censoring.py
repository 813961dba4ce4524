"""Censored fits against SciPy's and R's: `python -m benchmarks.censoring`."""

from functools import partial

import numpy as np
import pandas as pd
from scipy import stats

from benchmarks.in_r import r_time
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

strengths, loads = 40 * rng.weibull(4, 100_000), rng.uniform(20, 60, 100_000)
tests = pd.DataFrame({"x": np.minimum(strengths, loads), "broke": (strengths <= loads).astype(int)})
for family in ("weibull", "lognormal"):
    fit = partial(censored_quantile, tests.x, censored=1 - tests.broke, family=family, r=1, replicates=0)
    if peer := r_time("survival", f"survreg(Surv(x, broke) ~ 1, d, dist = '{family}')", tests):
        faster(f"A {family} fit to 100,000 rows, each with its own load", best_time(fit), peer, 10)

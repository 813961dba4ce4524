"""Censored fits against R's survival: `python -m benchmarks.censoring`."""

from functools import partial

import numpy as np
import pandas as pd

from benchmarks.in_r import r_time
from benchmarks.timing import best_time, faster
from tailcore import censored_quantile

rng = np.random.default_rng(1)
x = 6.74 * rng.weibull(7.4, 300)


BAC = (
    "for (b in 1:100) {x <- sort(sample(d$x, replace = TRUE)); for (m in 1:5 * 30) "
    "survreg(Surv(pmin(x, x[m]), seq_along(x) <= m) ~ 1)}"
)
ours = best_time(lambda: censored_quantile(x, method="bac", replicates=5000))
if peer := r_time("survival", BAC, pd.DataFrame({"x": x})):
    faster("BAC on 300 values: 25,000 fits, against 500 of survreg's scaled up", ours, 50 * peer)

strengths, loads = 40 * rng.weibull(4, 100_000), rng.uniform(20, 60, 100_000)
tests = pd.DataFrame({"x": np.minimum(strengths, loads), "broke": (strengths <= loads).astype(int)})
for family in ("weibull", "lognormal"):
    fit = partial(censored_quantile, tests.x, censored=1 - tests.broke, family=family, r=1, replicates=0)
    if peer := r_time("survival", f"survreg(Surv(x, broke) ~ 1, d, dist = '{family}')", tests):
        faster(f"A {family} fit to 100,000 rows, each with its own load", best_time(fit), peer, 10)

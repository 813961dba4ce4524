"""Block maxima against R's evd: `python -m benchmarks.maxima`."""

import tracemalloc

import numpy as np
import pandas as pd

from benchmarks.in_r import r_time
from benchmarks.timing import best_time, faster
from tailcore import block_maxima
from tailcore.distributions.extreme_fit import ExtremeFit
from tailcore.distributions.fitter import Sample
from tailcore.distributions.laws import GEV

rng = np.random.default_rng(1)


def record(n: int) -> pd.DataFrame:
    t, index = np.linspace(-1, 1, n), rng.standard_normal(n)
    return pd.DataFrame(
        {"x": GEV.quantile(rng.random(n), 1.5 + 0.1 * t + 0.05 * index, 0.12, -0.1), "t": t, "s": index}
    )


sea = record(86)
if peer := r_time("evd", "for (i in 1:50) fgev(d$x, nsloc = d[, 2:3])", sea):
    x, columns = sea.x.to_numpy(), {name: sea[name].to_numpy() for name in "ts"}
    ours = best_time(lambda: ExtremeFit.of(GEV, Sample.of(x), columns, {"location": "ts"}), 50)
    faster("A GEV fit with two covariates and its covariance", ours, peer / 50, 10)
    faster(
        "The same by the public call, with 7 intervals and its tests",
        best_time(lambda: block_maxima(x, covariates=sea[["t", "s"]])),
        peer / 50,
    )

stations = pd.DataFrame({"x": GEV.quantile(rng.random(10_000), 10, 2, 0.1), "station": np.arange(10_000) // 50})
profiles = "for (x in split(d$x, d$station)) try(capture.output(confint(profile(fgev(x, prob = 0.01)))), TRUE)"
if peer := r_time("evd", profiles, stations, 1):
    ours = best_time(lambda: block_maxima(stations.x, groups=stations.station, return_period=100), 2)
    faster("200 stations of 50 years, with intervals", ours, peer, 10)

for n in (10_000, 100_000, 1_000_000):
    long = record(n)
    tracemalloc.start()
    block_maxima(long.x, covariates=long[["t", "s"]])
    print(f"{n:,} blocks with two covariates: {tracemalloc.get_traced_memory()[1] / n:.0f} bytes a row")
    tracemalloc.stop()

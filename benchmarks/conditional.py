"""A conditional fit with its bootstrap against plain fits by SciPy: `python -m benchmarks.conditional`."""

import tracemalloc

import numpy as np
from scipy import optimize, stats

from benchmarks.timing import best_time, faster
from tailcore import conditional_extremes
from tailcore._common.arrays import Array

rng = np.random.default_rng(1)


def five(n: int) -> Array:
    return rng.standard_normal((n, 5)) + rng.standard_normal((n, 1)) * [1, 1, 0.5, -0.5, 2]


def by_scipy(table: Array) -> None:
    ranks = stats.rankdata(table, axis=0) / (len(table) + 1)
    x, *others = stats.laplace.ppf(ranks[ranks[:, 0] > 0.7]).T

    def loss(v: Array, y: Array) -> float:
        return float(x.size / 2 * np.log(np.var((y - v[0] * x) / x ** v[1])) + v[1] * np.log(x).sum())

    for y in others:
        optimize.minimize(loss, [0.01, 0.01], (y,), bounds=[(-1, 1), (None, 1)])


small = five(532)
ours, peer = (
    best_time(lambda: conditional_extremes(small, level_p=0.7, replicates=200)),
    best_time(lambda: by_scipy(small)),
)
faster("Five columns with 200 resamples, against 10 fits without", ours, 10 * peer, 1)

for n in (10_000, 100_000):
    large = five(n)
    tracemalloc.start()
    conditional_extremes(large, replicates=20)
    print(f"{n:,} rows: {tracemalloc.get_traced_memory()[1] / n:.0f} bytes a row")
    tracemalloc.stop()

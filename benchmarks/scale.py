"""Every analysis at its usual size and at 10 and 100 times: `python -m benchmarks.scale [NAME ...]`."""

import sys
import time
import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

import tailcore
from benchmarks.timing import best_time
from tailcore._common.arrays import Array
from tailcore.data import Selection, read_table, select

rng = np.random.default_rng(1)


def pairs(n: int) -> Array:
    return np.asarray((rng.normal(size=(n, 2)) + rng.normal(size=(n, 1))) / np.sqrt(rng.chisquare(4, (n, 1))))


def garch(n: int) -> Array:
    y, h = rng.standard_t(6, n) * np.sqrt(4 / 6), 1.0
    for t in range(n):
        y[t] *= np.sqrt(h)
        h = 0.03 + 0.08 * y[t] ** 2 + 0.89 * h
    return y


def table(n: int) -> bytes:
    frame = pd.DataFrame(rng.gamma(9, 5, (n, 4)).round(6), columns=list("abcd"))
    return bytes(frame.assign(grade=rng.choice(["A", "B"], n)).to_csv(index=False), "utf-8")


JOBS: dict[str, tuple[int, Callable[[int], Callable[[], object]]]] = {
    "reading": (
        50_000,
        lambda n: partial(lambda text: select(read_table(text, ""), Selection(("a",))), table(n)),
    ),
    "lower-tail": (300, lambda n: partial(tailcore.censored_quantile, rng.weibull(5, n), method="bac")),
    "design-values": (900, lambda n: partial(tailcore.design_values, rng.weibull(5, n), np.arange(n) % 3)),
    "threshold": (2000, lambda n: partial(tailcore.peaks_over_threshold, np.abs(rng.standard_t(3, n)))),
    "threshold-posterior": (2000, lambda n: partial(tailcore.threshold_posterior, np.abs(rng.standard_t(3, n)))),
    "block-maxima": (20_000, lambda n: partial(tailcore.block_maxima, rng.standard_t(5, n), block=365)),
    "tail-dependence": (2000, lambda n: partial(tailcore.tail_dependence, pairs(n))),
    "stable-dependence": (1000, lambda n: partial(tailcore.stable_tail_dependence, *pairs(n).T)),
    "risk": (1000, lambda n: partial(tailcore.risk_forecast, garch(n))),
    "regression": (5000, lambda n: partial(tailcore.tail_regression, *pairs(n).T)),
}

for name in sys.argv[1:] or JOBS:
    usual, prepare = JOBS[name]
    prepare(usual)()
    cells = []
    for work in (prepare(usual * factor) for factor in (1, 10, 100)):
        start = time.perf_counter()
        tracemalloc.start()
        work()
        seconds, peak = time.perf_counter() - start, tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        if seconds < 60:  # tracing slows a short job, and a long one is not worth running twice
            seconds = best_time(work, 1)
        cells.append(f"{seconds:.2f} s, {peak / 2**20:.1f} MB")
    print(f"| {name} | {usual:,} | {' | '.join(cells)} |", flush=True)

"""Tail regression against R's quantreg: `python -m benchmarks.regression`."""

import tracemalloc

import numpy as np
import pandas as pd

from benchmarks.in_r import r_time
from benchmarks.timing import best_time, faster
from tailcore import tail_regression
from tailcore.regression.solver import Problem

rng = np.random.default_rng(1)
x = rng.normal(size=(500_000, 2))
y = x @ [1, 2] + rng.standard_t(3, len(x))
n = 50_000
one = best_time(lambda: Problem.of(x[:n], y[:n]).solve(np.array([0.99])), 20)
frame = pd.DataFrame({"y": y[:n], "a": x[:n, 0], "b": x[:n, 1]})
ours = best_time(lambda: tail_regression(frame.y, frame[["a", "b"]], replicates=0, splits=0), 10)
if peer := r_time("quantreg", "for (tau in 95:99 / 100) rq(y ~ a + b, tau, d, method = 'pfn')", frame, 10):
    faster("Five levels of 50,000 rows, with all five estimators and the test", ours, peer, 3)
five = best_time(lambda: Problem.of(x[:n], y[:n]).solve(np.arange(95, 100) / 100), 20)
print(f"Five levels together: {five:.4f} s, {five / one:.1f} times one level (target at most 3)")
tail_regression(y[:1000], x[:1000], replicates=0, splits=0)
for size in (5_000, 50_000, 500_000):
    tracemalloc.start()
    tail_regression(y[:size], x[:size], replicates=0, splits=0)
    print(f"All five estimators, n = {size:,}: peak of {tracemalloc.get_traced_memory()[1] / size:.0f} bytes a row")
    tracemalloc.stop()

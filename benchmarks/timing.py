"""What the benchmarks share. Each target is a ratio to a peer timed in the same run."""

import time
from collections.abc import Callable

import pandas as pd

from tailcore._common.paths import ASSETS


def best_time(work: Callable[[], object], repeats: int = 5) -> float:
    """The shortest of several runs, in seconds, so that compilation and a busy moment do not count."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def faster(job: str, ours: float, peer: float, target: float = 0) -> None:
    verdict = f" (target {target:,g}: {'met' if peer / ours >= target else 'MISSED'})" * bool(target)
    print(f"{job}: {ours:.4g} s against {peer:.4g} s, {peer / ours:,.1f} times as fast{verdict}")


def example(name: str) -> pd.DataFrame:
    return pd.read_csv(ASSETS / "examples" / name)

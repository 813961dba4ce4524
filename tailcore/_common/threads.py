"""Spread pieces of work over the cores. NumPy and the `nogil` kernels let them overlap."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import TypeVar

from tailcore._common.progress import report

Piece = TypeVar("Piece")
Output = TypeVar("Output")


@cache
def workers() -> int:
    """joblib counts only the cores that this process may use, within a container's quota."""
    if hasattr(os, "sched_getaffinity") and len(os.sched_getaffinity(0)) <= 2:
        return len(os.sched_getaffinity(0))  # not worth the time that the import takes
    from joblib import cpu_count

    return int(min(cpu_count(), 8))


def spread(work: Callable[[Piece], Output], pieces: Sequence[Piece], task: str = "") -> list[Output]:
    """`work` applied to each piece, in order, with progress reported as `task`."""
    outputs, threads = [], workers() if len(pieces) > 1 else 1
    pool = ThreadPoolExecutor(threads)
    try:
        for output in (pool.map if threads > 1 else map)(work, pieces):
            outputs.append(output)
            if task:
                report(task, len(outputs) / len(pieces))
    finally:
        pool.shutdown(cancel_futures=True)
    return outputs

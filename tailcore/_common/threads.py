"""Spread pieces of work over the cores. NumPy and the `nogil` kernels let them overlap."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from tailcore._common.progress import report

Piece = TypeVar("Piece")
Output = TypeVar("Output")

WORKERS = min(os.cpu_count() or 1, 8)


def spread(work: Callable[[Piece], Output], pieces: Sequence[Piece], task: str = "") -> list[Output]:
    """`work` applied to each piece, in order, with progress reported as `task`."""
    outputs = []
    pool = ThreadPoolExecutor(WORKERS)
    try:
        for output in (pool.map if min(WORKERS, len(pieces)) > 1 else map)(work, pieces):
            outputs.append(output)
            if task:
                report(task, len(outputs) / len(pieces))
    finally:
        pool.shutdown(cancel_futures=True)
    return outputs

"""One bounded cache for all sessions, with progress for work that is slow.

Every key holds a hash of the bytes uploaded, so a session can only find results of a file it has itself.
"""

import sys
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import fields, is_dataclass
from typing import Any, TypeVar

import pandas as pd
import streamlit as st

from tailcore._common.progress import listening

T = TypeVar("T")
MOST_BYTES, MOST_ENTRIES = 768 * 1024**2, 400

_entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
_lock = threading.Lock()


def _size(value: Any) -> int:
    if hasattr(value, "nbytes"):
        return int(value.nbytes)
    if isinstance(value, pd.DataFrame):
        return int(value.memory_usage().sum())
    if is_dataclass(value):
        # A dataset's table is counted under its own key.
        return sum(_size(getattr(value, item.name)) for item in fields(value) if item.name != "table")
    if isinstance(value, dict | list | tuple):
        return sum(map(_size, value.values() if isinstance(value, dict) else value))
    return sys.getsizeof(value)


def kept(key: Hashable) -> bool:
    return key in _entries


def cached(key: Hashable, compute: Callable[[], T]) -> T:
    """The value kept under `key`, computed if need be. The least recently used ones make room."""
    with _lock:
        if key in _entries:
            _entries.move_to_end(key)
            kept: T = _entries[key][0]
            return kept
    value = compute()
    size = _size(value)
    with _lock:
        _entries[key] = value, size
        total = sum(size for _, size in _entries.values())
        while len(_entries) > MOST_ENTRIES or (total > MOST_BYTES and len(_entries) > 8):
            total -= _entries.popitem(last=False)[1][1]
    return value


@contextmanager
def progress(slot: Any) -> Iterator[None]:
    """Show a bar in `slot` once work has lasted half a second. A new click interrupts the work there."""
    due = time.monotonic() + 0.5

    def show(task: str, fraction: float) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + 0.15
            slot.progress(fraction, f"{task}…")

    try:
        with listening(show):
            yield
    finally:
        slot.empty()


def remember(key: Hashable, compute: Callable[[], T]) -> T:
    """`cached`, with a progress bar that floats over the page and so moves nothing."""
    with progress(st.session_state["progress"]):
        return cached(key, compute)

"""One bounded cache for all sessions, with progress for work that is slow.

Every key holds a hash of the bytes uploaded, so a session can only find results of a file it has itself.
"""

import sys
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import streamlit as st

from tailcore._common.progress import listening, report

T = TypeVar("T")


def size_of(value: Any, seen: set[int]) -> int:
    """The bytes that `value` keeps alive, counting each object once."""
    if id(value) in seen:
        return 0
    seen.add(id(value))
    if isinstance(value, np.ndarray) and isinstance(value.base, np.ndarray):
        return size_of(value.base, seen)
    if isinstance(getattr(value, "nbytes", None), int):
        return int(value.nbytes)
    if isinstance(value, pd.DataFrame):
        return int(value.memory_usage().sum())
    if not isinstance(value, dict | list | tuple) and type(value).__module__.startswith("tailcore."):
        value = vars(value)
    parts = value.values() if isinstance(value, dict) else value if isinstance(value, list | tuple) else ()
    return sys.getsizeof(value) + sum(size_of(part, seen) for part in parts)


@dataclass
class _Flight:
    """Work in progress, which other sessions wait for."""

    state: tuple[str, float] = ("Working", 0.0)
    over: threading.Event = field(default_factory=threading.Event)
    value: list[Any] = field(default_factory=list)  # stays empty if the work fails or is interrupted


class Cache:
    """The least recently used values make room. One that is over the limit by itself is not kept."""

    def __init__(self, most_bytes: int, most_entries: int) -> None:
        self._most_bytes, self._most_entries, self.bytes = most_bytes, most_entries, 0
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._flights: dict[Hashable, _Flight] = {}
        self._lock = threading.Lock()

    def __contains__(self, key: Hashable) -> bool:
        return key in self._entries

    def __call__(self, key: Hashable, compute: Callable[[], T]) -> T:
        """The value under `key`. If another session is computing it, this one waits, and takes over if that stops."""
        found: T
        while True:
            with self._lock:
                if key in self._entries:
                    self._entries.move_to_end(key)
                    found = self._entries[key][0]
                    return found
                flight = self._flights.setdefault(key, own := _Flight())
            if flight is own:
                return self._compute(key, compute, own)
            while not flight.over.wait(0.1):
                report(*flight.state)
            if flight.value:
                found = flight.value[0]
                return found

    def _compute(self, key: Hashable, compute: Callable[[], T], flight: _Flight) -> T:
        try:
            with listening(lambda *state: setattr(flight, "state", state), also=True):
                flight.value.append(value := compute())
            size = size_of(value, set())
            with self._lock:
                if size <= self._most_bytes:
                    self._entries[key], self.bytes = (value, size), self.bytes + size
                while len(self._entries) > self._most_entries or self.bytes > self._most_bytes:
                    self.bytes -= self._entries.popitem(last=False)[1][1]
            return value
        finally:
            with self._lock:
                del self._flights[key]
            flight.over.set()


cached = Cache(768 * 1024**2, 1000)


def held(slot: str, key: Hashable, compute: Callable[[], T]) -> T:
    """`cached`, and held by this session until it asks for another in the same slot, however large it is."""
    slots = st.session_state.setdefault("held", {})
    if slot not in slots or slots[slot][0] != key:
        slots.pop(slot, None)
        slots[slot] = key, cached(key, compute)
    found: T = slots[slot][1]
    return found


@contextmanager
def progress() -> Iterator[None]:
    """Once work has lasted half a second, show a bar that floats over the page. A new click interrupts it there."""
    slot, due = st.session_state["progress"], time.monotonic() + 0.5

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

"""Long work in a background thread, so that it survives a changed control or a visit to another page."""

import threading
from collections.abc import Callable, Hashable
from concurrent.futures import CancelledError
from typing import Any, TypeVar

import streamlit as st

from pages.widgets.cache import cached
from tailcore._common.progress import listening
from tailcore.analyses.run import Store

T = TypeVar("T")


class _Job(threading.Thread):
    def __init__(self, key: Hashable, compute: Callable[[], Any]) -> None:
        super().__init__(daemon=True)
        self.key, self._compute, self.state = key, compute, ("Starting", 0.0)
        self.cancelled = False
        self.value: Any = None
        self.error: Exception | None = None

    def _listen(self, task: str, fraction: float) -> None:
        if self.cancelled:
            raise CancelledError
        self.state = task, fraction

    def run(self) -> None:
        try:
            with listening(self._listen):
                self.value = cached(self.key, self._compute)
        except Exception as error:
            self.error = error


def in_background(key: Hashable, compute: Callable[[], T], slot: Any) -> T:
    """`cached`, with progress and a cancel button in `slot`. A session runs one job at a time."""
    if key in cached:
        return cached(key, compute)
    job: _Job | None = st.session_state.get("job")
    if job is None or job.key != key:
        if job:
            job.cancelled = True
        job = st.session_state["job"] = _Job(key, compute)
        job.start()
    if job.cancelled:
        with slot.container(horizontal=True, vertical_alignment="center"):
            st.info("The run was cancelled.")
            st.button("Run again", on_click=st.session_state.pop, args=("job", None), help="Start it afresh.")
        st.stop()
    job.join(0.3)
    if job.is_alive():
        with slot.container(horizontal=True, vertical_alignment="center"):
            bar = st.empty()
            st.button("Cancel", f"cancel.{id(job)}", "Stop this run.", on_click=setattr, args=(job, "cancelled", True))
        while job.is_alive():
            bar.progress(job.state[1], f"{job.state[0]}… You can visit another page meanwhile.")
            job.join(0.2)
        slot.empty()
    if job.error:
        raise job.error
    value: T = job.value
    return value


class SharedStore(Store):
    """The cache of all sessions. Given a `slot` for its progress, slow work runs in the background."""

    def __init__(self, slot: Any = None) -> None:
        self._slot = slot

    def keep(self, key: Hashable, compute: Callable[[], T]) -> T:
        return cached(key, compute)

    def keep_slow(self, key: Hashable, compute: Callable[[], T]) -> T:
        return cached(key, compute) if self._slot is None else in_background(key, compute, self._slot)

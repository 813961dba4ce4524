"""What the commands print."""

import sys
import textwrap
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from tailcore._common.errors import TailcoreError
from tailcore._common.progress import listening
from tailcore._common.result import readable


@contextmanager
def showing_progress() -> Iterator[None]:
    """Report work that lasts over a second on standard error: in place on a terminal, else line by line."""
    terminal = sys.stderr.isatty()
    due = time.monotonic() + 1

    def show(task: str, fraction: float) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + (0.2 if terminal else 5)
            line = f"{task}: {fraction:.0%}"
            print(f"\r{line:<70}" if terminal else f"{line}\n", end="", file=sys.stderr, flush=True)

    try:
        with listening(show):
            yield
    finally:
        if terminal:
            print("\r" + " " * 70 + "\r", end="", file=sys.stderr)


def print_tables(tables: Mapping[str, pd.DataFrame]) -> None:
    for title, table in tables.items():
        if len(table):
            print(f"\n{title}\n{readable(table).to_string(index=False)}")


def print_notes(notes: Iterable[str]) -> None:
    sys.stdout.flush()
    for note in notes:
        print(f"Note: {note}", file=sys.stderr)


def print_paragraph(text: str) -> None:
    print(textwrap.fill(text, 100))


def write(path: Path, content: bytes) -> None:
    try:
        path.write_bytes(content)
    except OSError as error:
        raise TailcoreError(f"Cannot write {path}: {error.strerror}.") from None

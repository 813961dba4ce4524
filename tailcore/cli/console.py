"""What the commands print."""

import sys
import textwrap
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path

import pandas as pd

from tailcore._common.errors import TailcoreError
from tailcore._common.progress import listening
from tailcore._common.result import readable
from tailcore.analyses.run import Run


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


def print_tables(tables: Mapping[str, pd.DataFrame], digits: int = 4) -> None:
    for title, table in tables.items():
        if len(table):
            print(f"\n{title}\n{readable(table, digits).to_string(index=False)}")


def print_notes(notes: Iterable[str]) -> None:
    sys.stdout.flush()
    for note in notes:
        print(f"Note: {note}", file=sys.stderr)


def print_paragraph(text: str) -> None:
    print(textwrap.fill(text, 100))


def write_files(run: Run, source: Path, report: Path | None, excel: Path | None, save: Path | None) -> None:
    wanted = (report, "report", "report"), (excel, "spreadsheet", "to_excel"), (save, "saved", "save")
    for path, module, function in wanted:
        if path is None:
            continue
        try:
            if path.exists() and path.samefile(source):
                raise TailcoreError(f"{path} is the input file. Write to another name.")
            path.write_bytes(getattr(import_module(f"tailcore.export.{module}"), function)(run))
        except OSError as error:
            raise TailcoreError(f"Cannot write {path}: {error.strerror}.") from None

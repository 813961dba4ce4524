"""Cells as text: what a file holds before its layout is known, and what one cell looks like."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore._common.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS

NO_LABEL = ("", "na", "n/a", "#n/a", "nan", "<na>", "null")
MISSING = (
    *NO_LABEL,
    *(
        "n.a.",
        "n.a",
        "none",
        "nil",
        "nat",
        "missing",
        "-",
        "--",
        "---",
        "***",
        "****",
        "*****",
        "–",
        "—",
        ".",
        "..",
        "?",
    ),
    *("#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!", "#nv", "#wert!"),
)

IDENTIFIER = re.compile(r"(^|[ _])(id|no\.?|nr\.?|#)$|^(index|row|year|date|specimen|board|sample|piece|obs)$")
WITH_UNIT = re.compile(r"(.+?) *[(\[]([^()\[\]]*[^()\[\]\d][^()\[\]]*)[)\]]")


@dataclass(frozen=True, eq=False)
class Column:
    text: pa.Array  # trimmed; an empty cell is ""
    typed: Array | None = None  # cells that the file stores as numbers: their text has a decimal point
    percent: bool = False  # a workbook shows its numbers as percentages

    def take(self, rows: Array) -> "Column":
        return Column(self.text.take(rows), None if self.typed is None else self.typed[rows], self.percent)

    def sample(self, most: int = 400) -> "Column":
        """Filled cells from all along the column."""
        filled = np.flatnonzero(mask(pc.not_equal(self.text, "")))
        return self.take(filled[np.linspace(0, filled.size - 1, min(most, filled.size)).astype(int)])


@dataclass(frozen=True, eq=False)
class Grid:
    """Every row of a file or sheet, with titles and header still among them."""

    columns: list[Column]
    lines: Array
    delimiter: str = ""
    widths: Array | None = None  # of a text file's rows, before they were padded
    start: int = 0  # the rows before this one are surely comments
    source: str = ""  # a text file's own lines
    hidden: tuple[int, ...] = ()  # lines that a workbook does not show

    def rows(self, indices: Array) -> list[list[str]]:
        return [list(row) for row in zip(*(c.text.take(indices).to_pylist() for c in self.columns), strict=True)]


@dataclass(frozen=True, eq=False)
class Parsed:
    """A column read as numbers or dates. `rejected` maps a reason to the rows that are not merely missing."""

    values: Array
    rejected: dict[str, Array] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    codes: tuple[float, ...] = ()  # numbers that may stand for missing
    sides: Array | None = None  # 1 where a number is only a lower bound, and −1 where it is only an upper one


def strings(cells: Sequence[str] | Any) -> pa.Array:
    array = cells if isinstance(cells, pa.Array | pa.ChunkedArray) else pa.array(cells, pa.string())
    array = pc.utf8_trim_whitespace(pc.cast(array, pa.large_string())).fill_null("")
    return array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array


def mask(flags: pa.Array) -> Array:
    return np.asarray(flags.to_numpy(zero_copy_only=False), bool)


def among(text: pa.Array, words: Sequence[str]) -> Array:
    return mask(pc.is_in(pc.utf8_lower(text), pa.array([word.lower() for word in words], text.type)))


def matching(text: pa.Array, pattern: str) -> Array:
    return mask(pc.match_substring_regex(text, f"^(?:{pattern})$", ignore_case=True))


def quoted(text: str) -> str:
    return f'"{text}"' if len(text) <= 40 else f'"{text[:39]}…"'


def check_size(rows: int, columns: int) -> None:
    # Titles and a header may come on top of the rows.
    sizes = (
        (rows, "rows", MAX_ROWS, 1000),
        (columns, "columns", MAX_COLUMNS, 0),
        (rows * columns, "cells", MAX_CELLS, 0),
    )
    for size, what, limit, slack in sizes:
        if size > limit + slack:
            raise TailcoreError(f"The file has {size:,} {what}; the limit is {limit:,}. Keep only what you need.")

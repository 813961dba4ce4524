"""Finds the table in a grid: titles, header, units, data and summary rows."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc

from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore.data.cells import MISSING, Grid, mask, matching
from tailcore.data.dates import is_date
from tailcore.data.numbers import is_number

_SIMPLE = (
    r"[kmgcµμ]?(?:pa|n|m|g|j|w|l|hz|s)|[kp]si|psf|lbf?s?|kips?|in(?:ch(?:es)?)?|ft|t|h|hr|min|days?|years?|"
    r"usd|eur|gbp|[mk]?(?:dkk|nok)|bar|ppm|ppb|mph|kn|deg|°[cf]?|[%$€£-]|units?|text|date|id|yyyy-mm-dd"
)
_UNIT = re.compile(rf"\(.*\)|\[.*\]|(?:million |10\^?\d )?(?:(?:{_SIMPLE})\^?[23²³]?[/·* ]?)+", re.IGNORECASE)
_TOTAL = r"(?:grand |sub-?)?totals?|summe|gesamt"
_SUMMARY = (
    rf"(?:{_TOTAL}|sum|mean|average|avg|median|min(?:imum)?|max(?:imum)?|count|n|sd|s\.d|std|st\.? ?dev|std\.? ?dev|"
    r"standard deviation|variance|co?v|mittelwert|moyenne)(?: (?:values?|of .*|\(.*\)))?[ .:=]*"
)
_TOP, _BOTTOM = 150, 15


@dataclass(frozen=True, eq=False)
class Layout:
    """Rows of the grid, by role."""

    header: int | None
    units: int | None
    titles: Array
    data: Array
    summaries: Array


def _kind(cell: str) -> str:
    return "" if cell.lower() in MISSING else "value" if is_number(cell) or is_date(cell) else "word"


def _are_units(row: list[str]) -> bool:
    cells = [cell for cell in row if cell]
    known = [cell for cell in cells if cell != "-" and len(cell) < 25 and _UNIT.fullmatch(cell)]
    return "value" not in map(_kind, cells) and 2 * len(known) >= len([cell for cell in cells if cell != "-"]) > 0


def _find_header(rows: list[list[str]], lines: Array) -> int | None:
    rows = [row[:100] for row in rows]
    kinds = np.array([[_kind(cell) for cell in row] for row in rows])
    body = kinds[min(len(rows) // 2, 40) :]
    measured = (body == "value").sum(axis=0) > (body == "word").sum(axis=0)
    if not measured.any():
        return 0
    values, words = ((kinds[:, measured] == kind).sum(axis=1) for kind in ("value", "word"))
    filled = np.array([sum(map(bool, row)) for row in rows])
    usual = np.median(filled[-len(body) :])

    def preamble(i: int, header: int) -> bool:
        """Whether row i, which holds a value, is a line such as "Samples: 113" above a later header."""
        labelled = kinds[i, 0] == "word" and (
            measured[0] or rows[i][0].endswith(":") or lines[header] > header + lines[0]
        )
        return bool(labelled or (filled[i] < filled[header] and filled[i] < usual and header < 30))

    named = [i for i in range(min(len(rows), 60)) if words[i] and not values[i]]
    named = [h for h in named if all(preamble(i, h) for i in np.flatnonzero(values[:h]).tolist())]
    if not named:
        return 0 if words[0] else None  # some of the names are numbers
    fullest = [i for i in named if filled[i] >= min(usual, filled[named].max())]
    header = fullest[-1]
    for above in fullest[-2::-1]:
        # A row right under a row of names holds units or stray words. Titles are wordier than names.
        terse = all(" " not in cell for cell in rows[above]) and not rows[above][0].startswith(("#", "sep="))
        if lines[above] + 1 == lines[header] and (_are_units(rows[header]) or terse or len(set(rows[header])) < usual):
            header = above
    if filled[header] == 1 < usual - 1:
        return None  # only a title
    return header


def _summaries(grid: Grid, data: Array) -> Array:
    """Labelled summary rows at the bottom, and subtotals anywhere. A label that is common names a group."""
    found = np.zeros(data.size, bool)
    last = grid.rows(data[-_BOTTOM:])
    for back, row in enumerate(last[::-1], 1):
        labels = [(j, cell) for j, cell in enumerate(row) if re.fullmatch(_SUMMARY, cell, re.IGNORECASE)]
        if any(pc.sum(pc.equal(grid.columns[j].text.take(data), cell)).as_py() == 1 for j, cell in labels):
            found[-back] = True
        elif any(map(is_number, row)) and not re.match(f"(?:{_TOTAL}) ", next(filter(None, row)), re.IGNORECASE):
            break
    totals = matching(grid.columns[0].text, f"(?:{_TOTAL})(?:[ :].*)?|.* (?:{_TOTAL})")[data]
    return found | totals if totals.sum() <= max(1, data.size / 10) else found


def find_layout(grid: Grid, header_row: int | None) -> Layout:
    filled = np.flatnonzero(np.logical_or.reduce([mask(pc.not_equal(c.text, "")) for c in grid.columns]))
    if not filled.size:
        raise TailcoreError("The file is empty.")
    if header_row is None:
        at = _find_header(grid.rows(filled[:_TOP]), grid.lines[filled])
    elif header_row and header_row not in grid.lines[filled]:
        raise TailcoreError(f"Line {header_row:,} is empty or past the end, so it cannot be the header.")
    else:
        at = int(np.searchsorted(grid.lines[filled], header_row)) if header_row else None
    header = None if at is None else int(filled[at])
    titles, data = filled[: at or 0], filled[0 if at is None else at + 1 :]
    units = None
    if header is not None and data.size > 1 and _are_units(grid.rows(data[:1])[0]):
        units, data = int(data[0]), data[1:]
    if len(grid.columns) == 1 and data.size:
        data = np.arange(data[0], data[-1] + 1)  # in a lone column, a blank line is a missing value
    if not data.size:
        raise TailcoreError("The file has a header but no rows of data.")
    summary = _summaries(grid, data) if len(grid.columns) > 1 else np.zeros(data.size, bool)
    return Layout(header, units, titles, data[~summary], data[summary])


def check_widths(grid: Grid, layout: Layout) -> None:
    """Refuse a text row whose cells may have slid into the wrong columns."""
    if grid.widths is None or not layout.data.size:
        return
    widths = grid.widths[layout.data]
    expected = int(np.bincount(widths).argmax() if layout.header is None else grid.widths[layout.header])
    beyond = [mask(pc.not_equal(column.text, ""))[layout.data] for column in grid.columns[expected:]]
    odd = np.logical_or.reduce([(widths < expected) & (grid.delimiter == "space"), *beyond])
    for row in layout.data[odd][:50]:
        if any(map(is_number, grid.rows(np.array([row]))[0])):
            raise TailcoreError(
                f"Line {grid.lines[row]:,} has {grid.widths[row]} cells where {expected} are expected, so its values "
                "may be in the wrong columns. Quote cells that hold the separator, or set the header line."
            )

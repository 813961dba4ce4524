"""The one reader, for the pages and the commands: a file's bytes in, a table out."""

import hashlib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailcore._common.errors import TailcoreError
from tailcore._common.limits import MAX_FILE_BYTES
from tailcore._common.text import plural
from tailcore.data.cells import Column, Grid, quoted, strings
from tailcore.data.delimited import read_text
from tailcore.data.layout import Layout, check_widths, find_layout
from tailcore.data.options import ReadOptions
from tailcore.data.table import WITH_UNIT, LeftOut, Table
from tailcore.data.workbooks import read_parquet, read_workbook

_DETECT = ReadOptions()


def _check_bytes(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise TailcoreError(f"The file is larger than the limit of {MAX_FILE_BYTES >> 20} MB. Keep only what you need.")


def read_bytes(path: Path) -> bytes:
    try:
        _check_bytes(path.stat().st_size)
        with path.open("rb") as file:
            return file.read() if path.is_file() else file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise TailcoreError(f"Cannot read {path}: {error.strerror}.") from None


def read_file(path: Path, options: ReadOptions = _DETECT) -> Table:
    return read_table(read_bytes(path), path.name, options)


def read_table(content: bytes, name: str, options: ReadOptions = _DETECT) -> Table:
    """The format is told from the content, not from the name."""
    _check_bytes(len(content))
    notes: list[str] = []
    sheet, sheets = None, tuple[str, ...]()
    if content.startswith(b"PAR1") and (content.endswith(b"PAR1") or b"\x00" in content[:200]):
        grid, names = read_parquet(content, notes)
        layout = Layout(None, None, np.arange(0), np.arange(grid.lines.size), np.arange(0))
    else:
        if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            grid, sheet, sheets = read_workbook(content, options.sheet)
            if len(sheets) > 1 and options.sheet is None:
                notes.append(f"Read the sheet {quoted(sheet)}, one of {len(sheets)}: {', '.join(sheets[:10])}.")
        else:
            grid = read_text(content, options, notes)
        layout = find_layout(grid, options.header_row)
        grid = _name_row_labels(grid, layout)
        check_widths(grid, layout)
        names = _cells(grid, layout.header)
        if layout.header is None and options.header_row is None:
            notes.append("No header was found, so the first line is data. If it is not, set the header line.")
        if layout.titles.size and layout.header is not None and options.header_row is None:
            above = plural(layout.titles.size, "line")
            notes.append(f"Line {grid.lines[layout.header]} was taken as the header, and {above} above it skipped.")

    columns: dict[str, Column] = {}
    units = {}
    for j, (column, title, unit) in enumerate(zip(grid.columns, names, _cells(grid, layout.units), strict=True)):
        column = column.take(layout.data)
        if title or pc.any(pc.not_equal(column.text, "")).as_py():
            key = base = " ".join(title.split()) or f"column {len(columns) + 1}"
            if key in columns:
                key = next(new for k in range(2, j + 3) if (new := f"{base} ({k})") not in columns)
                notes.append(f"The name {base} is repeated: column {j + 1} is called {key}.")
            columns[key] = column
            if unit := unit.strip("()[]-") or (found[2] if (found := WITH_UNIT.fullmatch(base[:200])) else ""):
                units[key] = unit
    if not columns or not layout.data.size:
        raise TailcoreError("The file has no rows of data.")
    left_out = []
    if layout.summaries.size:
        labels = tuple(next(filter(None, row)) for row in grid.rows(layout.summaries[:5]))
        lines = tuple(grid.lines[layout.summaries[:10]].tolist())
        left_out.append(LeftOut("it is a summary row", layout.summaries.size, lines, labels))
    digest = hashlib.sha256(content).hexdigest()
    lines_used = grid.lines[layout.data]
    return Table(
        name,
        digest,
        digest,
        columns,
        lines_used,
        options,
        grid.delimiter,
        units,
        sheet,
        sheets,
        tuple(left_out),
        tuple(notes),
    )


def _cells(grid: Grid, row: int | None) -> list[str]:
    return [""] * len(grid.columns) if row is None else grid.rows(np.array([row]))[0]


def _name_row_labels(grid: Grid, layout: Layout) -> Grid:
    """R writes no name for its row numbers, which leaves the header one cell short and one to the left."""
    at, widths = layout.header, grid.widths
    if at is None or widths is None or not (widths[layout.data] == widths[at] + 1).all():
        return grid
    first = grid.columns[0].text.take(layout.data[:100]).to_pylist()
    if first != [str(i + 1) for i in range(len(first))] or not _cells(grid, int(layout.data[0]))[widths[at]]:
        return grid
    names = ["row", *_cells(grid, at)]
    columns = [
        Column(pa.concat_arrays([column.text[:at], strings([name]), column.text[at + 1 :]]))
        for column, name in zip(grid.columns, names, strict=False)
    ]
    return replace(grid, columns=columns, widths=widths + (np.arange(widths.size) == at))

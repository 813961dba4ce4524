"""Files with typed cells: Excel, OpenDocument and Parquet."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailcore._common.errors import TailcoreError
from tailcore._common.limits import MAX_UNPACKED_BYTES
from tailcore._common.text import folded
from tailcore.data.cells import Column, Grid, check_size, strings


@contextmanager
def _opening(kind: str) -> Iterator[None]:
    try:
        yield
    except (TailcoreError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in the Rust reader is no Exception
        detail = " ".join(str(error).split())[:80]
        raise TailcoreError(
            f"The file cannot be opened as {kind} ({detail}). It may be damaged, protected or an archive."
        ) from None


def _check_unpacked(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        limit = MAX_UNPACKED_BYTES >> 20
        raise TailcoreError(
            f"The file unpacks to {size >> 20:,} MB; the limit is {limit:,} MB. Keep only what you need."
        )


def _check_extent(content: bytes) -> None:
    """A sheet is loaded as a full rectangle, so one far cell can ask for more memory than there is."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        _check_unpacked(sum(item.file_size for item in archive.infolist()))
        for name in archive.namelist():
            if re.search(r"worksheets/[^/]*\.xml$", name):
                rows = columns = 1
                with archive.open(name) as sheet:
                    while block := sheet.read(1 << 24):
                        cells = re.findall(rb' r="([A-Z]{1,3})([0-9]{1,9})"[^>/]*>', block)
                        rows = max([rows, *{int(row) for _, row in cells}])
                        for letters in {letters for letters, _ in cells}:
                            columns = max(columns, sum((c - 64) * 26**i for i, c in enumerate(letters[::-1])))
                check_size(rows, columns)


def _column(cells: tuple[Any, ...]) -> Column:
    typed = [type(cell) in (int, float) for cell in cells]
    text = [repr(cell).removesuffix(".0") if number else str(cell) for cell, number in zip(cells, typed, strict=True)]
    return Column(strings(text), np.array(typed))


def read_workbook(content: bytes, wanted: str | None) -> tuple[Grid, str, tuple[str, ...]]:
    """The cells of one sheet, its name, and the names of all that are not empty."""
    from python_calamine import CalamineWorkbook

    with _opening("a workbook"):
        if content.startswith(b"PK"):
            _check_extent(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        numbers = {}
        for name in book.sheet_names:
            sheet = book.get_sheet_by_name(name)
            if sheet.end is not None:
                check_size(sheet.end[0] + 1, sheet.end[1] + 1)
                top = sheet.to_python(nrows=200)
                numbers[name] = sum(bool(re.match(r"\W*\d", str(cell))) for row in top for cell in row)
        if not numbers:
            raise TailcoreError("The workbook is empty.")
        if wanted is None:  # the first sheet that is more than a cover
            chosen = next(name for name, count in numbers.items() if count >= max(numbers.values()) / 5)
        elif not (chosen := next((name for name in numbers if folded(name) == folded(wanted)), "")):
            raise TailcoreError(f"There is no sheet {wanted!r:.40} with data. The sheets are: {', '.join(numbers)}.")
        rows = book.get_sheet_by_name(chosen).to_python(skip_empty_area=False)
        grid = Grid([_column(cells) for cells in zip(*rows, strict=True)], np.arange(1, len(rows) + 1))
        return grid, chosen, tuple(numbers)


def read_parquet(content: bytes, notes: list[str]) -> tuple[Grid, list[str]]:
    """The cells and the column names. Rows are numbered from 1."""
    from pyarrow import parquet

    with _opening("Parquet"):
        file = parquet.ParquetFile(pa.BufferReader(content))
        shape = file.metadata
        check_size(shape.num_rows, shape.num_columns)
        _check_unpacked(sum(shape.row_group(i).total_byte_size for i in range(shape.num_row_groups)))
        table, columns, names = file.read(), [], []
        for name, cells in zip(table.column_names, table.columns, strict=True):
            if name.startswith("__index_level_") and not pa.types.is_temporal(cells.type):
                continue
            if pa.types.is_timestamp(cells.type):
                cells = pc.cast(pc.local_timestamp(cells), pa.timestamp("s"), safe=False)
            number = any(test(cells.type) for test in (pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal))
            try:
                columns.append(Column(strings(cells), np.full(len(cells), number)))
                names.append(name)
            except pa.ArrowException:
                notes.append(f"The column {name} holds {cells.type}, and was not read.")
        return Grid(columns, np.arange(1, table.num_rows + 1)), names

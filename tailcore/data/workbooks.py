"""Files with typed cells: Excel, OpenDocument and Parquet."""

import io
import json
import re
import zipfile
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from tailcore._common.errors import TailcoreError
from tailcore._common.limits import MAX_UNPACKED_BYTES
from tailcore._common.text import folded
from tailcore.data import sheet_xml
from tailcore.data.cells import Column, Grid, check_size, quoted, strings


@contextmanager
def opening(kind: str) -> Iterator[None]:
    try:
        yield
    except (TailcoreError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in the Rust reader is no Exception
        detail = " ".join(str(error).split())[:80]
        raise TailcoreError(
            f"The file cannot be opened as {kind} ({detail}). It may be damaged or protected."
        ) from None


def _check_unpacked(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        limit = MAX_UNPACKED_BYTES >> 20
        raise TailcoreError(
            f"The file unpacks to {size >> 20:,} MB; the limit is {limit:,} MB. Keep only what you need."
        )


def _column(cells: tuple[Any, ...]) -> Column:
    typed = [type(cell) in (int, float) for cell in cells]
    text = [repr(cell).removesuffix(".0") if number else str(cell) for cell, number in zip(cells, typed, strict=True)]
    return Column(strings(text), np.array(typed))


def _unmerged(rows: list[list[Any]], ranges: Any) -> list[list[Any]]:
    """Text that is merged down a column stands in each of its rows. A number is one measurement, and stays one."""
    for (top, left), (bottom, _) in (ranges or ())[:100_000]:
        if top < len(rows) and left < len(rows[top]) and isinstance(rows[top][left], str):
            for row in rows[top + 1 : bottom + 1]:
                if row[left] != "" or not any(cell != "" for cell in row):
                    break
                row[left] = rows[top][left]
    return rows


def read_workbook(content: bytes, wanted: str | None, notes: list[str]) -> tuple[Grid, str, tuple[str, ...]]:
    """The cells of one sheet, its name, and the names of all that are not empty."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    with opening("a workbook"):
        if archive := zipfile.ZipFile(io.BytesIO(content)) if content.startswith(b"PK") else None:
            _check_unpacked(sum(item.file_size for item in archive.infolist()))
            sheet_xml.check_extent(archive)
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
        unseen = [sheet.name for sheet in book.sheets_metadata if sheet.visible != SheetVisibleEnum.Visible]
        shown = {name: count for name, count in numbers.items() if name not in unseen and count} or numbers
        if wanted is None:  # the first sheet on show that is more than a cover
            chosen = next(name for name, count in shown.items() if count >= max(shown.values()) / 5)
            if len(numbers) > 1:
                listed = ", ".join(name + " (hidden)" * (name in unseen) for name in list(numbers)[:10])
                notes.append(f"Read the sheet {quoted(chosen)}, one of {len(numbers)}: {listed}.")
        elif not (chosen := next((name for name in numbers if folded(name) == folded(wanted)), "")):
            raise TailcoreError(f"There is no sheet {wanted!r:.40} with data. The sheets are: {', '.join(numbers)}.")
        sheet = book.get_sheet_by_name(chosen)
        rows = _unmerged(sheet.to_python(skip_empty_area=False), sheet.merged_cell_ranges)
        hidden, percent = sheet_xml.looks(archive, chosen) if archive else ((), Counter())
        if archive and "content.xml" in archive.namelist():
            with archive.open("content.xml") as xml:
                if re.search(rb'table-row [^<>]*visibility="(filter|collapse)"', xml.read(1 << 25)):
                    notes.append("The workbook has hidden or filtered rows. Any on this sheet were used.")
        columns = [_column(cells) for cells in zip(*rows, strict=True)]
        columns = [
            replace(c, percent=percent[j] > (c.typed is not None and c.typed.sum() / 2)) for j, c in enumerate(columns)
        ]
        return Grid(columns, np.arange(1, len(rows) + 1), hidden=hidden), chosen, tuple(numbers)


def _periods(cells: pa.ChunkedArray, field: pa.Field) -> pa.ChunkedArray | pa.Array:
    """pandas stores a period as a count of its steps since 1970."""
    about = field.metadata or {}
    if about.get(b"ARROW:extension:name") == b"pandas.period":
        frequency = json.loads(about[b"ARROW:extension:metadata"])["freq"]
    elif getattr(field.type, "extension_name", "") == "pandas.period":
        frequency, cells = field.type.freq, cells.combine_chunks().storage
    else:
        return cells
    ordinals = np.asarray(pc.cast(cells, pa.int64()).fill_null(pd.NaT.value))
    return pa.array(pd.PeriodIndex.from_ordinals(ordinals, freq=frequency).to_timestamp())


def read_parquet(content: bytes, notes: list[str]) -> tuple[Grid, list[str]]:
    """The cells and the column names. Rows are numbered from 1."""
    from pyarrow import parquet

    with opening("Parquet"):
        file = parquet.ParquetFile(pa.BufferReader(content))
        shape = file.metadata
        check_size(shape.num_rows, shape.num_columns)
        _check_unpacked(sum(shape.row_group(i).total_byte_size for i in range(shape.num_row_groups)))
        table, columns, names = file.read(), [], []
        for field, stored in zip(table.schema, table.columns, strict=True):
            name, cells = field.name, _periods(stored, field)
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

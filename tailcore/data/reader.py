"""The one reader, for the pages and the commands: a file's bytes in, a table out."""

import hashlib
from pathlib import Path

import numpy as np

from tailcore._common.errors import TailcoreError
from tailcore._common.limits import MAX_FILE_BYTES
from tailcore._common.text import folded, plural
from tailcore.data.assembly import Assembly, assemble, check_copies, keys_of, unit_of
from tailcore.data.containers import unpack
from tailcore.data.delimited import read_text
from tailcore.data.options import ReadOptions, Remedy
from tailcore.data.split_dates import find_split, with_date
from tailcore.data.table import Table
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
    digest, inside = hashlib.sha256(content).hexdigest(), unpack(content, options.sheet, notes)
    content, sheet, sheets = inside.content, inside.member if inside.members[1:] else None, inside.members
    wanted = None if inside.member and folded(inside.member).endswith(folded(options.sheet or "")) else options.sheet
    if content.startswith(b"PAR1") and (content.endswith(b"PAR1") or b"\x00" in content[:200]):
        found = _from_parquet(content, notes)
        if found.columns and found.rows.size:
            check_copies(found, options)
    elif content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        grid, own, others = read_workbook(content, wanted, notes)
        sheet, sheets = (sheet, sheets) if sheet else (own, others)
        found = assemble(grid, options, notes)
    elif wanted and inside.member:
        raise TailcoreError(f"The archive has no file {wanted!r:.40}. It holds: {', '.join(sheets[:10])}.")
    else:
        found = assemble(read_text(content, options, notes), options, notes)
    if not found.columns or not found.rows.size:
        raise TailcoreError("The file has no rows of data.")
    lines = found.grid.lines[found.rows]
    if (hidden := int(np.isin(lines, found.grid.hidden).sum())) and options.hidden_rows is None:
        notes.append(f"The workbook hides {plural(hidden, 'row')}, as a filter does. Hidden rows were used too.")
        found.remedies.append(Remedy("Leave out the hidden rows", "hidden_rows", "drop"))
    if kept := sorted(set(options.keep_lines)):
        if absent := np.setdiff1d(kept, lines).tolist():
            raise TailcoreError(f"Line {absent[0]:,} cannot be kept: it is empty, the header, or in another table.")
        notes.append(f"Line {', '.join(map(str, kept))}: used as data, by the user's choice.")
    table = Table(
        name,
        digest,
        digest,
        found.columns,
        lines,
        options,
        found.grid.delimiter,
        found.units,
        sheet,
        sheets,
        tuple(found.left_out),
        tuple(notes),
        aliases=found.aliases,
        tables=found.tables,
        table=found.table,
        listing=found.listing(),
        remedies=tuple(found.remedies),
    )
    return with_date(table, parts) if (parts := options.date_parts or find_split(table)) else table


def _from_parquet(content: bytes, notes: list[str]) -> Assembly:
    grid, stored = read_parquet(content, notes)
    index = "date" if "date" not in map(folded, stored) else "index date"
    keys = keys_of(
        [index if name.startswith("__index_level_") else name for name in stored], [True] * len(stored), notes
    )
    return Assembly(
        grid,
        notes,
        np.arange(grid.lines.size),
        {key: grid.columns[j] for key, j in keys.items()},
        {key: unit for key in keys if (unit := unit_of(key))},
        {stored[j]: key for key, j in keys.items()},
    )

"""The columns of an analysis as JSON, for saving.

They are stored as they were understood, so a saved analysis does not depend on how a later reader guesses.
"""

from typing import Any

import numpy as np
import pandas as pd

from tailcore._common.errors import TailcoreError
from tailcore._common.result import plain
from tailcore.data.cells import Column, Parsed, check_size, strings
from tailcore.data.selection import Selection, readings
from tailcore.data.table import LeftOut, Table


def store(table: Table, selection: Selection) -> dict[str, Any]:
    columns: dict[str, Any] = {}
    filters = [("labels", selection.filter_column)] if selection.filter_column else []
    for role, name in readings(table, selection) + filters:
        parsed, text = getattr(table, role)(name), table.columns[name].text
        cells = parsed.values.astype(str) if role == "dates" else parsed.values
        absent = np.isnan(cells) | np.isinf(cells) if role == "numbers" else pd.isna(parsed.values)
        columns.setdefault(name, {"kind": table.kind(name)})[role] = {
            "values": np.where(absent, np.array(None), cells).tolist(),
            "rejected": {
                why: {"rows": at.tolist(), "text": text.take(at).to_pylist()} for why, at in parsed.rejected.items()
            },
            "notes": list(parsed.notes),
        } | ({} if parsed.sides is None else {"sides": parsed.sides.tolist()})
    about: dict[str, Any] = {
        "name": table.name,
        "sha256": table.sha256,
        "sheet": table.sheet,
        "notes": list(table.notes),
    }
    return {**about, "left_out": plain(table.left_out), "lines": table.lines.tolist(), "columns": columns}


def typed(value: Any, kind: Any, what: str) -> Any:
    if not isinstance(value, kind) or isinstance(value, bool):
        raise TailcoreError(f"{what} has the wrong type")
    if isinstance(value, str):
        value.encode()  # JSON can spell half a character
    return value


def listed(value: Any, kind: Any, what: str) -> tuple[Any, ...]:
    return tuple(typed(item, kind, what) for item in typed(value, list, what))


def _spelled(cell: str | float) -> str:
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")


def restore(data: dict[str, Any], fingerprint: str) -> Table:
    """Raises KeyError, TypeError, ValueError or OverflowError if `data` is damaged."""
    lines = np.array(listed(data["lines"], int, "A line number"), np.int64)
    check_size(lines.size, len(typed(data["columns"], dict, "The list of columns")))
    if not lines.size or lines[0] < 1 or (np.diff(lines) <= 0).any():
        raise TailcoreError("its line numbers do not rise")
    columns, known = {}, dict[tuple[str, str], Any]()
    for name, column in data["columns"].items():
        known["kind", typed(name, str, "A name")] = {kind: kind for kind in ("number", "date", "text")}[column["kind"]]
        for role, dtype in (("numbers", "float"), ("dates", "datetime64[s]"), ("labels", "object")):
            if role in column:
                kind = int | float | None if role == "numbers" else str | None
                cells = listed(column[role]["values"], kind, f"A value of {name}")
                if len(cells) != lines.size:
                    raise TailcoreError(f"{name} has {len(cells):,} values for {lines.size:,} rows")
                text, rejected = ["" if cell is None else _spelled(cell) for cell in cells], {}
                for why, found in typed(column[role]["rejected"], dict, "A list of entries").items():
                    rejected[why] = np.array(listed(found["rows"], int, "A row"), np.uint32).astype(int)
                    for row, entry in zip(rejected[why], listed(found["text"], str, "An entry"), strict=True):
                        text[row] = entry
                notes, sides = listed(column[role]["notes"], str, "A note"), column[role].get("sides")
                sides = (
                    None
                    if sides is None
                    else np.sign(np.array(listed(sides, int, "A side"), np.int8)).reshape(lines.size)
                )
                known[role, name] = Parsed(np.array(cells, dtype), rejected, notes, sides=sides)
                columns[name] = Column(strings(text), np.array([isinstance(cell, int | float) for cell in cells]))
    left_out = tuple(
        LeftOut(
            typed(item["reason"], str, "A reason"),
            typed(item["count"], int, "A count"),
            listed(item["lines"], int, "A line number"),
            listed(item["examples"], str, "An entry"),
        )
        for item in listed(data["left_out"], dict, "A row left out")
    )
    name, sha256 = (typed(data[key], str, f"The data's {key}") for key in ("name", "sha256"))
    sheet, notes = typed(data["sheet"], str | None, "The sheet"), listed(data["notes"], str, "A note")
    return Table(name, sha256, fingerprint, columns, lines, sheet=sheet, left_out=left_out, notes=notes, readings=known)

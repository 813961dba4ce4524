"""A column for each grade or month, as one column."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa

from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore._common.limits import MAX_LIST_LENGTH, MAX_ROWS
from tailcore.data.cells import WITH_UNIT, Column, Parsed, strings
from tailcore.data.months import month_of
from tailcore.data.table import Table


@dataclass(frozen=True, eq=False)
class Stacked:
    """`table` has a row for each cell: its `value`, and its column's name as its `label`. `rows` are their origins."""

    table: Table
    value: str
    label: str
    rows: Array


def title(names: Sequence[str]) -> str:
    return ", ".join(names) if len(names) <= 3 else f"{names[0]} to {names[-1]}"


def _steps(names: Sequence[str]) -> tuple[list[int], bool] | None:
    """The months or days that the names stand for, and whether they surely are months."""
    bare = [found[1] if (found := WITH_UNIT.fullmatch(name[:200])) else name for name in names]
    pieces = [re.split(r"[ _.-]+", name) for name in bare]
    for words in ([parts[0] for parts in pieces], [parts[-1] for parts in pieces]):
        if all(months := [month_of(word) or 0 for word in words]) and len(set(months)) == len(months):
            return months, True
    digits = [name.lstrip("".join(c for c in name if not c.isdecimal())) for name in bare]
    numbers = [int(text) if text.isascii() and text.isdecimal() and len(text) < 3 else 0 for text in digits]
    return (numbers, False) if len(numbers) >= 12 and sorted(numbers) == list(range(1, len(numbers) + 1)) else None


def stackable(table: Table) -> list[str]:
    """The columns named after months, if there are several; or else all the measurements."""
    months = [name for name in table.of_kind("number") if month_of(name)]
    return months if len(months) >= 3 else table.default_columns(MAX_LIST_LENGTH)


def _moved(parsed: Parsed, names: Sequence[str], which: Array) -> Parsed:
    """Years become months, and months become days, where the columns' names are those."""
    dates, known = parsed.values, parsed.values[~np.isnat(parsed.values)]
    if not (found := _steps(names)):
        return parsed
    steps, notes = np.array(found[0]), parsed.notes
    if steps.max() <= 12 and (known == known.astype("datetime64[Y]")).all():
        if (wraps := np.flatnonzero(np.diff(steps) < 0)).size == 1 and steps[-1] < steps[0]:
            steps[: wraps[0] + 1] -= 12
            notes = (
                *notes,
                f"The columns run past December, so {names[0]} was taken to be in the year before its row's.",
            )
        return replace(
            parsed, values=(dates.astype("datetime64[M]") + steps[which] - 1).astype(dates.dtype), notes=notes
        )
    if not found[1] and 28 <= steps.max() <= 31 and (known == known.astype("datetime64[M]")).all():
        days = dates + (steps[which] - 1).astype("timedelta64[D]")
        return replace(parsed, values=np.where(days.astype("datetime64[M]") == dates, days, np.datetime64("NaT")))
    return parsed


def stacked(table: Table, names: Sequence[str], others: Sequence[tuple[str, str]]) -> Stacked:
    """`others` are the further readings that are needed. Rows with dates stay in order; otherwise columns do.

    Blank cells below the end of a shorter column are no cells at all.
    """
    n, numbers = table.lines.size, [table.numbers(name) for name in names]
    if n * len(names) > MAX_ROWS:
        raise TailcoreError(f"Stacking would make {n * len(names):,} rows; the limit is {MAX_ROWS:,}.")
    values, text = (
        np.concatenate([p.values for p in numbers]),
        pa.concat_arrays([table.columns[name].text for name in names]),
    )
    which, rows = np.divmod(np.arange(values.size), n)
    written = np.isfinite(values) | np.asarray(text.to_numpy(zero_copy_only=False) != "")
    inside = np.maximum.accumulate(written.reshape(-1, n)[:, ::-1], axis=1)[:, ::-1].ravel()
    by_row = any(role == "dates" for role, _ in others) or bool(_steps(names))
    cells = np.lexsort((which, rows)) if by_row else np.arange(values.size)
    cells = cells[inside[cells]]
    which, rows, value, label = which[cells], rows[cells], title(names), f"column of {title(names)}"

    def taken(parsed: Parsed, source: Array) -> Parsed:
        rejected = {why: np.flatnonzero(np.isin(source, at)) for why, at in parsed.rejected.items()}
        sides = None if parsed.sides is None else parsed.sides[source]
        return replace(parsed, values=parsed.values[source], rejected=rejected, sides=sides)

    bounded = any(parsed.sides is not None for parsed in numbers)
    together = Parsed(
        values,
        {why: at + n * k for k, parsed in enumerate(numbers) for why, at in parsed.rejected.items()},
        tuple(note for parsed in numbers for note in parsed.notes),
        tuple(dict.fromkeys(code for parsed in numbers for code in parsed.codes)),
        np.concatenate([np.zeros(n, np.int8) if p.sides is None else p.sides for p in numbers]) if bounded else None,
    )
    readings: dict[tuple[str, str], Any] = {("numbers", value): taken(together, cells), ("kind", value): "number"}
    readings |= {("labels", label): Parsed(np.array(names, object)[which]), ("kind", label): "text"}
    columns = {value: Column(text.take(cells)), label: Column(strings(list(names)).take(which))}
    for role, name in others:
        parsed = taken(getattr(table, role)(name), rows)
        columns[name], readings["kind", name] = table.columns[name].take(rows), table.kind(name)
        readings[role, name] = _moved(parsed, names, which) if role == "dates" else parsed
    return Stacked(replace(table, columns=columns, lines=table.lines[rows], readings=readings), value, label, rows)

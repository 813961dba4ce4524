"""From a table to the rows and columns of one analysis, with an account of every row left out."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from tailcore._common import checks
from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore._common.result import plain
from tailcore._common.text import folded, plural
from tailcore.data import series_checks
from tailcore.data.cells import Parsed, quoted
from tailcore.data.codes import spelled
from tailcore.data.options import Remedy
from tailcore.data.roles import CENSORED, DATE, GROUP, Role
from tailcore.data.stacking import Stacked, stacked
from tailcore.data.table import LeftOut, Table

TRANSFORMS = ("negate", "log", "log-returns", "neg-log-returns")


@dataclass(frozen=True)
class Selection:
    columns: tuple[str, ...]
    roles: tuple[tuple[Role, tuple[str, ...]], ...] = ()  # those that are filled, with their columns
    filter_column: str | None = None
    filter_values: tuple[str, ...] = ()
    transform: str | None = None
    unit: str = ""
    exclusions: tuple[tuple[int, str], ...] = ()  # a line of the file, and the reason
    stack: bool = False  # the columns are one, and their names its groups or months
    mark: str | None = None  # the label of the rows that are censored

    @property
    def returns(self) -> bool:
        return self.transform in ("log-returns", "neg-log-returns")

    def one(self, role: Role) -> str | None:
        return next((names[0] for filled, names in self.roles if filled is role), None)

    def assigning(self, role: Role, names: Sequence[str]) -> "Selection":
        others = tuple(pair for pair in self.roles if pair[0] is not role)
        return replace(self, roles=(*others, (role, tuple(names))) if names else others)

    def record(self) -> dict[str, Any]:
        """As JSON. The first release's three roles are always there."""
        filled = {role.name: names if role.many else names[0] for role, names in self.roles}
        rest = {name: value for name, value in vars(self).items() if name != "roles"}
        return dict(plain({"columns": self.columns, "covariates": (), "group": None, "date": None, **filled, **rest}))


@dataclass(frozen=True, eq=False)
class Dataset:
    table: Table
    selection: Selection  # with names as the table spells them
    frame: pd.DataFrame
    roles: dict[Role, Any]  # an array for each filled role, or a table if it takes many columns
    lines: Array
    left_out: tuple[LeftOut, ...]
    notes: tuple[str, ...]
    reasons: Array  # for each row of the table: its place in `left_out`, or −1 if it is used
    blanks: Array | None = None  # the dates of the rows that have no value
    remedies: tuple[Remedy, ...] = ()

    @property
    def values(self) -> Array:
        return np.asarray(self.frame.iloc[:, 0])

    @property
    def dates(self) -> Array | None:
        return self.roles.get(DATE)

    @property
    def rows_used(self) -> int:
        return self.lines.size

    @property
    def rows_left_out(self) -> int:
        return sum(item.count for item in self.left_out)

    @property
    def key(self) -> Hashable:
        """Equal for datasets with the same numbers."""
        table = self.table
        return table.fingerprint, table.options, table.sheet, replace(self.selection, unit="")


class _Rows:
    """The rows still in use, in order. Each dropped row is counted once, under the first reason found."""

    def __init__(self, table: Table) -> None:
        self.table, self.kept = table, np.arange(table.lines.size)
        self.left_out, self.notes = list(table.left_out), list(table.notes)
        self.notes += map(_account, table.left_out)
        self.reasons = np.full(table.lines.size, -1, np.int32)
        self.remedies = list(table.remedies)

    def drop(self, flags: Array, reason: str, column: str | None = None, chosen: bool = False) -> None:
        """`flags` covers the kept rows. Rows that the user has `chosen` to drop need no note."""
        if (rows := np.sort(self.kept[flags])).size:
            entries = self.table.columns[column].text.take(rows[:200]).to_pylist() if column else []
            examples = tuple(dict.fromkeys(entry[:60] for entry in entries if entry))[:5]
            self.left_out.append(LeftOut(reason, rows.size, tuple(self.table.lines[rows[:10]].tolist()), examples))
            self.notes += [] if chosen else [_account(self.left_out[-1])]
            self.kept, self.reasons[rows] = self.kept[~flags], len(self.left_out) - 1

    def require(self, name: str, parsed: Parsed) -> None:
        self.notes += parsed.notes
        for reason, rows in parsed.rejected.items():
            self.drop(np.isin(self.kept, rows), reason, name)
        self.drop(pd.isna(parsed.values[self.kept]), f"{name} is missing", name)

    def refuse(self, flags: Array, name: str, problem: str, remedy: str) -> None:
        if flags.any():
            line = self.table.lines[self.kept[flags]].min()
            raise TailcoreError(f"{name} has {plural(int(flags.sum()), problem)}, the first on line {line:,}. {remedy}")


def _account(item: LeftOut) -> str:
    lines = ", ".join(map(str, item.lines[:5])) + (" …" if item.count > 5 else "")
    entries = f": {', '.join(map(quoted, item.examples))}" if item.examples else ""
    return f"Left out {plural(item.count, 'row')} because {item.reason} (line {lines}{entries})."


def _resolved(table: Table, selection: Selection, ordered: bool) -> Selection:
    if selection.transform is not None:
        checks.choice("transform", selection.transform, TRANSFORMS)
    columns = tuple(map(table.resolve, selection.columns))
    selection = replace(selection, roles=tuple((r, tuple(map(table.resolve, names))) for r, names in selection.roles))
    measured = [
        *columns,
        *dict.fromkeys(name for role, names in selection.roles if role.reading == "amounts" for name in names),
        *(name for role, names in selection.roles if role.reading in ("numbers", "as written") for name in names),
    ]
    if not columns:
        raise TailcoreError("Choose a column to analyse.")
    twice = (name for names in (measured, *dict(selection.roles).values()) for name in names if names.count(name) > 1)
    if repeated := list(twice):
        raise TailcoreError(f"The column {repeated[0]} is chosen twice. Choose different columns.")
    if not selection.one(DATE) and (ordered or selection.returns):
        selection = selection.assigning(DATE, table.of_kind("date")[:1])
    filter_column, values = selection.filter_column and table.resolve(selection.filter_column), []
    if filter_column:
        levels = {folded(level): level for level in table.levels(filter_column)}
        for value in selection.filter_values:
            if folded(value) not in levels:
                known = ", ".join(list(levels.values())[:20])
                raise TailcoreError(f"No row has {quoted(value)} in {filter_column}. Its values include: {known}.")
            values.append(levels[folded(value)])
    return replace(selection, columns=columns, filter_column=filter_column, filter_values=tuple(values))


def readings(table: Table, selection: Selection) -> list[tuple[str, str]]:
    """How each column that a row needs is read ("numbers", "dates" or "labels"), and its name."""
    further = [(role.read_as(table, name), name) for role, names in selection.roles for name in names]
    return [("numbers", name) for name in selection.columns] + further


def select(table: Table, selection: Selection, *, ragged: bool = False, ordered: bool = False) -> Dataset:
    """`ragged` keeps rows in which only some columns are missing. `ordered` sorts the rows by date."""
    selection = _resolved(table, selection, ordered)
    if not selection.stack:
        return _select(table, selection, ragged, ordered)
    others = readings(table, selection)[len(selection.columns) :]
    long = stacked(
        table, selection.columns, others + [("labels", selection.filter_column or "")] * bool(selection.filter_column)
    )
    inner = replace(selection, columns=(long.value,))
    if not selection.one(GROUP) and not (selection.one(DATE) and _one_series(long, selection)):
        inner = inner.assigning(GROUP, [long.label])
    found, reasons = _select(long.table, inner, False, ordered), np.full(table.lines.size, -1, np.int32)
    reasons[long.rows] = found.reasons
    reasons[long.rows[found.reasons < 0]] = -1
    return replace(found, table=table, selection=selection, reasons=reasons)


def _one_series(long: Stacked, selection: Selection) -> bool:
    """Whether the stacked columns were months, so that each value now has a date of its own."""
    dates = long.table.dates(selection.one(DATE) or "").values
    return bool(np.unique(dates).size > 0.9 * dates.size)


def _select(table: Table, selection: Selection, ragged: bool, ordered: bool) -> Dataset:
    rows = _Rows(table)
    if name := selection.filter_column:
        wanted = pd.Series(table.labels(name).values, dtype=object).isin(selection.filter_values).to_numpy()
        rows.drop(~wanted, f"{name} is not {' or '.join(selection.filter_values)}", chosen=True)
    for line, reason in selection.exclusions:
        if not 0 < line <= table.lines.max() or line not in table.lines:
            raise TailcoreError(f"Line {line} cannot be excluded: it is not a row of data.")
        if not reason.strip():
            raise TailcoreError(f"Excluding line {line} needs a reason, which the report prints.")
        rows.drop(table.lines[rows.kept] == line, f"it was excluded: {reason.strip()}", selection.columns[0])

    parsed = {(role, name): getattr(table, role)(name) for role, name in readings(table, selection)}
    loose, date, wanted_rows = ragged, selection.one(DATE), rows.kept
    for (role, name), reading in parsed.items():
        if name == selection.one(CENSORED) and role == "labels":
            continue
        if pd.isna(reading.values).all():
            numeric = f" The numeric columns are: {', '.join(table.of_kind('number')) or 'none'}." * (role == "numbers")
            raise TailcoreError(f"The column {name} holds no {role}.{numeric}")
        if loose and name in selection.columns:
            rows.notes += reading.notes
            rows.notes += [
                f"{why} in {plural(at.size, 'row')}, treated as missing." for why, at in reading.rejected.items()
            ]
        else:
            rows.require(name, reading)
        rows.remedies += [
            Remedy(f"Treat {spelled(code)} as missing", "missing", spelled(code)) for code in reading.codes
        ]
        if role == "numbers":
            rows.refuse(np.isinf(reading.values[rows.kept]), name, "infinite value", "Correct or remove them.")
    x = np.column_stack([table.numbers(name).values for name in selection.columns])
    rows.drop(np.isnan(x[rows.kept]).all(axis=1), "every column is missing")
    if date and not selection.one(GROUP):
        rows.notes += series_checks.several_series(table, rows.kept, date)
    blanks = table.dates(date).values[wanted_rows[np.isnan(x[wanted_rows, 0])]] if date else None
    if date and (ordered or selection.returns):
        _sort_by_date(rows, table.dates(date).values)
    rows.notes += series_checks.total(selection.columns[0], x[rows.kept, 0], table.lines[rows.kept])
    x = _transformed(rows, selection, x[rows.kept])
    if not rows.kept.size:
        raise TailcoreError(f"No rows are left to analyse. {' '.join(map(_account, rows.left_out[-2:]))}")

    roles = {}
    for part, names in selection.roles:
        found = {name: parsed[part.read_as(table, name), name].values[rows.kept] for name in names}
        roles[part] = pd.DataFrame(found) if part.many else found[names[0]]
    if (sides := _sides(table, selection)) is not None:
        roles[CENSORED] = sides[rows.kept]
    return Dataset(
        table,
        selection,
        pd.DataFrame(x, columns=list(selection.columns)),
        roles,
        table.lines[rows.kept],
        tuple(rows.left_out),
        tuple(rows.notes),
        rows.reasons,
        None if blanks is None or selection.returns else blanks[~np.isnat(blanks)],
        tuple(dict.fromkeys(rows.remedies)),
    )


def _sides(table: Table, selection: Selection) -> Array | None:
    """For each row: 1 if the true value lies above the recorded one, −1 if below. None if nothing says so."""
    found = [sides for name in selection.columns if (sides := table.numbers(name).sides) is not None]
    if name := selection.one(CENSORED):
        levels = {folded(level): level for level in table.levels(name)}
        if (mark := levels.get(folded(selection.mark or ""))) is None:
            known = ", ".join(list(levels.values())[:20])
            raise TailcoreError(f"No row has {quoted(selection.mark or '')} in {name}. Its values include: {known}.")
        found.append((table.labels(name).values == mark).astype(np.int8))
    if found and selection.returns:
        raise TailcoreError("Returns cannot be taken of censored values.")
    return np.where(found[0], found[0], found[-1]) * (-1 if selection.transform == "negate" else 1) if found else None


def _sort_by_date(rows: _Rows, dates: Array) -> None:
    steps = np.diff(dates[rows.kept].astype(np.int64))
    if (steps < 0).any():
        newest_first = (steps <= 0).all()
        rows.kept = rows.kept[::-1] if newest_first else rows.kept[np.argsort(dates[rows.kept], kind="stable")]
        rows.notes.append(
            f"The rows were {'newest first' if newest_first else 'out of order'}, and were sorted by date."
        )


def _transformed(rows: _Rows, selection: Selection, x: Array) -> Array:
    if selection.transform in (None, "negate"):
        return -x if selection.transform else x
    for name, column in zip(selection.columns, x.T, strict=True):
        if selection.returns:
            rows.refuse(column <= 0, name, "zero or negative price", "If these are returns already, use no transform.")
        rows.refuse(column <= 0, name, "zero or negative value", "Logarithms need positive values.")
    if not selection.returns:
        return np.log(x)
    group, date = selection.one(GROUP), selection.one(DATE)
    groups = rows.table.labels(group).values[rows.kept] if group else np.zeros(len(x))
    returns = pd.DataFrame(np.log(x)).groupby(groups).diff().to_numpy()
    if not date:
        rows.notes.append("There is no column of dates, so the rows were taken in the file's order, oldest first.")
    elif not group and not any("more than once" in note or "duplicate" in note for note in rows.notes):
        dates = rows.table.dates(date).values[rows.kept]
        if repeats := int((dates[1:] == dates[:-1]).sum()):
            rows.notes.append(f"{plural(repeats, 'date')} repeat. If the file holds several series, filter to one.")
    for name, column in zip(selection.columns, returns.T, strict=True):
        rows.notes += series_checks.splits(name, column, rows.table.lines[rows.kept])
    first = np.isnan(returns).all(axis=1)
    rows.drop(first, "a return needs an earlier price", chosen=True)
    return returns[~first] * (1 if selection.transform == "log-returns" else -1)

"""From the parts that a grid holds to one table, with an account of every line that is not in it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore._common.text import folded, plural
from tailcore.data import layout
from tailcore.data.cells import WITH_UNIT, Column, Grid, mask, quoted
from tailcore.data.census import EMPTY, census
from tailcore.data.copies import find_copies
from tailcore.data.layout import Part
from tailcore.data.numbers import parse_numbers
from tailcore.data.options import ReadOptions, Remedy
from tailcore.data.summaries import find_summaries
from tailcore.data.table import LeftOut, Line

_SUBSTANTIAL = 8  # rows, from which a table is more than a list of settings
_LISTED_TOP, _LISTED_BOTTOM, _MOST_LISTED = 25, 12, 400


@dataclass(eq=False)
class Assembly:
    """`rows` are those of the grid that the `columns` hold, and `roles` names what each other row is."""

    grid: Grid
    notes: list[str]
    rows: Array = field(default_factory=lambda: np.arange(0))
    columns: dict[str, Column] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    aliases: dict[str, str] = field(default_factory=dict)
    roles: list[tuple[str, Array]] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)
    remedies: list[Remedy] = field(default_factory=list)
    tables: tuple[str, ...] = ()
    table: int = 1

    def leave(self, rows: Array, reason: str) -> None:
        if rows.size:
            rows = np.sort(rows)
            labels = tuple(next(filter(None, row), "")[:60] for row in self.grid.rows(rows[:5]))
            self.left_out.append(LeftOut(reason, rows.size, tuple(self.grid.lines[rows[:10]].tolist()), labels))
            self.roles.append((f"left out: {reason}", rows))

    def drop(self, places: Array, reason: str) -> None:
        """Rows of the table, by their places in it."""
        if places.size:
            self.leave(self.rows[places], reason)
            rest = np.delete(np.arange(self.rows.size), places)
            self.rows, self.columns = self.rows[rest], {name: c.take(rest) for name, c in self.columns.items()}

    def listing(self) -> tuple[Line, ...]:
        grid, size, roles = self.grid, self.grid.lines.size, dict[int, str]()
        for role, rows in self.roles:
            roles |= dict.fromkeys(np.r_[rows[:_LISTED_TOP], rows[-_LISTED_BOTTOM:]].tolist(), role)
        near = np.add.outer(list(roles)[:_MOST_LISTED], [-1, 0, 1]).ravel()
        rows = np.unique(np.r_[self.rows[:_LISTED_TOP], self.rows[-_LISTED_BOTTOM:], near].clip(0, size - 1)).astype(
            int
        )
        rows = rows[np.isin(rows, self.rows) | np.isin(rows, list(roles))]
        source = grid.source.split("\n") if grid.source and size <= 200_000 else None
        texts = (
            [source[line - 1] for line in grid.lines[rows]]
            if source
            else [" | ".join(row[:30]).rstrip(" |") for row in grid.rows(rows)]
        )
        return tuple(
            Line(int(grid.lines[row]), text[:300], roles.get(row, ""))
            for row, text in zip(rows.tolist(), texts, strict=True)
        )


def keys_of(names: Sequence[str], used: Sequence[bool] | Array, notes: list[str]) -> dict[str, int]:
    """A different name for each column that has a name or is `used`, and the column's place."""
    found: dict[str, int] = {}
    for j, name in enumerate(names):
        if name or used[j]:
            key = base = " ".join(name.split()) or f"column {len(found) + 1}"
            if key in found:
                key = next(new for k in range(2, j + 3) if (new := f"{base} ({k})") not in found)
                notes.append(f"The name {base} is repeated: column {j + 1} is called {key}.")
            found[key] = j
    return found


def unit_of(name: str, unit: str = "") -> str:
    return unit.strip("()[]-") or (found[2] if (found := WITH_UNIT.fullmatch(name[:200])) else "")


def _chosen(tables: list[list[Part]], options: ReadOptions) -> int:
    if options.table is not None:
        if not 1 <= options.table <= len(tables):
            raise TailcoreError(f"There is no table {options.table}: the file holds {len(tables)}.")
        return options.table - 1
    sizes = [sum(part.data.size for part in table) for table in tables]
    asked = {folded(name) for name in options.wanted}
    bare = [
        {folded(found[1] if (found := WITH_UNIT.fullmatch(n[:200])) else n) for n in t[0].names} | t[0].names
        for t in tables
    ]
    among = [i for i, names in enumerate(bare) if asked <= names] or list(range(len(tables)))
    return next(i for i in among if sizes[i] >= min(_SUBSTANTIAL, max(sizes[j] for j in among)))


def _gather(found: Assembly, parts: list[Part]) -> None:
    """Joins the parts by the names of their columns."""
    grid, alike = found.grid, dict[tuple[str, ...], list[Part]]()
    for part in parts:
        alike.setdefault(part.head.names, []).append(part)
    pieces: list[tuple[Array, dict[str, Column]]] = []
    spelling: dict[str, str] = {}
    for names, same in alike.items():
        head, rows = same[0].head, np.concatenate([part.data for part in same])
        columns = [column.take(rows) for column in grid.columns]
        fills = np.array([mask(pc.not_equal(column.text, "")).sum() for column in columns])
        last = max((j for j, name in enumerate(names) if name), default=len(names))
        beside = (np.arange(fills.size) > last) & (fills > 0) & (fills < rows.size / 2)
        if beside.any():
            example = next(filter(None, columns[beside.argmax()].sample(1).text.to_pylist()))
            found.notes.append(f"Cells past the last named column, such as {quoted(example)}, were taken as remarks.")
        keys = keys_of(names, (fills > 0) & ~beside, found.notes if not pieces else [])
        keys = {spelling.setdefault(folded(key), key) if pieces else key: j for key, j in keys.items()}
        spelling |= {folded(key): key for key in keys}
        pieces.append((rows, {key: columns[j] for key, j in keys.items()}))
        places = {j: key for key, j in keys.items()}
        found.aliases |= {old: places[j] for old, j in keys_of(head.plain, fills > 0, []).items() if j in places}
        found.units |= {key: unit for key, j in keys.items() if (unit := unit_of(names[j], head.units[j]))}
    found.rows, found.columns = pieces[0]
    if len(pieces) > 1:
        found.notes.append("A later header has other columns or another order. The parts were joined by their names.")
        order = np.argsort(rows := np.concatenate([rows for rows, _ in pieces]), kind="stable")
        found.rows, found.columns = rows[order], {}
        for key in dict.fromkeys(key for _, columns in pieces for key in columns):
            own = [
                columns.get(key) or Column(pa.repeat(pa.scalar("", pa.large_string()), r.size)) for r, columns in pieces
            ]
            typed = np.concatenate([np.zeros(len(c.text), bool) if c.typed is None else c.typed for c in own])
            found.columns[key] = Column(pa.concat_arrays([c.text for c in own]), typed).take(order)


def _drop_summaries(found: Assembly, kinds: Array | None, options: ReadOptions) -> None:
    grid, columns = found.grid, list(found.columns.values())
    lines = grid.lines[found.rows]

    def numbers(j: int) -> Array:
        for decimal in (options.decimal, "point"):
            with suppress(TailcoreError):
                lenient = replace(options, decimal=decimal, bounds="limit")
                return parse_numbers("", columns[j], lines, lenient, grid.delimiter, set).values
        return np.full(lines.size, np.nan)

    kinds = census(columns) if kinds is None else kinds
    apart = np.r_[False, (np.diff(found.rows) > 1) | (kinds[:-1] == EMPTY).all(axis=1)]
    summaries = find_summaries(columns, kinds, apart & (apart.mean() < 0.3), numbers)
    if (doubtful := np.setdiff1d(lines[summaries.doubtful], options.keep_lines)).size:
        listed = ", ".join(map(str, doubtful[:8].tolist())) + " …" * (doubtful.size > 8)
        found.notes.append(
            f"{plural(doubtful.size, 'row')} (line {listed}) may be a summary, such as a mean, and not a measurement. "
            "In doubt it was used: leave it out if it is one."
        )
    found.drop(summaries.rows[~np.isin(lines[summaries.rows], options.keep_lines)], "it is a summary row")


def check_copies(found: Assembly, options: ReadOptions) -> None:
    if options.duplicates != "use" and (copies := np.flatnonzero(find_copies(found.columns))).size:
        if options.duplicates == "drop":
            found.drop(
                copies[~np.isin(found.grid.lines[found.rows[copies]], options.keep_lines)], "it repeats an earlier row"
            )
            return
        found.notes.append(
            f"{plural(copies.size, 'row')} duplicate an earlier row, the first on line "
            f"{found.grid.lines[found.rows[copies[0]]]:,}, as when two downloads overlap. They were counted twice."
        )
        found.remedies.append(Remedy("Leave out the duplicated rows", "duplicates", "drop"))


def assemble(grid: Grid, options: ReadOptions, notes: list[str]) -> Assembly:
    found, kinds = Assembly(grid, notes), census(grid.columns)
    parts = layout.find_parts(grid, kinds, options.header_row, np.array(options.keep_lines))
    tables = layout.tables_of([layout.aligned(grid, part) for part in parts])
    idle = [table for table in tables if not any(part.data.size for part in table)]
    tables = [table for table in tables if table not in idle]
    own = tables[chosen := _chosen(tables, options)]

    def rows_of(parts: Sequence[Part], data: bool) -> Array:
        return np.concatenate(
            [np.arange(0), *(np.r_[p.titles, p.head.rows, p.data[: p.data.size * data]] for p in parts)]
        ).astype(int)

    first, head = own[0], own[0].head
    found.roles += [("title", first.titles), ("header", np.array(head.rows, int))]
    if head.main is None and options.header_row is None:
        notes.append(
            f"No header was found, so line {grid.lines[first.data[0]]} is data. If it is not, set the header line."
        )
    elif first.titles.size and head.main is not None and options.header_row is None:
        notes.append(
            f"Line {grid.lines[head.main]} was taken as the header, and {plural(first.titles.size, 'line')} above it "
            "skipped."
        )
    notes += head.notes
    found.leave(
        rows_of([*own[1:], *(part for table in idle for part in table)], False),
        "it is a header or title among the data",
    )
    if len(tables) > 1:
        found.table, found.tables = (
            chosen + 1,
            tuple(
                f"{i}: {', '.join(filter(None, table[0].head.names))[:50]} "
                f"({plural(sum(p.data.size for p in table), 'row')})"
                for i, table in enumerate(tables[:200], 1)
            ),
        )
        if options.table is None:
            notes.append(
                f"The file holds {len(tables):,} tables, and table {chosen + 1} was read. They are "
                f"{'; '.join(found.tables[:6])}."
            )
        found.leave(
            rows_of([p for table in tables if table is not own for p in table], True), "it belongs to another table"
        )
    _gather(found, own)
    if not found.columns:
        raise TailcoreError("The file has no rows of data.")
    whole = len(found.columns) == len(grid.columns) and all(part.head.names == head.names for part in own)
    _drop_summaries(found, kinds[found.rows] if whole else None, options)
    if options.hidden_rows == "drop":
        found.drop(np.flatnonzero(np.isin(grid.lines[found.rows], grid.hidden)), "it is hidden in the workbook")
    check_copies(found, options)
    used = np.zeros(grid.lines.size, bool)
    used[found.rows] = True
    for names in dict.fromkeys(part.head.names for part in own):
        same = [part for part in own if part.head.names == names]
        rows = np.concatenate([part.data for part in same])
        layout.check_widths(grid, kinds, same[0], rows[used[rows]])
    return found

"""Finds the tables in a grid. A table may come in parts, each under a head of its own."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pyarrow.compute as pc

from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore._common.text import folded
from tailcore.data.cells import IDENTIFIER, Grid, mask
from tailcore.data.census import CODE, EMPTY, VALUE, WORD, runs, usual
from tailcore.data.headers import Head, are_formats, are_units, find_header, read_head
from tailcore.data.numbers import is_number

_TOP = 150  # rows that decide the first header
_MOST_HEADS = 2_000  # that differ from the first; later ones are stray rows of text


@dataclass(frozen=True, eq=False)
class Part:
    """Rows of the grid. `titles` stand above the head."""

    head: Head
    titles: Array
    data: Array
    shift: int = 0  # columns by which the names were moved to the right

    @property
    def names(self) -> set[str]:
        return {folded(name) for name in self.head.names if name}


class _Finder:
    """Works on places among the filled rows."""

    def __init__(self, grid: Grid, kinds: Array, kept: Array) -> None:
        self.grid = grid
        self.rows = np.flatnonzero(np.logical_or.reduce([mask(pc.not_equal(c.text, "")) for c in grid.columns]))
        if not self.rows.size:
            raise TailcoreError("The file is empty.")
        self.kinds, self.lines = kinds[self.rows], grid.lines[self.rows]
        self.values, self.words = (self.kinds == VALUE).sum(axis=1), (self.kinds >= CODE).sum(axis=1)
        self.kept = np.isin(self.lines, kept)
        self.wordy = (self.values == 0) & (self.words > 0) & ~self.kept
        self.apart = np.r_[True, np.diff(self.rows) > 1]
        self.apart[1:] &= self.apart.mean() < 0.3 or self.rows.size < 12  # unless the whole file is double spaced

    def cells(self, place: int) -> list[str]:
        return self.grid.rows(self.rows[[place]])[0]

    def _solid(self) -> tuple[int, int] | None:
        """The first stretch that is surely a head over data, as settings under a title are not."""
        stretches = runs(self.wordy[:5000]).tolist()
        for (start, end), (following, _) in zip(stretches, [*stretches[1:], (self.rows.size, 0)], strict=False):
            body, widest = self.kinds[end : min(following, end + 40)], start + int(self.words[start:end].argmax())
            if self.apart[end + 1 : end + 3].any() or len(body) < 3 or self.cells(end)[0].startswith("#"):
                continue
            if self.words[widest] < max(2, np.median((body != EMPTY).sum(axis=1)) - 1):
                continue
            ids = len(body) >= 30 or (len(body) >= 5 and np.mean(np.isin(body[:, 0], (VALUE, CODE))) > 0.8)
            again = any(
                set(self.cells(widest)) == set(self.cells(at))
                for a, b in stretches[:50]
                if a > end
                for at in range(a, b)[-3:]
            )
            if (np.median(self.values[end : end + len(body)]) >= 2 or ids or again) and end >= self.first_place:
                # Units or formats right under a row that holds numbers: those are the names.
                under = not self.apart[start] and any(test(self.cells(start)) for test in (are_units, are_formats))
                return max(start - under, end - 6, self.first_place if self.first_place < end else 0), following
        return None

    @property
    def first_place(self) -> int:
        return min(int(np.searchsorted(self.rows, self.grid.start)), self.rows.size - 1)

    def first_header(self) -> int | None:
        texts = int(np.argmax(self.values > 0))
        start, end = self._solid() or (max(self.first_place, texts - 20), self.rows.size)
        window = slice(start, min(end, start + _TOP))
        if start and np.median(self.values[:start][-_TOP:]) >= 2 and start - self.first_place > 30:
            window = slice(self.first_place, self.first_place + _TOP)  # data with no header come first
        at = find_header(self.grid.rows(self.rows[window]), self.lines[window])
        return None if at is None else window.start + at

    def _is_head(self, place: int, start: int, end: int, names: set[str]) -> bool:
        """Whether a row in the stretch of text from `start` to `end` heads the rows below it, or is a stray row."""
        cells = [folded(cell) for cell in self.cells(place) if cell]
        if len(set(cells) & names) > len(cells) / 2:
            return True
        if len(cells) < 2 or len(set(cells)) < len(cells) or end == self.rows.size:
            return False
        before, after = (usual(self.kinds[rows])[0] for rows in (slice(max(start - 9, 0), start), slice(end, end + 9)))
        own = self.kinds[place]
        if (after[own == EMPTY] == VALUE).sum() > 1 or not (after[own != EMPTY] == VALUE).any():
            return False
        # A specimen that failed has the label of a specimen, or a word that others near it have too.
        around = self.grid.rows(self.rows[np.r_[max(start - 30, 0) : start, end : min(end + 30, self.rows.size)]])
        if any(cell and [row[j] for row in around].count(cell) > (j > 0) for j, cell in enumerate(self.cells(place))):
            return False
        if own[0] == CODE == before[0]:
            return False
        titled = (
            place > start
            and sum(map(bool, self.cells(place - 1))) == 1
            and self.kinds[place - 1, 0] == WORD != before[0]
        )
        reshaped = ((before == EMPTY) != (after == EMPTY)).any()
        named = own[0] == WORD != before[0] and np.sum((after == VALUE) & (own != EMPTY)) >= 2 + (after[0] == VALUE)
        units = place + 1 < end and are_units(self.cells(place + 1))
        return bool(self.apart[start : place + 1].any() or titled or reshaped or named or units)

    def later_heads(self, first: Head, after: int) -> list[tuple[int, int]]:
        """Where each later head's titles start, and its row of names."""
        names, found = {folded(name) for name in (*first.names, *first.plain) if name}, {}
        if first.main is not None:
            columns = [(c, name) for c, name in zip(self.grid.columns, first.plain, strict=True) if name][:3]
            same = np.all([self.rows >= 0, *(mask(pc.equal(c.text, name))[self.rows] for c, name in columns)], axis=0)
            found = {place: place for place in np.flatnonzero(same & ~self.kept).tolist() if place > after}
        stretches = runs(self.wordy & (np.arange(self.rows.size) > after))
        widest = np.maximum.reduceat(self.words * self.wordy, stretches[:, 0]) if stretches.size else stretches[:, 0]
        for start, end in stretches[widest >= 2][:_MOST_HEADS].tolist():
            near = range(max(start, end - 5), end)
            if not (places := [place for place in near if place in found]):
                rows = dict(zip(near, self.grid.rows(self.rows[near]), strict=True))
                places = [at for at in near if not are_formats(rows[at]) and not (at > near[0] and are_units(rows[at]))]
                places = sorted(places, key=lambda at: (self.words[at], at))[-1:]
            if places and (places[0] in found or self._is_head(places[0], start, end, names)):
                # Titles have one cell, or follow a blank line. Other rows of text belong to the part above.
                top = places[0]
                while top > start and (self.words[top - 1] == 1 or self.apart[start:top].any()):
                    top -= 1
                found[places[0]] = top
        return sorted((top, place) for place, top in found.items())


def find_parts(grid: Grid, kinds: Array, header_row: int | None, kept: Array) -> list[Part]:
    """The lines in `kept` are data, whatever they look like."""
    finder = _Finder(grid, kinds, kept)
    rows = finder.rows
    if header_row is None:
        at = finder.first_header()
        at = None if at is not None and finder.kept[at] else at
    elif header_row and header_row not in finder.lines:
        raise TailcoreError(f"Line {header_row:,} is empty or past the end, so it cannot be the header.")
    else:
        at = int(np.searchsorted(finder.lines, header_row)) if header_row else None

    def part(top: int, place: int, end: int, known: Head | None = None) -> Part:
        free = end if not finder.kept[place:end].any() else place + int(finder.kept[place:end].argmax()) + 1
        if known and len(known.rows) == 1 and tuple(finder.cells(place)) == known.plain:
            head = replace(known, rows=(int(rows[place]),), main=int(rows[place]), notes=())
        else:
            head = read_head(grid, int(rows[place]), rows[top:place], rows[place + 1 : max(free, place + 1)])
        first, last = np.searchsorted(rows, [head.rows[0], head.rows[-1]])
        titles = np.arange(top, first)
        return Part(head, rows[titles[~finder.kept[titles]]], rows[np.r_[titles[finder.kept[titles]], last + 1 : end]])

    start = finder.first_place if header_row is None else 0
    if at is None and start:  # comments, and then data with no header
        start += int(
            np.argmax((finder.values[start:] > 0) & ~mask(pc.starts_with(grid.columns[0].text, "#"))[rows[start:]])
        )
    first = Part(Head.none(len(grid.columns)), rows[:start], rows[start:]) if at is None else part(0, at, rows.size)
    if not first.data.size:
        raise TailcoreError("The file has a header but no rows of data.")
    later = finder.later_heads(first.head, int(np.searchsorted(rows, first.data[0]))) if header_row != 0 else []
    ends = [*(top for top, _ in later), rows.size]
    parts = [replace(first, data=first.data[first.data <= rows[ends[0] - 1]])]
    parts += [part(top, place, end, first.head) for (top, place), end in zip(later, ends[1:], strict=True)]
    if len(grid.columns) == 1:  # in a lone column, a blank line is a missing value
        parts = [replace(p, data=np.arange(p.data[0], p.data[-1] + 1)) if p.data.size else p for p in parts]
    return parts


def tables_of(parts: list[Part]) -> list[list[Part]]:
    """Parts are one table if they share most of their names, and no unit differs."""

    def belongs(part: Part, first: Part) -> bool:
        if part.head.names == first.head.names and part.head.units == first.head.units:
            return True
        units = [dict(zip(map(folded, p.head.names), p.head.units, strict=True)) for p in (part, first)]
        shared = part.names & first.names
        clash = any(units[0][name] and units[1][name] and units[0][name] != units[1][name] for name in shared)
        return not clash and (len(shared) > max(len(part.names), len(first.names)) / 2 or part.names == first.names)

    tables: list[list[Part]] = []
    for part in parts:
        if own := next((table for table in tables[:50] if belongs(part, table[0])), None):
            own.append(part)
        else:
            tables.append([part])
    return tables


def aligned(grid: Grid, part: Part) -> Part:
    """Moves a head that is a cell short, as R writes it over row names, or whose first cell is a comment mark."""
    head = part.head
    if head.main is None or grid.widths is None or not part.data.size:
        return part
    width, widths, rows = int(grid.widths[head.main]), grid.widths[part.data], grid.rows(part.data[:100])
    if head.plain[0] in ("#", "%", "//") and np.median(widths) == width - 1 and grid.delimiter == "space":
        moved = {name: (*getattr(head, name)[1:], "") for name in ("names", "plain", "units")}
        return replace(part, head=Head(head.rows, head.main, **moved, notes=head.notes), shift=-1)
    if np.mean(widths == width + 1) < 0.9 or not any(row[width] for row in rows):
        return part
    labels, ends = [row[0] for row in rows], [row[width - 1 : width + 1] for row in rows]
    decimals = grid.delimiter == "comma" and all(re.fullmatch(r"-?\d+,\d*", ",".join(pair)) for pair in ends)
    remarks = IDENTIFIER.search(folded(head.names[0])) and not any(is_number(last) for _, last in ends)
    counted = labels == [str(i + 1) for i in range(len(labels))]
    if (
        len(set(labels)) < len(labels)
        or remarks
        or (decimals and (not counted or IDENTIFIER.search(folded(head.names[0]))))
    ):
        return part
    note = [] if counted else ["The header is one name short, so the first column was taken as the rows' names."]
    names, plain, units = (
        (first, *cells[:-1]) for first, cells in (("row", head.names), ("row", head.plain), ("", head.units))
    )
    return replace(part, head=Head(head.rows, head.main, names, plain, units, (*head.notes, *note)), shift=1)


def check_widths(grid: Grid, kinds: Array, part: Part, rows: Array) -> None:
    """Refuse a text row whose cells may have slid into the wrong columns. A remark after a sound row does no harm."""
    if grid.widths is None or not rows.size:
        return
    widths, main = grid.widths[rows], part.head.main
    expected = int(np.bincount(widths).argmax() if main is None else grid.widths[main] + part.shift)
    beyond = [mask(pc.not_equal(column.text.take(rows), "")) for column in grid.columns[expected:]]
    odd = np.logical_or.reduce([(widths < expected) & (grid.delimiter == "space"), *beyond])
    if not odd.any():
        return
    own, common = kinds[rows[odd]], usual(kinds[rows])[0]
    shifted = ((own != EMPTY) & ((own == VALUE) != (common == VALUE)))[:, :expected].any(axis=1)
    remark = (widths[odd] > expected) & ~shifted & ~(own[:, expected : expected + 1] == VALUE).any(axis=1)
    for row in rows[odd][~remark | (expected >= kinds.shape[1])][:50]:
        if any(map(is_number, grid.rows(np.array([row]))[0])):
            raise TailcoreError(
                f"Line {grid.lines[row]:,} has {grid.widths[row]} cells where {expected} are expected, so its values "
                "may be in the wrong columns. Quote cells that hold the separator, or set the header line."
            )

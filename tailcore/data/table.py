"""A file's named columns, read as numbers, dates or labels when they are needed."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow.compute as pc

from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore._common.text import folded, natural
from tailcore.data.cells import IDENTIFIER, MISSING, NO_LABEL, WITH_UNIT, Column, Parsed, among, quoted
from tailcore.data.dates import holds_dates, is_date, parse_dates
from tailcore.data.numbers import marks, numeric, parse_numbers
from tailcore.data.options import ReadOptions, Remedy


def filled_down(written: Array, values: Array) -> Array | None:
    """The row that each row takes its value from, if a value is written once and left blank below; or else None."""
    at = np.flatnonzero(written)
    if (
        at.size < 2
        or at[0]
        or at.size > written.size / 2
        or (at.size > 1 and np.mean(values[at[1:]] != values[at[:-1]]) < 0.75)
    ):
        return None
    return np.asarray(np.maximum.accumulate(np.where(written, np.arange(written.size), 0)))


@dataclass(frozen=True)
class Line:
    """A line of the file, for the preview. It has no `role` if it is a row of the table."""

    number: int
    text: str
    role: str


@dataclass(frozen=True)
class LeftOut:
    """Rows that were not used for one reason, with the first few of their lines and entries."""

    reason: str
    count: int
    lines: tuple[int, ...]
    examples: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    sha256: str
    fingerprint: str  # of the bytes really read: a saved analysis only claims its file's SHA-256
    columns: dict[str, Column]
    lines: Array  # of each row, in the file
    options: ReadOptions = field(default_factory=ReadOptions)
    delimiter: str = ""
    units: dict[str, str] = field(default_factory=dict)
    sheet: str | None = None
    sheets: tuple[str, ...] = ()
    left_out: tuple[LeftOut, ...] = ()
    notes: tuple[str, ...] = ()  # guesses about the layout that a user should check
    readings: dict[tuple[str, str], Any] = field(default_factory=dict)  # by role and name, once made
    aliases: dict[str, str] = field(default_factory=dict)  # other names that a column answers to
    tables: tuple[str, ...] = ()  # a description of each, where the file holds several
    table: int = 1  # which of them this is
    listing: tuple[Line, ...] = ()  # the ends of the file, and the lines around those that are not data
    remedies: tuple[Remedy, ...] = ()

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.columns)

    @property
    def nbytes(self) -> int:
        """With room for every column's reading."""
        return sum(column.text.nbytes + self.lines.nbytes for column in self.columns.values())

    def resolve(self, name: str) -> str:
        """The column meant by `name`, whatever its case, spaces, underscores or bracketed unit."""
        if name in self.columns:
            return name
        for spell in (
            folded,
            lambda text: folded(found[1] if (found := WITH_UNIT.fullmatch(text)) else text),
        ):
            matches = [
                known for known in self.columns if spell(known.replace("_", " ")) == folded(name.replace("_", " "))
            ]
            if len(matches) == 1:
                return matches[0]
        if known := next((known for alias, known in self.aliases.items() if folded(alias) == folded(name)), None):
            return known
        others = f" Other sheets: {', '.join(s for s in self.sheets if s != self.sheet)}." if self.sheets[1:] else ""
        others += f" The file has other tables: {'; '.join(self.tables[:10])}." if self.tables else ""
        listed = ", ".join(self.names[:30]) + (" …" if len(self.names) > 30 else "")
        raise TailcoreError(f"There is no column {quoted(name)}. The columns are: {listed}.{others}")

    def kind(self, name: str) -> str:
        """ "number", "date" or "text", by what most of its cells hold."""
        if ("kind", name) not in self.readings:
            sample = self.columns[name].sample()
            sample = sample.take(np.flatnonzero(~among(sample.text, (*MISSING, *self.options.missing))))
            cells = sample.text.to_pylist()[:: 1 + len(sample.text) // 50]
            numbers = numeric(sample, marked=True)
            # One or two words, however often they come, are marks for missing among many different numbers.
            marks, different = (len(pc.unique(sample.text.filter(which))) for which in (~numbers, numbers))
            number = numbers.sum() > len(sample.text) / 2 or (marks <= 2 and different >= 8)
            date = holds_dates(name, sample) or (not number and sum(map(is_date, cells)) > len(cells) / 2)
            self.readings["kind", name] = "date" if date else "number" if number else "text"
        return str(self.readings["kind", name])

    def of_kind(self, kind: str) -> list[str]:
        return [name for name in self.columns if self.kind(name) == kind]

    def numbers(self, name: str) -> Parsed:
        def elsewhere() -> set[str]:
            others = [other for other in self.of_kind("number") if other != name]
            return set().union(*(marks(self.columns[other].sample()) for other in others))

        if ("numbers", name) not in self.readings:
            column = self.columns[name]
            self.readings["numbers", name] = parse_numbers(
                name, column, self.lines, self.options, self.delimiter, elsewhere
            )
        parsed: Parsed = self.readings["numbers", name]
        return parsed

    def dates(self, name: str) -> Parsed:
        if ("dates", name) not in self.readings:
            self.readings["dates", name] = parse_dates(name, self.columns[name], self.lines, self.options.date_order)
        parsed: Parsed = self.readings["dates", name]
        return parsed

    def labels(self, name: str) -> Parsed:
        """Labels that differ only in case or spaces take their commonest spelling. A missing one is None."""
        if ("labels", name) not in self.readings:
            encoded = self.columns[name].text.dictionary_encode()
            cells, codes = encoded.dictionary.to_pylist(), np.asarray(encoded.indices)
            usual: dict[str, str | None] = dict.fromkeys((*NO_LABEL, *map(folded, self.options.missing)))
            for code in np.argsort(-np.bincount(codes), kind="stable"):
                usual.setdefault(folded(cells[code]), " ".join(cells[code].split()))
            spelled = [usual[folded(cell)] for cell in cells]
            merged = [f"{quoted(a)} as {quoted(b)}" for a, b in zip(cells, spelled, strict=True) if b and a != b]
            notes: tuple[str, ...] = (f"In {name}, case and spaces were ignored: {', '.join(merged[:3])}.",) * bool(
                merged
            )
            labels = np.array(spelled, object)[codes]
            if (source := filled_down(np.array(list(map(bool, cells)))[codes], labels)) is not None:
                labels, notes = labels[source], (*notes, f"{name} is written once for each group, and was filled down.")
            self.readings["labels", name] = Parsed(labels, notes=notes)
        parsed: Parsed = self.readings["labels", name]
        return parsed

    def levels(self, name: str) -> list[str]:
        if ("levels", name) not in self.readings:
            self.readings["levels", name] = sorted(set(self.labels(name).values) - {None}, key=natural)
        return list(self.readings["levels", name])

    def default_columns(self, count: int) -> list[str]:
        """Up to `count` numeric columns, passing over those that look like identifiers or classes."""
        if not (names := self.of_kind("number")):
            raise TailcoreError(
                f"{self.name} has no numeric column (it has {', '.join(self.names[:10])}). Numbers must stand alone "
                "in their cells, without units; check the separator too."
            )

        def measured(name: str) -> bool:
            cells = self.columns[name].text[:300].to_pylist()
            counter = all(map(str.isdecimal, cells)) and cells == sorted(set(cells), key=natural)
            return not (IDENTIFIER.search(folded(name)) or counter or len(set(cells)) < min(8, len(cells) / 3))

        return ([name for name in names if measured(name)] or names)[:count]

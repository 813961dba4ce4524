"""A date that is split over columns, joined into one more column."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore.data.cells import MISSING, Column, among, strings
from tailcore.data.dates import dated, from_parts
from tailcore.data.months import month_of
from tailcore.data.table import Table, filled_down

JOINT = " + "
_PROBE = 3000  # rows on which a split date is looked for
_DAY = re.compile(r"d+|dy|day.*|tag|jour|d[ií]a|dag|giorno", re.IGNORECASE)


def _part(text: pa.Array) -> Array:
    """Whole numbers, months by name, and times of day as hours. A part written once holds for the rows below."""
    encoded = text.dictionary_encode()

    def number(cell: str) -> float:
        if time := re.fullmatch(r"(\d\d?):(\d\d)(?::(\d\d))?", cell, re.ASCII):
            return (
                int(time[1]) + int(time[2]) / 60 + (int(time[3] or 0) + 0.01) / 3600 * bool(time[2] != "00" or time[3])
            )
        return float(cell) if re.fullmatch(r"\d{1,4}(\.0*)?", cell, re.ASCII) else month_of(cell) or np.nan

    if len(cells := encoded.dictionary.to_pylist()) > 90_000:
        return np.full(len(text), np.nan)
    values = np.array(list(map(number, cells)), float)[np.asarray(encoded.indices)]
    return values if (source := filled_down(~np.isnan(values), values)) is None else values[source]


def _dates(names: Sequence[str], parts: list[Array]) -> Array:
    """The parts run from the year down, or the first two or three run up to it."""
    highest = [np.max(part, initial=0, where=~np.isnan(part)) for part in parts]
    if (year := int(np.argmax(highest[:3]))) and highest[year] > 1000:
        before = parts[:year][::-1]
        if (year == 2 and highest[1] > 12 >= highest[0]) or (year == 2 and _DAY.fullmatch(names[1])):
            before = before[::-1]
        parts = [parts[year], *before, *parts[year + 1 :]]
    elif highest[0] < 100:
        parts = [parts[0] + np.where(parts[0] > 68, 1900, 2000), *parts[1:]]
    if np.max(parts[1], initial=0, where=~np.isnan(parts[1])) > 31:  # a day of the year
        starts = from_parts([parts[0], np.ones_like(parts[0]), np.ones_like(parts[0]), *parts[2:]])
        days = np.where((parts[1] >= 1) & (parts[1] <= 366), parts[1] - 1, np.nan)
        return np.asarray(starts + days.astype("timedelta64[D]"))
    if len(parts) == 4 and np.nanmax(parts[3], initial=0) >= 100:  # a time such as 1430
        parts = [*parts[:3], *np.divmod(parts[3], 100)]
    return from_parts(parts)


def with_date(table: Table, names: Sequence[str]) -> Table:
    """Year, month, day, hour, minute and second, as far as they go; or a date and a time."""
    names = [table.resolve(name) for name in names]
    if not 2 <= len(set(names)) == len(names) <= 6:
        raise TailcoreError("A split date takes two to six different columns, from the year down to the second.")
    texts, key = [table.columns[name].text for name in names], JOINT.join(names)
    notes: tuple[str, ...] = ()
    if table.kind(names[0]) == "date":
        days, notes = table.dates(names[0]).values, table.dates(names[0]).notes
        ones = np.ones(days.size)
        clock = _dates(["", "", "", *names[1:]], [1970 * ones, ones, ones, *map(_part, texts[1:4])])
        dates = days + (clock - np.datetime64(0, "s"))
    else:
        dates = _dates(names, list(map(_part, texts)))
    absent = np.logical_and.reduce([among(text, MISSING) for text in texts])
    column = Column(strings(pc.binary_join_element_wise(*texts, pa.scalar(" ", pa.large_string()))))
    readings = table.readings | {("kind", key): "date", ("dates", key): dated(key, dates, absent, notes)}
    options = replace(table.options, date_parts=tuple(names))
    return replace(table, options=options, columns=table.columns | {key: column}, readings=readings)


def find_split(table: Table) -> list[str]:
    """Neighbouring columns that date the rows in order: a year, and as many more parts as tell the rows apart."""
    names, cells = table.names[:30], {}
    for name in names:
        text = table.columns[name].text[:_PROBE]
        cells[name] = _part(text) if len(pc.unique(text)) <= 1500 else np.full(len(text), np.nan)
    for at, name in enumerate(names):
        if not np.mean((cells[name] >= 1600) & (cells[name] <= 2200)) > 0.95 or cells[name].size < 6:
            continue
        for first in dict.fromkeys((at, max(at - 2, 0), max(at - 1, 0))):
            best, distinct = list[str](), np.unique(cells[name]).size
            for last in range(max(at, first + 1), min(first + 6, len(names))):
                chosen = list(names[first : last + 1])
                dates = _dates(chosen, [cells[each] for each in chosen])
                steps = np.diff(dates[~np.isnat(dates)].astype(np.int64))
                if (
                    steps.size < 0.95 * dates.size - 1
                    or min(np.sum(steps > 0), np.sum(steps < 0)) > 0.02 * steps.size + 1
                ):
                    break
                if (count := np.unique(dates).size) > 1.5 * distinct:
                    best, distinct = chosen, count
            if best and distinct > 0.3 * cells[name].size:
                return best
    return []

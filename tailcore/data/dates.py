"""Dates in their usual spellings, for any year from 1 to 9999."""

import re
from contextlib import suppress
from datetime import datetime, timedelta

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailcore._common.arrays import Array
from tailcore.data.cells import MISSING, Column, Parsed, among, matching, quoted
from tailcore.data.options import AmbiguityError

_NAMES = "january february march april may june july august september october november december".split()  # noqa: SIM905
_MONTHS = {name[:length]: month for month, name in enumerate(_NAMES, 1) for length in (3, 4, 9)}
_TIME = re.compile(
    r"(?:t|,? +)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?([ap]m)? ?(?:z|utc|gmt|[+-]\d\d(?::?\d\d)?)?$",
    re.ASCII,
)
_YEAR, _DAY, _WORD = r"(?P<y>\d{4}|\d\d)", r"(?P<d>\d\d?)(?:st|nd|rd|th)?", r"(?P<m>[a-z]{3,9})\.?"
_FORMS = [
    re.compile(form, re.ASCII)
    for form in (
        r"(?P<y>\d{4})([-/.])(?P<m>\d\d?|[a-z]{3})\2(?P<d>\d\d?)",
        rf"(?P<a>\d\d?)([-/.]) ?(?P<b>\d\d?)\2 ?{_YEAR}",
        rf"{_DAY}\.?[-/ ]?{_WORD},?[-/ ]?{_YEAR}",
        rf"{_WORD}[-/ ]{_DAY},?[-/ ]{_YEAR}",
        r"(?P<y>\d{4})[-/m](?P<m>\d\d)",
        r"(?P<m>\d\d?|[a-z]{3,9})[-/ ](?P<y>\d{4})",
        r"(?P<y>\d{4})(?:(?P<m>\d\d)(?P<d>\d\d)|\.0)?",
    )
]
_SERIAL = re.compile(r"\d{5}(\.\d+)?", re.ASCII)  # a spreadsheet's count of days


def _read(cell: str, order: str) -> datetime | None:
    cell = re.sub(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ", "", cell.lower())
    if _SERIAL.fullmatch(cell):
        return datetime(1899, 12, 30) + timedelta(seconds=round(86400 * float(cell)))
    clock = (0, 0, 0)
    if time := _TIME.search(cell):
        hour = int(time[1]) % 12 + 12 * (time[4] == "pm") if time[4] else int(time[1])
        cell, clock = cell[: time.start()], (hour, int(time[2]), int(time[3] or 0))
    for form in _FORMS:
        if found := form.fullmatch(cell):
            parts = found.groupdict()
            if "a" in parts:
                parts["d"], parts["m"] = (parts["a"], parts["b"])[:: 1 if order == "dmy" else -1]
            year = int(parts["y"]) + (0 if len(parts["y"]) == 4 else 1900 if int(parts["y"]) > 68 else 2000)
            with suppress(ValueError):
                month = _MONTHS.get(parts["m"]) or int(parts["m"] or 1)
                return datetime(year, month, int(parts.get("d") or 1), *clock)
    return None


def is_date(cell: str) -> bool:
    """Bare years and day counts can serve as dates, but count as numbers here."""
    bare = cell.replace(".", "", 1).isdigit()
    return not bare and len(cell) < 50 and any(_read(cell, order) for order in ("dmy", "mdy"))


def parse_dates(name: str, column: Column, lines: Array, order: str | None) -> Parsed:
    """A time zone is ignored: a date is the one on the local calendar."""
    absent = among(column.text, MISSING)
    if matching(column.text, r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d:\d\d)?").all():
        with suppress(pa.ArrowInvalid):
            return Parsed(np.asarray(pc.cast(column.text, pa.timestamp("s"))))
    encoded = column.text.dictionary_encode()
    cells, codes = encoded.dictionary.to_pylist(), np.asarray(encoded.indices)
    orders = [order] if order else ["dmy", "mdy"] if matching(column.text, r"\d\d?[-/.].*").any() else ["dmy"]
    readings = [np.array([_read(cell, each) for cell in cells], "datetime64[s]") for each in orders]
    readings.sort(key=lambda dates: np.isnat(dates).sum())
    best, rival = readings[0], readings[-1]
    differ = (best != rival) & ~np.isnat(best) & ~np.isnat(rival)
    # Cells that only the rival can read mean that the column mixes both orders.
    unsettled = np.isnat(best).sum() == np.isnat(rival).sum() or (np.isnat(best) & ~np.isnat(rival)).any()
    if differ.any() and unsettled:
        row = int(differ[codes].argmax())
        problem = f"In {name}, {quoted(cells[codes[row]])} on line {lines[row]:,} could be day first or month first."
        raise AmbiguityError(problem, "date_order")
    notes = []
    if matching(column.text, r"\d\d?[-/. ]\w+[-/. ]\d\d( .*)?").any():
        notes.append(f"{name} has two-digit years, which were read as 1969 to 2068.")
    if matching(column.text, _SERIAL.pattern).any():
        notes.append(f"Five-digit numbers in {name} were read as a spreadsheet's dates: days since 30 December 1899.")
    unread = np.flatnonzero(np.isnat(best[codes]) & ~absent)
    return Parsed(best[codes], {f"{name} is not a date": unread} if unread.size else {}, tuple(notes))

"""Dates in their usual spellings, for any year from 1 to 9999."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailcore._common.arrays import Array
from tailcore._common.text import plural
from tailcore.data.cells import MISSING, Column, Parsed, among, matching, quoted
from tailcore.data.months import month_of
from tailcore.data.options import AmbiguityError

_TIME = re.compile(
    r"(?:t|,? +|_)(\d{1,2})[:h](\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?([ap]m|uhr)? ?"
    r"(?:z|utc|gmt|[a-z]{1,2}[sde]t|[+-]\d\d(?::?\d\d)?)?$",
    re.ASCII,
)
_YEAR, _DAY, _WORD = r"(?P<y>[0-9]{4}|[0-9]{2})", r"(?P<d>[0-9]{1,2})(?:st|nd|rd|th|er|º)?", r"(?P<m>[^\W\d_]{3,12})\.?"
_FORMS = [
    re.compile(form.replace(r"\d\d?", "[0-9]{1,2}").replace(r"\d{4}", "[0-9]{4}"))
    for form in (
        r"(?P<y>\d{4})([-/.]) ?(?P<m>\d\d?|[^\W\d_]{3,4})\2 ?(?P<d>\d\d?)\.?",
        rf"(?P<a>\d\d?)([-/.]) ?(?P<b>\d\d?)\2 ?{_YEAR}",
        rf"{_DAY}\.?(?:[-/ ]| de )?{_WORD},?(?:[-/ ]| del? )?{_YEAR}(?: ?[rг]\.)?",
        rf"{_WORD}[-/ ]{_DAY},?[-/ ]{_YEAR}",
        r"(?P<y>\d{4})[-/m](?P<m>[0-9]{2})",
        r"(?P<m>\d\d?|[^\W\d_]{3,12})\.?(?:[-/ ]| de )(?P<y>\d{4})",
        rf"(?P<y>\d{{4}})[- ]{_WORD}",
        r"(?P<y>\d{4})[- ]?q(?P<q>[1-4])",
        r"(?P<y>\d{4})年(?P<m>\d\d?)月(?:(?P<d>\d\d?)日)?",
        r"(?P<y>\d{4})(?:(?P<m>[0-9]{2})(?P<d>[0-9]{2})|\.0)?",
    )
]
_SERIAL = re.compile(r"\d{5}(\.\d+)?", re.ASCII)  # a spreadsheet's count of days
_PARTIAL = r"[0-9]{4}-(?:00-[0-9]{2}|[0-9]{2}-00).*"
_SEASON = r"([0-9]{4}) ?[-/–] ?([0-9]{2}|[0-9]{4})"
_TIMELY = re.compile(r"dat[eua]|time|stamp|epoch|unix|day|month|yyyy|zeit|fecha|jour|^(ts?|dt|ym)$", re.IGNORECASE)


def _read(cell: str, order: str) -> datetime | None:
    cell = cell.lower()
    if (weekday := re.match(r"([^\W\d_]{2,12}(?:-feira)?)\.?(,?) (?=\w+\W+\w+\W+\w)", cell)) and (
        weekday[2] or not month_of(weekday[1])
    ):
        cell = cell[weekday.end() :]
    if _SERIAL.fullmatch(cell):
        return datetime(1899, 12, 30) + timedelta(seconds=round(86400 * float(cell)))
    clock = timedelta()
    if time := _TIME.search(cell):
        hour = int(time[1]) % 12 + 12 * (time[4] == "pm") if time[4] in ("am", "pm") else int(time[1])
        cell, clock = cell[: time.start()], timedelta(hours=hour, minutes=int(time[2]), seconds=int(time[3] or 0))
        if clock > timedelta(days=1) or int(time[2]) > 59:
            return None
    for form in _FORMS:
        if found := form.fullmatch(cell):
            parts = found.groupdict()
            if "a" in parts:
                parts["d"], parts["m"] = (parts["a"], parts["b"])[:: 1 if order == "dmy" else -1]
            year = int(parts["y"]) + (0 if len(parts["y"]) == 4 else 1900 if int(parts["y"]) > 68 else 2000)
            with suppress(ValueError, OverflowError):
                month = 3 * int(parts["q"]) - 2 if "q" in parts else month_of(parts["m"] or "") or int(parts["m"] or 1)
                day, unknown = int(parts.get("d") or 1), bool(re.fullmatch(_PARTIAL, cell))
                return datetime(year, max(month, unknown), max(day, unknown)) + clock
    return None


def is_date(cell: str) -> bool:
    """Bare years and day counts can serve as dates, but count as numbers here."""
    bare = cell.replace(".", "", 1).isdigit()
    return (
        not bare
        and 5 < len(cell) < 50
        and bool(re.search(r"\d\d", cell))
        and any(_read(cell, order) for order in ("dmy", "mdy"))
    )


def from_parts(parts: Sequence[Array]) -> Array:
    """Dates from a year and, as far as they are given, a month, day, hour, minute and second. NaT where one is off."""
    (year, month, day), clock = [*parts, *np.ones((2, parts[0].size))][:3], parts[3:]
    seconds = sum(part * size for part, size in zip(clock, (3600, 60, 1), strict=False)) + 0 * year
    known = (year >= 1) & (year <= 9999) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)
    known &= (seconds >= 0) & (seconds <= 86400) & ((year + month + day) % 1 == 0)
    for part in clock[1:]:
        known &= part < 60
    first = np.where(known, (year - 1970) * 12 + month - 1, 0).astype("datetime64[M]")
    days = first.astype("datetime64[D]") + np.where(known, day - 1, 0).astype(int)
    known &= days.astype("datetime64[M]") == first
    return np.where(known, days + np.where(known, seconds, 0).astype("timedelta64[s]"), np.datetime64("NaT", "s"))


def _whole_column(name: str, cells: pa.Array) -> tuple[Array, tuple[str, ...]] | None:
    """Forms that only a whole column can show: seasons, dates as one long number, and seconds since 1970."""
    if len(cells) and matching(cells, _SEASON).all():
        first, second = (
            np.asarray(pc.cast(pc.replace_substring_regex(cells, _SEASON, part), pa.int64())) for part in (r"\1", r"\2")
        )
        if ((first + 1) % 100 == second % 100).all() and (np.ptp(first) or second[0] > 12):
            note = (
                f"{name} holds seasons, such as {quoted(cells[0].as_py())}. Each was dated by the year that it ends in."
            )
            return from_parts([first + 1.0]), (note,)
    if not len(cells) or not matching(cells, r"-?[0-9]{6,19}(?:\.[0-9]*)?|0").all():
        return None
    if (lengths := np.unique(pc.utf8_length(cells))).size == 1 and lengths[0] in (6, 8, 10, 12, 14):
        cuts = [0, *range(4, lengths[0] + 1, 2)]
        with suppress(pa.ArrowInvalid):
            parts = [np.asarray(pc.cast(pc.utf8_slice_codeunits(cells, *cut), pa.float64())) for cut in pairwise(cuts)]
            if np.mean(~np.isnat(dates := from_parts(parts)) & (parts[0] < 2200) & (parts[0] > 1000)) > 0.95:
                return dates, ()
    numbers = np.asarray(pc.cast(cells, pa.float64()))
    for unit, size in (("seconds", 1), ("milliseconds", 1e3), ("microseconds", 1e6), ("nanoseconds", 1e9)):
        if 1e8 < np.abs(numbers).max() / size < 5e9:
            return (numbers // size).astype("datetime64[s]"), (f"{name} was read as {unit} since 1970, in UTC.",)
    return None


def holds_dates(name: str, sample: Column) -> bool:
    """Whether cells that could be numbers are dates: they must read as such, and be named or ordered as dates are."""
    if len(sample.text) < 2 or not (found := _whole_column(name, sample.text)):
        return False
    steps: Array = np.diff(found[0][~np.isnat(found[0])].astype(np.int64))
    ordered = max(np.mean(steps > 0), np.mean(steps < 0)) > 0.9 and len(steps) >= 5
    return bool(
        _TIMELY.search(name) or not sample.text[0].as_py()[4:5].isdigit() or (ordered and not (steps % 60).any())
    )


def parse_dates(name: str, column: Column, lines: Array, order: str | None) -> Parsed:
    """A time zone is ignored: a date is the one on the local calendar."""
    absent = among(column.text, MISSING)
    if matching(column.text, r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d:\d\d)?").all():
        with suppress(pa.ArrowInvalid):
            return Parsed(np.asarray(pc.cast(column.text, pa.timestamp("s"))))
    if whole := _whole_column(name, column.text.filter(~absent)):
        dates = np.full(absent.size, np.datetime64("NaT", "s"))
        dates[~absent] = whole[0]
        return dated(name, dates, absent, whole[1])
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
    if partial := int(matching(column.text, _PARTIAL).sum()):
        notes.append(
            f"{name} has {plural(partial, 'date')} known only in part. An unknown month or day was taken as the first."
        )
    return dated(name, best[codes], absent, tuple(notes))


def dated(name: str, dates: Array, absent: Array, notes: tuple[str, ...]) -> Parsed:
    unread = np.flatnonzero(np.isnat(dates) & ~absent)
    return Parsed(dates, {f"{name} is not a date": unread} if unread.size else {}, notes)

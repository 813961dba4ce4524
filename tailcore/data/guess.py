"""Which columns a page opens on, and which questions suit a table."""

import re
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from tailcore._common.arrays import Array
from tailcore._common.checks import looks_like_prices
from tailcore._common.errors import TailcoreError
from tailcore.data import vocabulary
from tailcore.data.cells import MISSING
from tailcore.data.months import month_of
from tailcore.data.numbers import parse_numbers
from tailcore.data.split_dates import JOINT
from tailcore.data.table import Table
from tailcore.data.vocabulary import ANY, EXTREME, MARKET, STRENGTH, words

MEASUREMENT = "measurement"
_MOST_COLUMNS, _MOST_ROWS = 60, 3000
_GRADE_NAME = re.compile(r"([cdt]|gl|no|grade|class) ?\d{1,2}\w?|select( structural)?|ss")


def head(table: Table, name: str) -> Array:
    """The first numbers of a column, without missing ones or their codes. Empty if they cannot be read yet."""
    if ("head", name) not in table.readings:
        rows, found = np.arange(min(table.lines.size, _MOST_ROWS)), np.empty(0)
        with suppress(TailcoreError):
            column = table.columns[name].take(rows)
            parsed = parse_numbers(name, column, table.lines[rows], table.options, table.delimiter, set)
            found = parsed.values[np.isfinite(parsed.values) & ~np.isin(parsed.values, parsed.codes)]
        table.readings["head", name] = found
    return np.asarray(table.readings["head", name])


def nature(table: Table, name: str) -> str:
    """A measurement, or else what the column is instead."""
    if ("nature", name) not in table.readings:
        table.readings["nature", name] = _nature(table, name)
    return str(table.readings["nature", name])


def _nature(table: Table, name: str) -> str:
    kind, text, cells = table.kind(name), words(name), table.columns[name].sample().text.to_pylist()
    cells = [cell for cell in cells if cell.lower() not in MISSING and cell not in table.options.missing]
    distinct = len(set(cells))
    if kind == "date" or distinct < 2:
        return "date" if kind == "date" else "constant" if cells else "empty"
    if kind == "text":
        return "identifier" if distinct > max(0.9 * len(cells), 5) else "label"
    x = head(table, name)
    steps, whole = np.diff(x), bool(x.size and (x % 1 == 0).all())
    joined = any(name in other.split(JOINT) for other in table.names if JOINT in other)
    if joined or (vocabulary.CALENDAR.search(text) and (whole or (steps >= 0).all())):
        return "part of a date"
    if vocabulary.NAMING.search(text) and text != "no":
        return "identifier" if distinct > 0.5 * len(cells) else "label"
    if whole and x.size > 3 and ((steps > 0).all() or text == "no") and np.median(steps) == 1:
        return "part of a date" if 1600 < x[0] < 2200 else "identifier"
    if vocabulary.SIZE.search(text) and vocabulary.topic_of(name, "") == ANY and distinct <= max(len(cells) / 10, 2):
        return "nominal size"
    return "label" if distinct < min(6 if whole else 4, len(cells) / 3) else MEASUREMENT


def measurements(table: Table) -> list[str]:
    return [name for name in table.of_kind("number")[:_MOST_COLUMNS] if nature(table, name) == MEASUREMENT]


def identifiers(table: Table) -> list[str]:
    """The columns that name a row, and then those that date it."""
    names = table.names[:_MOST_COLUMNS]
    years = [name for name in names if words(name).endswith("year") and nature(table, name) == "part of a date"]
    return [name for kind in ("identifier", "date") for name in names if nature(table, name) == kind] + years


def unit_of(table: Table, name: str) -> str:
    return table.units.get(name) or vocabulary.unit_in(name)


@dataclass(frozen=True)
class Guess:
    """`columns` are the measurements, the likeliest first. The first `peers` of them are equally likely."""

    columns: tuple[str, ...]
    peers: int
    topic: str  # what the first seems to measure
    prices: bool = False
    stack: bool = False  # the peers are the months or grades of one measurement

    @property
    def sure(self) -> bool:
        return self.peers == 1 or self.stack


def guess(table: Table, topic: str = ANY) -> Guess:
    """A name that suits the page's `topic` counts most, and one that suits another counts a little."""
    table.default_columns(1)  # explains a file with no numeric column
    if not (names := measurements(table)):
        return Guess(tuple(table.of_kind("number")), 0, ANY)
    months, grades = list(filter(month_of, names)), [name for name in names if _GRADE_NAME.fullmatch(words(name))]
    for alike, own, fewest in ((months, EXTREME, 6), (grades, STRENGTH, 2)):
        if len(alike) >= max(fewest, len(names) / 2):
            return Guess((*alike, *(name for name in names if name not in alike)), len(alike), own, stack=True)

    def score(name: str) -> float:
        found = vocabulary.weights(name, unit_of(table, name))
        return max(weight * (1 if topic in (own, ANY) or weight < 0 else 0.4) for own, weight in found.items())

    scores = {name: score(name) for name in names}
    names.sort(key=lambda name: -scores[name])
    peers = sum(scores[name] == scores[names[0]] for name in names)
    if peers > 1 and _ranks_of_one(table, names[:peers]):
        peers = 1
    own = vocabulary.topic_of(names[0], unit_of(table, names[0]))
    tickers = all(re.fullmatch(r"\^?[A-Z]{1,5}[0-9]{0,3}", name) and not unit_of(table, name) for name in names)
    if own == MARKET or tickers or (topic == MARKET and own == ANY):
        prices = all(looks_like_prices(head(table, name)) for name in names[:peers])
        return Guess(tuple(names), peers, MARKET if prices else own, prices)
    return Guess(tuple(names), peers, own)


def _ranks_of_one(table: Table, names: list[str]) -> bool:
    """Whether the columns hold each row's largest value, its second largest, and so on."""
    first, second = (head(table, name) for name in names[:2])
    numbered = len({re.sub(r"\d+", "", name) for name in names}) == 1
    return numbered and first.size == second.size and bool((first >= second).all())


def _years(table: Table) -> float:
    """How long the record is, or 0 if it is not dated."""
    for name in table.names[:_MOST_COLUMNS]:
        with suppress(TailcoreError, ValueError):
            if table.kind(name) == "date":
                days = table.dates(name).values.astype("datetime64[D]")
                return float(np.ptp(days[~np.isnat(days)]).astype(int) / 365.25)
    years = [name for name in table.of_kind("number") if words(name).endswith(("year", "yyyy"))]
    return float(np.ptp(x)) if years and (x := head(table, years[0])).size else 0.0


def questions(table: Table) -> list[str]:
    """The two or three analyses that suit a table best."""
    found, n, years = guess(table), table.lines.size, _years(table)
    texts = [words(name) for name in found.columns]
    joint = ["tail-dependence"] * (len(found.columns) > 1 and n >= 200 and not found.stack)
    if found.topic == STRENGTH:
        stiff, dense = (any(map(pattern.search, texts)) for pattern in (vocabulary.STIFFNESS, vocabulary.DENSITY))
        return ["design-values", "lower-tail", *["strength-class" if dense else "regression"] * (stiff and n >= 100)]
    if found.topic == MARKET or (n >= 250 and _swings(head(table, found.columns[0]))):
        return [*joint * (found.peers > 1), "risk", "threshold"]
    if years >= 8 and n * (found.peers if found.stack else 1) < 1.5 * (years + 1):
        return ["block-maxima", "compare"]
    if found.peers > 1 and joint:
        return [*joint, "conditional-extremes", "threshold"]
    if years >= 10:
        return ["threshold", "block-maxima", "compare"]
    return ["lower-tail", "compare"] if n < 200 and found.topic == ANY else ["threshold", "threshold-posterior", *joint]


def _swings(x: Array) -> bool:
    """Whether values fall on both sides of zero about equally and with little memory, as returns do."""
    return bool(x.size > 20 and 0.35 < np.mean(x < 0) < 0.6 and np.var(np.diff(x)) > 1.5 * np.var(x))

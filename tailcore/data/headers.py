"""The head of a table: which row names the columns, and what the rows around it add."""

import re
from dataclasses import dataclass

import numpy as np

from tailcore._common.arrays import Array
from tailcore.data.cells import MISSING, Grid
from tailcore.data.dates import is_date
from tailcore.data.numbers import is_number

_SIMPLE = (
    r"[kmgcµμh]?(?:pa|n|m|g|j|w|l|hz|s)|[kp]si|psf|lbf?s?|kips?|in(?:ch(?:es)?)?|ft|t|h|hr|hours?|min|days?|years?|"
    r"usd|eur|gbp|[mk]?(?:dkk|nok)|m?bar|ppm|ppb|mph|kn|kts?|knots|cfs|nmi|sec|deg[cft]?|°[cf]?|[%$€£-]|units?|text|"
    r"date|id|yyyy-mm-dd"
)
_UNIT = re.compile(rf"\(.*\)|\[.*\]|(?:million |10\^?\d )?(?:(?:{_SIMPLE})\^?[23²³]?[/·* ]?){{1,5}}", re.IGNORECASE)
_FORMAT = re.compile(
    r"\d+[sdn]|%[\d.]*[sdfg]|[aife]\d+(\.\d+)?|<?(str(ing)?|chr|char|text|int(eger)?|float|dbl|double|real|num(eric|ber)?|"
    r"date(time)?|bool(ean)?)\d*>?|:?[-=_]{2,}:?",
    re.IGNORECASE,
)
_COMMENT = re.compile(r"^(?:#+|//|%|!) *(?=\w)")


@dataclass(frozen=True)
class Head:
    """`rows` are those of the grid, and the `main` one holds the `plain` names, which the others may have changed."""

    rows: tuple[int, ...]
    main: int | None
    names: tuple[str, ...]
    plain: tuple[str, ...]
    units: tuple[str, ...]
    notes: tuple[str, ...] = ()

    @classmethod
    def none(cls, width: int) -> "Head":
        return cls((), None, *[("",) * width] * 3)


def kind(cell: str) -> str:
    return "" if cell.lower() in MISSING else "value" if is_number(cell) or is_date(cell) else "word"


def are_units(row: list[str]) -> bool:
    cells = [cell for cell in row if cell and cell != "-"]
    known = [cell for cell in cells if len(cell) < 25 and _UNIT.fullmatch(cell)]
    only_names = len(known) < len(cells) and all(re.fullmatch("date|id|text|year|day", cell.lower()) for cell in known)
    return "value" not in map(kind, cells) and 2 * len(known) >= len(cells) > 0 and not only_names


def are_formats(row: list[str]) -> bool:
    """Such as 5s 15s 20d, or a rule of dashes."""
    cells = [cell for cell in row if cell]
    return len(cells) > 1 and all(map(_FORMAT.fullmatch, cells))


def find_header(rows: list[list[str]], lines: Array) -> int | None:
    """Among filled rows that reach well into the data."""
    rows = [row[:100] for row in rows]
    kinds = np.array([[kind(cell) for cell in row] for row in rows])
    body = kinds[min(len(rows) // 2, 40) :]
    measured = (body == "value").sum(axis=0) > (body == "word").sum(axis=0)
    if not measured.any():
        return 0
    values, words = ((kinds[:, measured] == each).sum(axis=1) for each in ("value", "word"))
    filled = np.array([sum(map(bool, row)) for row in rows])
    usual = np.median(filled[-len(body) :])

    def preamble(i: int, header: int) -> bool:
        """Whether row i, which holds a value, is a line such as "Samples: 113" above a later header."""
        apart = lines[header] > header + lines[0]
        labelled = kinds[i, 0] == "word" and (measured[0] or rows[i][0].endswith(":") or apart)
        return bool(labelled or rows[i][0].startswith("#") or (filled[i] < min(filled[header], usual) and header < 30))

    named = [i for i in range(min(len(rows), 60)) if words[i] and not values[i]]
    named = [i for i in named if not (i and are_formats(rows[i]))]
    named = [h for h in named if all(preamble(i, h) for i in np.flatnonzero(values[:h]).tolist())]
    if not named:
        years = [
            int(cell) for cell in np.array(rows[0])[measured] if cell.isascii() and cell.isdecimal() and len(cell) == 4
        ]
        counted = len(years) == measured.sum() > 1 and set(np.diff(years)) == {1}
        return 0 if words[0] or counted else None  # some of the names are numbers
    fullest = [i for i in named if filled[i] >= min(usual, filled[named].max())]
    header = fullest[-1]
    for above in fullest[-2::-1]:
        # A row right under a row of names holds units or stray words. Titles are wordier than names.
        comment = rows[above][0].startswith(("#", "sep=")) and not rows[header][0].startswith("#")
        terse = all(" " not in cell for cell in rows[above]) and not comment
        if lines[above] + 1 == lines[header] and (are_units(rows[header]) or terse or len(set(rows[header])) < usual):
            header = above
    if filled[header] == 1 < usual - 1:
        return None  # only a title
    return header


def _carried(row: list[str], under: list[str]) -> list[str]:
    """A name that spans several columns is written in the first of them."""
    found: list[str] = []
    for cell, below in zip(row, under, strict=True):
        found.append(cell or (found[-1] if found and below else ""))
    return found


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    return [" ".join(dict.fromkeys(filter(None, pair))) for pair in zip(_carried(upper, lower), lower, strict=True)]


def _numbering(row: list[str], body: list[list[str]]) -> bool | None:
    """Whether a row only numbers the columns. None if it could be data too."""
    at = [j for j, cell in enumerate(row) if cell]
    bare = [row[j].strip("()[].") for j in at]
    if len(at) < 2 or bare not in ([str(k + first) for k in range(len(at))] for first in (0, 1)):
        return False
    columns = [(row[j], [cells[j] for cells in body if cells[j]]) for j in at]
    unlike = [not cell.isdecimal() or (cells and not any(map(str.isdecimal, cells))) for cell, cells in columns]
    if len(body) >= 3 and (
        sum(map(bool, unlike)) > (len(at) > 2) or unlike[0] or body[0][at[0]] == row[at[0]] != body[1][at[0]]
    ):
        return True
    return None if len(at) > 2 else False


def read_head(grid: Grid, main: int, above: Array, below: Array) -> Head:
    """The head whose names are in the row `main`. `above` and `below` are the free filled rows next to it."""
    (plain,), following, rows, notes = grid.rows(np.array([main])), grid.rows(below[:30]), [main], []
    names, units = [_COMMENT.sub("", plain[0]), *plain[1:]], [""] * len(plain)
    body = [row for row in following if "value" in map(kind, row[:100])]
    used = [j for j in range(len(plain)) if 2 * sum(bool(row[j]) for row in body) > len(body)]

    def wanting() -> bool:
        """Whether the names so far fail to tell the columns apart."""
        return len({names[j] for j in used[1:]} - {""}) < len(used[1:])

    for at, row in zip(below[:-1].tolist(), following[:5], strict=False):
        rest, wordy = following[len(rows) :], "value" not in map(kind, row[:100])
        corner = wordy and bool(row[0]) and not any(row[1:])
        levels = wordy and len(used) > 1 and all(row[j] for j in used[1:])
        ticker = levels and len(set(row[1:]) - {""}) == 1 and bool(rest) and bool(rest[0][0]) and not any(rest[0][1:])
        if are_formats(row) and not (are_units(row) and not any(cell[:1].isdigit() for cell in row)):
            pass
        elif (
            corner
            and len(rows) > 1
            and (len(used) > 2 or kind(body[0][0] if body else "") == "value")
            and not any(units)
        ):
            names[0] = row[0]  # pandas names its index on a row of its own
        elif are_units(row) and not any(units):
            units = row
        elif levels and wanting():
            names = _joined(names, row)
        elif ticker:
            pass
        elif numbering := _numbering(row, rest):
            notes.append(f"Line {grid.lines[at]} only numbers the columns, and was skipped.")
        else:
            if numbering is None:
                notes.append(f"Line {grid.lines[at]} may only number the columns. It was used as data.")
            break
        rows.append(at)
    for at in above[::-1][:2].tolist():
        (row,) = grid.rows(np.array([at]))
        if not wanting() or grid.lines[at] + 1 != grid.lines[min(rows)] or sum(map(bool, row)) < 2 - (not row[0]):
            break
        names, rows = _joined(row, names), [at, *rows]
    if len(rows) > 1 and names[1:] != plain[1:]:
        notes.append(f"Lines {grid.lines[rows[0]]} to {grid.lines[rows[-1]]} were joined to name the columns.")
    return Head(
        tuple(rows), main, tuple(" ".join(name.split()) for name in names), tuple(plain), tuple(units), tuple(notes)
    )

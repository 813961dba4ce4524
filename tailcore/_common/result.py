"""The shape of every result, and its conversion to strict JSON."""

import json
import math
import reprlib
import textwrap
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, is_dataclass
from typing import Any

import numpy as np
import pandas as pd

from tailcore._common.digits import Limit, bare, texts
from tailcore._common.text import show

_MOST_SHOWN, _MOST_NOTES = 16, 5
_BRIEF = reprlib.Repr()
_BRIEF.maxlevel, _BRIEF.maxtuple, _BRIEF.maxdict, _BRIEF.maxother = 1, 2, 1, 40


@dataclass(frozen=True)
class Quantity:
    """An estimate with, where it has them, interval limits and a standard error. `float()` gives the estimate."""

    estimate: float
    lower: float | None = None
    upper: float | None = None
    se: float | None = None

    def __float__(self) -> float:
        return float(self.estimate)


@dataclass(frozen=True, kw_only=True)
class Level(Quantity):
    """A quantity that belongs to the probability level `p`."""

    p: float


class Record:
    """A result or a part of one. Its fields that start with an underscore are working, private to its own package:
    they are not shown, compared or exported. A dataclass that inherits this sets `repr=False, eq=False`."""

    def _content(self) -> str:
        return json.dumps(plain(self), sort_keys=True)

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and isinstance(other, Record) and self._content() == other._content()

    def __hash__(self) -> int:
        return hash(self._content())

    def __repr__(self) -> str:
        shown = {name: value for name, value in vars(self).items() if not name.startswith("_")}
        parts = (f"{name}={show(v) if isinstance(v, float) else _BRIEF.repr(v)}" for name, v in shown.items())
        return f"{type(self).__name__}({', '.join(parts)})"


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Result(Record):
    """Base of every analysis's result. Two are equal when all their public fields are."""

    notes: tuple[str, ...]

    def to_frame(self) -> pd.DataFrame:
        """The main numbers as a table."""
        raise NotImplementedError

    def __repr__(self) -> str:
        frame = self.to_frame()
        lines = [type(self).__name__, readable(frame.head(_MOST_SHOWN)).to_string(index=False)]
        lines += [f"… and {len(frame) - _MOST_SHOWN:,} more rows in .to_frame()"] * (len(frame) > _MOST_SHOWN)
        lines += [textwrap.fill(f"Note: {note}", 100) for note in self.notes[:_MOST_NOTES]]
        lines += [f"… and {len(self.notes) - _MOST_NOTES:,} more in .notes"] * (len(self.notes) > _MOST_NOTES)
        return "\n".join(lines)


def quantity_frame(rows: Iterable[tuple[str, Quantity | float | None]], label: str = "quantity") -> pd.DataFrame:
    """Named quantities and plain numbers as rows of estimate, limits and standard error."""
    named = [(name, q if isinstance(q, Quantity) else Quantity(q)) for name, q in rows if q is not None]
    frame = pd.DataFrame(
        [(q.estimate, q.lower, q.upper, q.se) for _, q in named],
        columns=["estimate", "lower", "upper", "se"],
        dtype=float,
    )
    frame.insert(0, label, [name for name, _ in named])
    return frame


def readable(frame: pd.DataFrame, digits: int = 4) -> pd.DataFrame:
    """A table as text, without its empty columns. The column before `lower` and `upper` has the digits they support."""

    def cell(value: Any) -> str:
        if isinstance(value, bool | np.bool_):
            return "yes" if value else "no"
        if isinstance(value, float):
            return value.text if isinstance(value, Limit) else bare(value, digits)
        return "–" if pd.isna(value) else str(value)

    names, rows = list(frame.columns), frame.astype(object).to_numpy().tolist()
    cells = [list(map(cell, row)) for row in rows]
    if "lower" in names[1:] and names[(at := names.index("lower") - 1) + 2 : at + 3] == ["upper"]:
        errors = [i for i, name in enumerate(names) if name == "se" or str(name).endswith(" error")][:1]
        for row, shown in zip(rows, cells, strict=True):
            numbers = [
                x if isinstance(x, float) and x == x else None for x in (*row[at : at + 3], *(row[i] for i in errors))
            ]
            if (estimate := numbers[0]) is not None and any(x is not None for x in numbers[1:]):
                shown[at : at + 3] = [text or "–" for text in texts(estimate, *numbers[1:])]
                for i in errors:
                    shown[i] = show(numbers[3], 2)
    text = pd.DataFrame(cells, columns=frame.columns, dtype=object)
    return text.loc[:, frame.notna().any().to_numpy()] if len(frame) else text


def plain(value: Any) -> Any:
    """A result as strict JSON data: no private fields, and null for what is not finite."""
    if hasattr(type(value), "as_plain"):
        return value.as_plain()
    if is_dataclass(value):
        items = {f.name.removesuffix("_"): getattr(value, f.name) for f in fields(value) if not f.name.startswith("_")}
        if isinstance(value, Quantity):
            items = {key: item for key, item in items.items() if item is not None}
        return plain(items)
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [plain(item) for item in value]
    if isinstance(value, np.generic):
        return plain(value.item())
    return None if isinstance(value, float) and not math.isfinite(value) else value

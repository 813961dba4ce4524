"""The shape of every result, and its conversion to strict JSON."""

import math
import textwrap
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, is_dataclass
from typing import Any

import numpy as np
import pandas as pd

from tailcore._common.text import show


@dataclass(frozen=True)
class Quantity:
    """An estimate with, where it has them, interval limits and a standard error."""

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


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Result:
    """Base of every analysis's result. Fields that start with an underscore are private working."""

    notes: tuple[str, ...]

    def to_frame(self) -> pd.DataFrame:
        """The main numbers as a table."""
        raise NotImplementedError

    def __repr__(self) -> str:
        notes = [textwrap.fill(f"Note: {note}", 100) for note in self.notes]
        return "\n".join([type(self).__name__, readable(self.to_frame()).to_string(index=False), *notes])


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


def readable(frame: pd.DataFrame, digits: int = 5) -> pd.DataFrame:
    """A table as text, rounded for reading, without its empty columns."""

    def cell(value: Any) -> str:
        if isinstance(value, bool | np.bool_):
            return "yes" if value else "no"
        if isinstance(value, float):
            return show(value, digits)
        return "–" if pd.isna(value) else str(value)

    return (frame.dropna(axis="columns", how="all") if len(frame) else frame).astype(object).map(cell)


def plain(value: Any) -> Any:
    """A result as strict JSON data: no private fields, and null for what is not finite."""
    if is_dataclass(value):
        items = {f.name: getattr(value, f.name) for f in fields(value) if not f.name.startswith("_")}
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

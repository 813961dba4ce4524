"""Validators whose messages name the argument, the cause and the remedy."""

import math
from collections.abc import Collection, Iterable, Mapping
from numbers import Real
from typing import Any, cast

import numpy as np
import pandas as pd

from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore._common.limits import MAX_LIST_LENGTH, MAX_REPLICATES, MAX_ROWS
from tailcore._common.text import plural

DEFAULT_SEED = 1
MISSING_VALUE = "with a missing value."
_LARGEST_VALUE = 1e100  # squares and cubes of anything smaller stay finite


def number(name: str, value: Any, low: float = -math.inf, high: float = math.inf, ends: str = "()") -> float:
    """A finite number between `low` and `high`; `ends` says which are included, as in "(]"."""
    if isinstance(value, bool) or not isinstance(value, Real) or not abs(cast(float, value)) < 1e300:
        raise TailcoreError(f"{name} must be a finite number, not {value!r:.40}.")
    x = float(value)
    if (x < low if ends[0] == "[" else x <= low) or (x > high if ends[1] == "]" else x >= high):
        above = f"{'at least' if ends[0] == '[' else 'above'} {low:g}" if low > -math.inf else ""
        below = f"{'at most' if ends[1] == ']' else 'below'} {high:g}" if high < math.inf else ""
        raise TailcoreError(f"{name} must be {' and '.join(filter(None, [above, below]))}, not {x:g}.")
    return x


def probability(name: str, value: Any) -> float:
    x = number(name, value, 0, 1)
    if min(x, 1 - x) < 1e-12:
        raise TailcoreError(f"{name} must be at least 1e-12 away from 0 and 1, not {x!r}.")
    return x


def integer(name: str, value: Any, low: int, high: int) -> int:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or not low <= value <= high:
        raise TailcoreError(f"{name} must be a whole number from {low:,} to {high:,}, not {value!r:.40}.")
    return int(value)


def seed(value: Any) -> int:
    return integer("seed", value, 0, 2**32 - 1)


def replicates(value: Any) -> int:
    """A number of resamples; 0 turns the bootstrap off."""
    count = integer("replicates", value, 0, MAX_REPLICATES)
    if 0 < count < 20:
        raise TailcoreError(f"{count} replicates are too few for an interval. Use 20 or more, or 0 for none.")
    return count


def choice(name: str, value: Any, options: Collection[str]) -> str:
    if not isinstance(value, str) or value not in options:
        raise TailcoreError(f"{name} must be one of {', '.join(options)}; not {value!r:.40}.")
    return value


def several(name: str, value: Any) -> list[Any]:
    """One setting or a short list of them, as a list."""
    if value is None:
        return []
    single = isinstance(value, str) or not isinstance(value, Iterable) or getattr(value, "ndim", 1) == 0
    items = [value] if single else list(value)
    if len(items) > MAX_LIST_LENGTH:
        raise TailcoreError(f"{name} has {len(items)} entries; the limit is {MAX_LIST_LENGTH}.")
    return items


def named_numbers(what: str, texts: Iterable[str]) -> dict[str, float]:
    """Texts of the form NAME=NUMBER."""
    found = {}
    for text in texts:
        name, _, value = (part.strip() for part in text.rpartition("="))
        if not name or name in found:
            raise TailcoreError(f"{what} takes NAME=NUMBER, with a different name each time; not {text!r:.60}.")
        try:
            found[name] = float(value)
        except ValueError:
            raise TailcoreError(f"{what}: {value!r:.40} is not a number.") from None
    return found


def as_pandas(values: Any) -> Any:
    """An Arrow or Polars column or table as its pandas counterpart; anything else as it is."""
    return values.to_pandas() if hasattr(values, "to_pandas") else values


def column(name: str, values: Any) -> Array:
    """An array-like as one float column. Missing values stay, as NaN."""
    try:
        if hasattr(values := as_pandas(values), "isna"):
            values = values.to_numpy(na_value=np.nan) if np.asarray(values.isna()).any() else values.to_numpy()
        if np.asarray(values).dtype.kind in "cmM":
            raise TypeError("they are dates, durations or complex numbers")
        x: Array = np.ma.filled(np.ma.asarray(values, dtype=float), np.nan)
    except (TypeError, ValueError, OverflowError) as error:
        raise TailcoreError(f"{name} must hold numbers only ({error}).") from None
    if x.ndim == 2 and x.shape[1] == 1:
        x = x[:, 0]
    if x.ndim != 1:
        raise TailcoreError(f"{name} must be one column of numbers, but has shape {x.shape}.")
    if x.size > MAX_ROWS:
        raise TailcoreError(f"{name} has {x.size:,} rows; the limit is {MAX_ROWS:,}.")
    if (bad := np.flatnonzero(np.abs(x) > _LARGEST_VALUE)).size:
        raise TailcoreError(
            f"{name} holds {plural(bad.size, 'infinite or impossibly large value')}, the first at position "
            f"{bad[0] + 1}. Correct or remove them."
        )
    return x


def named_columns(name: str, table: Any) -> dict[str, Any]:
    """The columns of a DataFrame, a mapping or an array. An array's are called x1, x2 and so on."""
    try:
        given = {key: as_pandas(item) for key, item in table.items()} if isinstance(table, Mapping) else table
        frame = pd.DataFrame(as_pandas(given))
    except (TypeError, ValueError) as error:
        raise TailcoreError(f"{name} must be a table with equally long columns ({error}).") from None
    unnamed = isinstance(frame.columns, pd.RangeIndex)
    columns = {f"x{key + 1}" if unnamed else str(key): values for key, values in frame.items()}
    if len(columns) < frame.shape[1]:
        raise TailcoreError(f"{name} has two columns with the same name. Rename one.")
    return columns


def looks_like_prices(x: Array) -> bool:
    """Whether a series is positive and wanders, so that each value is close to the one before."""
    x = x[~np.isnan(x)]
    return bool(x.size > 20 and x.min() > 0 and 0 < np.var(np.diff(x)) < max(0.1, 20 / x.size) * np.var(x))


def present(x: Array, notes: list[str]) -> Array:
    """Which rows of `x` have no missing value. Adds a note that counts the others."""
    keep = np.asarray(~np.isnan(x) if x.ndim == 1 else ~np.isnan(x).any(axis=1))
    if not keep.all():
        notes.append(f"Left out {plural(int((~keep).sum()), 'row')} {MISSING_VALUE}")
    return keep


def sample(values: Any, notes: list[str]) -> Array:
    """An array-like as a finite float column; missing values are dropped with a note."""
    x = column("values", values)
    return x[present(x, notes)]


def enough(n: int, needed: int, purpose: str, remedy: str = "", what: str = "values") -> None:
    if n < needed:
        raise TailcoreError(f"Too few {what}: {purpose} needs at least {needed:,}, not {n:,}. {remedy}".strip())


def positive(x: Array, model: str, remedy: str) -> None:
    if (count := int((x <= 0).sum())) > 0:
        raise TailcoreError(
            f"The {model} needs positive values, but {count:,} {'is' if count == 1 else 'are'} zero or "
            f"negative (the smallest is {x.min():g}). {remedy}"
        )

"""What is in a table, before any analysis."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tailcore._common.arrays import Array
from tailcore._common.digits import bare
from tailcore._common.errors import TailcoreError
from tailcore.data import Table
from tailcore.data.guess import guess, nature, unit_of
from tailcore.extremes.timeline import in_years
from tailcore.figures.chart import Axis, Chart, Layer

MOST_COLUMNS, _BARS, _SPANS = 40, 24, 800


@dataclass(frozen=True)
class Described:
    """`bars` are the counts of a histogram, or of the commonest labels. `missing` is None if it cannot be read yet."""

    name: str
    kind: str
    unit: str
    missing: int | None
    extent: str
    bars: tuple[int, ...] = ()


def _numbers(table: Table, name: str) -> Array:
    """Without the values that look like codes for missing."""
    parsed = table.numbers(name)
    return np.where(np.isin(parsed.values, parsed.codes) | np.isinf(parsed.values), np.nan, parsed.values)


def _described(table: Table, name: str) -> Described:
    kind, start = table.kind(name), (name, nature(table, name), unit_of(table, name))
    try:
        values = {"number": lambda: _numbers(table, name), "date": lambda: table.dates(name).values}.get(
            kind, lambda: table.labels(name).values
        )()
    except TailcoreError as error:
        return Described(*start, None, getattr(error, "problem", str(error)))
    known = values[~pd.isna(values)]
    missing = values.size - known.size
    if not known.size:
        return Described(*start, missing, "")
    if kind == "text":
        counts = pd.Series(known).value_counts()
        listed = ", ".join(label[:20] for label in counts.index[:4]) + " …" * (counts.size > 4)
        return Described(*start, missing, listed, tuple(counts.iloc[:_BARS].tolist()))
    ends = [str(x)[:10] if kind == "date" else bare(float(x)) for x in (known.min(), known.max())]
    scaled = in_years(known) if kind == "date" else known / (np.abs(known).max() or 1)
    bars = np.bincount(np.minimum((scaled - scaled.min()) / (np.ptp(scaled) or 1) * _BARS, _BARS - 1).astype(int))
    coded = " Some look like a code for missing." * (kind == "number" and bool(table.numbers(name).codes))
    return Described(*start, missing, " to ".join(dict.fromkeys(ends)) + coded, tuple(bars.tolist()))


def columns(table: Table) -> list[Described]:
    return [_described(table, name) for name in table.names[:MOST_COLUMNS]]


def time_plot(table: Table) -> Chart | None:
    """The likeliest column against the dates. Of a long record, each stretch's lowest and highest value."""
    found, dated = guess(table), table.of_kind("date")
    years = [name for name in table.names if name.lower() in ("year", "water_year", "yyyy")]
    if not dated + years:
        return None
    name = found.columns[0]
    when = table.dates((dated + years)[0]).values
    y = _numbers(table, name)
    rows = np.flatnonzero(~np.isnat(when) & np.isfinite(y))
    if (rows := rows[np.argsort(when[rows], kind="stable")]).size > 2 * _SPANS:
        parts = np.array_split(rows, _SPANS)
        rows = np.concatenate([part[sorted({y[part].argmin(), y[part].argmax()})] for part in parts])
    label = name + f" ({unit_of(table, name)})" * (bool(unit_of(table, name)) and "(" not in name)
    layer = Layer(
        "line" if rows.size > 200 else "points", in_years(when[rows]), y[rows], size=1 if rows.size > 200 else 6
    )
    return Chart(f"{name} over time", Axis("Year"), Axis(label), [layer], height=240) if rows.size else None

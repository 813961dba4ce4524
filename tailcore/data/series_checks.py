"""Signs that rows are not one clean series: several stations, a total, or a share split."""

import numpy as np
import pandas as pd

from tailcore._common.arrays import Array
from tailcore._common.text import plural
from tailcore.data.table import Table

_MOST_COMPARED = 300_000
_RATIOS = np.array([1.5, 2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 40, 50, 100])


def several_series(table: Table, rows: Array, date: str) -> list[str]:
    """A regular record should have one row for each date. A list of events need not."""
    if any(remedy.option == "duplicates" for remedy in table.remedies):
        return []
    dates = table.dates(date).values[rows]
    distinct, counts = np.unique(dates, return_counts=True)
    if distinct.size < 4 or counts.max() == 1:
        return []
    steps = np.diff(distinct.astype(np.int64))
    if np.mean(np.abs(steps / np.median(steps) - 1) < 0.12) < 0.75 or np.bincount(counts).max() < 0.6 * counts.size:
        return []
    remedy = "If the file holds several series, filter to one."
    for name in table.names[:30] if rows.size <= _MOST_COMPARED else ():
        codes = np.asarray(table.columns[name].text.take(rows).dictionary_encode().indices)
        apart = codes.max() < 2 * counts.max() and not pd.DataFrame({"a": codes, "b": dates}).duplicated().any()
        if apart and (table.kind(name) == "text" or counts.max() not in (12, 24)):
            remedy = f"They look like several series, told apart by {name}: filter to one."
            break
    else:
        if counts.max() >= 12:  # the date is only coarser than the rows
            return []
    return [
        f"{plural(int(np.sum(counts > 1)), 'date')} of {date} come more than once, and every row was counted. {remedy}"
    ]


def total(name: str, x: Array, lines: Array) -> list[str]:
    if x.size > 10 and 0 <= x.min() <= x.max() < 1e300 and x[-1] > 0 and abs(x[:-1].sum() - x[-1]) < 1e-4 * x[-1]:
        return [f"The last value of {name} (line {lines[-1]:,}) is the sum of the others. If it is a total, remove it."]
    return []


def splits(name: str, returns: Array, lines: Array) -> list[str]:
    """Jumps that dwarf the usual return, and lie near a simple ratio."""
    usual = float(np.median(np.abs(returns[np.isfinite(returns)]))) if np.isfinite(returns).any() else 0.0
    notes = []
    for at in np.flatnonzero(np.abs(returns) > max(12 * usual, 0.3))[:50]:
        gaps = np.abs(np.log(_RATIOS) - abs(returns[at]))
        if gaps.min() < min(max(0.03, 6 * usual), 0.12):
            notes.append(
                f"{name} {'falls' if returns[at] < 0 else 'rises'} by a factor of {np.exp(abs(returns[at])):.2f} on "
                f"line {lines[at]:,}, which looks like a share split of {_RATIOS[gaps.argmin()]:g} to 1. It was used "
                "as a return: if it is a split, use adjusted prices."
            )
    return notes[:3]

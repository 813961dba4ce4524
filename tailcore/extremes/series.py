"""What time adds: order, the rate per year, and clusters of exceedances."""

from typing import Any

import numpy as np
import pandas as pd

from tailcore._common import checks
from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError

_YEAR = 365.25 * 86400


def as_dates(dates: Any) -> Array:
    try:
        if isinstance(kind := getattr(dates := checks.as_pandas(dates), "dtype", None), pd.PeriodDtype):
            dates = pd.PeriodIndex(dates).to_timestamp()
        elif isinstance(kind, pd.DatetimeTZDtype):
            dates = pd.DatetimeIndex(dates).tz_localize(None)
        array = np.asarray(dates)
        if array.dtype.kind in "iuf":
            known = ~np.isnan(array)
            if not ((array[known] % 1 == 0) & (array[known] >= 1) & (array[known] <= 9999)).all():
                raise ValueError("numbers must be whole years")
            years = (np.where(known, array, 1970).astype(int) - 1970).astype("datetime64[Y]")
            array = np.where(known, years, np.datetime64("NaT"))
        elif array.dtype.kind == "O":
            array = np.array(
                [None if pd.isna(d) else d.replace(tzinfo=None) if hasattr(d, "tzinfo") else d for d in array]
            )
        return array.astype("datetime64[s]")
    except (TypeError, ValueError, OverflowError) as error:
        raise TailcoreError(f"dates must be dates, years or text such as 1990-12-31 ({error}).") from None


def in_years(when: Array) -> Array:
    """1 January 1990 is 1990.0."""
    year = when.astype("datetime64[Y]")
    start, end = year.astype("datetime64[s]"), (year + 1).astype("datetime64[s]")
    return np.asarray(1970 + year.astype(float) + (when - start) / (end - start))


def dates_of(values: Any, dates: Any, size: int) -> Array | None:
    """Without `dates`, those of a pandas index are used."""
    if dates is None and isinstance(getattr(values, "index", None), pd.DatetimeIndex | pd.PeriodIndex):
        dates = values.index
    if dates is not None and (dates := as_dates(dates)).shape != (size,):
        raise TailcoreError(f"dates must hold one date for each of the {size:,} values, not {dates.size:,}.")
    found: Array | None = dates
    return found


def in_time_order(x: Array, when: Array | None, notes: list[str]) -> Array:
    """The rows that have a value and a date, oldest first. Those that share a date keep their order."""
    rows = np.flatnonzero(checks.present(x if when is None else np.where(np.isnat(when), np.nan, x), notes))
    return rows if when is None else rows[np.argsort(when[rows], kind="stable")]


def per_year_of(per_year: Any, when: Array | None, rows: Array, notes: list[str]) -> float | None:
    """The rate that is typed, or else that of the dates. `rows` are those in use, in time order."""
    if per_year is not None:
        return checks.number("per_year", per_year, 1e-9, 1e12)
    return None if when is None else values_per_year(when[rows], np.sort(when[~np.isnat(when)]), notes)


def _usual_step(dates: Array) -> float:
    steps, counts = np.unique(np.diff(np.unique(dates).astype(np.int64)), return_counts=True)
    return float(steps[counts.argmax()])


def values_per_year(dates: Array, rows: Array, notes: list[str]) -> float:
    """From the `dates` of the values, and those of all the `rows`.

    A blank is a value that was missed, so it counts. Not so where the blanks only show that this column has a longer
    step than the file.
    """
    if rows.size == dates.size or np.unique(dates).size < 2:
        return _rate(dates, notes)
    rate = max(_rate(rows, notes) / max(round(_usual_step(dates) / _usual_step(rows)), 1), _rate(dates, []))
    if rate > 1.02 * _rate(dates, []):
        notes.append(f"Rows with no value count as missed, not as calm, so a year holds {rate:.4g} values.")
    return rate


def _rate(dates: Array, notes: list[str]) -> float:
    """The record is taken to run one usual step past its last date."""
    steps: Array = np.diff(np.unique(dates).astype(np.int64))
    if not steps.size:
        raise TailcoreError("Every row has the same date, so there is no rate per year. Type one, or drop the dates.")
    span = steps.sum() + np.median(steps)
    if (gaps := steps[steps > max(30 * float(np.median(steps)), _YEAR / 12)].sum()) > 0.05 * span:
        notes.append(
            f"Long gaps make up {gaps / span:.0%} of the record, and count as time with no extremes. If nothing was "
            "measured then, type the number of values per year."
        )
    return float(dates.size * _YEAR / span)


def cluster_peaks(x: Array, threshold: float, run_length: int) -> Array:
    """The largest value of each cluster. A cluster ends after `run_length` values at or below the threshold."""
    at = np.flatnonzero(x > threshold)
    if not run_length or not at.size:
        return x[at]
    return np.maximum.reduceat(x[at], np.flatnonzero(np.r_[True, np.diff(at) > run_length]))


def peak_rows(x: Array, threshold: float, run_length: int) -> Array:
    """Where each cluster first reaches its largest value."""
    at = np.flatnonzero(x > threshold)
    cluster = np.cumsum(np.r_[True, np.diff(at) > run_length]) - 1
    highest = x[at] == cluster_peaks(x, threshold, run_length)[cluster]
    return np.asarray(at[highest][np.unique(cluster[highest], return_index=True)[1]])


def extremal_index(x: Array, threshold: float) -> float:
    """The intervals estimator of Ferro and Segers (2003): about 1 / the mean size of a cluster."""
    gaps = np.diff(np.flatnonzero(x > threshold)).astype(float)
    if gaps.max() <= 2:
        return float(min(1, 2 * gaps.mean() ** 2 / np.mean(gaps**2)))
    return float(min(1, 2 * np.mean(gaps - 1) ** 2 / np.mean((gaps - 1) * (gaps - 2))))

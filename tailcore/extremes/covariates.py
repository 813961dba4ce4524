"""The covariates of a fit to extremes, where they are read, and the tests for a trend."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from tailcore._common import checks
from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore._common.result import Quantity
from tailcore._common.text import folded, show
from tailcore.distributions.extreme_fit import ExtremeFit
from tailcore.extremes.series import as_dates, in_years

FOUND = 0.05  # the p-value under which a trend over the dates gets a note
_MOST, _FAR = 10, 0.25  # covariates; and of a covariate's range, beyond it


@dataclass(frozen=True, kw_only=True)
class Slope(Quantity):
    """The change for one unit of the `covariate`."""

    covariate: str


def _read(name: str, column: Any) -> tuple[Array, bool]:
    if (
        column.dtype.kind == "M"
        or isinstance(column.dtype, pd.PeriodDtype)
        or "date" in pd.api.types.infer_dtype(column)
    ):
        return in_years(as_dates(column)), True
    return checks.column(f"The covariate {name}", column), False


@dataclass(frozen=True, eq=False)
class Covariates:
    """`names` lists those of each parameter. The `dated` ones came as dates, and are held in years."""

    columns: dict[str, Array]
    names: dict[str, tuple[str, ...]]
    dated: tuple[str, ...] = ()

    @classmethod
    def of(cls, size: int, **given: Any) -> "Covariates":
        columns, names, dated = dict[str, Array](), dict[str, tuple[str, ...]](), []
        for key, table in given.items():
            own = {} if table is None else checks.named_columns("covariates", table)
            if len(own) > _MOST:
                raise TailcoreError(f"There are {len(own)} covariates; the limit is {_MOST}.")
            for name, column in own.items():
                x, is_date = _read(name, column)
                if x.size != size:
                    raise TailcoreError(f"The covariate {name} has {x.size:,} rows, but there are {size:,} values.")
                name += " of the scale" * (name in columns and not np.array_equal(columns[name], x, equal_nan=True))
                columns[name], names[key] = x, (*names.get(key, ()), name)
                dated += [name] * is_date
        return cls(columns, names, tuple(dict.fromkeys(dated)))

    def __bool__(self) -> bool:
        return bool(self.columns)

    def blanked(self, x: Array) -> Array:
        """`x`, with NaN in each row that lacks a covariate."""
        return np.asarray(x + sum(0 * column for column in self.columns.values()))

    def taking(self, rows: Array) -> "Covariates":
        return replace(self, columns={name: column[rows] for name, column in self.columns.items()})

    @property
    def clocks(self) -> list[str]:
        """Those that count years."""

        def counts_years(name: str, x: Array) -> bool:
            calendar = x.min() > 1500 and x.max() < 2400 and bool((np.diff(x) >= 0).all() or (np.diff(x) <= 0).all())
            return name in self.dated or calendar or bool(re.search(r"year|jahr|ann[ée]e|a[ñn]o\b|^yr", name, re.I))

        return [name for name, x in self.columns.items() if counts_years(name, x)]

    def check(self, count: int, parameters: int, what: str) -> None:
        """That `count` blocks or exceedances can carry the slopes."""
        slopes = sum(map(len, self.names.values()))
        purpose = f"a fit of {parameters + slopes} parameters"
        checks.enough(count, 4 * (parameters + slopes), purpose, "Use fewer covariates.", what)
        for name, x in self.columns.items():
            if x.min() == x.max():
                raise TailcoreError(f"The covariate {name} is constant over the {what}, at {x[0]:g}. Remove it.")

    def reference(self, at: Any, notes: list[str]) -> dict[str, float]:
        """The values at which the fit is read: those given, and otherwise the last row's."""
        if at is not None and not isinstance(at, Mapping):
            raise TailcoreError("at must map each covariate's name to a value.")
        found, known = {name: float(x[-1]) for name, x in self.columns.items()}, {folded(n): n for n in self.columns}
        for key, value in (at or {}).items():
            if (name := known.get(folded(str(key)))) is None:
                raise TailcoreError(
                    f"There is a value for {key!r:.40}, but the covariates are: {', '.join(found) or 'none'}."
                )
            if name in self.dated and not isinstance(value, int | float | np.number):
                value = in_years(as_dates([value]))[0]
            found[name] = checks.number(f"The value of {name}", value, -1e100, 1e100)
        notes += self.extrapolation(found)
        return found

    def extrapolation(self, at: Mapping[str, float]) -> list[str]:
        return [
            f"{name} = {show(at[name])} lies far outside the data, which run from {show(x.min())} to {show(x.max())}. "
            "The interval assumes that the trend goes on unchanged."
            for name, x in self.columns.items()
            if max(at[name] - x.max(), x.min() - at[name]) > _FAR * np.ptp(x)
        ]

    def life(self, at: Mapping[str, float], years: Array, notes: list[str]) -> dict[str, Array]:
        """The clocks, so many `years` after the reference."""
        future = {name: at[name] + years for name in self.clocks}
        if future:
            first = next(iter(future.values()))
            notes.append(f"The design life runs from {show(first[0])} to {show(first[-1])}, with the trend unchanged.")
        elif self:
            notes.append("No covariate counts years, so the design life holds them where the levels are read.")
        return future


def slopes_of(fit: Any, drop: float) -> dict[str, tuple[Slope, ...]]:
    """Empty for a fit that has none."""
    return {
        label: tuple(
            Slope(**vars(q), covariate=name)
            for name, q in zip(fit.names.get(key, ()), fit.slopes(key, drop), strict=True)
        )
        if isinstance(fit, ExtremeFit)
        else ()
        for key, label in (("location", "location"), ("scale", "log_scale"))
    }


def slope_rows(slopes: Mapping[str, tuple[Slope, ...]]) -> list[tuple[str, Quantity]]:
    return [(f"slope of the {key.replace('_', ' ')} on {q.covariate}", q) for key, own in slopes.items() for q in own]


def slopes_p(fit: Any) -> float | None:
    """The likelihood-ratio test, where there are slopes and the fit without them has a maximum."""
    if not (isinstance(fit, ExtremeFit) and fit.slope_count and math.isfinite(fit.plain_log_likelihood)):
        return None
    return float(special.chdtrc(fit.slope_count, max(2 * (fit.log_likelihood - fit.plain_log_likelihood), 0)))


def _scores(x: Array) -> Array:
    _, codes, ties = np.unique(x, return_inverse=True, return_counts=True)
    ranks = (np.cumsum(ties) - ties / 2)[codes] - x.size / 2
    return np.asarray(ranks / (math.sqrt(ranks @ ranks) or 1))


def rank_trend(x: Array) -> tuple[float, float]:
    """Spearman's correlation of a series with its order, and its p-value, which allows for the lag-1 correlation."""
    ranks, order = _scores(x), _scores(np.arange(x.size))
    rho = float(np.clip(ranks @ order, -1 + 1e-12, 1 - 1e-12))
    rest = ranks - rho * order
    lag = float(np.clip(rest[1:] @ rest[:-1] / (rest @ rest or 1), 0, 0.95))
    size = max(x.size * (1 - lag) / (1 + lag) - 2, 1)
    return rho, float(2 * special.stdtr(size, -abs(rho) * math.sqrt(size / (1 - rho * rho))))


def trend_note(what: str, rho: float, p: float) -> str:
    return (
        f"There is a trend: the {what} {'rise' if rho > 0 else 'fall'} over time (p = {p:.2g}). This fit assumes none, "
        "so its levels are an average over the past. Fit the trend, with the dates as a covariate (--covariate)."
    )


def yearly_cycle_p(x: Array, years: Array) -> float:
    """A test of the ranks against one harmonic."""
    return math.exp(-(abs(_scores(x) @ np.exp(2j * np.pi * years)) ** 2))

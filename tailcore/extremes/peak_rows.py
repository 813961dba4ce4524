"""The rows of a threshold fit: in time order, facing the upper tail, with their caps and covariates."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tailcore._common import checks
from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore._common.observed import expanded
from tailcore._common.tails import Flip
from tailcore._common.text import plural
from tailcore.extremes import series
from tailcore.extremes.covariates import Covariates
from tailcore.extremes.peak_models import SEASON, harmonic


@dataclass(frozen=True, eq=False)
class Rows:
    """`bounded` holds the values that are known only to lie further from the tail. Rows that are `counted` stood for
    several values, so their order means nothing."""

    x: Array
    when: Array | None
    origins: Array  # where each stood in the input
    covariates: Covariates
    capped: Array | None
    bounded: Array
    counted: bool
    per_year: float | None

    @classmethod
    def of(
        cls,
        values: Any,
        dates: Any,
        censored: Any,
        counts: Any,
        covariates: Any,
        per_year: Any,
        flip: Flip,
        notes: list[str],
    ) -> "Rows":
        x = checks.column("values", values)
        given, when = Covariates.of(x.size, scale=covariates), series.dates_of(values, dates, x.size)
        rows, sides = expanded(
            given.blanked(x if when is None else np.where(np.isnat(when), np.nan, x)), censored, counts, notes
        )
        order = np.arange(rows.size) if when is None else np.argsort(when[rows], kind="stable")
        rows, sides = rows[order], np.zeros(rows.size) if sides is None else flip.values(sides[order])
        checks.enough(rows.size, 5, "a tail fit")
        own = when if when is None or counts is None else when[rows]
        rate = series.per_year_of(per_year, own, rows if counts is None else np.arange(rows.size), notes)
        x, capped = flip.values(x[rows]), sides > 0 if (sides > 0).any() else None
        return cls(
            x,
            None if when is None else when[rows],
            rows,
            given.taking(rows),
            capped,
            x[sides < 0],
            counts is not None,
            rate,
        )

    def with_season(self) -> "Rows":
        if self.when is None:
            raise TailcoreError("A yearly cycle needs dates. Choose a column of dates.")
        if (months := np.unique(self.when.astype("datetime64[M]").astype(int) % 12).size) < 10:
            raise TailcoreError(
                f"A yearly cycle needs dates all round the year, but these are in {plural(months, 'month')}."
            )
        days = (self.when.astype("datetime64[D]") - self.when.astype("datetime64[Y]")).astype(int) + 1
        own = self.covariates
        names = {"scale": (*own.names.get("scale", ()), *SEASON)}
        return replace(self, covariates=replace(own, columns=own.columns | harmonic(days), names=names))

    def check(self, u: float, run_length: int) -> None:
        if run_length and (self.counted or self.capped is not None):
            raise TailcoreError("A run length does not combine with caps or counts, which hide the peak of a cluster.")
        if count := int(np.sum(self.bounded > u)):
            raise TailcoreError(
                f"{plural(count, 'censored value')} beyond the threshold may truly lie inside it. Move the threshold "
                "past them."
            )

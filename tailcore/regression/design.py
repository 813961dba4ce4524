"""From a response and a table of covariates to a standardised problem, and back."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tailcore._common import checks
from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore._common.text import folded, natural
from tailcore.regression.solver import Problem

MOST_TERMS = 50


@dataclass(frozen=True, eq=False)
class Design:
    """A categorical covariate has a term for each level but its first. `unit` carries the sign of the tail's flip."""

    categories: dict[str, list[str] | None]
    terms: tuple[str, ...]
    centres: Array
    scales: Array
    origin: float
    unit: float
    problem: Problem
    in_time: Array  # where each complete row of the input stands in the problem

    @classmethod
    def of(cls, response: Any, covariates: Any, sign: int, notes: list[str]) -> "Design":
        y, categories, columns = checks.column("y", response), dict[str, list[str] | None](), dict[str, Array]()
        table = checks.named_columns("covariates", covariates) if covariates is not None else {}
        if not table:
            raise TailcoreError("Regression needs at least one covariate: another column, to explain the response.")
        if (rows := len(next(iter(table.values())))) != y.size:
            raise TailcoreError(f"There are {y.size:,} responses but {rows:,} rows of covariates.")
        keep = checks.present(
            np.where(np.any([pd.isna(values) for values in table.values()], axis=0), np.nan, y), notes
        )
        checks.enough(int(keep.sum()), 30, "a tail regression", what="complete rows")
        for name, values in table.items():
            values = values[keep].infer_objects()
            if (values == values.iloc[0]).all():
                raise TailcoreError(f"The covariate {name} is constant, so it has no slope. Remove it.")
            if values.dtype.kind != "O":
                categories[name], columns[name] = None, checks.column(name, values)
                continue
            labels = values.astype(str).to_numpy()
            if len(levels := sorted(set(labels), key=natural)) > MOST_TERMS:
                raise TailcoreError(f"{name} is text with {len(levels):,} different values: too many categories.")
            categories[name] = levels
            columns |= {f"{name}: {level} vs {levels[0]}": (labels == level).astype(float) for level in levels[1:]}
        if len(columns) > MOST_TERMS:
            raise TailcoreError(f"The covariates make {len(columns)} terms; the limit is {MOST_TERMS}.")
        x, y = np.column_stack(list(columns.values())), y[keep]
        if np.ptp(y) == 0:
            raise TailcoreError(f"The response is constant ({y[0]:g}), so it has no tail.")
        # Sorted, so that a tie between solutions cannot depend on the order of the rows.
        if not np.diff(y[order := np.argsort(sign * y)]).all():
            order = np.lexsort((*x.T, sign * y))
        in_time = np.empty_like(order)
        in_time[order] = np.arange(y.size)
        x, y = np.asfortranarray(x.take(order, axis=0)), y[order]
        origin = float(y[(y.size - 1) // 2 : y.size // 2 + 1].mean())
        unit = sign * float(np.median(np.abs(y - origin)[y != origin]))
        centres, scales = x.mean(axis=0), x.std(axis=0)
        x = (x - centres) / scales
        sizes, axes = np.linalg.eigh(x.T @ x / len(x))
        if sizes[0] < 1e-10:
            involved = ", ".join(np.array(list(columns))[np.abs(axes[:, 0]) > 1e-4])
            raise TailcoreError(f"These covariates are collinear: {involved}. Remove one of them.")
        return cls(
            categories,
            tuple(columns),
            centres,
            scales,
            origin,
            unit,
            Problem.of(x, (y - origin) / unit),
            in_time,
        )

    def slopes(self, standard: Array) -> Array:
        return np.asarray(self.unit * standard / self.scales)

    def predicted(self, intercepts: Array, slopes: Array, row: Array) -> Array:
        """The response at a row of terms in their own units, from standardised coefficients."""
        return np.asarray(self.origin + self.unit * (intercepts + slopes @ ((row - self.centres) / self.scales)))

    def row(self, values: Mapping[str, Any]) -> Array:
        """The terms for given values of the covariates."""
        given = {folded(str(key)): value for key, value in values.items()} if isinstance(values, Mapping) else {}
        if given.keys() != set(map(folded, self.categories)):
            raise TailcoreError(f"A prediction needs one value for each of: {', '.join(self.categories)}.")
        row: list[float] = []
        for name, levels in self.categories.items():
            value = given[folded(name)]
            if levels is None:
                row.append(checks.number(name, value, -1e100, 1e100))
            elif folded(str(value)) not in map(folded, levels):
                raise TailcoreError(f"{name} must be one of {', '.join(levels)}; not {value!r:.40}.")
            else:
                row += [folded(level) == folded(str(value)) for level in levels[1:]]
        return np.array(row, float)

"""One cell of the coverage study, and the rows that summarise it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from tailcore._common import intervals
from tailcore._common.arrays import Array
from tailcore._common.result import Quantity
from tailcore.studies.study import Row, Scenario, accuracy, mean_and_error

OPEN = 1e300  # a replicate holds finite numbers only
Found = tuple[float, Quantity, Quantity]  # the truth, and the estimate with its guarded and its model interval


@dataclass(frozen=True)
class Cell:
    """`analyse` draws a sample, and gives what it found for each of the `quantities`."""

    analysis: str
    law: str
    rows: str
    n: int
    quantities: tuple[str, ...]
    analyse: Callable[[np.random.Generator], Sequence[Found]]
    replicates: int
    held_out: bool = False
    setting: str = ""
    promise: Sequence[float] = (0.95,)  # one for all the quantities, or one for each
    yardstick: float | None = None  # the width of the empirical percentile's asymptotic interval

    @property
    def model(self) -> str:
        parts = self.analysis, self.setting, self.law, self.rows if self.rows != "independent" else ""
        return ", ".join(filter(None, parts))

    def scenario(self) -> Scenario:
        key = f"{self.model}, n = {self.n}, {'held out' if self.held_out else 'for design'}"
        return Scenario(key, partial(_replicate, self.analyse), self._rows, self.replicates)

    def _rows(self, table: Array) -> list[Row]:
        rows, promises = [], np.broadcast_to(self.promise, len(self.quantities))
        for name, promise, (error, *ends) in zip(
            self.quantities, promises, table.reshape(len(table), -1, 5).transpose(1, 2, 0), strict=True
        ):
            kinds = dict(zip(intervals.KINDS, (ends[:2], ends[2:]), strict=True))
            widths = {kind: float(np.median(upper - lower)) for kind, (lower, upper) in kinds.items()}
            for kind, (lower, upper) in kinds.items():
                row = accuracy(self.model, kind, error, analysis=self.analysis, quantity=name, n=self.n)
                row["coverage"], row["coverage_se"] = mean_and_error((lower <= 0) & (upper >= 0))
                width = widths[kind] if widths[kind] < OPEN / 2 else None
                rows.append(
                    row
                    | {"promise": float(promise), "truth_below": float(np.mean(lower > 0)), "width": width}
                    | {"over_model": width and (width / widths["model"] if 0 < widths["model"] < OPEN / 2 else None)}
                    | {"over_empirical": width and self.yardstick and width / self.yardstick}
                    | {"open": float(np.mean(upper - lower >= OPEN / 2)), "held_out": self.held_out}
                )
        return rows


def _replicate(analyse: Callable[[np.random.Generator], Sequence[Found]], rng: np.random.Generator) -> Array:
    found = [
        np.r_[model.estimate, *map(intervals.limits, (guarded, model))] - truth
        for truth, guarded, model in analyse(rng)
    ]
    return np.asarray(np.clip(np.ravel(found), -OPEN, OPEN))


def seed_from(rng: np.random.Generator) -> int:
    return int(rng.integers(2**32))

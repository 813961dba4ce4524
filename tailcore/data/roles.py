"""The parts that columns can play beside the measurements. An analysis lists those that it takes."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from tailcore.data.numbers import numeric
from tailcore.data.table import Table


@dataclass(frozen=True, eq=False)
class Role:
    """`guess` gets the table, the columns still free, and the likeliest further measurements among them."""

    name: str  # its key in JSON and in saved analyses
    argument: str  # the function's keyword
    flag: str
    label: str
    help: str
    reading: Literal["numbers", "labels", "dates", "as written"]  # the last is numbers or labels, by the column
    guess: Callable[[Table, list[str], list[str]], list[str]] = lambda table, free, likely: []
    many: bool = False
    needed: bool = False
    split: bool = False  # several columns are joined into one, by the reader

    def read_as(self, table: Table, column: str) -> str:
        if self.reading == "as written":
            digits = table.kind(column) == "date" and numeric(table.columns[column].sample(20)).all()
            return "numbers" if table.kind(column) == "number" or digits else "labels"
        return self.reading


def _few_levels(table: Table, free: list[str], likely: list[str]) -> list[str]:
    return next(([name] for name in free if table.kind(name) == "text" and len(table.levels(name)) <= 20), [])


def _dated(table: Table, free: list[str], likely: list[str]) -> list[str]:
    dated = [name for name in free if table.kind(name) == "date"]
    return (dated or [name for name in free if name.lower() in ("year", "date", "yyyy")])[:1]


COVARIATES = Role(
    "covariates",
    "covariates",
    "--covariate",
    "Covariates",
    "Columns that explain the response. Text columns are categories.",
    "as written",
    lambda table, free, likely: likely,
    many=True,
    needed=True,
)
GROUP = Role(
    "group", "groups", "--group", "Group by", "Grade, size or mill: each gets its own answer.", "labels", _few_levels
)
DATE = Role(
    "date", "dates", "--date", "Dates", "The column that sets the order and the years.", "dates", _dated, split=True
)

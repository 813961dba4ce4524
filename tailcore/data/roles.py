"""The parts that columns can play beside the measurements. An analysis lists those that it takes."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from tailcore.data.guess import nature
from tailcore.data.numbers import numeric
from tailcore.data.table import Table
from tailcore.data.vocabulary import GRADE, words


@dataclass(frozen=True, eq=False)
class Role:
    """`guess` gets the table, the columns still free, and the likeliest further measurements among them."""

    name: str  # its key in JSON and in saved analyses
    argument: str  # the function's keyword
    flag: str
    label: str
    help: str
    reading: Literal["numbers", "labels", "dates", "as written", "amounts"]  # numbers, or else labels and dates
    guess: Callable[[Table, list[str], list[str]], list[str]] = lambda table, free, likely: []
    many: bool = False
    needed: bool = False
    split: bool = False  # several columns are joined into one, by the reader
    marked: bool = False  # one of the column's labels marks the rows, and a blank marks none

    def read_as(self, table: Table, column: str) -> str:
        if self.reading in ("as written", "amounts"):
            digits = table.kind(column) == "date" and numeric(table.columns[column].sample(20)).all()
            if self.reading == "amounts":
                return "dates" if table.kind(column) == "date" else "numbers"
            return "numbers" if table.kind(column) == "number" or digits else "labels"
        return self.reading


def _grade(table: Table, free: list[str], likely: list[str]) -> list[str]:
    """A column of a few labels, and by preference one that is named like a grade."""
    named = {name: bool(GRADE.search(words(name))) for name in free[:60] if nature(table, name) == "label"}
    few = (
        name
        for name in sorted(named, key=lambda name: not named[name])
        if (
            named[name]
            or (table.kind(name) == "text" and not re.search("remark|comment|note|mode|bemerk", words(name)))
        )
        and len(table.levels(name)) <= min(20, table.lines.size / 5)
    )
    return next(([name] for name in few if not status_column(table, [name])), [])


def _dated(table: Table, free: list[str], likely: list[str]) -> list[str]:
    dated = [name for name in free if table.kind(name) == "date"]
    return (dated or [name for name in free if words(name) in ("year", "water year", "date", "yyyy", "jahr")])[:1]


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
TREND = Role(
    "covariates",
    "covariates",
    "--covariate",
    "Trend",
    "Covariates that the extremes follow, such as the year. Dates count in years.",
    "amounts",
    many=True,
)
SPREAD = Role(
    "scale_covariates",
    "scale_covariates",
    "--scale-covariate",
    "Trend in the scale",
    "Covariates that the log of the scale follows.",
    "amounts",
    many=True,
)
GROUP = Role(
    "group", "groups", "--group", "Group by", "Grade, mill or station: each gets its own answer.", "labels", _grade
)
DATE = Role(
    "date", "dates", "--date", "Dates", "The column that sets the order and the years.", "dates", _dated, split=True
)
CENSORED = Role(
    "censored",
    "censored",
    "--censored",
    "Survivors or caps",
    "The column that marks survivors or capped claims, whose true value lies above the recorded one.",
    "labels",
    marked=True,
)
COUNT = Role("count", "counts", "--count", "Counts", "How many values each row stands for.", "numbers")
BATCH = Role("batch", "batches", "--batch", "Batches", "The batch, mill or sub-sample of each specimen.", "labels")
_SURVIVED = re.compile(
    r"surviv|suspen|censor|capped|run.?(ning|out)|unbroken|(no|not|non)\W*(fail|br[eo])|proof|intact|^pass",
    re.IGNORECASE,
)


def status_column(table: Table, free: list[str]) -> tuple[str, str] | None:
    """A column that seems to say which values are censored, and the label that seems to say so."""
    for name in free[:30]:
        cells = set(table.columns[name].sample().text.to_pylist())
        if len(cells) <= 4 and (marks := sorted(filter(_SURVIVED.search, cells))):
            return name, marks[0]
        flags = {cell.lower() for cell in cells}
        for yes, no in (("1", "0"), ("true", "false"), ("yes", "no"), ("y", "n"), ("s", "f")):
            if flags == {yes, no} and re.search(
                "cens|surviv|suspen|capped|status|event|fail|broke", name, re.IGNORECASE
            ):
                return name, yes if yes == "s" or re.search("cens|surviv|suspen|capped", name, re.IGNORECASE) else no
    return None


def measured(name: str, label: str, help: str, pattern: str, needed: bool = False) -> Role:
    """A further measurement, guessed by a pattern for its name."""

    def guess(table: Table, free: list[str], likely: list[str]) -> list[str]:
        return [each for each in free if table.kind(each) == "number" and re.search(pattern, words(each))][:1]

    return Role(name, name, f"--{name}", label, help, "numbers", guess, needed=needed)

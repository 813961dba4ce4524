"""What every analysis provides, and one finished run of it."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from tailcore._common.errors import TailcoreError
from tailcore._common.result import Quantity, Result, plain
from tailcore._common.text import percent, show
from tailcore.data import Dataset, Selection, Table, select
from tailcore.figures.chart import Chart, Heatmap


@dataclass(frozen=True)
class Answer:
    """The headline: what was estimated, its value, how sure it is, and what it means."""

    title: str
    value: str
    unit: str
    interval: str
    meaning: str


@dataclass(frozen=True)
class Evidence:
    """Charts and further tables for a report."""

    charts: Sequence[Chart | Heatmap]
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)


@dataclass(frozen=True)
class Analysis:
    name: str  # the page's URL and the command
    title: str
    question: str
    function: Callable[..., Result]
    inputs: Callable[[Dataset], dict[str, Any]]  # the function's data arguments; the rest are settings
    answer: Callable[["Run"], Answer]
    tables: Callable[["Run"], dict[str, pd.DataFrame]]  # quick ones: no new computation
    evidence: Callable[["Run"], Evidence]
    method: Sequence[str]  # paragraphs of plain text
    references: Sequence[str]
    columns: int = 1  # how many columns it needs
    pairwise: bool = False  # it takes more columns too, and drops missing values by pair
    ordered: bool = False  # it reads the rows as a time series

    def select(self, table: Table, selection: Selection) -> Dataset:
        count = len(selection.columns)
        if count < self.columns or (count > self.columns and not self.pairwise):
            wanted = f"{'at least ' if self.pairwise else ''}{self.columns} column{'s' if self.columns > 1 else ''}"
            raise TailcoreError(f"{self.title} needs {wanted}, not {count}.")
        return select(table, selection, pairwise=self.pairwise, ordered=self.ordered)

    def complete(self, dataset: Dataset, settings: Mapping[str, Any]) -> dict[str, Any]:
        """The settings with every default filled in, so that a record of them stands alone."""
        inputs = self.inputs(dataset)
        parameters = inspect.signature(self.function).parameters
        defaults = {name: item.default for name, item in parameters.items() if name not in inputs}
        if unknown := sorted(set(settings) - set(defaults)):
            raise TailcoreError(f"{self.title} has no setting called {unknown[0]!r:.40}.")
        return {**defaults, **settings}

    def run(self, dataset: Dataset, settings: Mapping[str, Any]) -> "Run":
        settings = self.complete(dataset, settings)
        return Run(self, dataset, plain(settings), self.function(**self.inputs(dataset), **settings))


@dataclass(frozen=True, eq=False)
class Run:
    analysis: Analysis
    dataset: Dataset
    settings: dict[str, Any]
    result: Any

    @property
    def notes(self) -> tuple[str, ...]:
        return (*self.dataset.notes, *self.result.notes)

    @property
    def unit(self) -> str:
        """The typed unit, unless a transform has made it wrong."""
        selection = self.dataset.selection
        return selection.unit if selection.transform in (None, "negate") else ""

    def name(self, column: int = 0) -> str:
        """A column's name, with its transform."""
        selection = self.dataset.selection
        forms = {
            "negate": "−{}",
            "log": "log {}",
            "log-returns": "{} log-return",
            "neg-log-returns": "{} log-loss",
        }
        return forms.get(selection.transform or "", "{}").format(selection.columns[column])

    def label(self, column: int = 0) -> str:
        """An axis title."""
        return f"{self.name(column)} ({self.unit})" if self.unit else self.name(column)

    def amount(self, value: float | None, digits: int = 5) -> str:
        return f"{show(value, digits)} {self.unit}".strip()


def interval_text(
    quantity: Quantity, confidence: float, kind: str = "interval", digits: int = 5, se: str = "standard error"
) -> str:
    if quantity.lower is None and quantity.upper is None:
        return "No interval"
    lower, upper = ("no limit" if x is None else show(x, digits) for x in (quantity.lower, quantity.upper))
    error = "" if quantity.se is None else f" · {se} {show(quantity.se, 3)}"
    return f"{percent(confidence)} {kind} {lower} to {upper}{error}"


def result_table(run: Run) -> dict[str, pd.DataFrame]:
    return {"Result": run.result.to_frame()}

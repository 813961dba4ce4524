"""One analysis of one dataset with one set of settings. Every cache key is made here."""

import hashlib
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from tailcore._common.checks import MISSING_VALUE
from tailcore._common.text import show
from tailcore.data import Dataset

if TYPE_CHECKING:
    from tailcore.analyses.base import Analysis, Content, Step

T = TypeVar("T")
_FORMS = {"negate": "−{}", "log": "log {}", "log-returns": "{} log-return", "neg-log-returns": "{} log-loss"}


class Store:
    """Keeps finished work. This one lasts as long as its runs; the dashboard's is shared and bounded."""

    def __init__(self) -> None:
        self._kept: dict[Hashable, Any] = {}

    def keep(self, key: Hashable, compute: Callable[[], T]) -> T:
        if key not in self._kept:
            self._kept[key] = compute()
        found: T = self._kept[key]
        return found

    def keep_slow(self, key: Hashable, compute: Callable[[], T]) -> T:
        """For work that is worth finishing even if its caller goes away."""
        return self.keep(key, compute)


@dataclass(frozen=True, eq=False)
class Run:
    analysis: "Analysis"
    dataset: Dataset
    settings: dict[str, Any]
    store: Store

    @property
    def inputs(self) -> dict[str, Any]:
        return self.analysis.inputs(self.dataset)

    @cached_property
    def result(self) -> Any:
        function, staged = self.analysis.function, self.analysis.compute
        key = function, self.dataset.key, repr(self.settings)
        return self.store.keep(key, lambda: staged(self) if staged else function(**self.inputs, **self.settings))

    def get(self, step: "Step[T]", **view: Any) -> T:
        return self.store.keep((step.key(self), self.dataset.key, repr(view)), lambda: step.make(self, **view))

    def reusing(self, function: Callable[..., T]) -> Callable[..., T]:
        """A slow function, with its results kept by its arguments."""

        def digest(x: Any) -> Hashable:
            return (x.shape, hashlib.sha256(x.tobytes()).digest()) if isinstance(x, np.ndarray) else x

        return lambda *given: self.store.keep_slow((function, *map(digest, given)), lambda: function(*given))

    def but(self, **settings: Any) -> "Run":
        """The same with some settings changed."""
        return self.analysis.prepare(self.dataset, self.settings | settings, self.store)

    def contents(self) -> list["Content"]:
        """Every view of every section."""
        return [self.get(section, **view) for section in self.analysis.sections for view in section.views(self)]

    @property
    def notes(self) -> tuple[str, ...]:
        counted = self.analysis.measurements.blanks  # the dataset has said which rows are blank
        return (*self.dataset.notes, *(n for n in self.result.notes if not (counted and n.endswith(MISSING_VALUE))))

    @property
    def unit(self) -> str:
        """The typed unit, unless a transform has made it wrong."""
        selection = self.dataset.selection
        return selection.unit if selection.transform in (None, "negate") else ""

    def name(self, column: str | None = None) -> str:
        """A column's name, by default the first's, with its transform."""
        selection = self.dataset.selection
        return _FORMS.get(selection.transform or "", "{}").format(column or self.dataset.frame.columns[0])

    @property
    def label(self) -> str:
        """An axis title."""
        return f"{self.name()} ({self.unit})" if self.unit else self.name()

    def amount(self, value: float | None, digits: int = 5) -> str:
        return self.with_unit(show(value, digits))

    def with_unit(self, text: str) -> str:
        return f"{text} {self.unit}".strip()

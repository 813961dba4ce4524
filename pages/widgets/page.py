"""The frame that every analysis page fills, in the same order."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

import streamlit as st

from pages.widgets import display
from pages.widgets.cache import remember
from pages.widgets.controls import Controls, raise_deferred
from pages.widgets.downloads import downloads
from pages.widgets.picker import Roles, pick, preview
from pages.widgets.reopen import announce
from tailcore import TailcoreError
from tailcore._common.checks import DEFAULT_SEED, looks_like_prices
from tailcore._common.result import plain
from tailcore.analyses.base import Analysis, Run

T = TypeVar("T")


class Page(Controls):
    """A page's data, settings and areas. The settings named in `per_data` reset when the data change."""

    def __init__(self, analysis: Analysis, roles: Roles, per_data: Sequence[str] = ()) -> None:
        super().__init__(analysis.name)
        st.session_state.pop("deferred", None)
        self.analysis = analysis
        st.title(analysis.question, anchor=False)
        with st.container():
            announce(analysis.name)
        self.dataset, self.shared, self.local = pick(analysis, roles)
        table, chosen = self.dataset.table, self.dataset.selection
        self._reset_on(
            "data",
            (table.fingerprint, table.sheet, chosen.columns, chosen.covariates, chosen.group, chosen.transform),
            per_data,
        )

        self.top, self.area = st.container(), st.container()
        preview(self.dataset)
        with st.expander("How this works", icon=":material/menu_book:"):
            for paragraph in analysis.method:
                st.markdown(display.literal(paragraph))
            for reference in analysis.references:
                display.caption(reference)
        self.advanced = st.expander("Advanced settings", icon=":material/tune:")
        self._downloads = st.container()

    @contextmanager
    def body(self, area: Any = None) -> Iterator[None]:
        """The area for the answer and its charts. Bad input is explained there, and the controls stay."""
        with area or self.area:
            try:
                raise_deferred()
                yield
            except TailcoreError as error:
                display.error(error)
                display.notes(self.dataset.notes)

    def remember(self, key: object, compute: Callable[[], T]) -> T:
        """Cache work on this page's data. `key` names the work and the settings that it depends on."""
        return remember((self.analysis.name, self.dataset.key, repr(key)), compute)

    def run(self, **settings: Any) -> Run:
        """Run the analysis and offer its downloads. Settings without a control come from a saved analysis."""
        known = self.analysis.complete(self.dataset, {})
        settings = known | {name: value for name, value in self.values.items() if name in known} | settings
        inputs = self.analysis.inputs(self.dataset)
        result = self.remember(repr(settings), lambda: self.analysis.function(**inputs, **settings))
        return self.publish(settings, result)

    def publish(self, settings: dict[str, Any], result: Any) -> Run:
        run = st.session_state["shown"] = Run(self.analysis, self.dataset, plain(settings), result)
        with self._downloads:
            downloads(run)
        return run

    def tail(self, default: str, resets: Sequence[str] = ("p",)) -> str:
        """The choice of tail. The settings in `resets` return to their defaults when it changes."""
        options = {"lower": "Lower", "upper": "Upper"}
        tail: str = self.choice("tail", "Tail", options, "Small values or large ones.", default, buttons=True)
        self._reset_on("tail", tail, resets)
        return tail

    def _reset_on(self, what: str, state: object, names: Sequence[str]) -> None:
        if self.values.setdefault(f"last {what}", state) != state:
            self.values[f"last {what}"] = state
            for name in names:
                self.values.pop(name, None)

    def offer_returns(self, transform: str) -> None:
        """One click from prices to returns, where the data look like prices."""
        data = self.dataset
        columns = (data.frame[name].to_numpy() for name in data.selection.columns)
        if data.selection.transform is None and all(map(looks_like_prices, columns)):
            label = f"These look like prices: use {transform.replace('neg-', 'negative ')}"
            help = "Returns are taken in date order, if there is a column of dates."
            st.button(label, type="primary", on_click=self.local.set, kwargs={"transform": transform}, help=help)

    def confidence(self) -> float:
        return float(self.number("confidence", "Confidence", 0.95, "The level of the intervals."))

    def seed(self) -> int:
        return int(self.number("seed", "Seed", DEFAULT_SEED, "The same seed gives the same numbers.", 1))

    def replicates(self) -> int | None:
        help = "More resamples steady the interval. By default there are fewer for large samples; 0 for none."
        count: int | None = self.number("replicates", "Bootstrap resamples", None, help, 100, "Automatic")
        return count

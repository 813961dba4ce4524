"""The frame that every analysis page fills, in the same order."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import streamlit as st

from pages.widgets import display
from pages.widgets.cache import progress
from pages.widgets.controls import Controls, raise_deferred
from pages.widgets.data_panel import data_panel, remedies
from pages.widgets.downloads import downloads
from pages.widgets.jobs import SharedStore
from pages.widgets.picker import pick
from pages.widgets.reopen import announce
from pages.widgets.settings import control
from pages.widgets.slider import live_slider
from tailcore import TailcoreError
from tailcore._common.checks import looks_like_prices
from tailcore.analyses.base import Analysis, Section
from tailcore.analyses.run import Run
from tailcore.analyses.settings import Context
from tailcore.data.roles import GROUP
from tailcore.figures.chart import Chart


class Page(Controls):
    """A page's data and areas. `places` holds the containers for its controls, and a script may add to them."""

    def __init__(self, analysis: Analysis) -> None:
        super().__init__(analysis.name)
        st.session_state.pop("deferred", None)
        self.analysis = analysis
        st.title(analysis.question, anchor=False)
        with st.container():
            announce(analysis.name)
        self.dataset, self.shared, self.local = pick(analysis)

        with st.container():
            self._offer_returns()
            remedies(self.dataset, self.shared)
            self.places = {"main": display.row()}
            self._job = st.empty()
        self.area = st.container()
        data_panel(self.dataset, self.shared)
        with st.expander("How this works", icon=":material/menu_book:"):
            for paragraph in analysis.method:
                st.markdown(display.literal(paragraph))
            for reference in analysis.references:
                display.caption(reference)
        with st.expander("Advanced settings", icon=":material/tune:"):
            self.places["advanced"] = st.container(horizontal=True, gap="medium", key="advanced")
        self._downloads = st.container()

    @cached_property
    def run(self) -> Run:
        """Draws the controls. Nothing is computed until it is asked for."""
        settings = self.analysis.defaults
        for setting in self.analysis.settings:
            with self.places.get(setting.place) or self.places["advanced"]:
                settings[setting.name] = control(self, setting, settings[setting.name], Context(self.dataset, settings))
                if setting.asked_for and settings[setting.name] is None:
                    if settings[setting.asked_for] is not None:
                        st.info(f"Choose under “{setting.label}” to have it tested.", icon=":material/help:")
                    settings |= {setting.name: self.analysis.defaults[setting.name], setting.asked_for: None}
        raise_deferred()
        return self.analysis.prepare(self.dataset, settings, SharedStore(self._job))

    @contextmanager
    def body(self, area: Any = None) -> Iterator[None]:
        """The area for the answer and its charts. Bad input is explained there, and the controls stay."""
        with area or self.area:
            try:
                with progress():
                    yield
            except TailcoreError as error:
                display.error(error)
                display.notes(self.dataset.notes)

    def answer(self, section: Section | None = None, **view: Any) -> None:
        """The headline, with the section's live slider if one is given."""
        run = self.run
        answer = ((section and section.slider and section.slider.answer) or run.analysis.answer)(run, **view)
        if section and section.slider and (live := run.get(section, **view).live):
            moved = section.slider.moved
            live_slider(section.slider, answer, live, lambda value: self.set(**moved(value, run)))
        else:
            display.answer(answer)
        if "result" in vars(run):
            self.publish()

    def stop_at_groups(self) -> None:
        """With groups, shows their answers side by side in place of the rest of the page."""
        if (own := self.run.analysis) is not self.analysis:
            self.answer()
            self.notes()
            left, right = st.columns([6, 5], gap="medium")
            with left:
                display.tables(own.tables(self.run))
            with right:
                self.show(own.sections[0])
            st.stop()

    def notes(self) -> None:
        """With a button for each that a choice of columns settles."""
        display.notes(self.run.notes)
        for remedy in self.run.analysis.remedies(self.run):
            st.button(remedy.label, type="primary", on_click=self.local.set, kwargs={remedy.option: [remedy.value]})

    def charts(self, items: Sequence[Any], across: int = 2, *, pick: str) -> None:
        """In those whose titles start with `pick`, a click on an observation asks how rare it is."""

        def picked(key: str) -> None:
            if points := st.session_state[key].selection.points:
                self.set(level=[float(f"{points[0]['y']:.10g}")])

        def draw(chart: Chart) -> None:
            if not chart.title.startswith(pick):
                return display.chart(chart)
            key, caption = f"pick {chart.title}", f"{chart.caption} Click a point to see how rare it is.".strip()
            chart = replace(chart, caption=caption, clicks=True)
            return display.chart(chart, key=key, on_select=partial(picked, key), selection_mode="points")

        display.charts(items, across, draw)

    def publish(self) -> None:
        """Offer the downloads. They are made outside any page's run, so they cannot show progress."""
        if st.session_state.get("shown") is not self.run:
            self.run.result  # noqa: B018 - there is nothing to download of a run that fails
            st.session_state["shown"] = self.run
            with self._downloads:
                downloads(replace(self.run, store=SharedStore()))

    def split_for_rarity(self) -> tuple[Any, Any, Any]:
        """The areas above "How rare is this value?", for its answer, and below it."""
        with self.area:
            above = st.container()
            grouped = GROUP in self.dataset.roles and self.analysis.grouped
            with st.container(border=not grouped, horizontal=True, vertical_alignment="center", gap="medium"):
                self.places["rare"], said = st.container(horizontal=True, width="content", key="rare"), st.container()
            return above, said, st.container()

    def heading(self, section: Section) -> None:
        if section.title:
            st.subheader(section.title, anchor=False)

    def show(self, section: Section, **view: Any) -> None:
        """A section under its heading, with its tables above its charts."""
        self.heading(section)
        content = self.run.get(section, **view)
        display.tables(content.tables)
        display.charts(content.charts, section.across)
        display.notes(content.notes)

    def offer_check(self) -> None:
        """The button that simulates the headline's interval. What it found stays until a setting changes."""
        if not (section := self.analysis.check) or not section.views(self.run):
            return
        asked = section.key(self.run), self.dataset.key
        help = "Repeats your analysis on samples from several tails that fit your data. It takes about ten seconds."
        if st.button(section.title, icon=":material/fact_check:", help=help):
            st.session_state["checked"] = asked
        if st.session_state.get("checked") == asked:
            content, (left, right) = self.run.get(section), st.columns(2, gap="medium")
            with left:
                display.chart(*content.charts)
            with right:
                display.tables(content.tables)
                display.notes(content.notes)

    def _offer_returns(self) -> None:
        """One click from prices to returns, where the data look like prices."""
        data, transform = self.dataset, self.analysis.measurements.returns
        columns = (data.frame[name].to_numpy() for name in data.selection.columns)
        if transform and data.selection.transform is None and all(map(looks_like_prices, columns)):
            label = f"These look like prices: use {transform.replace('neg-', 'negative ')}"
            help = "Returns are taken in date order, if there is a column of dates."
            st.button(label, type="primary", on_click=self.local.set, kwargs={"transform": transform}, help=help)

"""The frame that every analysis page fills, in the same order."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import Any

import streamlit as st

from pages.widgets import display
from pages.widgets.address import Address, of_example, of_selection
from pages.widgets.cache import progress
from pages.widgets.controls import Controls, raise_deferred
from pages.widgets.data_panel import data_panel, remedies
from pages.widgets.downloads import downloads
from pages.widgets.exclusions import pick as pick_lines
from pages.widgets.exclusions import picked_bar
from pages.widgets.jobs import SharedStore
from pages.widgets.picker import TRANSFORMS, pick, scopes
from pages.widgets.reopen import announce
from pages.widgets.settings import control
from pages.widgets.slider import canvas, is_drawn, live_slider
from tailcore import TailcoreError
from tailcore._common.checks import looks_like_prices
from tailcore.analyses import load
from tailcore.analyses.base import Analysis, Section
from tailcore.analyses.run import Run
from tailcore.analyses.settings import Context
from tailcore.analyses.spelling import spelled
from tailcore.data.examples import Example
from tailcore.data.roles import DATE, GROUP
from tailcore.data.stacking import title


class Page(Controls):
    """A page's data and areas. `places` holds the containers for its controls, and a script may add to them."""

    def __init__(self, analysis: Analysis) -> None:
        super().__init__(analysis.name)
        st.session_state.pop("deferred", None)
        self.analysis, st.session_state["labels"] = analysis, analysis.labels
        st.title(analysis.question, anchor=False)
        self._address = Address(analysis)
        with st.container():
            announce(analysis.name)
            self._complaints = st.container()
        self._picked = picked = pick(analysis)
        self.dataset, self.shared, self.local = picked.dataset, picked.shared, picked.local

        with st.container():
            self._offer_returns()
            remedies(self.dataset, self.shared)
            self.places = {"main": display.row()}
            self._job = st.empty()
        with st.container(horizontal=True, vertical_alignment="center", key="beside"):
            display.caption(self._what())
            self._downloads = st.container(horizontal=True, width="content", key="downloads")
        self.area = st.container()
        self._in_tab = False
        self._first: Any = None  # the area that explains bad input in full
        data_panel(self.dataset, self.shared)
        with st.expander("How this works", icon=":material/menu_book:"):
            display.paragraphs(analysis.method, analysis.references)
        if any(setting.place != "main" for setting in analysis.settings):
            with st.expander("Advanced settings", icon=":material/tune:"):
                self.places["advanced"] = st.container(horizontal=True, gap="medium", key="advanced")
        display.enable_saving()
        with st.container():
            picked_bar(self.dataset, self.shared)

    def _what(self) -> str:
        """The data in a line, which says when they are Tailcore's guess."""
        chosen = self.dataset.selection
        parts = [title(chosen.columns) + f" ({chosen.unit})" * bool(chosen.unit and not chosen.transform)]
        parts += [f"as {TRANSFORMS[chosen.transform].lower().removeprefix('prices to ')}"] * chosen.returns
        parts += [
            f"{role.label.lower()} {', '.join(names)}" for role, names in chosen.roles if role is GROUP or role.needed
        ]
        parts += [f"{chosen.filter_column} {' or '.join(chosen.filter_values)}"] * bool(chosen.filter_column)
        text = f"{', '.join(parts)}: {self.dataset.rows_used:,} rows"
        return f"Tailcore chose {text}. Change that in the sidebar." if self._picked.guessed else text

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
        run, source = self.analysis.prepare(self.dataset, settings, SharedStore(self._job)), self._picked.source
        chosen = any(
            key != "exclusions" and not key.startswith("unit.") for key in (*self.shared.values, *self.local.values)
        )
        self._address.write(run, source if isinstance(source, Example) else None, chosen)
        with self._complaints:
            display.warning(self._address.complaints)
        return run

    @contextmanager
    def body(self, area: Any = None) -> Iterator[None]:
        """The area for the answer and its charts. Bad input is explained there, and the controls stay."""
        self._first = self._first or area or self.area
        with area or self.area:
            try:
                with progress():
                    yield
            except TailcoreError as error:
                display.error(error)
                if not area or area is self._first:
                    display.notes(self.dataset.notes)

    def answer(self, section: Section | None = None, **view: Any) -> None:
        """The headline, with the section's live slider if one is given."""
        run = self.run
        answer = ((section and section.slider and section.slider.answer) or run.analysis.answer)(run, **view)
        self.publish()
        early = st.empty()
        if section and section.slider and not is_drawn(section.slider):  # the answer need not wait for its charts
            with early:
                display.answer(answer)
        live = section and run.get(section, **view).live
        early.empty()
        if section and section.slider and live:
            moved = section.slider.moved or (lambda value, run: {})
            live_slider(section.slider, answer, live, lambda value: self.set(**moved(value, run)), self.pick)
        else:
            display.answer(answer)

    def pick(self, lines: tuple[int, ...]) -> None:
        """A click on an observation offers to leave it out, and asks how rare it is where the page can say."""
        pick_lines(self.shared, lines)
        if "rare" in self.places and (values := self.dataset.values[self.dataset.lines == lines[0]]).size == 1:
            self.set(level=[float(f"{values[0]:.10g}")])

    def link(self, name: str, settings: Mapping[str, Any]) -> dict[str, list[str]]:
        """The address at which another page shows these data with those settings."""
        chosen, source = self.dataset.selection, self._picked.source
        words = {key: spelled(value) for key, value in settings.items()}
        if isinstance(source, Example):
            return of_example(source) | of_selection(chosen, load(name)) | words
        self.shared.set(column=chosen.columns[0], stack=chosen.stack, stacked=chosen.columns if chosen.stack else None)
        scopes(name, source)[1].set(transform=chosen.transform, date=chosen.one(DATE))
        return words

    def tabs(self, parts: Mapping[str, Callable[[], object]]) -> None:
        """Only the open tab is computed and drawn."""
        for tab, draw in zip(
            st.tabs(list(parts), key=f"{self.scope}.tab", on_change="rerun"), parts.values(), strict=True
        ):
            if tab.open:
                self._in_tab = True
                with self.body(tab):
                    draw()
                self._in_tab = False

    def beside(self, section: Section, share: float = 0.5, **view: Any) -> None:
        """A section with its tables to the left of its chart."""
        content, (left, right) = self.run.get(section, **view), st.columns([share, 1 - share], gap="medium")
        with left:
            display.tables(content.tables)
            display.notes(content.notes)
        with right:
            self.charts(content.charts, 1)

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

    def charts(self, items: Sequence[Any], across: int = 2) -> None:
        """Those of the first screen, and any whose observations can be picked, are drawn on a canvas."""
        if self._in_tab and not any(chart.tags for chart in items):
            display.charts(items, across)
        else:
            canvas(items, across, picked=self.pick)

    def publish(self) -> None:
        """Offer the downloads. They are made outside any page's run, so they cannot show progress."""
        if st.session_state.get("shown") is not self.run:
            st.session_state["shown"] = self.run
            with self._downloads:
                downloads(replace(self.run, store=SharedStore()), self._picked.source)

    def split_for_rarity(self) -> tuple[Any, Any, Any]:
        """The areas above "How rare is this value?", for its answer, and below it."""
        with self.area:
            above = st.container()
            grouped = GROUP in self.dataset.roles and self.analysis.grouped
            with st.container(border=not grouped, horizontal=True, vertical_alignment="center", gap="medium"):
                self.places["rare"], said = st.container(horizontal=True, width="content", key="rare"), st.container()
            return above, said, st.container()

    def show(self, section: Section, **view: Any) -> None:
        """A section, with its tables above its charts."""
        content = self.run.get(section, **view)
        display.tables(content.tables)
        self.charts(content.charts, section.across)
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
            self.beside(section)

    def _offer_returns(self) -> None:
        """One click from prices to returns, where the data look like prices."""
        data, transform = self.dataset, self.analysis.measurements.returns
        columns = (data.frame[name].to_numpy() for name in data.selection.columns)
        if transform and data.selection.transform is None and all(map(looks_like_prices, columns)):
            label = f"These look like prices: use {transform.replace('neg-', 'negative ')}"
            help = "Returns are taken in date order, if there is a column of dates."
            st.button(label, type="primary", on_click=self.local.set, kwargs={"transform": transform}, help=help)

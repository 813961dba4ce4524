"""The classroom: short lessons on simulated data. Every setting lives in the URL."""

import time
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from pages.widgets import display
from pages.widgets.cache import cached
from pages.widgets.slider import canvas
from tailcore import TailcoreError, lessons
from tailcore._common.progress import listening
from tailcore.studies.engine import Outcome, replicates_of

_LAST_SAMPLE = 999_999


def control(name: str, label: str, options: Mapping[Any, str], default: Any, help: str, resets: bool = False) -> Any:
    """A choice kept in the URL. A link can only name one of the options, which bounds the work it asks for."""
    spelled, key = {str(option): option for option in options}, f"study.{st.query_params.get('lesson')}.{name}"
    text = st.query_params.get(name, str(default))
    if text not in spelled:
        complaints.append(
            f"The link sets {name} to {text:.30}, but it must be one of {', '.join(spelled)}. Using {default}."
        )
        text = str(default)

    def changed() -> None:
        st.query_params.from_dict(({} if resets else st.query_params.to_dict()) | {name: st.session_state[key]})

    st.session_state[key] = text
    shown: dict[str, Any] = {"options": list(spelled), "format_func": lambda word: options[spelled[word]], "help": help}
    if len(options) > 7:
        st.selectbox(label, key=key, on_change=changed, width=220, **shown)
    else:
        st.segmented_control(label, key=key, on_change=changed, required=True, **shown)
    return spelled[text]


complaints: list[str] = []
name = control("lesson", "Lesson", lessons.TITLES, "censoring", "Copy the page's address to share it as it is.", True)
lesson = lessons.load(name)
st.title(lesson.question, anchor=False)
number = st.query_params.get("sample", "1")
if not (number.isascii() and number.isdecimal() and len(number) <= 6):
    complaints.append(f"The link's sample must be a whole number up to {_LAST_SAMPLE:,}. Using 1.")
    number = "1"
with st.container(horizontal=True, gap="medium", vertical_alignment="bottom"):
    settings = {key: control(key, c.label, c.options, c.default, c.help) for key, c in lesson.controls.items()}
    following = {"sample": str(int(number) % _LAST_SAMPLE + 1)}
    st.button("New sample", type="primary", on_click=st.query_params.update, args=(following,), help="Draw fresh data.")
with st.container():
    display.warning(complaints)
    display.enable_saving()
display.takeaway(lesson.takeaway)

problems = st.empty()
identity = f"{name} {settings}"
if st.session_state.get("lesson", [None])[0] != identity:
    st.session_state["lesson"] = identity, []
outcomes: list[Outcome] = st.session_state["lesson"][1]
try:
    with listening(None):
        first = cached((identity, number), lambda: lesson.one_sample(np.random.default_rng(int(number)), **settings))
except TailcoreError as error:
    first = []
    with problems:
        display.error(f"This sample could not be fitted. {error}")
running = len(outcomes) < lesson.replicates


@st.fragment(run_every=1 if running else None)
def results() -> None:
    """Adds replicates for part of each second, and draws what there is."""
    due = time.monotonic() + (0.6 if outcomes else 0.2)
    while len(outcomes) < lesson.replicates and time.monotonic() < due:
        outcomes.extend(
            replicates_of(partial(lesson.replicate, **settings), identity, 1, len(outcomes), len(outcomes) + 1)
        )
    good = np.array([outcome for outcome in outcomes if not isinstance(outcome, str)])
    failed = f"; {len(outcomes) - len(good)} could not be fitted" * (len(good) < len(outcomes))
    display.caption(f"Simulated data: {len(outcomes):,} of {lesson.replicates:,} samples{failed}.")
    if len(good):
        st.session_state[f"last of {name}"] = lesson.many_samples(good, **settings)
    charts = [*first, *st.session_state.get(f"last of {name}", [])]
    height = {4: 300, 3: 420}.get(len(charts), 480)
    with st.container(key="classroom"):
        canvas(
            [replace(chart, height=height, large=True) for chart in charts],
            3 if len(charts) == 3 else 2,
            "lesson charts",
        )
    if running and len(outcomes) >= lesson.replicates:
        st.rerun()  # stops the timer


results()

"""The live slider with its answer and charts."""

from collections.abc import Callable
from dataclasses import asdict

import streamlit as st

from tailcore._common.paths import ASSETS
from tailcore.analyses.base import Answer, Slider
from tailcore.figures.live import LiveView, payload

_HTML, _SCRIPT = ((ASSETS / name).read_text(encoding="utf-8") for name in ("live.html", "live.js"))


def live_slider(slider: Slider, answer: Answer, view: LiveView, moved: Callable[[float], None]) -> None:
    """`moved` receives the slider's value when the user lets go."""
    key = f"live {slider.label}"

    def changed() -> None:
        value = st.session_state[key].get("moved")
        if isinstance(value, int | float):
            moved(value)

    component = st.components.v2.component("tailcore_live", html=_HTML, js=_SCRIPT, isolate_styles=False)
    data = {**payload(view), "label": slider.label, "help": slider.help, "answer": asdict(answer)}
    component(key=key, data=data, on_moved_change=changed)

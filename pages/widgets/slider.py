"""The live slider with its answer and charts."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import streamlit as st

from tailcore._common.paths import ASSETS
from tailcore.analyses.base import Answer, Slider
from tailcore.figures.live import LiveView, payload

_HTML, *_SCRIPTS = ((ASSETS / name).read_text(encoding="utf-8") for name in ("live.html", "panel.js", "live.js"))


def live_slider(slider: Slider, answer: Answer, view: LiveView, moved: Callable[[Any], None]) -> None:
    """`moved` receives the slider's value, or the values of two, when the user lets go."""
    key = f"live {slider.label}"

    def changed() -> None:
        value = st.session_state[key].get("moved")
        if isinstance(value, list) and value and all(isinstance(each, int | float) for each in value):
            moved(value if view.second else value[0])

    component = st.components.v2.component("tailcore_live", html=_HTML, js="".join(_SCRIPTS), isolate_styles=False)
    data = {**payload(view), "labels": [slider.label, slider.second], "help": slider.help, "answer": asdict(answer)}
    component(key=key, data=data, on_moved_change=changed)

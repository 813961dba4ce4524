"""Charts on a canvas, with or without the live slider and its answer."""

from collections.abc import Callable, Sequence
from dataclasses import asdict
from typing import Any

import streamlit as st

from tailcore._common.paths import ASSETS
from tailcore.analyses.base import Answer, Slider
from tailcore.figures.chart import Chart
from tailcore.figures.live import LiveView, payload, still

_HTML, *_SCRIPTS = (
    (ASSETS / name).read_text(encoding="utf-8") for name in ("live.html", "panel.js", "pointer.js", "live.js")
)


Picked = Callable[[tuple[int, ...]], None]  # gets the lines of a point that was clicked


def _mount(key: str, data: dict[str, Any], picked: Picked | None, moved: Callable[[list[float]], None] | None) -> None:
    def sent(name: str, kind: Any) -> list[Any]:
        value = st.session_state[key].get(name)
        return value if isinstance(value, list) and all(isinstance(each, kind) for each in value) else []

    component = st.components.v2.component("tailcore_live", html=_HTML, js="".join(_SCRIPTS), isolate_styles=False)
    component(
        key=key,
        data=data,
        on_moved_change=lambda: moved(values) if moved and (values := sent("moved", int | float)) else None,
        on_picked_change=lambda: picked(tuple(lines)) if picked and (lines := sent("picked", int)) else None,
    )


def is_drawn(slider: Slider) -> bool:
    return f"live {slider.label}" in st.session_state


def live_slider(slider: Slider, answer: Answer, view: LiveView, moved: Callable[[Any], None], picked: Picked) -> None:
    """On release, `moved` gets the slider's value, or the values of two."""
    about = {"labels": [slider.label, slider.second], "help": slider.help, "explores": not slider.moved}
    data = payload(view) | about | {"answer": asdict(answer)}
    _mount(f"live {slider.label}", data, picked, lambda values: moved(values if view.second else values[0]))


def canvas(charts: Sequence[Chart], across: int, key: str = "", picked: Picked | None = None) -> None:
    """Unlike Plotly's, these need no large script, redraw in place, and have points that the keyboard can reach."""
    if charts:
        title = "".join(c if c.isalnum() else " " for c in charts[0].title)
        _mount(key or f"still {title}", still(charts) | {"across": across}, picked, None)

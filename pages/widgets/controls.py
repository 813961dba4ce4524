"""Controls whose values live in a plain dictionary.

Streamlit forgets a widget that leaves the screen, and forbids setting one that is already drawn. With the
dictionary as the truth, values survive a visit to another page, and a button, the live slider or a saved
analysis can set them. Where a widget allows, its value is its default too: a browser that is slow to load the widget
misses the first setting, and would show the default.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import streamlit as st

from tailcore import TailcoreError


class Controls:
    def __init__(self, scope: str) -> None:
        self.scope = scope
        self.values: dict[str, Any] = st.session_state.setdefault("controls", {}).setdefault(scope, {})

    def set(self, **values: Any) -> None:
        self.values.update(values)

    def forget_on_change(self, name: str, state: object) -> None:
        """Drop a value, and its parts, when `state` is no longer what it was."""
        if self.values.setdefault(f"last {name}", state) != state:
            for key in [key for key in self.values if key == name or key.startswith(f"{name}.")]:
                del self.values[key]
            self.values[f"last {name}"] = state

    def _draw(self, widget: Callable[..., Any], name: str, value: Any, label: str, **options: Any) -> Any:
        key = f"{self.scope}.{name}"
        if key not in st.session_state or st.session_state[key] != value:
            st.session_state[key] = value
        return widget(label, key=key, on_change=lambda: self.set(**{name: st.session_state[key]}), **options)

    def _stored(self, name: str, default: Any) -> Any:
        return default if self.values.get(name) is None else self.values[name]

    def choice(
        self,
        name: str,
        label: str,
        options: Mapping[Any, str] | Sequence[Any],
        help: str,
        default: Any = None,
        buttons: bool = False,
        width: int = 0,
    ) -> Any:
        """One of `options`, which may map values to labels; by default the first."""
        labels = options if isinstance(options, Mapping) else {option: str(option) for option in options}
        # Streamlit reads None as "nothing chosen", so the widget holds "" for it.
        shown = {"" if option is None else option: text for option, text in labels.items()}
        value = self.values.get(name, default)
        value = "" if value is None else value
        if value not in shown:
            value = default if default in shown else next(iter(shown))
        widget: Any
        extra: dict[str, Any]
        widget, extra = (
            (st.segmented_control, {"required": True, "default": value})
            if buttons
            else (st.selectbox, {"width": width or "stretch", "index": list(shown).index(value)})
        )
        chosen = self._draw(widget, name, value, label, options=list(shown), format_func=shown.get, help=help, **extra)
        return None if chosen == "" else chosen

    def several(
        self, name: str, label: str, options: Sequence[str], help: str, default: Sequence[str] = ()
    ) -> list[str]:
        value = [item for item in self._stored(name, default) if item in options]
        return list(self._draw(st.multiselect, name, value, label, options=options, help=help))

    def number(
        self,
        name: str,
        label: str,
        default: float | None,
        help: str,
        step: float = 0.01,
        blank: str = "",
        clearable: bool = False,
    ) -> Any:
        """A number, whole if `step` is. The estimator judges its range, and says what it allows."""
        clearable = clearable or default is None
        value = self.values.get(name, default) if clearable else self._stored(name, default)
        value = None if isinstance(value, str) else value  # a saved analysis may name a rule
        whole = isinstance(step, int)
        value = None if value is None else int(value) if whole else float(value)
        options = {"step": step, "format": "%d" if whole else "%.8g", "help": help, "placeholder": blank}
        chosen = self._draw(_number_input, name, value, label, start=None if clearable else value, **options)
        return default if chosen is None and not clearable else chosen

    def numbers(self, name: str, label: str, default: Sequence[float], help: str, blank: str = "") -> list[float]:
        """Several numbers, typed with spaces between them."""
        value = () if (stored := self.values.get(name, default)) is None else stored
        if not isinstance(value, str):
            value = " ".join(f"{x:.15g}" for x in (value if isinstance(value, Sequence) else [value]))
        text = self._draw(
            st.text_input, name, value, label, help=f"{help} Separate them with spaces.", placeholder=blank
        )
        try:
            return [float(word.rstrip(",;")) for word in text.split()]
        except ValueError:
            defer(TailcoreError(f"{label}: cannot read {text!r}. Type numbers with decimal points and spaces between."))
            return list(default)

    def text(self, name: str, label: str, default: str, help: str, blank: str = "") -> str:
        return str(self._draw(st.text_input, name, self._stored(name, default), label, help=help, placeholder=blank))

    def toggle(self, name: str, label: str, default: bool, help: str) -> bool:
        return bool(self._draw(st.toggle, name, bool(self._stored(name, default)), label, help=help))


def _number_input(label: str, start: float | None, **options: Any) -> Any:
    return st.number_input(label, value=start, **options)


def defer(error: TailcoreError) -> None:
    """Hold an error until the page's other controls are drawn, so that the user can still reach them."""
    st.session_state.setdefault("deferred", error)


def raise_deferred() -> None:
    if error := st.session_state.pop("deferred", None):
        raise error

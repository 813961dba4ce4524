"""Leaving out a value, which needs a reason. The exclusions follow the data to every page."""

import numpy as np
import streamlit as st

from pages.widgets import display
from pages.widgets.controls import Controls
from tailcore.analyses.tags import Tagger
from tailcore.data import Dataset
from tailcore.export.record import exclusions_table

REASONS = ("Recording error", "Faulty test or gauge", "From another population", "To see its effect")
_LISTED = 15


def _described(dataset: Dataset, rows: list[int]) -> dict[int, str]:
    found = zip(
        *Tagger(dataset, unit=dataset.selection.unit * (not dataset.selection.transform)).described(
            np.array(rows, int)
        ),
        strict=True,
    )
    return {line: f"{value} · line {line}" + f" ({name})" * bool(name) for line, name, value in found}


def _form(dataset: Dataset, shared: Controls, options: dict[int, str], key: str) -> None:
    def leave_out() -> None:
        line, reason = st.session_state.get(f"{key}.line") or next(iter(options)), st.session_state[f"{key}.reason"]
        if line in options and reason and reason.strip():
            shared.set(exclusions=(*dataset.selection.exclusions, (line, reason.strip())))
            st.session_state["picked"] = shared.scope, (), line

    if len(options) > 1:
        st.selectbox(
            "Value", options, format_func=options.__getitem__, key=f"{key}.line", width=260, help="With its line."
        )
    help = "Choose one, or type your own. The report prints it."
    reason = st.selectbox("Reason", REASONS, None, key=f"{key}.reason", help=help, accept_new_options=True, width=240)
    help = "It can be undone." if reason else "An exclusion needs a reason."
    st.button("Leave it out", f"{key}.go", help, leave_out, type="primary", disabled=not (reason or "").strip())


def _put_back(shared: Controls, line: int) -> None:
    shared.set(exclusions=tuple(entry for entry in shared.values["exclusions"] if entry[0] != line))
    st.session_state.pop("picked", None)


def pick(shared: Controls, lines: tuple[int, ...]) -> None:
    st.session_state["picked"] = shared.scope, lines, None


def picked_bar(dataset: Dataset, shared: Controls) -> None:
    """At the foot of the window: the point that was clicked, or the undo of the last exclusion."""
    scope, lines, last = st.session_state.get("picked", (None, (), None))
    rows, reasons = (
        np.flatnonzero(np.isin(dataset.lines, lines)) if lines else np.arange(0),
        dict(dataset.selection.exclusions),
    )
    if scope != shared.scope or not (rows.size or last in reasons):
        return
    with st.container(horizontal=True, vertical_alignment="bottom", key="picked-bar"):
        if rows.size:
            options = _described(dataset, rows.tolist())
            display.sentences(
                [*options.values()] if len(options) == 1 else [f"{len(options)} rows have this value."], ""
            )
            _form(dataset, shared, options, f"picked {lines}")
        else:
            display.sentences([f"Left out line {last}: {reasons[last]}"], "")
            st.button("Undo", on_click=_put_back, args=(shared, last), icon=":material/undo:", help="Put it back.")
        st.button("Close", on_click=st.session_state.pop, args=("picked", None), help="Hide this bar.")


def exclusions(dataset: Dataset, shared: Controls, key: str) -> None:
    """The same without a pointer: the lowest and the highest values as a list."""
    order = np.argsort(dataset.values, kind="stable")[: np.isfinite(dataset.values).sum()].tolist()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        _form(dataset, shared, _described(dataset, order[:_LISTED] + order[-_LISTED:]), key)
    if current := dataset.selection.exclusions:
        display.table(exclusions_table(dataset), "Excluded")
        with st.container(horizontal=True):
            for line, _ in current[:30]:
                st.button(f"Put back line {line}", f"{key}.{line}", "Undo this exclusion.", _put_back, (shared, line))

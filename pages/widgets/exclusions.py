"""Excluding a specimen, which needs a reason."""

import numpy as np
import streamlit as st

from pages.widgets import display
from pages.widgets.controls import Controls
from tailcore._common.text import show
from tailcore.data import Dataset
from tailcore.export.record import exclusions_table


def exclusions(dataset: Dataset, shared: Controls) -> None:
    """The exclusions follow the data to every page."""
    current = dataset.selection.exclusions
    with (
        st.form("exclude", clear_on_submit=True, border=False),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        lowest = int(np.argmin(dataset.values))
        help = f"In the file. The lowest value, {show(dataset.values[lowest])}, is on line {dataset.lines[lowest]}."
        line = st.number_input("Line", 1, value=None, help=help, width=130)
        reason = st.text_input("Reason", help="The report prints it.", placeholder="Slipped in the grip")
        pressed = st.form_submit_button("Exclude")
    if pressed:
        if line not in dataset.lines:
            display.error("Type the line of a specimen that is in use.")
        elif not reason.strip():
            display.error("An exclusion needs a reason.")
        else:
            shared.set(exclusions=(*current, (line, reason.strip())))
            st.rerun()
    if current:
        display.table(exclusions_table(dataset), "Excluded")
        with st.container(horizontal=True):
            for entry in current[:30]:
                rest = {"exclusions": tuple(other for other in current if other != entry)}
                st.button(f"Put back line {entry[0]}", on_click=shared.set, kwargs=rest, help="Undo this exclusion.")

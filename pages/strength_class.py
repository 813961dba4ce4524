"""Which strength class do these tests reach?"""

import streamlit as st

from pages.widgets import display
from pages.widgets.page import Page
from tailcore.analyses import strength_class

page = Page(strength_class.ANALYSIS)
with page.area:
    headline = st.container()
    page.places["factors"] = st.expander("The factors, which you can edit", icon=":material/edit:")

with page.body(headline):
    page.answer()
    tables = strength_class.tables(page.run)
    display.notes(page.run.notes)
    display.tables(tables, "Classes")
    page.charts(page.run.get(strength_class.LADDER).charts, 1)
    display.tables(tables, "Strength before k_n", "From sub-samples to class", "Sub-samples")

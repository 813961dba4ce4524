"""What design value do these tests support?"""

import streamlit as st

from pages.widgets import display
from pages.widgets.exclusions import exclusions
from pages.widgets.page import Page
from tailcore.analyses import design_values

page = Page(design_values.ANALYSIS)
with page.area:
    headline = st.container()
    st.subheader("Does this sample support the published value?", anchor=False)
    page.places["claims"], verdicts = display.row(), st.container()
    st.subheader("From percentile to design value", anchor=False)
    page.places["factors"] = display.row()

with page.body(headline):
    page.answer()
    run, tables = page.run, design_values.tables(page.run)
    display.notes(run.notes)
    left, right = st.columns(2, gap="medium") if len(run.result.groups) < 5 else (st.container(), st.container())
    with left:
        display.tables(tables, "Side by side")
    with right:
        display.chart(*run.get(design_values.OVERVIEW).charts)
    display.caption(design_values.COVERAGE)
    with verdicts:
        display.table(tables["Claims"])
        if len(below := tables["Specimens below the claim"]):
            with st.expander(f"Specimens below the claim ({len(below):,})"):
                display.table(below)
    with page.area:
        display.table(tables["From percentile to design value"])
        page.heading(design_values.FIRMNESS)
        name = page.choice("shown", "Group", [g.name for g in run.result.groups], "The group drawn below.", width=290)
        display.charts(run.get(design_values.FIRMNESS, name=name).charts, 3)
        left, right = st.columns([3, 2], gap="large")
        with left:
            st.subheader("Outliers and exclusions", anchor=False)
            exclusions(page.dataset, page.shared)
            display.tables(tables, "Flagged as outliers, and kept")
        with right:
            st.subheader("How many specimens?", anchor=False)
            display.table(tables["Specimens needed"])
            display.caption("A higher rank needs more specimens, and gives a limit closer to the percentile.")

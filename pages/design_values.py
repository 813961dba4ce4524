"""What design value do these tests support?"""

import streamlit as st

from pages.widgets import display
from pages.widgets.exclusions import exclusions
from pages.widgets.page import Page
from tailcore.analyses import design_values

TASKS = ("Limits", "Working", "Test a claim", "Groups and lots", "How firm is it?", "How many to test?")

page = Page(design_values.ANALYSIS)
with page.area:
    headline = st.container()
    limits, working, claims, lots, firmness, planning = st.tabs(TASKS, key="task", on_change="rerun")
    for tab, place in ((working, "factors"), (claims, "claims"), (lots, "lots")):
        with tab:
            page.places[place] = display.row()


def shown(key: str) -> str:
    names = [group.name for group in page.run.result.groups]
    return str(page.choice(key, "Group", names, "The group drawn below.", width=290) if names[1:] else names[0])


with page.body(headline):
    page.answer()
    run, tables = page.run, design_values.tables(page.run)
    display.notes(run.notes, () if run.result.method == "censored" else ("uncensored", "resamples"))
    with limits:
        left, right = st.columns(2, gap="medium") if len(run.result.groups) < 5 else (st.container(), st.container())
        with left:
            display.tables(tables, "Side by side")
        with right:
            page.charts(run.get(design_values.OVERVIEW).charts, 1)
            display.tables(tables, "Fit tests")
    with working:
        display.tables(tables, "From percentile to design value", "The lowest specimens")
    with claims:
        display.tables(tables, "Claims", "Specimens below the claim")
    with lots:
        display.caption(
            run.result.grouping.explanation if run.result.grouping else "Choose groups in the sidebar to compare them."
        )
        display.tables(tables, "May the groups share a value?", "New lots against the original")
        if lots.open:
            page.charts(drawn := run.get(design_values.BATCHES, name=shown("batches")).charts)
            if not drawn:
                display.caption("Name the batches or dates under “Survivors and more” to see them here.")
    if firmness.open:
        with firmness:
            page.charts(run.get(design_values.FIRMNESS, name=shown("shown")).charts, 3)
            st.subheader("Outliers and exclusions", anchor=False)
            exclusions(page.dataset, page.shared, "firmness")
            display.tables(tables, "Flagged as outliers, and kept")
    if planning.open:
        with planning:
            with display.row():
                name = shown("pilot")
                target = page.number(
                    "target", "Target percentile", None, "The value to be supported.", 1.0, "The claim, or 90%"
                )
                mean = page.number(
                    "mean", "Mean", None, "Leave both empty to plan from the pilot's own tail.", 1.0, "The pilot's"
                )
                cv = page.number("cv", "Coefficient of variation", None, "0.25 is 25%.", 0.05, "The pilot's")
            plan, (left, right) = (
                run.get(design_values.PLAN, name=name, target=target, mean=mean, cv=cv),
                st.columns(2, gap="medium"),
            )
            with left:
                display.charts(plan.charts, 1)
            with right:
                display.tables(plan.tables)
                display.tables(tables, "Specimens needed")

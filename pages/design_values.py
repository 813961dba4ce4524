"""What design value do these tests support?"""

import streamlit as st

from pages.widgets import display
from pages.widgets.exclusions import exclusions
from pages.widgets.page import Page
from pages.widgets.picker import Roles
from tailcore.analyses import design_values
from tailcore.censoring.design import METHODS

CLAIMS = {"percentile": "Percentile", "design": "Design value"}

page = Page(design_values.ANALYSIS, Roles("lumber", group=True), per_data=("claimed",))
with page.top, display.row():
    help = "The limit that the design value rests on. The nonparametric one assumes no distribution."
    method = page.choice("method", "Governing method", METHODS, help, width=290)
    p = page.number("p", "Level p", 0.05, "0.05 is the 5th percentile.")
    confidence = page.number("confidence", "Confidence", 0.75, "How sure each lower limit is.", 0.05)
    divisor = page.number(
        "divisor", "Divisor", 2.1, "From percentile to allowable stress; 2.1 is usual for bending.", 0.1
    )
with page.advanced, display.row():
    r = page.number("r", "Uncensored share r", None, "For the censored Weibull fit.", 0.05, "0.1")
    replicates, seed = page.replicates(), page.seed()

with page.area:
    headline = st.container()
    st.subheader("Does this sample support the published value?", anchor=False)
    with display.row():
        help = "One value for every group, or one for each, as in: No. 1 = 25; No. 2 = 20"
        claimed = page.named_numbers("claimed", "Claimed value", help, "25, or No. 1 = 25; No. 2 = 20", bare=True)
        help = "A design value is first turned back into a percentile, through the divisor and factors."
        claimed_as = page.choice("claimed_as", "The claim is a", CLAIMS, help, buttons=True)
    verdicts = st.container()
    st.subheader("From percentile to design value", anchor=False)
    with display.row():
        help = "Named multipliers, as in: Size = 0.9; Wet service = 0.85"
        factors = page.named_numbers("factors", "Further factors", help, "Size = 0.9; Wet service = 0.85")
        help = "For the load-and-resistance route. Take it from your standard: Tailcore holds no table."
        omega = page.number("data_confidence_factor", "Data confidence factor", None, help, blank="Optional")
        reliability = page.number(
            "reliability_factor", "Reliability normalisation factor", None, help, blank="Optional"
        )

with page.body(headline):
    run = page.run(
        p=p,
        confidence=confidence,
        method=method,
        divisor=divisor,
        factors=factors,
        claimed=claimed,
        claimed_as=claimed_as,
        r=r,
        data_confidence_factor=omega,
        reliability_factor=reliability,
        replicates=replicates,
        seed=seed,
    )
    tables = design_values.tables(run)
    display.answer(design_values.answer(run))
    display.notes(run.notes)
    left, right = st.columns(2, gap="medium") if len(run.result.groups) < 5 else (st.container(), st.container())
    with left:
        display.tables(tables, "Side by side")
    with right:
        display.chart(design_values.overview(run))
    display.caption(design_values.COVERAGE)
    with verdicts:
        display.table(tables["Claims"])
        if len(below := tables["Specimens below the claim"]):
            with st.expander(f"Specimens below the claim ({len(below):,})"):
                display.table(below)
    with page.area:
        display.table(tables["From percentile to design value"])
        st.subheader("How firm is it?", anchor=False)
        groups = {group.name: group for group in run.result.groups}
        name = page.choice("shown", "Group", list(groups), "The group drawn below.", width=290)
        key = ("charts", name, p, confidence, r, replicates, seed, run.label())
        display.charts(page.remember(key, lambda: design_values.group_charts(run, groups[name])), 3)
        left, right = st.columns([3, 2], gap="large")
        with left:
            st.subheader("Outliers and exclusions", anchor=False)
            exclusions(page.dataset, page.shared)
            display.tables(tables, "Flagged as outliers, and kept")
        with right:
            st.subheader("How many specimens?", anchor=False)
            display.table(tables["Specimens needed"])
            display.caption("A higher rank needs more specimens, and gives a limit closer to the percentile.")

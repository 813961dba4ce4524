"""How extreme can it get, beyond a threshold?"""

import streamlit as st

from pages.widgets import display
from pages.widgets.page import Page
from tailcore._common.text import show
from tailcore.analyses import threshold

RULES = {"EQD": "Expected quantile discrepancy.", "Reiss-Thomas": "Where the shape has varied least."}

page = Page(threshold.ANALYSIS)
with page.body():
    page.answer(threshold.LIVE)
    run = page.run
    display.notes(run.notes)
    page.offer_check()
    page.heading(threshold.LEVELS)
    left, right = st.columns([3, 2], gap="medium")
    with left:
        display.table(run.result.to_frame())
    with right:
        display.chart(*run.get(threshold.LEVELS).charts)
    page.show(threshold.DIAGNOSTICS)
    with page.places["main"], st.container(width="content", gap="xxsmall"):
        display.caption("Suggested thresholds")
        with st.container(horizontal=True, gap="small"):
            help = "EQD, among the thresholds in the tail that pass the test of fit."
            st.button("Automatic", on_click=page.set, kwargs={"threshold": "auto"}, help=help)
            for name, value in run.get(threshold.SUGGESTIONS).items():
                st.button(f"{name}: {show(value, 3)}", on_click=page.set, kwargs={"threshold": value}, help=RULES[name])

"""How extreme can it get, beyond a threshold?"""

import streamlit as st

from pages.widgets import display
from pages.widgets.page import Page
from tailcore._common.text import show
from tailcore.analyses import threshold

RULES = {"EQD": "Expected quantile discrepancy.", "Reiss-Thomas": "Where the shape has varied least."}

page = Page(threshold.ANALYSIS)
above, rare, below = page.split_for_rarity()
with page.body(above):
    page.stop_at_groups()
    run = page.run
    page.answer(threshold.MOVING if run.result.at else threshold.LIVE)
    page.notes()
    page.show(threshold.SEASON)
    with rare:
        display.sentences(threshold.rarity(run), "Type a value, or click an observation in the return levels.")
    with below:
        page.offer_check()
        page.heading(threshold.LEVELS)
        left, right = st.columns([3, 2], gap="medium")
        with left:
            display.table(run.result.to_frame())
        with right:
            page.charts(run.get(threshold.LEVELS).charts, 1, pick="")
        display.charts([*run.get(threshold.DIAGNOSTICS).charts, *run.get(threshold.RESIDUALS).charts])
    with page.places["main"], st.container(width="content", gap="xxsmall"):
        display.caption("Suggested thresholds")
        with st.container(horizontal=True, gap="small"):
            help = "EQD, among the thresholds in the tail that pass the test of fit."
            st.button("Automatic", on_click=page.set, kwargs={"threshold": "auto"}, help=help)
            for name, value in run.get(threshold.SUGGESTIONS).items():
                st.button(f"{name}: {show(value, 3)}", on_click=page.set, kwargs={"threshold": value}, help=RULES[name])

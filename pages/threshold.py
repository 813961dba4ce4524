"""How extreme can it get, beyond a threshold?"""

import streamlit as st

from pages.widgets import display
from pages.widgets.page import Page
from tailcore._common.text import show
from tailcore.analyses import threshold

RULES = {"EQD": "Expected quantile discrepancy.", "Reiss-Thomas": "Where the shape has varied least."}

page = Page(threshold.ANALYSIS)


def results() -> None:
    display.table(page.run.result.to_frame())
    page.offer_check()


def diagnostics() -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        help = "EQD, among the thresholds in the tail that pass the test of fit."
        st.button("Automatic", on_click=page.set, kwargs={"threshold": "auto"}, help=help)
        for name, value in page.run.get(threshold.SUGGESTIONS).items():
            st.button(f"{name}: {show(value, 3)}", on_click=page.set, kwargs={"threshold": value}, help=RULES[name])
        display.caption("Each rule's threshold is one click away.")
    page.charts([*page.run.get(threshold.DIAGNOSTICS).charts, *page.run.get(threshold.RESIDUALS).charts])


above, rare, below = page.split_for_rarity()
with page.body(above):
    page.stop_at_groups()
    run = page.run
    page.answer(threshold.MOVING if run.result.at else threshold.LIVE)
    page.notes()
    page.show(threshold.SEASON)
    with rare:
        display.sentences(threshold.rarity(run), "Type a value, or click an observation.")
    with below:
        page.tabs(
            {
                "Results": results,
                threshold.LEVELS.title: lambda: page.charts(run.get(threshold.LEVELS).charts, 1),
                threshold.DIAGNOSTICS.title: diagnostics,
            }
        )

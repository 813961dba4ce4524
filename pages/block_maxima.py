"""What level is passed once in so many years?"""

import streamlit as st

from pages.widgets import display
from pages.widgets.page import Page
from tailcore.analyses import block_maxima

page = Page(block_maxima.ANALYSIS)
above, rare, below = page.split_for_rarity()
with page.body(above):
    page.stop_at_groups()
    page.answer(block_maxima.LIVE)
    page.notes()
    run = page.run
    page.charts(run.get(block_maxima.LEVELS).charts, pick="")
    with rare:
        display.sentences(block_maxima.rarity(run), "Type a value, or click an observation.")
    with below:
        page.offer_check()
        display.table(run.result.to_frame())
        page.heading(block_maxima.CHECKS)
        checks = [*run.get(block_maxima.CHECKS).charts, *run.get(block_maxima.RESIDUALS).charts]
        page.charts(checks, block_maxima.CHECKS.across, pick="Quantile")
        page.heading(block_maxima.RIVALS)
        rivals, (left, right) = run.get(block_maxima.RIVALS), st.columns(2, gap="medium")
        with left:
            display.table(*rivals.tables.values())
        with right:
            display.chart(*rivals.charts)

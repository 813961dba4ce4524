"""What value do only the weakest few fall below?"""

import streamlit as st

from pages.widgets import display
from pages.widgets.page import Page
from tailcore.analyses import lower_tail

page = Page(lower_tail.ANALYSIS)
with page.body():
    page.stop_at_groups()
    page.answer(lower_tail.LIVE)
    run = page.run
    display.notes(run.notes)
    display.caption(lower_tail.RECOMMENDATION)
    page.offer_check()

    page.heading(lower_tail.RIVALS)
    rivals, (left, right) = run.get(lower_tail.RIVALS), st.columns([6, 5], gap="medium")
    with left:
        display.table(rivals.tables["Other estimators"], "Estimates and intervals")
    with right:
        display.chart(*rivals.charts)
    averaged = run.result.method == "average"
    display.table(lower_tail.fits_table(run.result), "The fits averaged" if averaged else "This fit")
    page.show(lower_tail.CHOICE)

"""What level is passed once in so many years?"""

import streamlit as st

from pages.widgets import display
from pages.widgets.page import Page
from pages.widgets.picker import Roles
from tailcore.analyses import block_maxima

YEARS = {"year": "Calendar years", "water-year": "Water years, from October"}
PLAIN = {"none": "Values are maxima already", "fixed": "A fixed number of values"}

page = Page(block_maxima.ANALYSIS, Roles("portpirie", date=True), per_data=("block", "length"))
if isinstance(page.values.get("block"), int):  # from a saved analysis
    page.set(length=page.values["block"], block="fixed")
with page.top, display.row():
    tail = page.tail("upper", resets=())
    dated = page.dataset.dates is not None
    raw = not dated and page.dataset.rows_used > 5000 and "block" not in page.values
    help = "Each block gives one extreme. Years need a column of dates."
    block = page.choice("block", "Blocks", YEARS | PLAIN if dated else PLAIN, help, "fixed" if raw else None)
    if block == "fixed":
        block = page.number("length", "Values per block", 365, "For daily values, 365 makes a year.", 1)
    periods = page.numbers("return_period", "Return periods", (10, 100), "In blocks. The longest is the headline.")
with page.advanced, display.row():
    help = "They may have missed their extreme. Those under half full are always left out."
    drop = page.toggle("drop_incomplete", "Leave out incomplete blocks", False, help)
    confidence = page.confidence()

with page.body():
    run = page.run(block=block, return_period=periods or None, tail=tail, drop_incomplete=drop, confidence=confidence)
    display.answer(block_maxima.answer(run))
    display.notes(run.notes)
    charts = page.remember(("charts", run.settings, run.label()), lambda: block_maxima.evidence(run)).charts
    display.charts(charts[:2])
    display.table(run.result.to_frame())
    st.subheader("Does the model fit?", anchor=False)
    display.charts(charts[2:], 3)

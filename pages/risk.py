"""How large a loss should you be ready for?"""

import streamlit as st

from pages.widgets import display
from pages.widgets.page import Page
from tailcore.analyses import risk

page = Page(risk.ANALYSIS)
with page.body():
    page.answer()
    run, tables = page.run, risk.tables(page.run)
    display.notes(run.notes)
    page.show(risk.HISTORY)
    tails, (left, right) = run.get(risk.TAILS), st.columns(2, gap="medium")
    with left:
        display.chart(*tails.charts)
    with right:
        display.tables(tables, "Forecast")
        display.tables(tails.tables)
    if test := run.result.backtest:
        page.heading(risk.BACKTEST)
        (st.success if test.censoring_helps else st.info)(test.explanation)
        display.chart(*run.get(risk.BACKTEST).charts)
        display.tables(tables, "Diebold-Mariano statistics")
        display.caption("Above 1.96 favours the first named, and below −1.96 the second. A higher score is better.")
        display.tables(tables, "VaR violations")
    page.show(risk.PARAMETERS)
    display.tables(tables, "Parameters")

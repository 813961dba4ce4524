"""How large a loss should you be ready for?"""

import streamlit as st

from pages.widgets import display
from pages.widgets.page import Page
from tailcore.analyses import risk

page = Page(risk.ANALYSIS)


def backtest() -> None:
    run = risk.backtested(page.run)
    if not (test := run.result.backtest):
        return display.warning(note for note in run.result.notes if "backtest" in note)
    (st.success if test.censoring_helps else st.info)(test.explanation)
    page.charts(run.get(risk.BACKTEST).charts, 1)
    display.tables(tables := risk.tables(run), "Diebold-Mariano statistics")
    display.caption("Above 1.96 favours the first named, and below −1.96 the second. A higher score is better.")
    display.tables(tables, "VaR violations")
    if run is not page.run:
        st.button(
            "Add it to the report",
            on_click=page.set,
            kwargs={"in_sample": test.in_sample},
            help="And to the other downloads.",
        )


def parameters() -> None:
    page.show(risk.PARAMETERS)
    display.tables(risk.tables(page.run), "Parameters")


with page.body():
    page.answer()
    page.notes()
    page.show(risk.HISTORY)
    page.tabs(
        {
            "Forecast": lambda: display.table(risk.forecast_table(page.run.result)),
            risk.BACKTEST.title: backtest,
            risk.TAILS.title: lambda: page.beside(risk.TAILS),
            risk.PARAMETERS.title: parameters,
        }
    )

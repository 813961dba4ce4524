"""How do other variables move the extremes?"""

import numpy as np
import streamlit as st

from pages.widgets import display
from pages.widgets.page import Page
from tailcore.analyses import regression
from tailcore.regression.tail import TailRegression, rarest_share

SHARES = np.array([500, 400, 300, 250, 200, 150, 120, *range(100, 19, -10), 15, 10, 5, 2, 1]) / 1000


def pooled_range(result: TailRegression) -> None:
    shares = SHARES[rarest_share(result.n, len(result.terms)) <= SHARES]
    ends = min(result.tau), max(result.tau)
    options, key = (
        sorted({*(shares if result.tail == "lower" else 1 - shares).round(6).tolist(), *ends}),
        f"pool {ends}",
    )

    def pool() -> None:
        low, high = st.session_state[key]
        page.set(tau=np.unique(np.linspace(low, high, 5).round(6)).tolist())

    help = "Five evenly spaced levels between the two ends."
    st.select_slider("Range of levels to pool", options, ends, key=key, on_change=pool, help=help)


def estimators() -> None:
    display.charts([*run.get(regression.ESTIMATES, term=term).charts, *run.get(regression.WEIGHTS).charts], 3)
    display.tables(regression.tables(run), "Each level's own fit")


def slopes() -> None:
    for column, title in zip(st.columns(2, gap="medium"), ("Slopes", "Tail and test"), strict=True):
        with column:
            display.tables(regression.tables(run), title)


page = Page(regression.ANALYSIS)
with page.area:
    top = st.container()
    st.subheader("Predict the tail", anchor=False)
    page.places["prediction"] = display.row()
    predictions = st.container()

with page.body(top):
    run = page.run
    terms = dict(enumerate(run.result.terms))
    with page.places["main"]:
        term = (
            page.choice("term", "Slope shown", terms, "The covariate in the answer and charts.") if terms.get(1) else 0
        )
    page.answer(term=term)
    pooled_range(run.result)
    page.show(regression.LINES, term=term)
    page.notes()
    page.tabs({"Slopes": slopes, "How the five estimators differ": estimators})
    with predictions:
        display.tables(regression.tables(run), "Predicted quantiles", "Cross-validated error")

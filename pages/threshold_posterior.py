"""Where does the tail begin, and does it matter?"""

import streamlit as st

from pages.widgets import display
from pages.widgets.page import Page
from pages.widgets.picker import Roles
from tailcore.analyses import threshold_posterior as posterior
from tailcore.extremes.posterior import CENTRES

RANGE = ("threshold_min", "threshold_max")

page = Page(posterior.ANALYSIS, Roles("danish"), per_data=RANGE)
with page.top, display.row():
    tail = page.tail("upper", resets=("p", *RANGE))
    usual = (0.99, 0.999, 0.9999) if tail == "upper" else (0.01, 0.001, 0.0001)
    p = page.numbers("p", "Levels p", usual, "The share below each answer.")
    help = "The model of the values that are not extreme. The semiparametric one assumes least."
    centre = page.choice("centre", "Centre", {name: name.title() for name in CENTRES}, help)
    degree = page.choice("degree", "Degree", range(1, 7), "Of the semiparametric centre's polynomial.", 3, buttons=True)
with page.advanced, display.row():
    help = "The prior is uniform between the two."
    least = page.number("threshold_min", "Lowest threshold", None, help, 0.5, "Automatic")
    most = page.number("threshold_max", "Highest threshold", None, help, 0.5, "Automatic")
    draws = page.number("draws", "Draws", 40_000, "More draws lower the Monte Carlo error.", 10_000)
    confidence, seed = page.confidence(), page.seed()

with page.body():
    run = page.run(
        p=p or None,
        centre=centre,
        degree=degree,
        tail=tail,
        threshold_min=least,
        threshold_max=most,
        draws=draws,
        confidence=confidence,
        seed=seed,
    )
    result, key = run.result, (run.settings, run.label())
    display.answer(posterior.answer(run))
    display.notes(run.notes)
    display.charts((charts := page.remember(("charts", key), lambda: posterior.fit_charts(run)))[:3], 3)
    display.table(result.to_frame(), "Posterior medians and credible intervals")
    display.caption(
        f"{result.effective_draws:,.0f} of {result.draws:,} draws are effective. The grid moves the threshold's "
        f"probabilities by at most {result.grid_error:.4f}."
    )
    st.subheader("Does the model fit?", anchor=False)
    display.charts(charts[3:])
    st.subheader("How far does the answer move?", anchor=False)
    fixed = page.remember(("fixed", key), lambda: posterior.fixed_thresholds(run))
    display.tables(fixed.tables)
    moved = page.remember(("degrees", key), lambda: posterior.degrees(run))
    display.tables(moved.tables)
    display.charts([*fixed.charts, *moved.charts])

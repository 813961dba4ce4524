"""How extreme can it get, beyond a threshold?"""

import numpy as np
import streamlit as st

from pages.widgets import display
from pages.widgets.page import Page
from pages.widgets.picker import Roles
from pages.widgets.slider import live_slider
from tailcore._common.text import show
from tailcore.analyses import threshold
from tailcore.extremes.explore import mean_excess, opening_threshold
from tailcore.figures import extremes as figures

page = Page(threshold.ANALYSIS, Roles("danish", date=True), per_data=("threshold", "per_year"))
with page.top, display.row():
    tail = page.tail("upper", resets=("p", "threshold"))
    usual = (0.999, 0.99) if tail == "upper" else (0.001, 0.01)
    p = page.numbers("p", "Levels p", usual, "The share below each answer. The first is the headline.")
    rule = page.values.get("threshold") if isinstance(page.values.get("threshold"), str) else None
    opening = None if rule else page.remember(("opening", tail), lambda: opening_threshold(page.dataset.values, tail))
    u = page.number("threshold", "Threshold", opening, "Type it, or drag the slider.", 0.5, rule or "")
    buttons = st.container(width="content", gap="xxsmall")
with page.advanced:
    with display.row():
        per_year = page.number("per_year", "Values per year", None, "Return levels need it.", 1.0, "From the dates")
        periods = page.numbers("return_period", "Return periods", (), "In years.", "10 100")
        help = "A cluster ends after this many values that do not exceed. 0 fits every exceedance."
        run_length = page.number("run_length", "Run length", 0, help, 1)
    with display.row():
        replicates = page.number("replicates", "Bootstrap samples", 500, "For the Anderson-Darling test.", 100)
        confidence, seed = page.confidence(), page.seed()

with page.body():
    run = page.run(
        threshold=rule or u,
        p=p or None,
        tail=tail,
        per_year=per_year,
        return_period=periods or None,
        run_length=run_length,
        confidence=confidence,
        replicates=replicates,
        seed=seed,
    )
    result = run.result
    grid = page.remember(("path", tail, run_length), lambda: threshold.path(result, []))
    on_grid = np.isin(result._flip.values(result.threshold), grid.thresholds)
    fits = (
        grid
        if on_grid
        else page.remember(
            ("path", tail, run_length, result.threshold), lambda: threshold.path(result, [result.threshold])
        )
    )
    excess = page.remember(("excess", tail), lambda: mean_excess(result._x))
    live_slider(
        "threshold",
        "Threshold",
        "Drag, or use the arrow keys. Further out, the fit has less bias and fewer values.",
        threshold.answer(run),
        figures.live_view(result, fits, excess, run.label()),
        lambda value: page.set(threshold=value),
    )
    display.notes(run.notes)
    st.subheader("Results and diagnostics", anchor=False)
    charts = page.remember(("charts", run.settings, run.label()), lambda: threshold.diagnostics(run, fits))
    left, right = st.columns([3, 2], gap="medium")
    with left:
        display.table(result.to_frame())
    with right:
        display.chart(charts[-1])
    display.charts(charts[:-1])
    with buttons:
        display.caption("Suggested thresholds")
        with st.container(horizontal=True, gap="small"):
            helps = {"EQD": "Expected quantile discrepancy.", "Reiss-Thomas": "Where the shape has varied least."}
            for name, value in page.remember(("rules", tail, seed), lambda: threshold.suggestions(result)).items():
                st.button(f"{name}: {show(value, 3)}", on_click=page.set, kwargs={"threshold": value}, help=helps[name])

"""How likely is it that either, or both, are extreme?"""

import streamlit as st

from pages.widgets import display
from pages.widgets.page import Page
from pages.widgets.picker import Roles
from pages.widgets.slider import live_slider
from tailcore.analyses import stable_dependence as stable
from tailcore.analyses.tail_dependence import CORNERS
from tailcore.dependence.stable import all_paths
from tailcore.figures.dependence import stable_view

page = Page(stable.ANALYSIS, Roles("indices"), per_data=("m", "levels"))
if page.values.get("tau") == "auto":  # from a saved analysis
    page.set(tau=None, estimate_tau=True)
with page.top:
    page.offer_returns("neg-log-returns")
    with display.row():
        tail = page.choice("tail", "Corner", CORNERS, "Which extremes of the first and the second column.")
        at = page.numbers("at", "Point (x, y)", (0.5, 0.5), "Where L is estimated.")
        help = "One value for each column, to get the chance that either or both are beyond them."
        levels = page.numbers("levels", "Levels to exceed", (), help, "Two values")
        help = "Adds simulated outliers as in the paper, to show which estimators they move."
        share = page.values.get("contamination") or 0.05
        outliers = page.toggle("outliers", f"Add {share:.0%} outliers", bool(page.values.get("contamination")), help)
with page.advanced:
    with display.row():
        m = page.number("m", "Extremes m", None, "Type it, or drag the slider.", 10, "Half the rows")
        alpha = page.number("alpha", "Robustness α", 0.25, "0 is maximum likelihood; more resists outliers.", 0.05)
        tau = page.number("tau", "Second-order τ", 1.0, "How fast the bias fades. 1 usually does best.", 0.1)
        estimate = page.toggle("estimate_tau", "Estimate τ", False, "By equation 12, which is not robust.")
    with display.row():
        replicates = page.number(
            "replicates", "Bootstrap resamples", 300, "More steady the intervals; 0 for none.", 100
        )
        confidence, seed = page.confidence(), page.seed()

with page.body():
    run = page.run(
        at=at,
        m=m,
        alpha=alpha,
        tau="auto" if estimate else tau,
        tail=tail,
        levels=levels or None,
        contamination=share if outliers else 0.0,
        confidence=confidence,
        replicates=replicates,
        seed=seed,
    )
    result = run.result
    key = (tail, alpha, result.tau, result.outliers, result.m, seed)
    live_slider(
        "extremes",
        "Extremes used",
        "Drag, or use the arrow keys. A small m is noisy; a large m is steadier but more biased.",
        stable.answer(run),
        stable_view(result, *page.remember(("paths", key, at), lambda: all_paths(result))),
        lambda value: page.set(m=int(value)),
    )
    display.notes(run.notes)
    display.table(result.to_frame(), "Every estimator")
    st.subheader("The dependence in every direction", anchor=False)
    display.charts(page.remember(("charts", key, confidence, replicates), lambda: stable.diagnostics(run)))

"""What value do only the weakest few fall below?"""

import streamlit as st

from pages.widgets import display
from pages.widgets.page import Page
from pages.widgets.picker import Roles
from pages.widgets.slider import live_slider
from tailcore.analyses import lower_tail
from tailcore.censoring.choice import CUTOFF, SPAN
from tailcore.censoring.explore import censoring_path
from tailcore.censoring.families import FAMILIES
from tailcore.figures import lower_tail as figures

METHODS = {"fixed": "By hand", "gac": "GAC", "bac": "BAC", "average": "Average"}

page = Page(lower_tail.ANALYSIS, Roles("lumber"))
with page.top, display.row():
    tail = page.tail("lower")
    p = page.number(
        "p",
        "Level p",
        0.05 if tail == "lower" else 0.95,
        "The share below the answer: 0.05 is the 5th percentile.",
    )
    families = {name: family.label for name, family in FAMILIES.items()}
    family = page.choice("family", "Family", families, "The distribution fitted to the tail.")
    help = (
        "By hand: drag the slider. GAC (graphical artificial censoring) and BAC (bootstrap artificial censoring) "
        "move it to their choice. Average: the mean of the estimates at several values of r."
    )
    method = page.choice("method", "How r is set", METHODS, help, buttons=True)
with page.advanced:
    left, middle, right = st.columns(3)
    with left:
        span = page.number("span", "GAC span", SPAN, "The share of the curve in each local fit of the smooth.", 0.05)
        cutoff = page.number("cutoff", "GAC cut-off", CUTOFF, "GAC stops where the rescaled slope passes this.")
    with middle:
        candidates = page.numbers(
            "candidates", "Candidates for r", (), "For BAC and the average.", "0.1 0.2 0.3 0.4 0.5"
        )
        confidence = page.confidence()
    with right:
        replicates, seed = page.replicates(), page.seed()

with page.body():
    try:
        run = page.run(
            p=p,
            method=method,
            r=page.values.get("r") if method == "fixed" else None,
            family=family,
            tail=tail,
            candidates=candidates or None,
            span=span,
            cutoff=cutoff,
            confidence=confidence,
            replicates=replicates,
            seed=seed,
        )
    except ValueError:
        if method == "fixed":  # there is no slider without a fit, and r may be the cause
            page.number("r", "Uncensored share r", None, "The share of the values that the fit uses.", 0.05, "0.1")
        raise
    result, model = run.result, (p, family, tail)
    rules = page.remember(("rules", model, span, cutoff, candidates, replicates, seed), lambda: lower_tail.rules(run))
    extra = sorted({r for r in (result.r, *rules.choices.values()) if round(r, 2) != r})
    path = page.remember(("path", model, extra), lambda: censoring_path(result._model, p, extra))
    live_slider(
        "censoring",
        "Censoring",
        "Drag, or use the arrow keys. A small r listens to the tail alone; a large r is steadier but may be biased.",
        lower_tail.answer(run),
        figures.live_view(result, path, rules, run.label()),
        lambda r: page.set(r=r, method="fixed"),
    )
    display.notes(run.notes)
    display.caption(lower_tail.RECOMMENDATION)

    st.subheader("Do other estimators agree?", anchor=False)
    shares = [fit.r for fit in result.fits]
    rows = page.remember(
        ("compare", model, shares, method, confidence, replicates, seed), lambda: lower_tail.rivals(result)
    )
    left, right = st.columns([6, 5], gap="medium")
    with left:
        display.table(lower_tail.comparison_table(rows), "Estimates and intervals")
    with right:
        display.chart(figures.comparison(rows, run.label()))
    display.table(lower_tail.fits_table(result), "The fits averaged" if method == "average" else "This fit")
    st.subheader("How the rules choose r", anchor=False)
    display.charts(lower_tail.rule_charts(run, rules))
    display.notes(f"{name.upper()} is not available. {why}" for name, why in rules.problems.items())

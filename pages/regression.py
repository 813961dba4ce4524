"""How do other variables move the extremes?"""

import numpy as np
import streamlit as st

from pages.widgets import display
from pages.widgets.page import Page
from pages.widgets.picker import Roles
from tailcore.analyses import regression
from tailcore.regression.tail import rarest_share, slope_path, tail_regression, with_predictions

SHARES = (
    0.5,
    0.4,
    0.3,
    0.25,
    0.2,
    0.15,
    0.12,
    0.1,
    0.09,
    0.08,
    0.07,
    0.06,
    0.05,
    0.04,
    0.03,
    0.02,
    0.015,
    0.01,
    0.005,
    0.002,
    0.001,
)

page = Page(regression.ANALYSIS, Roles("innsbruck", covariates=True), per_data=("tau", "term", "at"))
covariates = page.dataset.covariates
if page.values.get("tail") is None and page.values.get("tau"):  # from a saved analysis
    page.set(tail="lower" if np.mean(page.values["tau"]) < 0.5 else "upper")
with page.top, display.row():
    tail = page.tail("upper", resets=("tau",))
    tau = page.numbers("tau", "Levels τ", (), "The share below each line. The slider sets five.", "Five, in the tail")
    shown = st.container()
with page.advanced, display.row():
    splits = page.number("splits", "Cross-validation splits", None, "Random halvings; 0 for none.", 50, "Automatic")
    confidence, replicates, seed = page.confidence(), page.replicates(), page.seed()


def pool(key: str) -> None:
    low, high = st.session_state[key]
    page.set(tau=np.unique(np.linspace(low, high, 5).round(6)).tolist())


with page.body():
    settings = {
        "tau": tau or None,
        "tail": tail,
        "confidence": confidence,
        "replicates": replicates,
        "splits": splits,
        "seed": seed,
    }
    result = page.remember(settings, lambda: tail_regression(page.dataset.values, covariates, **settings))
    headline, charts = st.container(), st.container()
    st.subheader("Predict the tail", anchor=False)
    at: dict[str, float | str] = {}
    saved = page.values.get("at") or {}
    with display.row():
        for name, levels in result._design.categories.items():
            key, label, help = f"at.{page.dataset.table.fingerprint}.{name}", display.literal(name), "Where to predict."
            if levels:
                at[name] = page.choice(key, label, levels, help, saved.get(name))
            else:
                at[name] = page.number(
                    key, label, saved.get(name, float(f"{covariates[name].median():.4g}")), help, 1.0
                )
    run = page.publish(regression.ANALYSIS.complete(page.dataset, settings | {"at": at}), with_predictions(result, at))
    tables = regression.tables(run)
    with shown:
        term = page.choice(
            "term", "Slope shown", dict(enumerate(result.terms)), "The covariate in the answer and charts."
        )
    with headline:
        display.answer(regression.answer(run, term))
        usable = [
            s if tail == "lower" else round(1 - s, 6) for s in SHARES if s >= rarest_share(result.n, len(result.terms))
        ]
        ends = min(result.tau), max(result.tau)
        help = "Five evenly spaced levels between the two ends."
        st.select_slider(
            "Range of levels to pool",
            sorted({*usable, *ends}),
            ends,
            key=f"pooled {ends}",
            on_change=pool,
            args=(f"pooled {ends}",),
            help=help,
        )
    with charts:
        paths = page.remember(("paths", tail, result.tau), lambda: slope_path(result))
        drawn = regression.term_charts(run, term, paths)
        display.charts(drawn[:2])
        display.notes(run.notes)
        display.charts([drawn[2], *regression.weight_charts(result)], 3)
        left, right = st.columns(2, gap="medium")
        with left:
            display.tables(tables, "Slopes")
        with right:
            display.tables(tables, "Tail and test", "Each level's own fit")
    display.tables(tables, "Predicted quantiles", "Cross-validated error")

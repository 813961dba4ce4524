"""How large a loss should you be ready for?"""

import hashlib

import streamlit as st

from pages.widgets import display
from pages.widgets.jobs import in_background
from pages.widgets.page import Page
from pages.widgets.picker import Roles
from tailcore._common.arrays import Array
from tailcore.analyses import risk
from tailcore.risk import models
from tailcore.risk.estimation import POSTERIORS, Estimation, Plan, estimate
from tailcore.risk.forecast import ESTIMATE
from tailcore.risk.measures import ESTIMATORS

page = Page(risk.ANALYSIS, Roles("ar1", date=True, transform="log-returns"), per_data=("in_sample", "threshold"))
n, name = page.dataset.rows_used, page.dataset.table.name
if "in_sample" in page.values and "backtest" not in page.values and "draws" in page.values:  # from a saved analysis
    page.set(backtest=page.values["in_sample"] is not None)
with page.top:
    page.offer_returns("log-returns")
    with display.row():
        usual = (
            "iid"
            if name.startswith("iid_") or n < 50
            else "ar1"
            if name.startswith("ar1_") or n < 250
            else "agarch-skew-t"
        )
        labels = {key: models.load(key).label for key in models.NAMES}
        model = page.choice("model", "Model", labels, "AGARCH and GAS let the variance change with time.", usual)
        posterior = page.choice(
            "posterior", "Posterior", POSTERIORS, "How much the fit ignores ordinary returns.", "partial"
        )
        p = page.numbers("p", "Levels p", (0.01, 0.05), "0.01 is the 99% VaR. The first is the headline.")
        horizon = page.number("horizon", "Horizon", 1, "The number of steps whose returns are summed.", 1)
        law = models.load(model)
        quantile = page.number(
            "censor_quantile",
            "Censoring quantile",
            None,
            "Returns below it count in full.",
            0.05,
            f"{law.censor_quantile}",
        )
    slot = st.empty()
with page.advanced:
    with display.row():
        help = "The parameters that the partial posterior censors. The rest come from the regular one."
        paper = [parameter for parameter in law.names if parameter not in law.regular]
        if page.values.get("censored_parameters") is not None:
            page.set(**{f"split.{model}": page.values.pop("censored_parameters")})
        split = page.several(f"split.{model}", "Censored parameters θ₂", law.names, help, paper)
        threshold = page.number("threshold", "Fixed threshold", None, "A return, instead of the quantile.", 0.5, "None")
        help = "Censor at a quantile of each return's own forecast, not of the whole sample."
        varying = page.toggle("time_varying", "Time-varying threshold", False, help)
    with display.row():
        testing = page.toggle(
            "backtest", "Backtest", n >= law.fewest + 100, "Refit on the first part and score the rest."
        )
        in_sample = page.number("in_sample", "In sample", max(law.fewest, n // 2), "The returns the backtest fits.", 50)
        estimator = page.choice(
            "estimator", "Estimator", ESTIMATORS, "Auto is exact at one step, then QERMit, then direct."
        )
        draws, seed = page.number("draws", "Draws", 10_000, "More lower the numerical error.", 5000), page.seed()


def background(returns: Array, plan: Plan, censored: bool) -> Estimation:
    key = ("risk", hashlib.sha256(returns.tobytes()).digest(), plan, censored)
    return in_background(key, lambda: estimate(returns, plan, censored), slot)


token = ESTIMATE.set(background)
try:
    with page.body():
        run = page.run(
            model=model,
            posterior=posterior,
            p=p,
            horizon=horizon,
            censor_quantile=quantile,
            threshold=threshold,
            time_varying=varying,
            censored_parameters=None if set(split) == set(paper) else split,
            estimator=estimator,
            in_sample=in_sample if testing else None,
            draws=draws,
            seed=seed,
        )
        display.answer(risk.answer(run))
        display.notes(run.notes)
        tables, test = risk.tables(run), run.result.backtest
        evidence = page.remember(("evidence", run.settings, run.label()), lambda: risk.evidence(run))
        display.chart(evidence.charts[0])
        left, right = st.columns(2, gap="medium")
        with left:
            display.chart(evidence.charts[1])
        with right:
            display.tables(tables, "Forecast")
            display.tables(evidence.tables)
        if test:
            st.subheader("Does censoring help, out of sample?", anchor=False)
            (st.success if test.censoring_helps else st.info)(test.explanation)
            display.chart(evidence.charts[2])
            display.tables(tables, "Diebold-Mariano statistics")
            display.caption("Above 1.96 favours the first named, and below −1.96 the second. A higher score is better.")
            display.tables(tables, "VaR violations")
        st.subheader("How the posteriors differ", anchor=False)
        display.charts(evidence.charts[3 if test else 2 :], 3)
        display.tables(tables, "Parameters")
finally:
    ESTIMATE.reset(token)

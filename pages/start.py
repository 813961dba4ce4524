"""Leads a newcomer from a question to its page."""

import streamlit as st

from pages.widgets.navigation import page_of
from tailcore.lessons import TITLES as LESSONS

QUESTIONS = {
    "Strength": {
        "lower-tail": (
            "How weak are the weakest few?",
            "A low percentile, such as the 5th, from a fit to the tail alone.",
        ),
        "design-values": (
            "What design value do my tests support?",
            "Tolerance limits by grade, with a report to sign.",
        ),
        "regression": ("How does stiffness move the tail?", "The slope of extreme quantiles on any covariates."),
    },
    "Floods, claims and other extremes": {
        "threshold": (
            "How extreme can it get?",
            "Rare percentiles and return levels, from the peaks over a threshold.",
        ),
        "threshold-posterior": ("Where does the tail begin?", "The same, averaged over every plausible threshold."),
        "block-maxima": ("What is the 100-year level?", "Return levels from the largest value of each year."),
    },
    "Markets and joint extremes": {
        "risk": ("How large a loss should I expect?", "Value-at-Risk and Expected Shortfall, with a backtest."),
        "tail-dependence": ("Are they extreme together?", "Tail dependence, for a pair or a whole table of columns."),
        "stable-dependence": ("Will either, or both, be extreme?", "Joint chances that resist outliers."),
    },
}

st.title("What does the tail say, and how far can you trust it?", anchor=False)
st.markdown("Pick your question. Each page opens on an example; upload a file there, and it follows you to the others.")
for topic, questions in QUESTIONS.items():
    st.subheader(topic, anchor=False)
    for column, (name, (question, answer)) in zip(st.columns(3, border=True), questions.items(), strict=True):
        column.page_link(page_of(name), label=f"**{question}**", icon=":material/arrow_forward:")
        column.markdown(answer)
st.subheader("Teaching? Six short lessons, on simulated data where the truth is known", anchor=False)
with st.container(horizontal=True, border=True, gap="medium"):
    for name, title in LESSONS.items():
        st.page_link(page_of("study"), label=title, icon=":material/school:", query_params={"lesson": name})

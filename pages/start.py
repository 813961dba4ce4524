"""Leads a newcomer from a question to its page."""

import streamlit as st

from pages.widgets.navigation import page_of
from tailcore.analyses import CATALOGUE
from tailcore.lessons import TITLES as LESSONS

st.title("What does the tail say, and how far can you trust it?", anchor=False)
st.markdown("Pick your question. Each page opens on an example; upload a file there, and it follows you to the others.")
for topic in dict.fromkeys(entry.topic for entry in CATALOGUE.values()):
    st.subheader(topic, anchor=False)
    cards = {name: entry for name, entry in CATALOGUE.items() if entry.topic == topic}
    for column, (name, entry) in zip(st.columns(len(cards), border=True), cards.items(), strict=True):
        column.page_link(page_of(name), label=f"**{entry.question}**", icon=":material/arrow_forward:")
        column.markdown(entry.summary)
st.subheader("Teaching? Seven short lessons, on simulated data where the truth is known", anchor=False)
with st.container(horizontal=True, border=True, gap="medium"):
    for name, title in LESSONS.items():
        st.page_link(page_of("study"), label=title, icon=":material/school:", query_params={"lesson": name})

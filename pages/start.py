"""Leads a newcomer from a question to its page."""

import streamlit as st

from pages.widgets.navigation import page_of

st.title("What does the tail say, and how far can you trust it?", anchor=False)
st.page_link(page_of("lower-tail"), label="What value do only the weakest few fall below?")

"""Leads from a file, or from a question, to its answer."""

from base64 import b64encode

import streamlit as st

from pages.widgets.controls import Controls
from pages.widgets.intake import forget, paste_box, uploader
from pages.widgets.navigation import SAMPLES, card, page_of
from tailcore._common.paths import ASSETS
from tailcore.analyses import CATALOGUE
from tailcore.lessons import TITLES as LESSONS

mark = b64encode((ASSETS / "icon.svg").read_bytes()).decode()
st.html(
    f'<div class="tc-brand"><img alt="" src="data:image/svg+xml;base64,{mark}"><h1>Tailcore</h1>'
    "<span>What does the tail say, and how far can you trust it?</span></div>"
)
chooser = Controls("example.start")


def leave() -> None:
    forget()
    chooser.values.clear()


if (own := st.session_state.get("own")) or chooser.values.get("name"):
    from pages.widgets.overview import overview

    overview(own or chooser.values["name"], leave)
    st.subheader("Or ask another question", anchor=False)
else:
    left, right = st.columns([2, 1], gap="medium")
    with left, st.container(key="drop"):
        uploader("Drop a file: text, Excel, Parquet, or a saved analysis")
    with right:
        paste_box("Or paste values", 110)
    with st.container(horizontal=True, vertical_alignment="center", key="samples"):
        st.markdown("Or try an example:", width="content")
        for name, title in SAMPLES.items():
            st.button(title, on_click=chooser.set, kwargs={"name": name}, help="See what is in it.")

topics = list(dict.fromkeys(entry.topic for entry in CATALOGUE.values()))
for column, topic in zip(st.columns(len(topics), border=True, gap="medium"), topics, strict=True):
    with column, st.container(gap="xxsmall"):
        st.subheader(topic, anchor=False)
        for name in (name for name, entry in CATALOGUE.items() if entry.topic == topic):
            card(name)
with st.container(horizontal=True, vertical_alignment="center"):
    st.markdown("Teaching? Lessons on simulated data:", width="content")
    for name, title in LESSONS.items():
        st.page_link(page_of("study"), label=title, icon=":material/school:", query_params={"lesson": name})

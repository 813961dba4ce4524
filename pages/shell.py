"""Navigation, and the frame around every page."""

import logging
import sys
from pathlib import Path

import streamlit as st

HERE = Path(__file__).resolve().parent
if str(HERE.parent) not in sys.path:
    sys.path.insert(0, str(HERE.parent))  # so that `pages.widgets` imports from any working directory

from pages.widgets import background, display  # noqa: E402
from pages.widgets.navigation import menus  # noqa: E402
from tailcore import TailcoreError  # noqa: E402

st.set_page_config(page_title="Tailcore", page_icon=str(HERE.parent / "assets" / "icon.svg"), layout="wide")
display.styles()
st.session_state["progress"] = st.container(key="progress").empty()
page = st.navigation(menus(), position="top")
try:
    with st.container():
        if (content := st.session_state.pop("to_reopen", None)) is not None:
            from pages.widgets.reopen import reopen

            try:
                reopen(content)
            except TailcoreError as error:
                display.error(error)
    page.run()
except TailcoreError as error:
    display.error(error)
except Exception:
    logging.getLogger("tailcore").exception("The page %s failed", page.title)
    st.error("Tailcore hit a fault of its own, and this page is incomplete. The details are in the server's log.")
background.warm_up_once()  # last, so that it never delays the first answer

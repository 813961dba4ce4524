"""Navigation, and the frame around every page."""

import logging
import sys
from pathlib import Path

import streamlit as st

HERE = Path(__file__).resolve().parent
if str(HERE.parent) not in sys.path:
    sys.path.insert(0, str(HERE.parent))  # so that `pages.widgets` imports from any working directory

from pages.widgets import background  # noqa: E402
from pages.widgets.navigation import menus  # noqa: E402
from tailcore import TailcoreError  # noqa: E402
from tailcore._common.paths import ASSETS  # noqa: E402


def explain(error: TailcoreError) -> None:
    from pages.widgets import display

    display.error(error)


st.set_page_config(page_title="Tailcore", page_icon=str(ASSETS / "icon.svg"), layout="wide")
sheets = ((ASSETS / name).read_text(encoding="utf-8") for name in ("style.css", "dashboard.css"))
st.html(f"<style>{''.join(sheets)}</style>")
st.session_state["progress"] = st.container(key="progress").empty()
page = st.navigation(menus(), position="top")
st.session_state["arrived"], st.session_state["page"] = st.session_state.get("page") != page.title, page.title
try:
    with st.container():
        if (content := st.session_state.pop("to_reopen", None)) is not None:
            from pages.widgets.reopen import reopen

            try:
                reopen(content)
            except TailcoreError as error:
                explain(error)
    page.run()
except TailcoreError as error:
    explain(error)
except Exception:
    logging.getLogger("tailcore").exception("The page %s failed", page.title)
    st.error("Tailcore hit a fault of its own, and this page is incomplete. The details are in the server's log.")
background.warm_up_once()  # last, so that it never delays the first answer

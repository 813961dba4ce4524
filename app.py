"""Launcher: `streamlit run app.py`.

Navigation lives in the shell. Were it here, beside `pages/`, a deep link as first request would skip it.
"""

from pathlib import Path

import streamlit as st
from starlette.middleware import Middleware

from pages.widgets.network import OwnHostOnly, forbid_address_lookups

forbid_address_lookups()
app = st.App(Path(__file__).resolve().parent / "pages" / "shell.py", middleware=[Middleware(OwnHostOnly)])

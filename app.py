"""Launcher: `streamlit run app.py`.

Navigation lives in the shell. Were it here, beside `pages/`, a deep link as first request would skip it.
"""

from pathlib import Path

import streamlit as st

app = st.App(Path(__file__).resolve().parent / "pages" / "shell.py")

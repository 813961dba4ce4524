"""The list of pages."""

from pathlib import Path

import streamlit as st

from tailcore.analyses import CATALOGUE

TITLES = {"start": "Start", **{name: entry.title for name, entry in CATALOGUE.items()}, "study": "Classroom"}


def page_of(name: str) -> st.Page:
    script = Path(__file__).resolve().parents[1] / f"{name.replace('-', '_')}.py"
    return st.Page(script, title=TITLES[name], url_path=name, default=name == "start")


def menus() -> dict[str, list[st.Page]]:
    found: dict[str, list[st.Page]] = {}
    for name in TITLES:
        found.setdefault(CATALOGUE[name].menu if name in CATALOGUE else "", []).append(page_of(name))
    return found

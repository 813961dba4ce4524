"""The list of pages."""

from pathlib import Path

import streamlit as st

from tailcore.analyses import PAGES

_FOLDER = Path(__file__).resolve().parents[1]
TITLES = {"start": "Start", **{name: entry.title for name, entry in PAGES.items()}, "study": "Classroom"}
SAMPLES = {  # the examples on the start page
    "lumber": "Simulated lumber",
    "danish": "Fire losses",
    "portpirie": "Sea levels",
    "wind": "Daily wind",
    "stocks": "Stock returns",
}


def page_of(name: str) -> st.Page:
    script = _FOLDER / f"{name.replace('-', '_')}.py"
    return st.Page(script, title=TITLES[name], url_path=name, default=name == "start")


def menus() -> dict[str, list[st.Page]]:
    found: dict[str, list[st.Page]] = {}
    for name in TITLES:
        found.setdefault(PAGES[name].topic if name in PAGES else "", []).append(page_of(name))
    return found


def card(name: str, **address: str) -> None:
    """A page's question as a link, over its summary."""
    entry = PAGES[name]
    st.page_link(page_of(name), label=f"**{entry.question}**", icon=":material/arrow_forward:", query_params=address)
    st.html(f'<div class="tc-caption tc-summary">{entry.summary}</div>')

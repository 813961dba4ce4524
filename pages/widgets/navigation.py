"""The list of pages."""

from pathlib import Path

import streamlit as st

SECTIONS = {
    "": {
        "start": "Start",
        "lower-tail": "Lower tail",
        "design-values": "Design values",
        "regression": "Regression",
        "risk": "Risk",
        "study": "Classroom",
    },
    "Extremes": {
        "threshold": "Threshold",
        "threshold-posterior": "Threshold posterior",
        "block-maxima": "Block maxima",
    },
    "Joint extremes": {"tail-dependence": "Tail dependence", "stable-dependence": "Stable dependence"},
}
TITLES = {name: title for section in SECTIONS.values() for name, title in section.items()}


def page_of(name: str) -> st.Page:
    script = Path(__file__).resolve().parents[1] / f"{name.replace('-', '_')}.py"
    return st.Page(script, title=TITLES[name], url_path=name, default=name == "start")

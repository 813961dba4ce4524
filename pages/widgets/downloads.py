"""The download buttons. Each file is made when it is asked for."""

from collections.abc import Callable

import streamlit as st

from tailcore.analyses.base import Run
from tailcore.export.spreadsheet import to_csv
from tailcore.export.summary import summary, to_json


def downloads(run: Run) -> None:
    files: list[tuple[str, str, str, Callable[[], str | bytes]]] = [
        ("CSV", "csv", "The tables, as text.", lambda: to_csv(run, run.analysis.tables(run))),
        ("JSON", "json", "The same as the command's --json.", lambda: to_json(summary(run))),
    ]
    with st.container(horizontal=True):
        for label, ending, help, make in files:
            name = f"{run.analysis.name}.{ending}"
            st.download_button(label, make, name, help=help, on_click="ignore", icon=":material/download:")

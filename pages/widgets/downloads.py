"""The download buttons. Each file is made when it is asked for."""

from collections.abc import Callable

import streamlit as st

from tailcore.analyses.run import Run
from tailcore.export.report import report
from tailcore.export.saved import save
from tailcore.export.spreadsheet import to_csv, to_excel
from tailcore.export.summary import summary, to_json


def downloads(run: Run) -> None:
    files: list[tuple[str, str, str, Callable[[], str | bytes]]] = [
        ("Report", ".html", "One file that opens offline and prints, with lines to sign.", lambda: report(run)),
        ("Excel", ".xlsx", "The tables, settings and notes as a workbook.", lambda: to_excel(run)),
        ("CSV", ".csv", "The tables, as text.", lambda: to_csv(run)),
        ("JSON", ".json", "The same as the command's --json.", lambda: to_json(summary(run))),
        ("Save analysis", "-saved.json", "The data, settings and results. Upload it to come back.", lambda: save(run)),
    ]
    with st.container(horizontal=True):
        for label, ending, help, make in files:
            name = f"{run.analysis.name}{ending}"
            st.download_button(label, make, name, help=help, on_click="ignore", icon=":material/download:")

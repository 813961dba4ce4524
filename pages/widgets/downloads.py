"""The download buttons and the code. Each file is made when it is asked for."""

from collections.abc import Callable
from importlib import import_module

import streamlit as st

from pages.widgets import display
from pages.widgets.intake import PASTED, Own
from tailcore.analyses.run import Run
from tailcore.data.examples import Example
from tailcore.export.summary import summary, to_json

_FILES = (
    ("Report", ".html", "One file that opens offline and prints, with lines to sign.", "report", "report"),
    ("Excel", ".xlsx", "The tables, settings and notes as a workbook.", "spreadsheet", "to_excel"),
    ("CSV", ".csv", "The tables, as text.", "spreadsheet", "to_csv"),
    ("JSON", ".json", "Every number, as the command prints it.", "", ""),
    ("Save analysis", "-saved.json", "The data, settings and results. Upload it to come back.", "saved", "save"),
)


def _button(label: str, make: Callable[[], str | bytes] | bytes, name: str, help: str) -> None:
    st.download_button(label, make, name, help=help, on_click="ignore", icon=":material/download:", type="tertiary")


def downloads(run: Run, source: Own | Example) -> None:

    def maker(module: str, function: str) -> Callable[[], str | bytes]:
        if not module:
            return lambda: to_json(summary(run))
        return lambda: getattr(import_module(f"tailcore.export.{module}"), function)(run)

    for label, ending, help, *where in _FILES:
        _button(label, maker(*where), f"{run.analysis.name}{ending}", help)
    with st.popover("Show the code", type="tertiary", icon=":material/code:", key="code", on_change="rerun") as panel:
        if panel.open:
            from tailcore.export import code

            if isinstance(source, Own) and source.table:  # a saved analysis does not say how its file was read
                display.caption("After “Save analysis”, this command gives the same numbers.")
                st.code(f"tailcore replay {run.analysis.name}-saved.json", "bash")
            else:
                display.caption("This command, run beside the file, gives the same numbers.")
                st.code(code.command(run), "bash")
            if isinstance(source, Example) or source.name == PASTED:
                _button("The file", source.content, run.dataset.table.name, "The data that the command reads.")
            display.caption("So does this Python, from the rows as they were analysed.")
            st.code(code.python(run), "python")
            _button("The rows", lambda: code.data(run), code.data_name(run), "After any filter or transform.")

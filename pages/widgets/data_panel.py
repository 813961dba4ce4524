"""The Data panel: the file's own lines, what became of each, and the buttons that overrule the reader."""

from contextlib import nullcontext

import pandas as pd
import streamlit as st

from pages.widgets import display
from pages.widgets.controls import Controls
from pages.widgets.exclusions import exclusions
from pages.widgets.source import reading
from tailcore.data import Dataset
from tailcore.data.roles import CENSORED
from tailcore.export.record import left_out_table, lines_table

BY_HAND = "left out by hand"
_SHADES = {"used": "", "header": "rgba(42, 134, 201, 0.18)", "title": "rgba(128, 128, 128, 0.15)"}


def _shaded(row: pd.Series) -> list[str]:
    colour = _SHADES.get(row["read as"], "rgba(230, 159, 0, 0.2)")
    return [colour and f"background-color: {colour}"] * len(row)


def _overrule(dataset: Dataset, shared: Controls, line: int, outcome: str) -> None:
    """Each button is offered only where it can change something."""
    options, excluded = reading(), dataset.selection.exclusions
    kept = dataset.table.options.keep_lines
    others = tuple(entry for entry in excluded if entry[0] != line)
    with st.container(horizontal=True):
        if others != excluded:
            st.button(f"Put back line {line}", on_click=shared.set, kwargs={"exclusions": others})
        elif options and line in kept:
            rest = {"keep_lines": tuple(other for other in kept if other != line)}
            st.button(f"Let Tailcore judge line {line}", on_click=options.set, kwargs=rest)
        elif outcome == "used":
            st.button(f"Leave out line {line}", on_click=shared.set, kwargs={"exclusions": (*others, (line, BY_HAND))})
        elif options and line not in dataset.table.lines and not outcome.endswith("another table"):
            st.button(f"Use line {line} as data", on_click=options.set, kwargs={"keep_lines": (*kept, line)})
        if (
            options
            and outcome != "header"
            and dataset.table.listing
            and dataset.table.delimiter + (dataset.table.sheet or "")
        ):
            st.button(f"Make line {line} the header", on_click=options.set, kwargs={"header_row": line})


def data_panel(dataset: Dataset, shared: Controls) -> None:
    table = dataset.table
    label = f"Data: {table.name} · {dataset.rows_used:,} rows used, {dataset.rows_left_out:,} left out"
    with st.expander(display.literal(label), icon=":material/table:", key="data_panel", on_change="rerun") as panel:
        if not panel.open:
            return
        display.table(left_out_table(dataset))
        exclusions(dataset, shared, "listed")
        lines = lines_table(dataset)
        kinds = ", ".join(f"{name} ({table.kind(name)})" for name in table.names[:30])
        display.caption(
            f"The columns are {kinds}. Below are the file's ends, and the lines that were left out. Select one to "
            "overrule the reader."
        )
        chosen = st.dataframe(
            lines.style.apply(_shaded, axis=1),
            hide_index=True,
            on_select="rerun",
            selection_mode="single-row",
            key=f"lines.{hash(tuple(lines['line']))}",
            column_config={
                "line": st.column_config.NumberColumn(width=60),
                "text": st.column_config.TextColumn(width=600),
            },
        )
        for row in chosen.selection.rows:
            _overrule(dataset, shared, int(lines["line"][row]), lines["read as"][row])


def remedies(dataset: Dataset, shared: Controls) -> None:
    """One click for each doubt about the file that a choice settles."""
    with st.container(horizontal=True) if dataset.remedies else nullcontext():
        for remedy in dataset.remedies[:6]:
            scope, change = reading(), {remedy.option: remedy.value}
            if remedy.option == CENSORED.name:
                column, _, mark = remedy.value.rpartition("=")
                scope, change = shared, {CENSORED.name: column, "mark": mark}
            elif scope and remedy.option == "missing":
                change = {"missing": f"{scope.values.get('missing') or ''} {remedy.value}".strip()}
            if scope:
                label = display.literal(remedy.label)
                st.button(label, type="primary", on_click=scope.set, kwargs=change, help="The notes say why.")

"""The sidebar's first half: where the table comes from, and how it is read."""

from typing import Any

import streamlit as st

from pages.widgets import display
from pages.widgets.cache import held
from pages.widgets.controls import Controls
from pages.widgets.intake import Own, forget, paste_box, uploader
from tailcore.data import ReadOptions, Table, read_table
from tailcore.data.examples import EXAMPLES, Example
from tailcore.data.split_dates import JOINT, with_date

_DETECT = {None: "Detect"}
READ_CHOICES = {
    "decimal": ("Decimal mark", {"point": "Point: 1,234.5", "comma": "Comma: 1.234,5"}),
    "date_order": ("Date order", {"dmy": "Day first: 31/12/2020", "mdy": "Month first: 12/31/2020"}),
    "bounds": (
        "Entries such as <0.5",
        {"limit": "Use the limit, 0.5", "drop": "Leave them out", "censored": "Censored"},
    ),
    "hidden_rows": ("Hidden rows", {"use": "Use them", "drop": "Leave them out"}),
    "duplicates": ("Duplicated rows", {"use": "Use them", "drop": "Leave them out"}),
    "delimiter": (
        "Separator",
        {name: name.title() for name in ("comma", "semicolon", "tab", "space", "pipe", "none")},
    ),
}


def choose_source(page: str, example: str) -> Own | Example:
    """The user's data, which follows them to every page, or else this page's example."""
    own: Own | None = st.session_state.get("own")
    source: Own | Example
    if own:
        source = own
        st.markdown(f":material/description: **{display.literal(own.name)}**")
        st.button("Back to the examples", on_click=forget, help="Forget this file.")
    else:
        titles = {name: item.title for name, item in EXAMPLES.items()}
        name = Controls(f"example.{page}").choice("name", "Example", titles, "Bundled data to try.", example)
        source = EXAMPLES[name]
        display.caption(source.credit)
    uploader("Upload data or a saved analysis")
    with st.popover("Or paste a column", width="stretch"):
        paste_box("Values", 200)
    return source


def reading() -> Controls | None:
    """The choices of how the user's file is read; None for an example or a saved analysis."""
    own: Own | None = st.session_state.get("own")
    return Controls(f"read.{own.key}") if own and own.table is None else None


def read(source: Own | Example, options_area: Any = st.sidebar) -> Table:
    if isinstance(source, Example):
        return held("table", source, lambda: read_table(source.content(), source.file))
    if source.table:
        return source.table
    controls = Controls(f"read.{source.key}")
    with options_area.expander("How the file is read"):
        chosen = {
            name: controls.choice(name, display.literal(label), _DETECT | labels, "Set this if the preview is wrong.")
            for name, (label, labels) in READ_CHOICES.items()
            if name != "hidden_rows" or source.content.startswith(b"PK")
        }
        header = controls.number("header_row", "Header line", None, "0 if there is no header.", 1, "Detect")
        encoding = controls.text("encoding", "Encoding", "", "For example utf-8 or cp1250.", "Detect")
        missing = controls.text("missing", "Codes for missing", "", "For example -999. Separate them with spaces.")
        parts_area = st.container()
    for name in ("table", "keep_lines", "date_parts"):
        controls.forget_on_change(name, (controls.values.get("sheet"), header))
    options = ReadOptions(
        sheet=controls.values.get("sheet"),
        header_row=header,
        encoding=encoding.strip() or None,
        missing=tuple(missing.split()),
        table=controls.values.get("table"),
        keep_lines=tuple(controls.values.get("keep_lines", ())),
        **chosen,
    )
    if sheets := controls.values.get("sheets"):  # drawn first, so that an unreadable sheet can be left again
        controls.choice("sheet", "Sheet or file", sheets, "The workbook's sheets, or the archive's files.")
    if options.keep_lines:
        options_area.button("Let Tailcore judge every line", on_click=controls.set, kwargs={"keep_lines": ()})
    with st.spinner("Reading the file…"):
        table = held(
            "table", (source.key, source.name, options), lambda: read_table(source.content, source.name, options)
        )
    if len(table.sheets) > 1 and not sheets:
        controls.set(sheets=table.sheets, sheet=table.sheet)
        st.rerun()
    if table.tables:
        tables = dict(enumerate(table.tables, 1))
        controls.choice("table", "Table", tables, "The file holds several tables.", table.table)
    with parts_area:
        help = "A year, month, day and so on, or a date and a time. They make a new column, under Dates."
        parts = controls.several("date_parts", "Columns of one date", [n for n in table.names if JOINT not in n], help)
    if len(parts) < 2:
        return table
    return held("dated", (source.key, source.name, options, *parts), lambda: with_date(table, parts))

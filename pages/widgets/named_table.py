"""Numbers by name, typed into a table."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import streamlit as st

from pages.widgets import display
from pages.widgets.controls import Controls, defer
from tailcore import TailcoreError
from tailcore._common.text import folded


def named_table(
    controls: Controls, name: str, label: str, help: str, usual: Mapping[str, float | None] | None
) -> dict[str, float] | float | None:
    """The numbers that differ from the `usual` ones, or None. With none that are usual, rows can be added and named."""
    values, part = controls.values, f"{name}.rows"
    given = values.get(name)  # as a saved analysis has it, until the table is edited
    if name in values or part not in values:
        typed = given if isinstance(given, Mapping) else {} if given is None else dict.fromkeys(usual or (), given)
        values[part] = [{"name": key, "value": value} for key, value in typed.items()]
    rows: list[dict[str, Any]] = values[part]
    if usual is not None:
        known = {folded(row["name"]): row["value"] for row in rows}
        rows = [
            {"name": key, "value": value if known.get(folded(key)) is None else known[folded(key)]}
            for key, value in usual.items()
        ]
    elif not any(row["value"] is None for row in rows):
        rows = [*rows, {"name": None, "value": None}]
    key = f"{controls.scope}.{part}.{values.get(f'edits of {name}', 0)}"

    def edited() -> None:
        change = st.session_state[key]
        kept = [row | change["edited_rows"].get(i, {}) for i, row in enumerate(rows) if i not in change["deleted_rows"]]
        values.pop(name, None)
        values[part] = kept + [{"name": None, "value": None} | row for row in change["added_rows"]]
        values[f"edits of {name}"] = values.get(f"edits of {name}", 0) + 1  # a fresh editor, on the edited rows

    with st.container(width=400, gap="xxsmall", key=f"table-{name}"):
        st.caption(display.literal(label), help=help)
        st.data_editor(
            pd.DataFrame(rows, columns=["name", "value"]).astype({"name": object, "value": float}),
            key=key,
            on_change=edited,
            hide_index=True,
            num_rows="dynamic" if usual is None else "fixed",
            disabled=() if usual is None else ("name",),
            placeholder="",
            column_config={
                "name": st.column_config.TextColumn("Name"),
                "value": st.column_config.NumberColumn("Value"),
            },
        )
    filled = [row for row in rows if row["value"] is not None and (usual or {}).get(row["name"]) != row["value"]]
    found = {row["name"] or f"Factor {i}": row["value"] for i, row in enumerate(filled, 1)}
    if len(found) < len(filled):
        defer(TailcoreError(f"{label}: two rows have the same name. Rename one."))
    saved: dict[str, float] | float | None = given
    return saved if name in values else found or None

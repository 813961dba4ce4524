"""Opens a saved analysis: checks it by recomputing, then puts its data and settings on its page."""

import streamlit as st

from pages.widgets import display
from pages.widgets.cache import remember
from pages.widgets.controls import Controls
from pages.widgets.navigation import page_of
from pages.widgets.picker import scopes
from pages.widgets.source import Own
from tailcore.export.saved import load


def reopen(content: bytes) -> None:
    saved = load(content)
    run = remember(("reopen", saved.table.fingerprint), saved.recompute)
    name, chosen = saved.analysis.name, run.dataset.selection
    own = st.session_state["own"] = Own(saved.table.name, saved.table.fingerprint, table=saved.table)
    shared, local = scopes(name, own)
    page = Controls(name)
    for controls in (shared, local, page):
        controls.values.clear()
    shared.set(column=chosen.columns[0], filter_column=chosen.filter_column, exclusions=chosen.exclusions)
    shared.set(**{f"unit.{chosen.columns[0]}": chosen.unit, f"keep.{chosen.filter_column}": chosen.filter_values})
    local.set(**{key: getattr(chosen, key) for key in ("columns", "covariates", "group", "date", "transform")})
    page.set(**run.settings)
    st.session_state["reopened"] = name, saved.version, saved.differences(run)
    st.switch_page(page_of(name))


def announce(page: str) -> None:
    """Say once, on its page, whether a reopened analysis came out as it was saved."""
    if st.session_state.get("reopened", [None])[0] == page:
        _, version, differences = st.session_state.pop("reopened")
        if differences:
            display.notes([f"These results differ from those saved with Tailcore {version}.", *differences[:8]])
        else:
            st.success("Reopened and recomputed: every number matches the saved analysis.", icon=":material/check:")

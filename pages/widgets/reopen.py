"""Opens a saved analysis: checks it by recomputing, then puts its data and settings on its page."""

import streamlit as st

from pages.widgets import display
from pages.widgets.cache import progress
from pages.widgets.controls import Controls
from pages.widgets.intake import Own, forget
from pages.widgets.jobs import SharedStore
from pages.widgets.navigation import page_of
from pages.widgets.picker import scopes
from tailcore.analyses.settings import Choice
from tailcore.data.roles import CENSORED, COUNT
from tailcore.export.replay import AGREES, CORRECTED, DIFFERS, IDENTICAL, replay
from tailcore.export.saved import load

_PASSED = {
    IDENTICAL: "every number matches the saved analysis.",
    AGREES: "fitted numbers match the saved analysis, and simulated ones agree within their simulation error.",
}
_FAILED = {
    CORRECTED: "A result has been corrected since this analysis was saved.",
    DIFFERS: "This analysis does not come out as it was saved.",
}


def reopen(content: bytes) -> None:
    saved = load(content)
    with progress():
        outcome = replay(saved, SharedStore())
    run, name = outcome.run, saved.analysis.name
    chosen = run.dataset.selection
    forget()
    own = st.session_state["own"] = Own(saved.table.name, saved.table.fingerprint, table=saved.table)
    shared, local = scopes(name, own)
    page = Controls(name)
    for controls in (shared, local, page):
        controls.values.clear()
    shared.set(column=chosen.columns[0], filter_column=chosen.filter_column, exclusions=chosen.exclusions)
    shared.set(**{f"unit.{chosen.columns[0]}": chosen.unit, f"keep.{chosen.filter_column}": chosen.filter_values})
    shared.set(stack=chosen.stack, stacked=chosen.columns if chosen.stack else None)
    local.set(columns=chosen.columns, further=chosen.columns[1:], transform=chosen.transform)
    local.set(**{role.name: () if role.many else None for role in saved.analysis.roles})
    local.set(**{role.name: names if role.many else names[0] for role, names in chosen.roles})
    shared.set(mark=chosen.mark, **{role.name: chosen.one(role) for role in (CENSORED, COUNT)})
    page.set(**run.settings)
    for setting in saved.analysis.settings:
        if isinstance(setting.kind, Choice) and run.settings[setting.name] is None:  # a choice cannot be blank
            page.set(**{setting.name: getattr(run.result, setting.name, None)})
    st.session_state["reopened"] = name, outcome.verdict, outcome.lines, outcome.remarks
    st.switch_page(page_of(name))


def announce(page: str) -> None:
    """Say once, on its page, whether a reopened analysis came out as it was saved."""
    if st.session_state.get("reopened", [None])[0] == page:
        _, verdict, lines, remarks = st.session_state.pop("reopened")
        if verdict in _PASSED:
            st.success(f"Reopened and recomputed: {_PASSED[verdict]}", icon=":material/check:")
        else:
            more = [f"And {len(lines) - 8} more lines, which `tailcore replay` prints."] * (len(lines) > 8)
            display.warning([_FAILED[verdict], *lines[:8], *more])
        if remarks:
            st.info(display.literal(" ".join(remarks)), icon=":material/history:")

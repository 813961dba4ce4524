"""The start page once there are data: the questions that suit them, and what is in the file."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from html import escape

import streamlit as st

from pages.widgets import display
from pages.widgets.cache import held
from pages.widgets.intake import Own
from pages.widgets.navigation import card
from pages.widgets.picker import offer_readings
from pages.widgets.slider import canvas
from pages.widgets.source import read
from tailcore import TailcoreError
from tailcore._common.text import plural
from tailcore.analyses import overview as contents
from tailcore.data import AmbiguityError, Table
from tailcore.data.examples import EXAMPLES
from tailcore.data.guess import MEASUREMENT, questions

_HEAD = "".join(f"<th>{name}</th>" for name in ("column", "kind", "unit", "histogram", "range", "missing"))


def _row(column: contents.Described) -> str:
    bars = "".join(
        f'<i style="height:{count and max(8, 100 * count // max(column.bars))}%"></i>' for count in column.bars
    )
    before = "".join(f"<td>{escape(text)}</td>" for text in (column.name, column.kind, column.unit))
    after = f"<td>{escape(column.extent)}</td><td>{'–' if column.missing is None else f'{column.missing:,}'}</td>"
    faint = "" if column.kind == MEASUREMENT else ' class="tc-faint"'
    return f'<tr{faint}>{before}<td><div class="tc-bars">{bars}</div></td>{after}</tr>'


def _contents(table: Table) -> None:
    key = table.fingerprint, table.options, table.names, repr(table.units)
    with suppress(TailcoreError):  # the table below says why
        if chart := held("time plot", ("time plot", key), lambda: contents.time_plot(table)):
            display.enable_saving()
            canvas([chart], 1)
    rows = "".join(map(_row, held("overview", ("overview", key), lambda: contents.columns(table))))
    st.html(f'<div class="tc-scroll"><table class="tc-table"><thead><tr>{_HEAD}</tr></thead>{rows}</table></div>')
    if len(table.names) > contents.MOST_COLUMNS:
        display.caption(f"The first {contents.MOST_COLUMNS} of {len(table.names):,} columns.")
    left_out = [f"Left out {plural(item.count, 'row')} because {item.reason}." for item in table.left_out]
    display.notes([*table.notes, *left_out])


def overview(chosen: Own | str, leave: Callable[[], None]) -> None:
    """Of the user's data, or of the example with that name."""
    source = EXAMPLES[chosen] if isinstance(chosen, str) else chosen
    with st.container(horizontal=True, vertical_alignment="center"):
        heading = st.empty()
        st.button("Use another file", on_click=leave, help="Forget this one.")
    above, options = st.container(), st.container()
    with above:
        try:
            table = read(source, options)
            size = f"{plural(table.lines.size, 'row')}, {plural(len(table.names), 'column')}"
            credit = "" if isinstance(source, Own) else source.credit
            heading.html(f"<h3>{escape(table.name)}</h3> <span>{size}. {escape(credit)}</span>")
            with st.container(horizontal=True, key="questions"):
                for name in questions(table):
                    with st.container(border=True, gap="xxsmall"):
                        card(name, **({"example": chosen} if isinstance(chosen, str) else {}))
            known = {} if isinstance(source, Own) else dict(zip(source.columns, source.units, strict=False))
            _contents(replace(table, units=table.units | known))
        except AmbiguityError as error:
            offer_readings(error, source)
        except TailcoreError as error:
            display.error(error)

"""Shows text, tables and charts. Users' text stays text: nothing here lets it act as markup."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from html import escape
from typing import Any

import pandas as pd
import streamlit as st

from tailcore._common.paths import ASSETS
from tailcore.analyses.base import Answer
from tailcore.export.markup import answer_html, heading_html, table_html
from tailcore.figures import plot
from tailcore.figures.chart import Chart, Heatmap

_MOST_ROWS = 500


def literal(text: str) -> str:
    """Text that Streamlit's Markdown shows as typed.

    A backslash disarms Markdown itself. Streamlit then rewrites plain text too (`:smile:`, `->`, bare
    addresses), which an invisible word joiner prevents.
    """
    text = re.sub(r"(?<=:)(?=\S)|(?<=www)(?=\.)|(?=@)|(?<=[-<>~])(?=[-=>])", "\u2060", " ".join(text.split()))
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", text)


def styles() -> None:
    sheets = "".join((ASSETS / name).read_text(encoding="utf-8") for name in ("style.css", "dashboard.css"))
    st.html(f"<style>{sheets}</style>")


def error(problem: Exception | str) -> None:
    st.error(literal(str(problem)), icon=":material/error:")


def notes(texts: Iterable[str]) -> None:
    if items := [literal(text) for text in texts]:
        st.warning(items[0] if len(items) == 1 else "\n".join(f"- {item}" for item in items), icon=":material/info:")


def caption(text: str) -> None:
    st.html(f'<div class="tc-caption">{escape(text)}</div>')


def takeaway(text: str) -> None:
    st.html(f'<div class="tc-takeaway">{escape(text)}</div>')


def sentences(texts: Sequence[str], otherwise: str) -> None:
    for text in texts:
        st.html(f'<div class="tc-sentence">{escape(text)}</div>')
    if not texts:
        caption(otherwise)


def answer(headline: Answer) -> None:
    st.html(answer_html(headline))


def row() -> Any:
    """A line of controls."""
    return st.container(horizontal=True, gap="medium")


def tables(frames: Mapping[str, pd.DataFrame], *titles: str) -> None:
    """The named tables, or all of them."""
    for title in titles or frames:
        table(frames[title], title)


def table(frame: pd.DataFrame, title: str = "") -> None:
    if not len(frame):
        return
    heading = f'<div class="tc-chart-title">{escape(title)}</div>' if title else ""
    st.html(f'{heading}<div class="tc-scroll">{table_html(frame.head(_MOST_ROWS))}</div>')
    if len(frame) > _MOST_ROWS:
        caption(f"The first {_MOST_ROWS} of {len(frame):,} rows. The downloads hold them all.")
    elif len(frame) > 15:
        caption(f"{len(frame)} rows: scroll for the rest.")


def chart(item: Chart | Heatmap, *, key: str = "", **selection: Any) -> None:
    with st.container(gap=None):
        st.html(heading_html(item))
        figure = plot.figure(item)
        st.plotly_chart(figure, theme=None, config=plot.CONFIG, key=key or item.title, alt=item.title, **selection)
        if item.caption:
            caption(item.caption)


def charts(items: Sequence[Chart | Heatmap], across: int = 2, draw: Callable[[Any], None] = chart) -> None:
    for start in range(0, len(items), across):
        for column, item in zip(st.columns(across, gap="medium"), items[start : start + across], strict=False):
            with column:
                draw(item)

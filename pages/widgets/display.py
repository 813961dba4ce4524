"""Shows text, tables and charts. Users' text stays text: nothing here lets it act as markup."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from html import escape
from typing import Any

import pandas as pd
import streamlit as st

from tailcore._common.paths import ASSETS
from tailcore._common.text import plural
from tailcore.analyses.base import Answer
from tailcore.analyses.notes import for_page, ranked
from tailcore.export.markup import answer_html, heading_html, table_html
from tailcore.figures.chart import Chart, Heatmap

_MOST_ROWS = 500
_FORMATS = ("PNG", "SVG", "CSV")


def literal(text: str) -> str:
    """Text that Streamlit's Markdown shows as typed.

    A backslash disarms Markdown itself. Streamlit then rewrites plain text too (`:smile:`, `->`, bare
    addresses), which an invisible word joiner prevents.
    """
    text = re.sub(r"(?<=:)(?=\S)|(?<=www)(?=\.)|(?=@)|(?<=[-<>~])(?=[-=>])", "\u2060", " ".join(text.split()))
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", text)


def _plain(text: str) -> str:
    return for_page(text, st.session_state.get("labels", {}))


def error(problem: Exception | str) -> None:
    st.error(literal(_plain(getattr(problem, "problem", str(problem)))), icon=":material/error:")


def warning(texts: Iterable[str]) -> None:
    if items := [literal(_plain(text)) for text in texts]:
        st.warning(items[0] if len(items) == 1 else "\n".join(f"- {item}" for item in items), icon=":material/warning:")


def notes(texts: Iterable[str], aside: Sequence[str] = ()) -> None:
    """Those that can change the conclusion stand out, and the rest fold away."""
    shown, folded = ranked(texts, aside)
    warning(shown)
    if folded:
        title = plural(len(folded), "more note" if shown else "note")
        title += ", with rows that were left out" * any(note.startswith("Left out") for note in folded)
        items = "".join(f"<li>{escape(_plain(note))}</li>" for note in folded)
        st.html(f'<details class="tc-notes"><summary>{title}</summary><ul>{items}</ul></details>')


def caption(text: str) -> None:
    st.html(f'<div class="tc-caption">{escape(text)}</div>')


def paragraphs(texts: Sequence[str], references: Sequence[str]) -> None:
    body = "".join(f"<p>{escape(text)}</p>" for text in texts)
    st.html(body + "".join(f'<div class="tc-caption">{escape(text)}</div>' for text in references))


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
    from tailcore.figures import plot

    saving = "".join(f'<button data-save="{kind}" title="Save as {kind}">{kind}</button>' for kind in _FORMATS)
    with st.container(gap=None):
        st.html(f'<div class="tc-heading">{heading_html(item)}<div class="tc-save">{saving}</div></div>')
        figure = plot.figure(item)
        st.plotly_chart(figure, theme=None, config=plot.CONFIG, key=key or item.title, alt=item.title, **selection)
        if item.caption:
            caption(item.caption)


def enable_saving() -> None:
    """The script behind every chart's buttons."""
    st.html(f"<script>{(ASSETS / 'save.js').read_text(encoding='utf-8')}</script>", unsafe_allow_javascript=True)


def charts(items: Sequence[Chart | Heatmap], across: int = 2, draw: Callable[[Any], None] = chart) -> None:
    for start in range(0, len(items), across):
        for column, item in zip(st.columns(across, gap="medium"), items[start : start + across], strict=False):
            with column:
                draw(item)

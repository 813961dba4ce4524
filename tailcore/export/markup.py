"""HTML for answers and tables, shared by the pages and the report. Every text is escaped."""

from html import escape

import pandas as pd

from tailcore._common.result import readable
from tailcore.analyses.base import Answer


def answer_html(answer: Answer) -> str:
    def part(tag: str, name: str) -> str:
        return f'<{tag} class="tc-{name}">{escape(getattr(answer, name))}</{tag}>'

    left = f"{part('div', 'title')}{part('span', 'value')} {part('span', 'unit')}"
    return f'<div class="tc-answer"><div>{left}</div><div>{part("div", "interval")}{part("div", "meaning")}</div></div>'


def table_html(frame: pd.DataFrame) -> str:
    text = readable(frame)
    styles = [' class="tc-number"' if frame[name].dtype.kind in "iuf" else "" for name in text.columns]

    def row(tag: str, cells: list[str]) -> str:
        inner = "".join(f"<{tag}{style}>{escape(cell)}</{tag}>" for style, cell in zip(styles, cells, strict=True))
        return f"<tr>{inner}</tr>"

    body = "".join(row("td", cells) for cells in text.to_numpy().tolist())
    head = row("th", [str(name) for name in text.columns])
    return f'<table class="tc-table"><thead>{head}</thead><tbody>{body}</tbody></table>'

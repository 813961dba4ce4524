"""HTML for answers and tables, shared by the pages and the report. Every text is escaped."""

from html import escape

import pandas as pd

from tailcore._common.result import readable
from tailcore.analyses.base import Answer
from tailcore.figures.chart import Chart, Heatmap


def answer_html(answer: Answer) -> str:
    def part(tag: str, name: str) -> str:
        return f'<{tag} class="tc-{name}">{escape(getattr(answer, name))}</{tag}>'

    left = f"{part('div', 'title')}{part('span', 'value')} {part('span', 'unit')}"
    right = "".join(part("div", name) for name in ("interval", "meaning", "allows"))
    return f'<div class="tc-answer"><div>{left}</div><div>{right}</div></div>'


def heading_html(chart: Chart | Heatmap) -> str:
    """Title and legend. Plotly's own legend would take half of a narrow chart."""
    keys = [
        f'<span><i class="tc-key tc-key-{layer.key}" style="color:{layer.colour}"></i>{escape(layer.name)}</span>'
        for layer in (chart.layers if isinstance(chart, Chart) else ())
        if layer.name
    ]
    return f'<div class="tc-chart-title">{escape(chart.title)}</div><div class="tc-legend">{" ".join(keys)}</div>'


def table_html(frame: pd.DataFrame) -> str:
    text = readable(frame)
    styles = [' class="tc-number"' if _numeric(frame[name]) else "" for name in text.columns]

    def row(tag: str, cells: list[str]) -> str:
        inner = "".join(f"<{tag}{style}>{escape(cell)}</{tag}>" for style, cell in zip(styles, cells, strict=True))
        return f"<tr>{inner}</tr>"

    body = "".join(row("td", cells) for cells in text.to_numpy().tolist())
    head = row("th", [str(name) for name in text.columns])
    return f'<table class="tc-table"><thead>{head}</thead><tbody>{body}</tbody></table>'


def _numeric(column: pd.Series) -> bool:
    return not any(isinstance(cell, str) for cell in column)

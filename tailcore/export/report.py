"""A run as one HTML file that opens offline and prints."""

from dataclasses import replace
from datetime import date

import jinja2
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from tailcore._common.paths import ASSETS
from tailcore.analyses.run import Run
from tailcore.export import record
from tailcore.export.markup import answer_html, heading_html, table_html
from tailcore.figures import plot
from tailcore.figures.chart import Chart, Heatmap

_MOST_ROWS = 500
_WIDTH = 680  # pixels: inside the margins of both A4 and Letter


def _drawing(chart: Chart | Heatmap) -> dict[str, object]:
    wide = isinstance(chart, Heatmap) or chart.wide
    figure = plot.figure(chart if wide or isinstance(chart, Heatmap) else replace(chart, height=290))
    figure.update_layout(width=_WIDTH if wide else _WIDTH // 2 - 10, font={"size": 11, "color": "#222"})
    spec = figure.to_json().replace("<", "\\u003c")
    return {"heading": Markup(heading_html(chart)), "caption": chart.caption, "wide": wide, "spec": Markup(spec)}


def report(run: Run) -> bytes:
    analysis, contents = run.analysis, run.contents()
    charts = [chart for part in contents for chart in (*(part.live.charts if part.live else ()), *part.charts)]
    environment = jinja2.Environment(loader=jinja2.FileSystemLoader(ASSETS), autoescape=True)
    environment.filters["table"] = lambda frame: Markup(table_html(frame.head(_MOST_ROWS)))
    page = environment.get_template("report.html").render(
        analysis=analysis,
        today=date.today().isoformat(),
        answer=Markup(answer_html(analysis.answer(run))),
        cover=analysis.cover(run) if analysis.cover else None,
        notes=run.notes,
        provenance=record.provenance(run),
        settings=record.settings_table(run),
        tables={
            "Exclusions": record.exclusions_table(run.dataset),
            "Rows left out": record.left_out_table(run.dataset),
            **analysis.tables(run),
            **{title: table for part in contents for title, table in part.tables.items()},
        },
        most_rows=_MOST_ROWS,
        charts=[_drawing(chart) for chart in charts],
        config={**plot.CONFIG, "responsive": False},
        plotly=Markup(get_plotlyjs()),
    )
    return page.encode(errors="replace")

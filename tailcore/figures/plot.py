"""Charts as Plotly figures, in one template."""

import html
from typing import Any

import numpy as np
import plotly.graph_objects as go
from plotly.colors import hex_to_rgb

from tailcore._common.arrays import Array
from tailcore.figures.chart import PALETTE, Axis, Chart, Heatmap, Layer

CONFIG = {
    "displaylogo": False,
    "showSendToCloud": False,
    "responsive": True,
    "modeBarButtonsToRemove": ["select2d", "lasso2d", "autoScale2d"],
}
_CLEAR, _GRID = "rgba(0,0,0,0)", "rgba(128,128,128,0.2)"
_AXIS = {
    "gridcolor": _GRID,
    "zeroline": False,
    "automargin": True,
    "ticklabelstandoff": 4,
    "title": {"standoff": 8},
}
_TEMPLATE = {
    "layout": {
        "colorway": PALETTE,
        "font": {"family": "Source Sans, system-ui, sans-serif", "size": 13},
        "xaxis": _AXIS,
        "yaxis": _AXIS,
        "hovermode": "closest",
        "barmode": "overlay",
        "bargap": 0.05,
    }
}
_PAGE = {"paper_bgcolor": _CLEAR, "plot_bgcolor": _CLEAR, "margin": {"l": 10, "r": 10, "t": 10, "b": 10}}
# Streamlit would set these once the chart is mounted, but a busy browser can lose that, and every click with it.
_CLICKS = {"clickmode": "event+select", "dragmode": "pan"}


def literal(text: str) -> str:
    """Text that Plotly shows as typed, not as markup or TeX."""
    return html.escape(text, quote=False).replace("$", "&#36;")


def figure(chart: Chart | Heatmap) -> go.Figure:
    """The chart at its slider position. Title, legend and caption are left to the page or report."""
    if isinstance(chart, Heatmap):
        return _heatmap(chart)
    traces, shapes = [], []
    for layer in chart.layers:
        at = layer.at(chart.position)
        if layer.kind in ("vline", "hline"):
            shapes += _rules(layer, at)
        else:
            traces += [trace | _hover(chart, at) for trace in _traces(layer, at)]
    font = {"size": 13}
    layout = {
        "template": _TEMPLATE,
        "font": font,
        "xaxis": _axis(chart.x, font, [trace["x"] for trace in traces]),
        "yaxis": _axis(chart.y, font, [trace["y"] for trace in traces]),
        "shapes": shapes,
    }
    return go.Figure(traces, {**layout, **_PAGE, "height": chart.height - 40, "showlegend": False})


def standalone(chart: Chart | Heatmap) -> go.Figure:
    """With its own title, legend and background, for use outside a page or report."""
    drawn = figure(chart)
    if isinstance(chart, Chart):
        named = (layer for layer in chart.layers if layer.kind in ("vline", "hline") and layer.name)
        for layer in named:  # a rule is a shape, which the legend would leave out
            drawn.add_scatter(x=[None], y=[None], mode="lines", name=literal(layer.name), line=_stroke(layer, 1.5))
    return drawn.update_layout(
        title=literal(chart.title),
        showlegend=isinstance(chart, Chart),
        height=max(450, drawn.layout.height + 60),
        margin={"t": 50},
        paper_bgcolor="white",
        plot_bgcolor="white",
    )


def _axis(axis: Axis, font: dict[str, int], drawn: list[Array]) -> dict[str, Any]:
    spec: dict[str, Any] = {"title": {"text": literal(axis.title), "font": font}, "gridcolor": _GRID}
    if axis.log:
        spec |= {"type": "log", "minorloglabels": "complete", "tickangle": 0}
        values = np.concatenate([axis.range] if axis.range else [[], *drawn])
        logs = np.log10(values[np.isfinite(values) & (values > 0)])
        if not axis.ticks and logs.size and 1 < np.ptp(logs) < 4:
            spec["dtick"] = "D2"  # 1, 2 and 5 in each decade: Plotly's own choice of every digit collides
    if axis.range:
        spec["range"] = np.log10(axis.range).tolist() if axis.log else axis.range
    if axis.ticks:
        spec |= {"tickvals": list(axis.ticks), "ticktext": [literal(text) for text in axis.ticks.values()]}
    return spec


def _stroke(layer: Layer, usual: float) -> dict[str, Any]:
    return {"color": layer.colour, "width": layer.size or usual, "dash": "dash" if layer.dash else "solid"}


def _rules(layer: Layer, at: dict[str, Any]) -> list[dict[str, Any]]:
    along, across = "xy" if layer.kind == "vline" else "yx"
    common = {
        "type": "line",
        f"{across}ref": "paper",
        f"{across}0": 0,
        f"{across}1": 1,
        "line": _stroke(layer, 1.5),
    }
    return [{**common, f"{along}0": v, f"{along}1": v} for v in at[along][np.isfinite(at[along])].tolist()]


def _hover(chart: Chart, at: dict[str, Any]) -> dict[str, Any]:
    if "tags" not in at or not chart.tags:
        return {}
    texts = np.array([*(literal(text) for text, _ in chart.tags), ""], object)
    return {"hovertext": texts[at["tags"]], "hoverinfo": "text"}


def _traces(layer: Layer, at: dict[str, Any]) -> list[dict[str, Any]]:
    x, y = at["x"], at["y"]
    trace: dict[str, Any] = {
        "name": literal(layer.name),
        "showlegend": bool(layer.name),
        "opacity": layer.opacity,
    }
    if layer.kind == "bars":
        return [{**trace, "type": "bar", "x": x, "y": y, "marker": {"color": layer.colour, "line": {"width": 0}}}]
    if layer.kind == "points":
        # Fading the colour, not the trace: a browser composites a faded trace anew on every frame of a drag.
        trace["opacity"] = 1
        marker = {
            "color": "rgba({},{},{},{})".format(*hex_to_rgb(layer.colour), layer.opacity),
            "size": layer.size or 5,
            "symbol": "circle-open" if layer.hollow else "circle",
        }
        return [{**trace, "type": "scatter", "x": x, "y": y, "mode": "markers", "marker": marker}]
    trace |= {"type": "scatter", "mode": "lines", "line": _stroke(layer, 2)}
    if layer.kind == "band":
        good = np.isfinite(y) & np.isfinite(at["y2"])
        x, y = np.r_[x[good], x[good][::-1]], np.r_[y[good], at["y2"][good][::-1]]
        trace |= {"fill": "toself", "fillcolor": layer.colour, "line": {"width": 0}, "hoverinfo": "skip"}
        trace["opacity"] = 0.2 * layer.opacity
    elif layer.kind in ("whiskers", "spans"):
        gap = np.full(x.size, np.nan)
        x2, y2 = (x, at["y2"]) if layer.kind == "whiskers" else (at["x2"], y)
        x, y = np.column_stack([x, x2, gap]).ravel(), np.column_stack([y, y2, gap]).ravel()
    return [{**trace, "x": x, "y": y}]


def _heatmap(chart: Heatmap) -> go.Figure:
    """Invisible markers lie over the cells, because Plotly reports clicks on markers but not on cells."""
    size = len(chart.names)
    row, column = np.nonzero(np.isfinite(chart.values))
    names = [literal(name) for name in chart.names]
    cells = {
        "type": "heatmap",
        "z": chart.values,
        "zmin": 0,
        "zmax": 1,
        "colorscale": [[0, "#f2f7fb"], [1, "#3f9bdd"]],
        "textfont": {"color": "#111"},
        "texttemplate": "%{z:.2f}" if size <= 16 else "",
        "xgap": 2,
        "ygap": 2,
        "hoverinfo": "skip",
        "colorbar": {"title": {"text": "λ"}, "thickness": 12, "outlinewidth": 0},
    }
    targets = {
        "type": "scatter",
        "x": column,
        "y": row,
        "mode": "markers",
        "marker": {"size": max(8, 300 / size), "symbol": "square", "color": _CLEAR},
        "text": [f"{names[i]} and {names[j]}: {chart.values[i, j]:.3f}" for i, j in zip(row, column, strict=True)],
        "hoverinfo": "text",
    }
    axis = {"tickvals": list(range(size)), "ticktext": names, "showgrid": False, "fixedrange": True}
    axes = {"xaxis": {**axis, "range": [-0.5, size - 0.5]}, "yaxis": {**axis, "range": [size - 0.5, -0.5]}}
    layout = {"template": _TEMPLATE, **axes, **_PAGE, **_CLICKS, "height": 400, "showlegend": False}
    return go.Figure([cells, targets], layout)

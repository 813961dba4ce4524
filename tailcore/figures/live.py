"""Charts for the live slider: every position is computed here, and `assets/live.js` draws them."""

import base64
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from tailcore.figures.chart import Chart, Layer


@dataclass(frozen=True, eq=False)
class Track:
    values: Sequence[float]
    labels: Sequence[str]
    position: int


@dataclass(frozen=True, eq=False)
class LiveView:
    """For each position: the setting's value, the slider's label, the headline number and, if known, its interval.

    With a `second` slider, headlines and intervals run over its positions within each of the first's. `titles` replace
    the headline's own while a slider moves.
    """

    values: Sequence[float]
    labels: Sequence[str]
    headlines: Sequence[str]
    position: int
    charts: Sequence[Chart]
    intervals: Sequence[str] = ()
    second: Track | None = None
    titles: Sequence[str] = ()


def payload(view: LiveView) -> dict[str, Any]:
    tracks = [Track(view.values, view.labels, view.position), *([view.second] if view.second else [])]
    return {
        "tracks": [
            {"values": list(map(float, own.values)), "labels": list(own.labels), "position": int(own.position)}
            for own in tracks
        ],
        "titles": list(view.titles),
        "headlines": list(view.headlines),
        "intervals": list(view.intervals),
        "charts": [_chart(chart) for chart in view.charts],
    }


def still(charts: Sequence[Chart]) -> dict[str, Any]:
    """Charts with no slider."""
    return {"tracks": [], "charts": list(map(_chart, charts))}


def _chart(chart: Chart) -> dict[str, Any]:
    axes = {
        name: {**asdict(axis), "ticks": axis.ticks and [[float(at), text] for at, text in axis.ticks.items()]}
        for name, axis in (("x", chart.x), ("y", chart.y))
    }
    layers = [_layer(layer) for layer in chart.layers]
    return {
        "title": chart.title,
        "caption": chart.caption,
        "height": chart.height,
        "drags": chart.drags,
        "wide": chart.wide,
        "large": chart.large,
        "position": chart.position,
        "tags": chart.tags,
        **axes,
        "layers": layers,
    }


def _layer(layer: Layer) -> dict[str, Any]:
    style = {
        name: getattr(layer, name) for name in ("kind", "key", "name", "colour", "dash", "hollow", "size", "opacity")
    }
    arrays = {name: _array(getattr(layer, name)) for name in ("x", "y", "x2", "y2")}
    return {
        **style,
        **arrays,
        "tags": _array(() if layer.tags is None else layer.tags),
        "track": int(layer.position is not None),
        "window": None if layer.window is None else layer.window.tolist(),
    }


def _array(values: Any) -> dict[str, Any]:
    """float32 halves the traffic; an offset keeps its precision for data far from zero."""
    array = np.atleast_1d(np.asarray(values, float))
    finite = array[np.isfinite(array)]
    offset = float(finite[np.abs(finite).argmin()]) if finite.size else 0.0
    with np.errstate(over="ignore"):
        data = base64.b64encode((array - offset).astype("<f4").tobytes()).decode()
    return {"data": data, "offset": offset, "width": array.shape[-1], "moves": array.ndim == 2}

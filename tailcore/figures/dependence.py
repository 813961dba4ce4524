"""Charts of the two dependence pages. Margins arrive turned to the upper corner, and are drawn in their own."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.special import ndtri

from tailcore._common.arrays import Array
from tailcore._common.curve import Curve
from tailcore._common.text import show
from tailcore.dependence.copulas import FAMILIES
from tailcore.dependence.explore import LevelPath
from tailcore.dependence.margins import CORNERS, Margin
from tailcore.dependence.pairs import Pair, TailDependence
from tailcore.dependence.stable import ESTIMATORS, StableTailDependence
from tailcore.figures.chart import BLUE, COLOURS, GREY, RED, Axis, Chart, Heatmap, Layer, curve_layers, moving, padded
from tailcore.figures.live import LiveView

SCALES = {"normal": "Normal scores", "uniform": "Uniform", "original": "Original"}


@dataclass(frozen=True)
class Plane:
    """Where a pair of uniform ranks is drawn."""

    margins: tuple[Margin, Margin]
    corner: str
    scale: str
    labels: tuple[str, str]

    def place(self, axis: int, u: Array) -> Array:
        sign, values = CORNERS[self.corner][axis], self.margins[axis].values
        if self.scale == "original":
            return np.asarray(sign * np.interp(u * (values.size + 1), np.arange(1, values.size + 1), np.sort(values)))
        return np.asarray(sign * ndtri(u) if self.scale == "normal" else 0.5 + sign * (u - 0.5))

    def axes(self) -> list[Axis]:
        suffix = {"normal": ", normal score", "uniform": ", rank", "original": ""}[self.scale]
        edge = 1 / (self.margins[0].values.size + 1)
        return [Axis(self.labels[i] + suffix, range=padded(self.place(i, np.array([edge, 1 - edge])))) for i in (0, 1)]


def _thinned(u: Array, v: Array, level: float) -> tuple[Array, str]:
    """The rows to draw: all those near or beyond the level in either margin, and a few thousand of the centre."""
    if u.size <= 6000:
        return np.arange(u.size), ""
    edge = max(min(level, 1 - 1500 / u.size), 1 - 15_000 / u.size)
    outer = (np.maximum(u, v) > edge) | (np.minimum(u, v) < 100 / u.size)
    step = 1 + u.size // 3000
    caption = f" Inside the level {edge:.4g}, 1 point in {step} is drawn, so the edge looks denser than it is."
    return np.flatnonzero(outer | (np.arange(u.size) % step == 0)), caption


def live_view(pair: Pair, path: LevelPath, plane: Plane) -> LiveView:
    position = int(np.abs(path.t_u - pair.censor_level[0]).argmin())
    u, v = (margin.uniform() for margin in pair._margins)
    rows, thinned = _thinned(u, v, min(pair.censor_level))
    # The level of the slider at which each point leaves the joint tail.
    leaves = (np.minimum(u, v) if (path.t_u == path.t_v).all() else np.where(v > path.t_v[0], u, 0))[rows]
    order = np.argsort(leaves)
    x, y = plane.place(0, u[rows][order]), plane.place(1, v[rows][order])
    window = np.c_[np.searchsorted(leaves[order], path.t_u, "right"), np.full(path.t_u.size, x.size)]
    scatter = [
        Layer("points", x, y, "Only counted", GREY, size=3, opacity=0.5),
        Layer("points", x, y, "Joint tail", BLUE, size=5 if x.size < 4000 else 3, window=window),
        Layer("vline", moving(plane.place(0, path.t_u)), name="Levels", colour=RED, dash=True),
        Layer("hline", y=moving(plane.place(1, path.t_v)), colour=RED, dash=True),
    ]
    best = path.fits[np.arange(path.t_u.size), path.fits[:, :, 2].round(6).argmax(axis=1), 0]
    z = -np.log10(1 - path.t_u)
    lines = [Layer("line", z, path.nonparametric, "Nonparametric", GREY)]
    lines += [
        Layer("line", z, path.fits[:, i, 0], label, COLOURS[name]) for i, (name, label) in enumerate(FAMILIES.items())
    ]
    lines.append(Layer("points", moving(z), moving(best), "Best family", RED, size=11))
    ticks = {
        float(-np.log10(s)): f"{1 - s:.6g}" for s in (0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001, 1e-4, 1e-5)
    }
    first, second = pair.columns
    x_axis, y_axis = plane.axes()
    return LiveView(
        path.t_u.tolist(),
        [
            f"T = {t:.5g}: both extreme {c[0]:,} · only {first} {c[1]:,} · only {second} {c[2]:,} · neither {c[3]:,}"
            for t, c in zip(path.t_u, path.counts, strict=True)
        ],
        [f"{value:.3f}" for value in best],
        position,
        [
            Chart(
                "The four quadrants",
                x_axis,
                y_axis,
                scatter,
                f"Only the joint tail's positions enter the fit.{thinned}",
                position,
                420,
            ),
            Chart(
                "λ against the censoring level",
                Axis("Censoring level T", ticks=ticks),
                Axis("Tail dependence λ", range=(-0.02, 1.02)),
                lines,
                "Lines that level off suggest real tail dependence. Lines that keep falling suggest none.",
                position,
                420,
            ),
        ],
    )


def chi_plots(chi: Curve, chibar: Curve) -> list[Chart]:
    level = Axis("Level")
    return [
        Chart(
            "χ plot",
            level,
            Axis("χ", range=(-0.5, 1.05)),
            [*curve_layers(chi.x, chi, BLUE), Layer("hline", y=[0], colour=GREY, dash=True)],
            "χ tends to λ on the right. If its 95% band falls to 0, there may be no tail dependence.",
        ),
        Chart(
            "χ̄ plot",
            level,
            Axis("χ̄", range=(-0.5, 1.05)),
            [*curve_layers(chi.x, chibar, BLUE), Layer("hline", y=[1], colour=GREY, dash=True)],
            "With tail dependence, χ̄ rises to 1. If it stays below, every family here overstates λ.",
        ),
    ]


def cloud(title: str, u: Array, v: Array, plane: Plane, colour: str, caption: str = "", extra: int = 0) -> Chart:
    """The last `extra` points are simulated outliers."""
    rows, thinned = _thinned(u, v, 1)
    x, y, added = plane.place(0, u[rows]), plane.place(1, v[rows]), rows >= u.size - extra
    layers = [Layer("points", x[~added], y[~added], colour=colour, size=3, opacity=0.6)]
    layers += [Layer("points", x[added], y[added], "Simulated outliers", RED)] * bool(extra)
    x_axis, y_axis = plane.axes()
    return Chart(title, x_axis, y_axis, layers, caption + thinned, height=380)


def matrix(result: TailDependence, names: list[str], estimator: str) -> Heatmap:
    values = np.full((len(names), len(names)), np.nan)
    for (i, j), pair in zip(combinations(range(len(names)), 2), result.pairs, strict=True):
        fits = {"nonparametric": pair.nonparametric, "best": pair.censored[pair.best_family], **pair.censored}
        values[i, j] = values[j, i] = fits[estimator].estimate
    label = {"nonparametric": "nonparametric", "best": "best censored fit"}.get(
        estimator
    ) or f"censored {FAMILIES[estimator]}"
    return Heatmap(f"λ for every pair: {label}", names, values)


def stable_view(result: StableTailDependence, m: Array, paths: dict[str, Array]) -> LiveView:
    position, (a, b) = int(np.searchsorted(m, result.m)), result.at
    layers = [
        Layer(
            "line",
            m,
            paths[name],
            label,
            COLOURS[name],
            dash=name == "fougeres_aggregated",
            size=3 if name == "robust" else 1.5,
        )
        for name, label in ESTIMATORS.items()
    ]
    layers += [
        Layer("vline", moving(m), colour=GREY, dash=True),
        Layer("points", moving(m), moving(paths["robust"]), colour=RED, size=11),
    ]
    caption = "The top is independence and the bottom is perfect dependence. Choose m where the robust path is level."
    y = Axis(f"L({a:g}, {b:g})", range=padded([max(a, b), a + b], 0.02))
    return LiveView(
        m.tolist(),
        [
            f"m = {size:,} of {result.n:,} rows: empirical {show(e, 4)}"
            for size, e in zip(m, paths["empirical"], strict=True)
        ],
        [show(value, 4) for value in paths["robust"]],
        position,
        [Chart("Each estimator against m", Axis("Number of extremes m"), y, layers, caption, position, 380, wide=True)],
    )


def pickands(curve: Curve, empirical: Array) -> Chart:
    layers = [
        Layer("line", [0, 0.5, 1, 0], [1, 0.5, 1, 1], "Limits", GREY, dash=True, size=1),
        Layer("line", curve.x, empirical, "Empirical", COLOURS["empirical"]),
        *curve_layers(curve.x, curve, COLOURS["robust"], "Robust"),
    ]
    caption = "The deeper the curve sags, the stronger the dependence. The band is from the bootstrap."
    return Chart(
        "Pickands function",
        Axis("Weight t of the second column"),
        Axis("A(t) = L(1 − t, t)"),
        layers,
        caption,
        height=380,
    )

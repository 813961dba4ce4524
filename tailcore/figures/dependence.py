"""Charts of the two dependence pages."""

from collections.abc import Callable, Sequence
from itertools import combinations

import numpy as np

from tailcore._common.arrays import Array, padded
from tailcore._common.curve import Curve
from tailcore._common.text import rough_percent, show
from tailcore.dependence.copulas import FAMILIES
from tailcore.dependence.explore import Beyond, ChancePath, JointTail, LevelPath
from tailcore.dependence.pairs import Pair, TailDependence
from tailcore.dependence.plane import Cloud
from tailcore.dependence.stable import ESTIMATORS, StableTailDependence
from tailcore.figures.chart import BLUE, COLOURS, GREY, RED, Axis, Chart, Heatmap, Layer, curve_layers, moving
from tailcore.figures.live import LiveView


def _axes(cloud: Cloud, labels: Sequence[str]) -> list[Axis]:
    suffix = {"normal": ", normal score", "uniform": ", rank", "original": ""}[cloud.scale]
    return [Axis(label + suffix, range=limits) for label, limits in zip(labels, cloud.limits, strict=True)]


def _thinned(cloud: Cloud) -> str:
    text = f" Inside the level {cloud.edge:.4g}, 1 point in {cloud.step} is drawn, so the edge looks denser than it is."
    return text * (cloud.step > 1)


def _position(pair: Pair, path: LevelPath) -> int:
    return int(np.abs(path.t_u - pair.censor_level[0]).argmin())


def _quadrants(joint: JointTail, labels: Sequence[str], position: int, fitted: bool = True) -> Chart:
    x, y = joint.cloud.points.x, joint.cloud.points.y
    window = np.c_[joint.first, np.full(joint.first.size, x.size)]
    scatter = [
        Layer("points", x, y, "Only counted" if fitted else "", GREY, size=3, opacity=0.5, rows=joint.cloud.rows),
        Layer("points", x, y, "Joint tail", BLUE, size=5 if x.size < 4000 else 3, window=window),
        Layer("vline", moving(joint.levels.x), name="Levels", colour=RED, dash=True),
        Layer("hline", y=moving(joint.levels.y), colour=RED, dash=True),
    ]
    x_axis, y_axis = _axes(joint.cloud, labels)
    caption = f"Only the joint tail's positions enter the fit.{_thinned(joint.cloud)}"
    if not fitted:
        caption = (
            f"Drag the lines. The chance is the blue share of the points beyond either one.{_thinned(joint.cloud)}"
        )
    return Chart(
        "The four quadrants" if fitted else "Where they meet",
        x_axis,
        y_axis,
        scatter,
        caption,
        position,
        400,
        drags=True,
    )


def _level_axis(title: str, text: Callable[[float], str]) -> Axis:
    """For −log₁₀ of the share beyond a level."""
    return Axis(
        title,
        ticks={
            float(-np.log10(s)): text(s)
            for s in (0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001, 1e-4, 1e-5, 1e-6)
        },
    )


def chance_charts(pair: Pair, path: ChancePath, joint: JointTail, labels: Sequence[str]) -> list[Chart]:
    z, position = -np.log10(1 - path.levels), path.levels.tolist().index(pair.level_p)
    curve = Curve.of(z, path.chances)
    layers = [
        *curve_layers(z, Curve(z, 100 * curve.estimate, 100 * curve.lower, 100 * curve.upper), BLUE, "Estimate"),
        Layer("points", z, 100 * path.counted, "Counted", GREY),
        Layer("line", z, 100 * (1 - path.levels), "By chance alone", GREY, dash=True),
        Layer("vline", moving(z), colour=RED, dash=True),
    ]
    caption = "A line that levels off is dependence that persists. Past the last point it is an extrapolation."
    x, y = _level_axis("Most extreme share", rough_percent), Axis("Chance that the other is too (%)", range=(-2, 102))
    return [
        _quadrants(joint, labels, position, False),
        Chart("The chance at each level", x, y, layers, caption, position, 400, drags=True),
    ]


def levels_chart(found: Beyond, positions: Sequence[int], labels: Sequence[str]) -> Chart:
    layers = [
        Layer(
            "points",
            found.cloud.points.x,
            found.cloud.points.y,
            colour=BLUE,
            size=4,
            opacity=0.5,
            rows=found.cloud.rows,
        ),
        Layer("vline", moving(found.levels[0]), name="Levels", colour=RED, dash=True),
        Layer("hline", y=moving(found.levels[1]), colour=RED, dash=True, position=positions[1]),
    ]
    ranges = (padded(np.r_[limits, own], 0.01) for limits, own in zip(found.cloud.limits, found.levels, strict=True))
    x, y = (Axis(label, range=limits) for label, limits in zip(labels, ranges, strict=True))
    return Chart(
        "The two levels",
        x,
        y,
        layers,
        f"Drag on the chart to set both.{_thinned(found.cloud)}",
        positions[0],
        440,
        drags=True,
        wide=True,
    )


def against_level(pair: Pair, path: LevelPath) -> Chart:
    z = -np.log10(1 - path.t_u)
    lines = [Layer("line", z, path.nonparametric, "Nonparametric", GREY)]
    lines += [Layer("line", z, path.coefficients[name], label, COLOURS[name]) for name, label in FAMILIES.items()]
    lines.append(Layer("points", moving(z), moving(path.best), "Best family", RED, size=11))
    return Chart(
        "λ against the censoring level",
        _level_axis("Censoring level T", lambda share: f"{1 - share:.6g}"),
        Axis("Tail dependence λ", range=(-0.02, 1.02)),
        lines,
        "Lines that level off suggest real tail dependence. Lines that keep falling suggest none.",
        _position(pair, path),
        400,
    )


def live_view(pair: Pair, path: LevelPath, joint: JointTail, labels: Sequence[str]) -> LiveView:
    position, (first, second) = _position(pair, path), pair.columns
    return LiveView(
        path.t_u.tolist(),
        [
            f"T = {t:.5g}: both extreme {c.both:,} · only {first} {c.first:,} · only {second} {c.second:,} · "
            f"neither {c.neither:,}"
            for t, c in zip(path.t_u, path.counts, strict=True)
        ],
        [f"{value:.3f}" for value in path.best],
        position,
        [_quadrants(joint, labels, position), against_level(pair, path)],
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


def cloud(title: str, drawn: Cloud, labels: Sequence[str], colour: str, caption: str = "", real: int = 0) -> Chart:
    """The first `real` rows are data, and any after them are simulated outliers. With none, all are simulated."""
    x, y, added = drawn.points.x, drawn.points.y, drawn.rows >= (real or np.inf)
    layers = [
        Layer(
            "points",
            x[~added],
            y[~added],
            colour=colour,
            size=3,
            opacity=0.6,
            rows=drawn.rows[~added] if real else None,
        )
    ]
    layers += [Layer("points", x[added], y[added], "Simulated outliers", RED)] * bool(added.any())
    x_axis, y_axis = _axes(drawn, labels)
    return Chart(title, x_axis, y_axis, layers, caption + _thinned(drawn), height=380)


def matrix(result: TailDependence, estimator: str) -> Heatmap:
    names = list(dict.fromkeys(name for pair in result.pairs for name in pair.columns))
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
        [
            Chart(
                "Each estimator against m",
                Axis("Number of extremes m"),
                y,
                layers,
                caption,
                position,
                380,
                wide=True,
                drags=True,
            )
        ],
    )


def pickands(curve: Curve, convex: Array, empirical: Array) -> Chart:
    layers = [
        Layer("line", [0, 0.5, 1, 0], [1, 0.5, 1, 1], "Limits", GREY, dash=True, size=1),
        Layer("line", curve.x, empirical, "Empirical", COLOURS["empirical"]),
        Layer("band", curve.x, curve.lower, y2=curve.upper, colour=COLOURS["robust"]),
        Layer("line", curve.x, curve.estimate, "Robust", COLOURS["robust"], dash=True, size=1),
        Layer("line", curve.x, convex, "Robust, made convex", COLOURS["robust"], size=3),
    ]
    caption = "The deeper the curve sags, the stronger the dependence. The band is each point's interval."
    return Chart(
        "Pickands function",
        Axis("Weight t of the second column"),
        Axis("A(t) = L(1 − t, t)"),
        layers,
        caption,
        height=380,
    )

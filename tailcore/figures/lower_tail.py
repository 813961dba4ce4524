"""Charts of the lower-tail page."""

from collections.abc import Sequence

import numpy as np

from tailcore._common.arrays import padded, thin
from tailcore._common.curve import Curve
from tailcore._common.text import percent, percentile, show
from tailcore.censoring.choice import BacScores, GacCurve
from tailcore.censoring.explore import CensoringPath, Density, Paper, Rival, Rules
from tailcore.censoring.model import FAMILIES
from tailcore.censoring.quantile import CensoredQuantile
from tailcore.figures.chart import (
    COLOURS,
    GREY,
    ORANGE,
    RED,
    Axis,
    Chart,
    Layer,
    curve_layers,
    histogram,
    interval_chart,
    moving,
)
from tailcore.figures.live import LiveView

R_AXIS = "Uncensored share r"
_PAPER_LEVELS = (1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.05, 0.1, 0.25, 0.5, 0.9, 0.999)


def live_view(
    result: CensoredQuantile, path: CensoringPath, density: Density, paper: Paper, rules: Rules, band: Curve, label: str
) -> LiveView:
    position = int(np.abs(path.r - result.r).argmin())
    return LiveView(
        path.r.tolist(),
        [f"r = {r:.3g}: {m:,} of {result.n:,} values uncensored" for r, m in zip(path.r, path.sizes, strict=True)],
        [show(estimate) for estimate in path.estimates],
        position,
        [
            _density(result, path, density, label, position),
            probability_plot(paper, COLOURS[result.family], label, position),
            _path(result, path, rules, band, label, position),
        ],
    )


def _density(result: CensoredQuantile, path: CensoringPath, density: Density, label: str, position: int) -> Chart:
    colour, grid, curves, points = COLOURS[result.family], density.grid, density.curves, moving(density.points)
    centres, heights = histogram(density.values, density.limits)
    fitted = (grid <= points) if result.tail == "lower" else (grid >= points)
    joint = fitted & (np.roll(~fitted, 1, axis=1) | np.roll(~fitted, -1, axis=1))
    return Chart(
        "Fitted density",
        Axis(label, range=(grid[0], grid[-1])),
        Axis("Density", range=(0, 1.3 * heights.max())),
        [
            Layer("bars", centres, heights, colour=GREY, opacity=0.4),
            Layer("line", grid, np.where(fitted, curves, np.nan), FAMILIES[result.family].label, colour, size=3),
            Layer("line", grid, np.where(~fitted | joint, curves, np.nan), "", colour, dash=True, size=1.5),
            Layer("vline", points, name="Censoring point", colour=GREY, dash=True),
            Layer("vline", moving(path.estimates), name="Estimate", colour=RED),
        ],
        "Only the solid part has to fit. Past the dashed line, which you can drag, values are merely counted.",
        position,
        drags=True,
    )


def probability_plot(paper: Paper, colour: str, label: str, position: int = 0) -> Chart:
    """Weibull paper, on which a Weibull lower tail is a straight line."""
    x, y, split = paper.sample.x, paper.sample.y, paper.uncensored
    every, bounded = np.r_[x, paper.bounded.x], paper.bounded
    log = bool(every.min() > 0)
    low, high = np.exp(padded(np.log(every), 0.1)) if log else padded(every, 0.1)
    ticks = {float(np.log(-np.log1p(-level))): percent(level) for level in _PAPER_LEVELS}
    return Chart(
        "Weibull probability plot",
        Axis(label, log=log, range=(low, high)),
        Axis(
            f"Share {'below' if paper.tail == 'lower' else 'above'}",
            range=(paper.lines.y[0], paper.lines.y[-1]),
            ticks=ticks,
        ),
        [
            Layer(
                "points",
                x,
                y,
                "Censored",
                GREY,
                hollow=True,
                opacity=0.6,
                window=np.c_[split, 0 * split + x.size],
                observed="x",
            ),
            Layer("points", x, y, "Uncensored", colour, window=np.c_[0 * split, split], observed="x"),
            *[Layer("points", bounded.x, bounded.y, "Survivors and bounds", ORANGE, hollow=True, size=8, observed="x")]
            * bool(bounded.x.size),
            Layer("line", paper.lines.x, paper.lines.y, colour=colour),
            Layer("points", moving(paper.estimates.x), paper.estimates.y, "Estimate", RED, size=10),
        ],
        "The fit is good when the filled points follow the line.",
        position,
    )


def _path(result: CensoredQuantile, path: CensoringPath, rules: Rules, band: Curve, label: str, position: int) -> Chart:
    layers = curve_layers(path.r, band, COLOURS[result.family])
    # The axis makes room for the band where most of it lies, and not for the wild limits of a handful of values.
    typical = [np.median(ends[np.isfinite(ends)]) for ends in (band.lower, band.upper) if np.isfinite(ends).any()]
    if curve := rules.gac:
        shown = thin(curve.r.size, 300)
        layers.append(Layer("line", curve.r[shown], curve.smooth[shown], "Smooth", GREY, dash=True))
    layers += [Layer("vline", [r], name=name.upper(), colour=COLOURS[name]) for name, r in rules.choices.items()]
    layers.append(Layer("vline", moving(path.r), colour=GREY, dash=True))
    layers.append(Layer("points", moving(path.r), moving(path.estimates), "Estimate", RED, size=11))
    return Chart(
        "Estimate against r (GAC curve)",
        Axis(R_AXIS, range=(0, 1.02)),
        Axis(label, range=padded(np.r_[path.estimates, typical], 0.12)),
        layers,
        f"Where the curve is level, the {percentile(result.p)} does not hang on r. The band is its interval.",
        position,
        drags=True,
    )


def gac_slope(curve: GacCurve) -> Chart:
    return Chart(
        "Graphical rule (GAC)",
        Axis(R_AXIS),
        Axis("Rescaled slope of the smooth"),
        [
            Layer("line", curve.r[:-1], curve.slope, "Slope"),
            Layer("hline", y=[curve.cutoff], name="Cut-off", colour=GREY, dash=True),
            Layer(
                "vline",
                [curve.r[curve.chosen]],
                name=f"r = {curve.r[curve.chosen]:.3g}",
                colour=COLOURS["gac"],
            ),
        ],
        "GAC stops just before the slope first passes the cut-off. Its choice owes much to the smoother: "
        "with the usual span it often lands near 0.10 or 0.39 whatever the data. Try another span.",
    )


def bac_errors(scores: BacScores, label: str) -> Chart:
    best, margin = scores.chosen, 2 * scores.rmse_se
    return Chart(
        "Bootstrap rule (BAC)",
        Axis(R_AXIS),
        Axis(f"RMSE of {label}"),
        [
            Layer("line", scores.r, scores.rmse, colour=GREY, size=1),
            Layer("whiskers", scores.r, scores.rmse - margin, y2=scores.rmse + margin, colour=GREY),
            Layer("points", scores.r, scores.rmse, "Candidates", GREY, size=7),
            Layer(
                "points",
                [scores.r[best]],
                [scores.rmse[best]],
                f"r = {scores.r[best]:g}",
                COLOURS["bac"],
                size=13,
            ),
        ],
        "BAC takes the candidate with the smallest root-mean-square error (RMSE) around the empirical "
        "quantile. Bars show two standard errors of the resampling.",
    )


def comparison(rows: Sequence[Rival], label: str) -> Chart:
    return interval_chart(
        "Other estimators",
        label,
        [(row.name, COLOURS[row.key], row.quantile) for row in rows],
        "When the censored fits agree, the family hardly matters. An uncensored fit that stands apart is "
        "being pulled by the body of the data. POT is peaks over threshold.",
    )

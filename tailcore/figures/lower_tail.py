"""Charts of the lower-tail page."""

from collections.abc import Sequence

import numpy as np

from tailcore._common.arrays import Array
from tailcore._common.result import Quantity
from tailcore._common.text import percent, percentile, show
from tailcore.censoring.choice import BacScores, GacCurve
from tailcore.censoring.explore import CensoringPath, Rules
from tailcore.censoring.model import CensoredModel
from tailcore.censoring.quantile import CensoredQuantile
from tailcore.figures.chart import (
    COLOURS,
    GREY,
    RED,
    Axis,
    Chart,
    Layer,
    histogram,
    interval_chart,
    moving,
    padded,
    thin,
)
from tailcore.figures.live import LiveView

R_AXIS = "Uncensored share r"
_PAPER_LEVELS = (1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.05, 0.1, 0.25, 0.5, 0.9, 0.999)


def live_view(result: CensoredQuantile, path: CensoringPath, rules: Rules, label: str) -> LiveView:
    model, colour = result._model, COLOURS[result.family]
    position = int(np.abs(path.r - result.r).argmin())
    return LiveView(
        path.r.tolist(),
        [f"r = {r:.3g}: {m:,} of {model.n:,} values uncensored" for r, m in zip(path.r, path.sizes, strict=True)],
        [show(estimate) for estimate in path.estimates],
        position,
        [
            _density(result, path, label, position),
            probability_plot(model, result.p, path.parameters, path.sizes, colour, label, position),
            _path(result, path, rules, label, position),
        ],
    )


def _density(result: CensoredQuantile, path: CensoringPath, label: str, position: int) -> Chart:
    model, colour = result._model, COLOURS[result.family]
    # A long opposite tail would squeeze the one of interest into a single bar.
    near, far = model.x[0], model.x[-1]
    far = near + np.sign(far - near) * min(abs(far - near), 4 * abs(model.x[int(0.9 * model.n)] - near) or np.inf)
    limits = (min(near, far), max(near, far))
    centres, heights = histogram(model.x, limits)
    grid = np.linspace(*padded(limits, 0.08), 160)
    curves = model.density(path.parameters[:, None], grid)
    points = moving(model.x[path.sizes - 1])
    fitted = (grid <= points) if model.tail == "lower" else (grid >= points)
    joint = fitted & (np.roll(~fitted, 1, axis=1) | np.roll(~fitted, -1, axis=1))
    return Chart(
        "Fitted density",
        Axis(label, range=(grid[0], grid[-1])),
        Axis("Density", range=(0, 1.3 * heights.max())),
        [
            Layer("bars", centres, heights, colour=GREY, opacity=0.4),
            Layer("line", grid, np.where(fitted, curves, np.nan), model.family.label, colour, size=3),
            Layer("line", grid, np.where(~fitted | joint, curves, np.nan), "", colour, dash=True, size=1.5),
            Layer("vline", points, name="Censoring point", colour=GREY, dash=True),
            Layer("vline", moving(path.estimates), name="Estimate", colour=RED),
        ],
        "Only the solid part has to fit. Past the censoring point, values are merely counted.",
        position,
    )


def probability_plot(
    model: CensoredModel, p: float, theta: Array, sizes: Array, colour: str, label: str, position: int = 0
) -> Chart:
    """Weibull paper, on which a Weibull lower tail is a straight line."""

    def paper(level: Array | float) -> Array:
        return np.log(-np.log1p(-np.asarray(level)))

    ranks = thin(model.n)
    x, y = model.x[ranks], paper((ranks + 0.7) / (model.n + 0.4))
    beyond = model.tail_probability(p)
    y_range = padded([y[0], y[-1], paper(beyond)])
    grid = np.linspace(*y_range, 50)
    levels = np.clip(-np.expm1(-np.exp(grid)), 1e-15, 1 - 1e-15)
    curves = model.quantile(theta[:, None], levels if model.tail == "lower" else 1 - levels)
    log = bool(x.min() > 0)
    low, high = np.exp(padded(np.log(x), 0.1)) if log else padded(x, 0.1)
    split = np.searchsorted(ranks, sizes)
    return Chart(
        "Weibull probability plot",
        Axis(label, log=log, range=(low, high)),
        Axis(
            f"Share {'below' if model.tail == 'lower' else 'above'}",
            range=y_range,
            ticks={float(paper(level)): percent(level) for level in _PAPER_LEVELS},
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
            ),
            Layer("points", x, y, "Uncensored", colour, window=np.c_[0 * split, split]),
            Layer("line", curves, grid, colour=colour),
            Layer("points", moving(model.quantile(theta, p)), [paper(beyond)], "Estimate", RED, size=10),
        ],
        "The fit is good when the filled points follow the line.",
        position,
    )


def _path(result: CensoredQuantile, path: CensoringPath, rules: Rules, label: str, position: int) -> Chart:
    layers = [Layer("line", path.r, path.estimates, colour=COLOURS[result.family])]
    if curve := rules.gac:
        shown = thin(curve.r.size, 300)
        layers.append(Layer("line", curve.r[shown], curve.smooth[shown], "Smooth", GREY, dash=True))
    layers += [Layer("vline", [r], name=name.upper(), colour=COLOURS[name]) for name, r in rules.choices.items()]
    layers.append(Layer("points", moving(path.r), moving(path.estimates), "Estimate", RED, size=11))
    return Chart(
        "Estimate against r (GAC curve)",
        Axis(R_AXIS, range=(0, 1.02)),
        Axis(label),
        layers,
        f"Where the curve is level, the {percentile(result.p)} does not hang on the choice of r.",
        position,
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


def comparison(rows: Sequence[tuple[str, int, Quantity]], label: str) -> Chart:
    def colour(name: str) -> str:
        return next(COLOURS[word] for word in name.lower().split() if word in COLOURS)

    return interval_chart(
        "Other estimators",
        label,
        [(name, colour(name), quantity) for name, _, quantity in rows],
        "When the censored fits agree, the family hardly matters. An uncensored fit that stands apart is "
        "being pulled by the body of the data. POT is peaks over threshold. Its interval takes the threshold as "
        "given, so it is narrower, and there is none when its shape is −0.5 or below.",
    )

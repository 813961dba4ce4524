"""What the threshold, posterior and block-maxima analyses share: "how rare is this?", and covariates."""

from collections.abc import Sequence
from typing import Any

from tailcore._common.digits import rounded
from tailcore._common.result import Quantity
from tailcore._common.text import rough_percent, show
from tailcore.analyses.base import Content, Slider, interval_text
from tailcore.analyses.run import Run
from tailcore.analyses.settings import Context, Number, Numbers, Row, Setting
from tailcore.data.options import Remedy
from tailcore.data.roles import DATE, GROUP, SPREAD, TREND
from tailcore.extremes import moving
from tailcore.extremes.covariates import FOUND
from tailcore.figures import trends as figures
from tailcore.figures.live import LiveView

ASKED = ("level", "design_life", "design_risk")  # they add answers, and change no fit


def has_trend(context: Context) -> bool:
    return TREND in context.dataset.roles or SPREAD in context.dataset.roles


def rarity_sentences(run: Run, each: str, unit: str = "year") -> list[str]:
    """`each` is what the chance belongs to, such as "any one year"."""

    def span(q: Quantity, text: Any) -> str:
        if q.lower is None and q.upper is None:
            return text(q.estimate)
        return f"{text(q.estimate)} ({' to '.join('no limit' if x is None else text(x) for x in (q.lower, q.upper))})"

    def period(x: float) -> str:
        return f"{float(f'{x:.2g}'):,.12g}" if x < 1e9 else f"{x:.0e}"

    return [
        f"{run.amount(found.value, 7)} is passed in {each} with a chance of "
        f"{span(found.probability, rough_percent)}{where(run)}"
        + (f": once in {span(found.return_period, period)} {unit}s." if found.return_period else ".")
        + " It lies beyond the end of the fitted tail." * (found.probability.estimate == 0)
        for found in run.result.levels
    ]


def where(run: Run) -> str:
    at = getattr(run.result, "at", {})
    return f", at {' and '.join(f'{name} = {show(value, 6)}' for name, value in at.items())}" if at else ""


def remedies(run: Run) -> Sequence[Remedy]:
    date, p = run.dataset.selection.one(DATE), run.result.time_trend_p
    return [Remedy("Fit the trend", TREND.name, date)] if date and p is not None and p < FOUND else []


def live(run: Run) -> Content:
    if not run.result.at:
        return Content()
    found = moving.moving(run.result)
    position = found.positions.tolist().index(run.result.at[found.name])
    return Content(
        live=LiveView(
            found.positions.tolist(),
            [f"{found.name} = {show(value, 6)}" for value in found.positions],
            list(map(rounded, found.headlines)),
            position,
            figures.moving_charts(found, position, run.label),
            [interval_text(q, run, "profile-likelihood") for q in found.headlines],
        )
    )


def residuals(run: Run) -> Content:
    return Content(figures.residuals(moving.residuals(run.result))) if run.result.at else Content()


SLIDER = Slider(
    "Read the fit at",
    "Drag, or use the arrow keys. The levels are those of a climate that stays as it is there.",
    lambda value, run: {"at": {**(run.settings["at"] or {}), moving.mover(run.result): value}},
)
LEVEL = Setting(
    "level",
    "How rare is this value?",
    "Gives the chance and the return period of this value.",
    Numbers(),
    place="rare",
    when=lambda context: GROUP not in context.dataset.roles,
    follows=("data",),
)
AT = Setting(
    "at",
    "Read at",
    "Where this covariate stands for the answers.",
    Row(optional=True),
    when=has_trend,
    follows=("data",),
)
LIFE = (
    Setting(
        "design_life",
        "Design life",
        "In years. Gives the level that has the design risk of being passed in that time.",
        Number(10),
        blank="None",
        opening=lambda context: (
            50 if has_trend(context) and (context.dataset.dates is not None or "block" in context.settings) else None
        ),
    ),
    Setting(
        "design_risk",
        "Design risk",
        "The chance that the level is passed at least once in the design life.",
        Number(),
        when=lambda context: context["design_life"] is not None,
    ),
)

"""Block maxima."""

import calendar
from contextlib import suppress
from dataclasses import replace

import pandas as pd

from tailcore._common.arrays import Array
from tailcore._common.digits import rounded
from tailcore._common.errors import TailcoreError
from tailcore._common.result import Quantity
from tailcore._common.tails import Flip
from tailcore.analyses import checking, references, trends
from tailcore.analyses.base import Analysis, Answer, Content, Measurements, Section, allows, interval_text
from tailcore.analyses.groups import for_groups
from tailcore.analyses.run import Run
from tailcore.analyses.settings import (
    CONFIDENCE,
    INTERVAL,
    SEED,
    TAIL,
    Choice,
    Context,
    Either,
    Number,
    Numbers,
    Setting,
    Switch,
)
from tailcore.data.roles import DATE, GROUP, SPREAD, TREND
from tailcore.extremes import block_checks
from tailcore.extremes.block_levels import levels_of
from tailcore.extremes.blocks import usual_block
from tailcore.extremes.maxima import FAMILIES, FITS, BlockMaxima, block_maxima
from tailcore.figures import extremes as figures
from tailcore.figures.chart import Chart

_NAMES = {
    ("gev", "likelihood"): "A generalised extreme value",
    ("gumbel", "likelihood"): "A Gumbel",
    ("gev", "l-moments"): "A generalised extreme value L-moment",
    ("gumbel", "l-moments"): "A Gumbel L-moment",
    ("lp3", "moments"): "A log-Pearson III",
}


def answer(run: Run) -> Answer:
    result: BlockMaxima = run.result
    (title, level), unit = result.headline, result.period_unit
    extreme, passes = ("maximum", "exceeds") if result.tail == "upper" else ("minimum", "falls below")
    values = f"the {result.largest} most extreme values of " * (result.largest > 1)
    return Answer(
        f"{title} of {run.name()}",
        rounded(level),
        run.unit,
        interval_text(level, run, "profile-likelihood" if result.fit == "likelihood" else "bootstrap"),
        f"In any one {unit}, the {extreme} {passes} this with a chance of 1 in {level.period:g}{trends.where(run)}. "
        f"{_NAMES[result.family, result.fit]} fit to {values}{result.blocks:,} {unit}s.",
        allows(
            run,
            "a short record, a tail that is not quite this distribution's, and serial dependence, but not for "
            + ("a trend of another form" if result.at else "a trend"),
            f"a long record of independent {unit}s that follow this distribution exactly",
        ),
    )


def rarity(run: Run) -> list[str]:
    return trends.rarity_sentences(run, f"any one {run.result.period_unit}", run.result.period_unit)


def return_levels(result: BlockMaxima, label: str) -> Chart:
    return figures.return_levels(block_checks.return_curve(result), label)


def _levels(run: Run) -> Content:
    if run.result.at:
        return Content()
    extremes = figures.block_extremes(block_checks.extremes(run.result), run.result.period_unit, run.label)
    return Content([return_levels(run.result, run.label), extremes])


def _check(run: Run) -> Content:
    result, period = run.result, max(level.period for level in run.result.return_levels)

    def analyse(x: Array, seed: int) -> tuple[Quantity, Quantity]:
        return levels_of(x, result.tail, period, result.confidence, result.family, result.fit != "likelihood", seed)

    p = Flip.onto("upper", result.tail).level(1 - 1 / period)
    return checking.content(run, block_checks.fitted_values(result), result.blocks, p, analyse, maxima=True)


def _rivals(run: Run) -> Content:
    rows, curves = [], {}
    for family, fit in _NAMES:
        with suppress(TailcoreError):
            own = run.but(family=family, fit=None if family == "lp3" else fit, level=None, design_life=None).result
            name = FAMILIES[family] + f", {FITS[fit]}".replace("Like", "like") if fit in FITS else FAMILIES[family]
            (title, level), curves[name] = own.headline, block_checks.return_curve(own)
            rows.append(
                {
                    "fit": name,
                    title: level.estimate,
                    "lower": level.lower,
                    "upper": level.upper,
                    "fit test p": own.fit_test_p,
                }
            )
    return Content([figures.rival_fits(curves, run.label)], {"The fits side by side": pd.DataFrame(rows)})


LIVE = Section(trends.live, trends.ASKED, slider=trends.SLIDER)
LEVELS = Section(_levels, trends.ASKED)
RIVALS = Section(_rivals, trends.ASKED, title="Do other fits agree?")
RESIDUALS = Section(trends.residuals, (*trends.ASKED, "return_period", "interval", "confidence"))
CHECKS = Section(
    lambda run: Content(figures.block_checks(block_checks.checks(run.result), run.label)),
    RESIDUALS.ignores,
    title="Does the model fit?",
    across=3,
)


def _opening_block(context: Context) -> int | str:
    return (
        365
        if context.dataset.dates is None and context.dataset.rows_used > 5000
        else usual_block(context.dataset.dates)
    )


SETTINGS = (
    TAIL,
    Setting(
        "block",
        "Blocks",
        "Each block gives one extreme. Years need a column of dates. For daily values, 365 makes a year.",
        Either(
            {
                "year": "Years",
                "water-year": "Water years, from October",
                "month": "Months",
                "none": "Values are maxima already",
            },
            "A fixed number of values",
            "Values per block",
            1,
            start=lambda context: 365,
            offered=lambda context, word: word == "none" or context.dataset.dates is not None,
        ),
        place="main",
        blank="year with dates, else none",
        opening=_opening_block,
        follows=("data",),
    ),
    Setting(
        "year_starts",
        "A year starts in",
        "Start it in the quiet season, so that no event is cut in two.",
        Choice(dict(enumerate(calendar.month_name[1:], 1))),
        opening=lambda context: 1,
        when=lambda context: context["block"] == "year",
    ),
    Setting(
        "family",
        "Family",
        "The generalised extreme value (GEV) holds the Gumbel as a special case.",
        Choice(FAMILIES, width=150),
        place="main",
    ),
    Setting(
        "fit",
        "Fitted by",
        "L-moments are steadier in a short record, but take no covariates.",
        Choice(FITS),
        opening=lambda context: "likelihood",
        when=lambda context: context["family"] != "lp3",
    ),
    Setting(
        "largest",
        "Largest of each block",
        "Fits so many of each block's most extreme values. They must be separate events.",
        Number(1),
        blank="1",
        opening=lambda context: context.dataset.frame.shape[1],
        follows=("data",),
    ),
    trends.AT,
    trends.LEVEL,
    *trends.LIFE,
    Setting(
        "return_period",
        "Return periods",
        "In blocks. The longest is the headline.",
        Numbers(),
        place="main",
        blank="10 100",
        opening=lambda context: (10, 100),
    ),
    Setting(
        "drop_incomplete",
        "Drop incomplete blocks",
        "They may have missed their extreme. Those under half full are always left out.",
        Switch(),
    ),
    INTERVAL,
    CONFIDENCE,
    replace(SEED, when=lambda context: context["family"] == "lp3" or context["fit"] == "l-moments"),
)

ANALYSIS = Analysis(
    name="block-maxima",
    question="What level is passed once in so many years?",
    function=block_maxima,
    example="portpirie",
    measurements=Measurements(spare=True),
    roles=(DATE, TREND, SPREAD, GROUP),
    rare=(TREND, SPREAD, GROUP),
    regroup=for_groups,
    remedies=trends.remedies,
    settings=SETTINGS,
    answer=answer,
    sections=(LIVE, LEVELS, CHECKS, RESIDUALS, RIVALS),
    chart=return_levels,
    check=Section(
        _check,
        ("interval",),
        title=checking.TITLE,
        views=lambda run: [{}] * (not run.result.at and run.result.largest == 1),
    ),
    method=(
        "The largest value of a long block follows a generalised extreme value (GEV) distribution, whatever the "
        "values' own. Its shape ξ is positive for a heavy tail and negative for one that ends. The T-year return level "
        "is the value that a year's maximum exceeds with a chance of 1/T.",
        "The fit is by maximum likelihood, and the model interval is the profile likelihood's. The guarded one is "
        "wider for a short record and for serial dependence, and from 30 blocks it takes in a second opinion from the "
        "most extreme. A water year runs from 1 October and is named after the "
        "year it ends in.",
        "With a trend, the location and the log of the scale are linear in the covariates. A return level is then "
        "that of a climate frozen where the fit is read. The design-life level lets the years run on instead. The "
        "slopes are tested by their likelihood ratio, and a fit without them by ranks.",
        "The Gumbel has a shape of 0. L-moments match weighted means of the sorted values. The log-Pearson III "
        "matches the mean, spread and skew of the logs; with no regional skew or test for low outliers, it is not "
        "Bulletin 17C. The guarded interval of each takes in that of the GEV, since the data seldom tell the laws "
        "apart.",
        "A block is incomplete with under 90% of the usual number of values or, in an irregular record, with under 75% "
        "of the usual span or 40% of the usual number.",
    ),
    references=(references.COLES,),
)

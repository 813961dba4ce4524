"""Block maxima."""

from tailcore._common.arrays import Array
from tailcore._common.result import Quantity
from tailcore._common.tails import Flip
from tailcore._common.text import show
from tailcore.analyses import checking, references
from tailcore.analyses.base import Analysis, Answer, Content, Section, allows, interval_text
from tailcore.analyses.run import Run
from tailcore.analyses.settings import CONFIDENCE, INTERVAL, TAIL, Context, Either, Numbers, Setting, Switch
from tailcore.data.roles import DATE
from tailcore.extremes import block_checks
from tailcore.extremes.block_levels import levels_of
from tailcore.extremes.blocks import usual_block
from tailcore.extremes.maxima import BlockMaxima, block_maxima
from tailcore.figures import extremes as figures
from tailcore.figures.chart import Chart


def answer(run: Run) -> Answer:
    result: BlockMaxima = run.result
    level, unit = max(result.return_levels, key=lambda level: level.period), result.period_unit
    extreme, passes = ("maximum", "exceeds") if result.tail == "upper" else ("minimum", "falls below")
    return Answer(
        f"{level.period:g}-{unit} level of {run.name()}",
        show(level.estimate),
        run.unit,
        interval_text(level, run, "profile-likelihood"),
        f"In any one {unit}, the {extreme} {passes} this with a chance of 1 in {level.period:g}. A generalised extreme "
        f"value fit to {result.blocks:,} {unit}s.",
        allows(
            run,
            "a short record, a tail that is not quite this distribution's, and serial dependence, but not for a trend",
            f"a long record of independent {unit}s that follow this distribution exactly",
        ),
    )


def return_levels(result: BlockMaxima, label: str) -> Chart:
    return figures.return_levels(block_checks.return_curve(result), label)


def _levels(run: Run) -> Content:
    extremes = figures.block_extremes(block_checks.extremes(run.result), run.result.period_unit, run.label)
    return Content([return_levels(run.result, run.label), extremes])


def _check(run: Run) -> Content:
    result, period = run.result, max(level.period for level in run.result.return_levels)

    def analyse(x: Array, seed: int) -> tuple[Quantity, Quantity]:
        return levels_of(x, result.tail, period, result.confidence)

    p = Flip.onto("upper", result.tail).level(1 - 1 / period)
    return checking.content(run, block_checks.fitted_values(result), result.blocks, p, analyse, maxima=True)


LEVELS = Section(_levels)
CHECKS = Section(
    lambda run: Content(figures.block_checks(block_checks.checks(run.result), run.label)),
    ("return_period", "interval", "confidence"),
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
            {"year": "Calendar years", "water-year": "Water years, from October", "none": "Values are maxima already"},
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
)

ANALYSIS = Analysis(
    name="block-maxima",
    question="What level is passed once in so many years?",
    function=block_maxima,
    example="portpirie",
    roles=(DATE,),
    settings=SETTINGS,
    answer=answer,
    sections=(LEVELS, CHECKS),
    chart=return_levels,
    check=Section(_check, ("interval",), title=checking.TITLE),
    method=(
        "The largest value of a long block follows a generalised extreme value (GEV) distribution, whatever the "
        "values' own. Its shape ξ is positive for a heavy tail and negative for one that ends. The T-year return level "
        "is the value that a year's maximum exceeds with a chance of 1/T.",
        "The fit is by maximum likelihood, and the model interval is the profile likelihood's. The guarded one is "
        "wider for a short record and for serial dependence, and from 30 blocks it takes in a second opinion from the "
        "most extreme. Blocks are assumed to have no trend. A water year runs from 1 October and is named after the "
        "year it ends in.",
        "A block is incomplete with under 90% of the usual number of values or, in an irregular record, with under 75% "
        "of the usual span or 40% of the usual number.",
    ),
    references=(references.COLES,),
)

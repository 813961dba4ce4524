"""The lower-tail analysis."""

import pandas as pd

from tailcore._common.result import quantity_frame
from tailcore._common.tails import Flip
from tailcore._common.text import percent, percentile, show
from tailcore.analyses import references
from tailcore.analyses.base import Analysis, Answer, Chance, Content, Section, Slider, Step, interval_text
from tailcore.analyses.run import Run
from tailcore.analyses.settings import CONFIDENCE, REPLICATES, SEED, TAIL, Choice, Number, Numbers, Setting
from tailcore.censoring import explore
from tailcore.censoring.explore import Rival
from tailcore.censoring.model import FAMILIES
from tailcore.censoring.quantile import CensoredQuantile, censored_quantile
from tailcore.extremes.explore import with_points
from tailcore.figures import lower_tail as figures
from tailcore.figures.chart import COLOURS, Chart

RECOMMENDATION = (
    "Recommended for an estimate: Average. In Tailcore's censoring study (the Weibull fit, the 5th percentile of 300 "
    "values, eight simulated strength models) it had the lowest error of the rules overall, and beat the empirical "
    "quantile on every model. For the 1st percentile of 300 or 500 values BAC did better, and the average lost to "
    "the empirical quantile on several models."
)


def answer(run: Run) -> Answer:
    result: CensoredQuantile = run.result
    family = FAMILIES[result.family].label
    values = f"the {result.m:,} {'lowest' if result.tail == 'lower' else 'highest'} of {result.n:,} values"
    fixed = "the interval does not allow for that choice"
    how = {
        "fixed": f"A {family} fit to {values}; the interval assumes r was set before seeing the data.",
        "gac": f"A {family} fit to {values}, as chosen by GAC; {fixed}.",
        "bac": f"A {family} fit to {values}, as chosen by BAC; {fixed}.",
        "average": f"The mean of {family} fits at r = {', '.join(f'{fit.r:g}' for fit in result.fits)}; "
        "no r is chosen, and the interval allows for the averaging.",
    }[result.method]
    share = percent(Flip.onto("lower", result.tail).level(result.p))
    side = "below" if result.tail == "lower" else "above"
    return Answer(
        f"{percentile(result.p)} of {run.name()}",
        show(result.quantile.estimate),
        run.unit,
        interval_text(result.quantile, result.confidence, "bootstrap interval"),
        f"About {share} of the population lies {side} this value. {how}",
    )


def fits_table(result: CensoredQuantile) -> pd.DataFrame:
    return pd.DataFrame(
        {"r": f.r, "m": f.m, "censoring point": f.censoring_point, **f.parameters}
        | {"log-likelihood": f.log_likelihood, "estimate": f.quantile}
        for f in result.fits
    )


def tables(run: Run) -> dict[str, pd.DataFrame]:
    averaged = {"Fits averaged": fits_table(run.result)} if run.result.method == "average" else {}
    return {"Result": run.result.to_frame(), **averaged}


RULES = Step(
    lambda run: explore.apply_rules(
        run.result, run.settings["span"], run.settings["cutoff"], run.settings["candidates"]
    ),
    ("r", "method", "confidence"),
)
PATH = Step(
    lambda run: explore.path_of(run.result),
    ("r", "method", "candidates", "span", "cutoff", "confidence", "replicates", "seed"),
)


def _live(run: Run) -> Content:
    result, rules = run.result, run.get(RULES)
    path = explore.including(run.get(PATH), result, [result.r, *rules.choices.values()])
    density, paper = explore.density(result, path), explore.paper_along(result, path)
    return Content(live=figures.live_view(result, path, density, paper, rules, run.label))


def _rivals(run: Run) -> Content:
    """Other censored fits, and peaks over threshold (POT) on as many values where that reaches the level."""
    result, rows = run.result, explore.compare(run.result)
    if fit := with_points(run.dataset.values, result.m, result.p, result.tail, result.confidence):
        rows.insert(-2, Rival("pot", "POT (generalised Pareto)", fit.exceedances, fit.quantiles[0]))
    frame = quantity_frame([(row.name, row.quantile) for row in rows], "estimator")
    frame.insert(1, "values fitted", [row.fitted for row in rows])
    return Content([figures.comparison(rows, run.label)], {"Other estimators": frame})


def _choice(run: Run) -> Content:
    rules = run.get(RULES)
    charts = [figures.gac_slope(rules.gac)] if rules.gac else []
    charts += [figures.bac_errors(rules.bac, run.label)] if rules.bac else []
    return Content(charts, notes=[f"{name.upper()} is not available. {why}" for name, why in rules.problems.items()])


def probability_plot(result: CensoredQuantile, label: str) -> Chart:
    path = explore.including(explore.path_of(result), result, [result.r])
    position = int(abs(path.r - result.r).argmin())
    return figures.probability_plot(explore.paper_along(result, path), COLOURS[result.family], label, position)


LIVE = Section(
    _live,
    slider=Slider(
        "Censoring",
        "Drag, or use the arrow keys. A small r listens to the tail alone; a large r is steadier but may be biased.",
        lambda r, settings: {"r": r, "method": "fixed"},
    ),
)
RIVALS = Section(_rivals, title="Do other estimators agree?")
CHOICE = Section(_choice, RULES.ignores, title="How the rules choose r")

SETTINGS = (
    TAIL,
    Setting(
        "p",
        "Level p",
        "The share below the answer: 0.05 is the 5th percentile.",
        Number(),
        place="main",
        blank="0.05, or 0.95 in the upper tail",
        opening=lambda context: 0.05 if context["tail"] == "lower" else 0.95,
        follows=("tail",),
    ),
    Setting(
        "family",
        "Family",
        "The distribution fitted to the tail.",
        Choice({name: family.label for name, family in FAMILIES.items()}),
        place="main",
    ),
    Setting(
        "method",
        "How r is set",
        "By hand, or by GAC (graphical artificial censoring) or BAC (bootstrap artificial censoring). Average is the "
        "mean of the estimates at several values of r.",
        Choice({"fixed": "By hand", "gac": "GAC", "bac": "BAC", "average": "Average"}, buttons=True),
        place="main",
    ),
    Setting(
        "r",
        "Uncensored share r",
        "The share of the values that the fit uses.",
        Number(0.05),
        place="main",
        blank="0.1",
        when=lambda context: context["method"] == "fixed",
    ),
    Setting("span", "GAC span", "The share of the curve in each local fit of the smooth.", Number(0.05)),
    Setting("cutoff", "GAC cut-off", "GAC stops where the rescaled slope passes this.", Number()),
    Setting(
        "candidates",
        "Candidates for r",
        "For BAC and the average.",
        Numbers(),
        flag="--candidate",
        blank="0.1 0.2 0.3 0.4 0.5",
    ),
    CONFIDENCE,
    REPLICATES,
    SEED,
)

ANALYSIS = Analysis(
    name="lower-tail",
    question="What value do only the weakest few fall below?",
    function=censored_quantile,
    example="lumber",
    settings=SETTINGS,
    answer=answer,
    tables=tables,
    sections=(LIVE, RIVALS, CHOICE),
    chart=probability_plot,
    chance=Chance(
        lambda results, settings: {"candidates": [results["r"]]} if settings["method"] == "bac" else {},
        lambda results: {"failed_replicates": 1},
    ),
    method=(
        "A distribution fitted to all the data is steered by the middle, and can miss the tail. Artificial "
        "censoring keeps the m = floor(r n) most extreme values, and records of the rest only that they lie "
        "beyond the m-th. The family then has to fit the tail alone. A small r lowers bias; a large r lowers "
        "variance.",
        "Graphical artificial censoring (GAC) smooths the estimate against r with LOWESS, a local regression, "
        "and stops where the smooth starts to move. Bootstrap artificial censoring (BAC) takes the candidate r "
        "whose resampled estimates lie closest to the empirical quantile. The average, which is Tailcore's "
        "own, takes the mean of the estimates at all the candidates.",
        "The interval is the percentile bootstrap, with each resample censored at its own m-th value. It shows "
        "sampling error, and not the bias of a family that fits the tail badly.",
    ),
    references=(references.LIU,),
)

"""The lower-tail analysis."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tailcore._common.arrays import Array
from tailcore._common.curve import Curve
from tailcore._common.digits import rounded
from tailcore._common.intervals import GUARDED
from tailcore._common.result import Quantity, quantity_frame
from tailcore._common.tails import Flip
from tailcore._common.text import percent, percentile
from tailcore.analyses import checking, references
from tailcore.analyses.base import Analysis, Answer, Chance, Content, Section, Slider, Step, allows, interval_text
from tailcore.analyses.groups import for_groups
from tailcore.analyses.run import Run
from tailcore.analyses.settings import CONFIDENCE, INTERVAL, REPLICATES, SEED, TAIL, Choice, Number, Numbers, Setting
from tailcore.censoring import explore
from tailcore.censoring.explore import Rival
from tailcore.censoring.model import FAMILIES
from tailcore.censoring.quantile import CensoredQuantile, censored_quantile, guarded_quantile
from tailcore.data.roles import CENSORED, COUNT, GROUP
from tailcore.data.vocabulary import STRENGTH
from tailcore.figures import lower_tail as figures
from tailcore.figures.chart import COLOURS, Chart

RECOMMENDATION = (
    "For a 5th percentile, Average had the lowest error of the rules in simulation, and beat the empirical quantile on "
    "every model. For a 1st percentile, give it the candidates 0.02 to 0.1, or use BAC."
)
_RESAMPLES_IN_CHECK = 400
_QUICK_UP_TO = {"gac": 20_000, "bac": 500}  # values; beyond them, the live chart does not wait to mark a rule's choice


def answer(run: Run) -> Answer:
    result: CensoredQuantile = run.result
    family = FAMILIES[result.family].label
    values = f"the {result.m:,} {'lowest' if result.tail == 'lower' else 'highest'} of {result.n:,} values"
    values += f", {result.censored:,} of which came censored" * bool(result.censored)
    how = {
        "fixed": f"A {family} fit to {values}.",
        "gac": f"A {family} fit to {values}, as chosen by GAC.",
        "bac": f"A {family} fit to {values}, as chosen by BAC.",
        "average": f"The mean of {family} fits at r = {', '.join(f'{fit.r:g}' for fit in result.fits)}.",
    }[result.method]
    share = percent(Flip.onto("lower", result.tail).level(result.p))
    side = "below" if result.tail == "lower" else "above"
    return Answer(
        f"{percentile(result.p)} of {run.name()}",
        rounded(result.quantile),
        run.unit,
        interval_text(result.quantile, run, "bootstrap"),
        f"About {share} of the population lies {side} this value. {how}",
        allows(
            run,
            "a small sample, a wrong family, the choice of r, rounding and serial dependence",
            "a large sample of independent values, the right family, and an r that was set beforehand",
        ),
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
    lambda run, names=tuple(_QUICK_UP_TO): explore.apply_rules(
        run.result, names, run.settings["span"], run.settings["cutoff"], run.settings["candidates"]
    ),
    ("r", "method", "interval", "confidence"),
)
PATH = Step(
    lambda run: explore.path_of(run.result),
    ("r", "method", "candidates", "span", "cutoff", "interval", "confidence", "replicates", "seed"),
)
_LIMITS = Step(
    lambda run: explore.limits_along(run.result, run.get(PATH)), ("r", "method", "candidates", "span", "cutoff")
)


def _live(run: Run) -> Content:
    result: CensoredQuantile = run.result
    rules = run.get(RULES, names=tuple(name for name, most in _QUICK_UP_TO.items() if result.n <= most))
    path = explore.including(run.get(PATH), result, [result.r, *rules.choices.values()])
    density, paper = explore.density(result, path), explore.paper_along(result, path)
    known = run.get(_LIMITS)
    known = known | explore.limits_along(result, path.taking(~np.isin(path.sizes, list(known))))
    known |= {result.m: result.quantile} if known and result.method != "average" else {}
    along = [known.get(m, Quantity(q)) for m, q in zip(path.sizes, path.estimates, strict=True)]
    view = figures.live_view(result, path, density, paper, rules, Curve.of(path.r, along), run.label)
    texts = [interval_text(q, run, "bootstrap", rough=True) if known else "" for q in along]
    return Content(live=replace(view, headlines=list(map(rounded, along)), intervals=texts))


def _plain(run: Run) -> bool:
    """Whether each row is one exact value."""
    return not run.result.censored and COUNT not in run.dataset.roles


def _check(run: Run) -> Content:
    def analyse(x: Array, seed: int) -> tuple[Quantity, Quantity]:
        changes: dict[str, Any] = {"interval": "model", "replicates": _RESAMPLES_IN_CHECK, "seed": seed}
        fit = censored_quantile(x, **run.settings | changes)
        return guarded_quantile(fit), fit.quantile

    return checking.content(run, run.dataset.values, run.result.m, run.result.p, analyse)


def _rivals(run: Run) -> Content:
    """Other censored fits, and peaks over threshold (POT) on as many values where that reaches the level."""
    from tailcore.extremes.explore import with_points

    result, rows = run.result, explore.compare(run.result)
    if _plain(run) and (
        fit := with_points(run.dataset.values, result.m, result.p, result.tail, result.interval, result.confidence)
    ):
        rows.insert(
            sum(row.name.startswith("Censored") for row in rows),
            Rival("pot", "POT (generalised Pareto)", fit.exceedances, fit.quantiles[0]),
        )
    frame = quantity_frame([(row.name, row.quantile) for row in rows], "estimator")
    frame.insert(1, "values fitted", [row.fitted for row in rows])
    return Content([figures.comparison(rows, run.label)], {"Other estimators": frame})


def _choice(run: Run) -> Content:
    rules = run.get(RULES, names=tuple(_QUICK_UP_TO))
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
        lambda r, run: {"r": r, "method": "fixed"},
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
    INTERVAL,
    CONFIDENCE,
    REPLICATES,
    SEED,
)

ANALYSIS = Analysis(
    name="lower-tail",
    question="What value do only the weakest few fall below?",
    function=censored_quantile,
    example="lumber",
    topic=STRENGTH,
    roles=(CENSORED, COUNT, GROUP),
    rare=(CENSORED, COUNT, GROUP),
    regroup=for_groups,
    settings=SETTINGS,
    answer=answer,
    tables=tables,
    sections=(LIVE, RIVALS, CHOICE),
    chart=probability_plot,
    check=Section(_check, ("interval", "replicates"), title=checking.TITLE, views=lambda run: [{}] * _plain(run)),
    chance=Chance(
        lambda results, settings: {"candidates": [results["r"]]} if settings["method"] == "bac" else {},
        lambda results: {"failed_replicates": 1},
        lambda results: ("lower", "upper") if results["interval"] == GUARDED else (),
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
        "The guarded interval joins the exact intervals under a light and a heavy tail. Where the sample reaches the "
        "level, each limit is then held between two order statistics, which bound the percentile whatever the "
        "distribution. The model interval is the percentile bootstrap, with each resample censored at its own m-th "
        "value. The test of fit is Anderson and Darling's, on the uncensored values.",
    ),
    references=(references.LIU,),
)

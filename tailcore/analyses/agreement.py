"""The same percentile or return level by every method that applies."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np

from tailcore import analyses
from tailcore._common import checks, serial
from tailcore._common.digits import rounded
from tailcore._common.errors import TailcoreError
from tailcore._common.intervals import between, limits, rank_limits
from tailcore._common.result import Quantity, quantity_frame
from tailcore._common.text import percentile
from tailcore._common.ties import untied
from tailcore.analyses import references, threshold
from tailcore.analyses.base import Answer, Content, Measurements, Section, Step
from tailcore.analyses.run import Run
from tailcore.analyses.settings import TAIL, Context, Number, Setting, likely_tail
from tailcore.censoring.model import empirical_quantile
from tailcore.data.roles import DATE, GROUP
from tailcore.data.vocabulary import ANY
from tailcore.figures.chart import COLOURS, interval_chart

_COUNTED = "Empirical quantile"


@dataclass(frozen=True)
class Method:
    """`page` shows it in full with these `settings`. One that does not apply has a `problem` and no answer."""

    name: str
    colour: str
    page: str
    settings: Mapping[str, Any]
    answer: Quantity | None = None
    problem: str = ""
    notes: tuple[str, ...] = ()


def _asked(*, tail: str = "upper", p: float | None = None, return_period: float | None = None) -> None:
    """The view's keywords. Its numbers come from the other analyses."""


def _fitted(run: Run, method: Method) -> Method:
    other = analyses.load(method.page)
    try:
        result = other.run(run.dataset, method.settings, run.store).result
    except TailcoreError as error:
        return replace(method, problem=str(error))
    levels = getattr(result, "return_levels" if "return_period" in method.settings else "quantiles", None)
    return replace(method, answer=levels[0] if levels else result.quantile, notes=result.notes)


def _of_percentile(run: Run, tail: str, p: float) -> Iterator[Method]:
    x, asked = run.dataset.values, {"tail": tail, "p": [p]}
    for family in ("weibull", "lognormal") if x.min() > 0 else ("gumbel",):
        own = {"tail": tail, "p": p, "family": family}
        yield _fitted(run, Method(f"Censored {family.title()}", family, "lower-tail", own))
    yield _fitted(run, Method("Peaks over threshold", "pot", "threshold", asked))
    yield _fitted(run, Method("Threshold posterior", "posterior", "threshold-posterior", asked))
    if x.size * min(p, 1 - p) >= 1:
        rising, effect = np.sort(x), serial.tail_effect(x if tail == "upper" else -x, max(min(p, 1 - p), 0.05))
        counted = between(Quantity(empirical_quantile(rising, p)), *rank_limits(untied(rising), p, 0.025, effect))
        yield Method(_COUNTED, "empirical", "", {}, counted)


def _of_period(run: Run, tail: str, period: float) -> Iterator[Method]:
    asked = {"tail": tail, "return_period": [period]}
    for name, colour, own in (
        ("GEV", "robust", {}),
        ("GEV by L-moments", "gac", {"fit": "l-moments"}),
        ("Gumbel", "gumbel", {"family": "gumbel"}),
        ("Log-Pearson III", "lognormal", {"family": "lp3"}),
    ):
        yield _fitted(run, Method(f"Yearly extremes: {name}", colour, "block-maxima", asked | own))
    if (rate := _per_year(Context(run.dataset, {}))) > 1.5:
        yield _fitted(run, Method("Peaks over threshold", "pot", "threshold", asked | {"run_length": 1}))
        rare = float(f"{1 / (rate * period):.6g}")
        level = {"tail": tail, "p": [1 - rare if tail == "upper" else rare]}
        yield _fitted(run, Method("Threshold posterior", "posterior", "threshold-posterior", level))


def _per_year(context: Context) -> float:
    """0 unless the dates span several years."""
    if (dates := context.dataset.dates) is None:
        return 0
    years = np.ptp(dates.astype("datetime64[D]")).astype(int) / 365.25
    return float((dates.size - 1) / years) if years >= 8 else 0


def _level(run: Run) -> float:
    p, tail = run.settings["p"], run.settings["tail"]
    return (0.99 if tail == "upper" else 0.05) if p is None else checks.number("p", p, 0, 1, "()")


def _methods(run: Run) -> list[Method]:
    tail, period = run.settings["tail"], run.settings["return_period"]
    if GROUP in run.dataset.roles:
        raise TailcoreError("The stacked columns are groups. Turn off “Stack several columns”, and choose one.")
    found = list(_of_percentile(run, tail, _level(run)) if period is None else _of_period(run, tail, period))
    if not any(method.answer for method in found):
        raise TailcoreError(found[0].problem)
    return found


METHODS = Step(_methods)


def verdict(found: Mapping[str, Quantity]) -> tuple[str, str]:
    """A word and a sentence."""

    def gap(pair: tuple[str, str]) -> float:
        (a, b), (c, d) = (limits(found[name]) for name in pair)
        return max(a, c) - min(b, d)

    if len(found) < 2:
        return "Only one applies", "There is nothing to compare it with."
    if gap(worst := max(combinations(found, 2), key=gap)) > 0:
        return "They disagree", f"“{worst[0]}” and “{worst[1]}” have no value in common: the method decides the answer."
    for name, q in found.items():
        if others := [other for other, own in found.items() if not limits(own)[0] <= q.estimate <= limits(own)[1]]:
            return "They partly agree", f"The intervals overlap, but “{name}” lies outside that of “{others[0]}”."
    return "They agree", "Each estimate lies within every other method's interval."


def _answers(run: Run) -> dict[str, Quantity]:
    return {method.name: method.answer for method in run.get(METHODS) if method.answer}


def _title(run: Run) -> str:
    period = run.settings["return_period"]
    return f"{percentile(_level(run)) if period is None else f'{period:g}-year level'} of {run.name()}"


def answer(run: Run) -> Answer:
    ordered, (word, sentence) = sorted(_answers(run).values(), key=float), verdict(_answers(run))
    ends = " to ".join(dict.fromkeys(map(rounded, (ordered[0], ordered[-1]))))
    shared = "They share one sample, so agreement does not rule out a fault in the data, or a trend."
    return Answer(_title(run), word, "", f"{len(ordered)} methods give {run.with_unit(ends)}", sentence, shared)


def _side_by_side(run: Run) -> Content:
    rows = [(method.name, COLOURS[method.colour], method.answer) for method in run.get(METHODS) if method.answer]
    chart = interval_chart(
        _title(run), run.label, rows, "Each with its 95% guarded interval. An open side has no line."
    )
    return Content([chart], {"Every method": quantity_frame(_answers(run).items(), "method").drop(columns="se")})


SIDE_BY_SIDE = Section(_side_by_side)
SETTINGS = (
    replace(TAIL, opening=likely_tail),
    Setting(
        "return_period",
        "Return period",
        "In years. Clear it to compare a percentile.",
        Number(10.0),
        place="main",
        blank="None",
        opening=lambda context: 100.0,
        when=lambda context: _per_year(context) > 0,
    ),
    Setting(
        "p",
        "Level p",
        "The share below the answer.",
        Number(),
        place="main",
        blank=lambda context: "0.99" if context["tail"] == "upper" else "0.05",
        when=lambda context: context["return_period"] is None,
        follows=("tail",),
    ),
)
ANALYSIS = replace(
    threshold.ANALYSIS,
    name="compare",
    question="Do the methods agree?",
    function=_asked,  # type: ignore[arg-type]
    example="wind",
    topic=ANY,
    measurements=Measurements(),
    roles=(DATE,),
    rare=(),
    regroup=None,
    settings=SETTINGS,
    answer=answer,
    sections=(SIDE_BY_SIDE,),
    check=None,
    method=(
        "Each method runs with its own page's defaults. They agree when every estimate lies within every other's "
        "interval, and disagree when two intervals do not meet.",
        "A return level needs eight years of dates. Peaks over threshold counts each run of exceedances once, and the "
        "posterior counts every value, so it runs higher where extremes cluster.",
    ),
    references=(references.COLES, references.CABRAS, references.LIU),
)

"""Strength classes."""

import pandas as pd

from tailcore._common.digits import Limit
from tailcore._common.text import percent
from tailcore.analyses.base import Analysis, Answer, Content, Measurements, Section
from tailcore.analyses.design_tables import SECOND_HAND
from tailcore.analyses.run import Run
from tailcore.analyses.settings import Choice, Named, Setting, Switch
from tailcore.data.roles import BATCH, GROUP, measured
from tailcore.data.vocabulary import STRENGTH
from tailcore.figures import strength_class as figures
from tailcore.figures.chart import Chart
from tailcore.lumber.classes import FACTORS, PROPERTIES, SUBSAMPLE_FACTORS, Graded, StrengthClass, strength_class

ROLES = (
    measured(
        "stiffness",
        "Stiffness",
        "The modulus of elasticity, in GPa or MPa.",
        r"stiff|moe|modul(?!us of rupture)|^e(stat|m|\b)",
        True,
    ),
    measured("density", "Density", "In kg/m³.", "dens|dicht|rho", True),
    measured("depth", "Depth", "In mm. Shallow pieces are adjusted to 150 mm.", r"depth|height|^h\b"),
    measured("moisture", "Moisture", "In percent. Stiffness and density are adjusted to 12%.", r"moist|feucht|^mc\b"),
    GROUP,
    BATCH,
)
_MOST_DRAWN = 12


def held_back(group: Graded) -> str:
    if not group.next_class:
        return "It is the highest class."
    misses = " and ".join(f"{percent(float(f'{miss:.2g}'))} of {name}" for name, miss in group.shortfalls.items())
    return f"For {group.next_class} it lacks {misses}."


def answer(run: Run) -> Answer:
    result: StrengthClass = run.result
    lowest, several = min(result.groups, key=lambda g: float((g.class_ or "C0")[1:])), len(result.groups) > 1
    values = (
        f"{Limit(lowest.strength).text} MPa · {Limit(lowest.stiffness).text} {result.stiffness_unit} · "
        f"{Limit(lowest.density).text} kg/m³"
    )
    each = " · ".join(f"{g.name}: {g.class_ or 'none'}" for g in result.groups[:8]) + " …" * (len(result.groups) > 8)
    return Answer(
        f"Lowest strength class: group {lowest.name}" if several else "Strength class",
        lowest.class_ or "None",
        "",
        each if several else values,
        f"The highest class whose strength, stiffness and density are all reached. {held_back(lowest)}",
        SECOND_HAND,
    )


def summary(run: Run) -> pd.DataFrame:
    groups = run.result.groups
    more = {
        "held back": list(map(held_back, groups)),
        "with five sub-samples": [g.without_k_n["class"] or "none" for g in groups],
    }
    floors = {name: pd.Series([Limit(getattr(g, name)) for g in groups], dtype=object) for name in PROPERTIES}
    return run.result.to_frame().assign(**floors, **more)


def tables(run: Run) -> dict[str, pd.DataFrame]:
    result: StrengthClass = run.result
    steps = [
        (g.name, name, g.working[name], Limit(getattr(g, name)), g.classes[name] or "none")
        for g in result.groups
        for name in PROPERTIES
    ]
    parts = [{"group": g.name, **vars(part)} for g in result.groups for part in g.subsamples]
    checked = [(g.name, g.without_k_n["strength"], g.nonparametric_limit, g.lognormal_p) for g in result.groups]
    usual = [
        (name, value, "Typed" if value != FACTORS.get(name) else "EN 384 or EN 14358, at second hand")
        for name, value in result.factors.items()
    ]
    return {
        "Classes": summary(run),
        "Strength before k_n": pd.DataFrame(checked, columns=["group", "lognormal", "by rank", "lognormal's fit test"]),
        "From sub-samples to class": pd.DataFrame(
            steps, columns=["group", "property", "working", "value", "reaches"], dtype=object
        ),
        "Sub-samples": pd.DataFrame(parts).rename(columns={"name": "sub-sample", "working": "working of the strength"}),
        "Factors": pd.DataFrame(usual, columns=["factor", "value", "origin"]),
    }


def ladder(result: StrengthClass, label: str = "") -> Chart:
    return figures.ladder(result.groups[:_MOST_DRAWN], result.requirements())


LADDER = Section(lambda run: Content([ladder(run.result)]))
SETTINGS = (
    Setting(
        "wood",
        "Wood",
        "Softwoods have C classes, and hardwoods D.",
        Choice({"softwood": "Softwood", "hardwood": "Hardwood"}, True),
        place="main",
    ),
    Setting(
        "global_modulus",
        "Stiffness is a global modulus",
        "It is then converted to a true modulus.",
        Switch(),
        place="factors",
    ),
    Setting(
        "factors",
        "Factors",
        "Each number of the route. A blank k_n follows the number of sub-samples.",
        Named(rows=lambda context: {**FACTORS, **dict.fromkeys(SUBSAMPLE_FACTORS)}),
        place="factors",
        flag="--factor",
    ),
)

ANALYSIS = Analysis(
    name="strength-class",
    question="Which strength class do these tests reach?",
    function=strength_class,
    example="lumber",
    topic=STRENGTH,
    measurements=Measurements(label="Bending strength"),
    roles=ROLES,
    settings=SETTINGS,
    answer=answer,
    tables=tables,
    sections=(LADDER,),
    chart=ladder,
    cover=summary,
    method=(
        "Each piece is first adjusted: its stiffness and density to 12% moisture, and its strength to a depth of 150 "
        "mm if it is shallower. Each sub-sample then gets the characteristic values of EN 14358: a lognormal 5th "
        "percentile of strength and a normal one of density, both at 75% confidence, and the mean stiffness.",
        "As in EN 384 for visual grading, each property is the weighted mean over the sub-samples, but at most 1.2 or "
        "1.1 times the weakest. The factor k_n lowers it when there are under five sub-samples. The class is the "
        "highest of EN 338 whose three values are all reached, before rounding.",
        f"{SECOND_HAND} EN 384 and EN 14358 rest on one source each, and the table of EN 338 on three. Machine grading "
        "and the tension classes are not covered. Unlike that source, Tailcore adjusts dense woods for depth too.",
    ),
    references=(),
)

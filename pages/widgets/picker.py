"""The sidebar's second half: which columns and rows are analysed."""

from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from pages.widgets import display
from pages.widgets.cache import held
from pages.widgets.controls import Controls
from pages.widgets.intake import Own
from pages.widgets.source import READ_CHOICES, choose_source, read
from tailcore._common.limits import MAX_GROUPS
from tailcore.analyses.base import Analysis
from tailcore.data import AmbiguityError, Dataset, Selection, Table
from tailcore.data.examples import Example
from tailcore.data.guess import Guess, guess, unit_of
from tailcore.data.roles import CENSORED, COUNT, DATE, GROUP, Role, status_column
from tailcore.data.stacking import stackable
from tailcore.data.vocabulary import STRENGTH

TRANSFORMS = {
    None: "None",
    "negate": "Negate",
    "log": "Logarithm",
    "log-returns": "Prices to log-returns",
    "neg-log-returns": "Prices to losses (negative log-returns)",
}


def scopes(page: str, source: Own | Example) -> tuple[Controls, Controls]:
    """Choices that follow the data to every page, and those that belong to this page."""
    key = source.key if isinstance(source, Own) else f"{page}.{source.file}"
    return Controls(f"data.{key}"), Controls(f"data.{key}.{page}")


@dataclass(frozen=True)
class Picked:
    source: Own | Example
    dataset: Dataset
    shared: Controls
    local: Controls
    guessed: bool  # Tailcore chose the column


def pick(analysis: Analysis) -> Picked:
    with st.sidebar:
        source = choose_source(analysis.name, analysis.example)
        columns_area, options_area = st.container(), st.container()
    shared, local = scopes(analysis.name, source)
    try:
        with columns_area:
            table = read(source, options_area)
        found = _likely(analysis, table, source)
        chosen = _chosen(analysis, table, shared, local)
        if not chosen and not found.sure and analysis.measurements.count == 1:
            _ask(table, found, shared)
        with columns_area:
            selection = _selection(analysis, table, source, found, shared, local)
        key = (table.fingerprint, table.name, table.options, selection, analysis.name)
        dataset = held("dataset", key, lambda: analysis.select(table, selection))
        return Picked(source, dataset, shared, local, isinstance(source, Own) and not chosen)
    except AmbiguityError as error:
        offer_readings(error, source)
        st.stop()


def _likely(analysis: Analysis, table: Table, source: Own | Example) -> Guess:
    if isinstance(source, Example):
        return Guess(source.columns, 1, analysis.topic, source.prices)
    found = guess(table, analysis.topic)
    if found.stack and (analysis.measurements.count > 1 or any(role.needed for role in analysis.roles)):
        return replace(found, stack=False)
    return found


def _chosen(analysis: Analysis, table: Table, shared: Controls, local: Controls) -> bool:
    if analysis.measurements.count > 1:
        return "columns" in local.values
    return shared.values.get("column") in table.names or "stack" in shared.values


def _ask(table: Table, found: Guess, shared: Controls) -> None:
    """Shows no number until the user has chosen."""
    st.info("Which column holds the values to analyse? Their names do not say.", icon=":material/help:")
    with st.container(horizontal=True):
        for name in dict.fromkeys([*found.columns, *table.of_kind("number")][:60]):
            kind: Any = "primary" if name in found.columns[: found.peers] else "secondary"
            st.button(display.literal(name), on_click=shared.set, kwargs={"column": name}, type=kind, help="Use it.")
    st.stop()


def offer_readings(error: AmbiguityError, source: Own | Example) -> None:
    st.warning(display.literal(error.problem), icon=":material/help:")
    if isinstance(source, Own):
        labels = READ_CHOICES[error.option][1] if error.option in READ_CHOICES else {}
        with st.container(horizontal=True):
            for choice in error.choices:
                st.button(
                    display.literal(labels.get(choice, str(choice))),
                    on_click=Controls(f"read.{source.key}").set,
                    kwargs={error.option: choice},
                    help="Read the file this way.",
                )


def _rare(
    analysis: Analysis, table: Table, others: list[str], example: Example | None, shared: Controls, local: Controls
) -> tuple[dict[Role, tuple[str, ...]], str | None, list[str]]:
    """The roles that are folded away, the mark of a censored row, and any further columns of values."""
    # Survivors and counts are facts about the data, so they follow it to every page.
    scope = {role: shared if role in (CENSORED, COUNT) else local for role in analysis.rare}
    known = {CENSORED: example.roles.get(CENSORED.name)} if example else {}
    amounts, roles, mark, further = [name for name in others if table.kind(name) != "text"], {}, None, []
    used = any(own.values.get(role.name, known.get(role)) for role, own in scope.items())
    with st.expander(f"{analysis.rare[0].label.split()[0]} and more", used):
        for role, own in scope.items():
            if role.many:
                roles[role] = tuple(own.several(role.name, role.label, amounts, role.help))
            elif chosen := own.choice(
                role.name, role.label, {None: "None"} | {x: x for x in others}, role.help, known.get(role)
            ):
                roles[role] = (chosen,)
                if role.marked:
                    likeliest = str((status_column(table, [chosen]) or (None, None))[1]).lower()
                    levels = table.levels(chosen)[:MAX_GROUPS] or [""]
                    usual = next((level for level in levels if level.lower() == likeliest), None)
                    mark = own.choice("mark", "They are marked", levels, "The label of those rows.", usual)
        if analysis.measurements.spare:
            help = "Columns with the second, third and further most extreme values of each block."
            further = local.several("further", "Next largest", [x for x in amounts if table.kind(x) == "number"], help)
    return roles, mark, further


def _selection(
    analysis: Analysis, table: Table, source: Own | Example, found: Guess, shared: Controls, local: Controls
) -> Selection:
    example = source if isinstance(source, Example) else None
    numeric, likely = table.of_kind("number"), list(found.columns)
    wanted = analysis.measurements
    help = "Where each grade or month has a column: they become one, and their names its groups or months."
    alone = wanted.count == 1 and not any(role.needed for role in analysis.roles)
    if stack := alone and len(numeric) > 1 and shared.toggle("stack", "Stack several columns", found.stack, help):
        columns = shared.several(
            "stacked",
            "Columns",
            numeric,
            "The columns to stack.",
            likely[: found.peers] if found.stack else stackable(table),
        )
    elif wanted.count == 1:
        columns = [shared.choice("column", wanted.label, numeric, "The measurements to analyse.", likely[0])]
    else:
        default = (
            likely[: min(12, found.peers if found.peers > 1 else 12)] if wanted.pairwise else likely[: wanted.count]
        )
        columns = local.several("columns", wanted.label, numeric, "The measurements to compare.", default)
    others = [name for name in table.names if name not in columns]
    optional = {None: "None"} | {name: name for name in others}

    roles: dict[Role, tuple[str, ...]] = {}
    for role in (role for role in analysis.roles if role not in analysis.rare):
        usual = role.guess(table, others, [name for name in likely if name in others][: 2 if example else 1])
        usual = [example.roles[role.name]] if example and role.name in example.roles else usual
        usual = [] if stack and role is GROUP else usual
        if role.many:
            usable = [name for name in others if role.reading == "dates" or table.kind(name) != "date"]
            roles[role] = tuple(local.several(role.name, role.label, usable, role.help, usual))
        elif chosen := local.choice(role.name, role.label, optional, role.help, next(iter(usual), None)):
            roles[role] = (chosen,)
    mark = None
    if analysis.rare:
        rare, mark, further = _rare(analysis, table, others, example, shared, local)
        roles, columns = roles | rare, columns + ([] if stack else further)
    if DATE not in analysis.roles and (date := local.values.get(DATE.name)):  # a saved analysis's order of prices
        roles[DATE] = (date,)

    main = columns[0] if columns else ""
    units = {main: unit_of(table, main)} | (dict(zip(example.columns, example.units, strict=False)) if example else {})
    unit = shared.text(f"unit.{main}", "Unit", units.get(main, ""), "Shown beside every answer.", "MPa, psi, mm…")
    prices = found.prices and bool(columns) and set(columns) <= set(likely if example else likely[: found.peers])
    returns = wanted.returns or ("log-returns" if analysis.topic == STRENGTH else "neg-log-returns")
    transform = local.choice(
        "transform", "Transform", TRANSFORMS, "Applied before the analysis.", returns if prices else None
    )
    split = example and example.one_group and any(example.one_group[0] in names for names in roles.values())
    pooled = example and not split and (GROUP in analysis.rare or GROUP not in analysis.roles) and example.one_group
    column, level = pooled or (None, None)
    filter_column = shared.choice("filter_column", "Filter by", optional, "Analyse some groups only.", column)
    filter_values: list[str] = []
    if filter_column:
        levels = table.levels(filter_column)
        if len(levels) > 5 * MAX_GROUPS:
            display.error(f"{filter_column} has {len(levels):,} different values: too many to filter by.")
        else:
            filter_values = shared.several(
                f"keep.{filter_column}",
                "Keep",
                levels,
                "Empty keeps every row.",
                [level] if level and filter_column == column else levels[:1],
            )
    return Selection(
        columns=tuple(columns),
        roles=tuple((role, names) for role, names in roles.items() if names),
        filter_column=filter_column if filter_values else None,
        filter_values=tuple(filter_values),
        transform=transform,
        unit=unit,
        exclusions=tuple(shared.values.get("exclusions", ())),
        stack=stack,
        mark=mark,
    )

"""The sidebar's second half: which columns and rows are analysed."""

import streamlit as st

from pages.widgets import display
from pages.widgets.cache import held
from pages.widgets.controls import Controls
from pages.widgets.source import READ_CHOICES, Own, choose_source, read
from tailcore._common.limits import MAX_GROUPS
from tailcore.analyses.base import Analysis
from tailcore.data import AmbiguityError, Dataset, Selection, Table
from tailcore.data.examples import Example
from tailcore.data.roles import CENSORED, COUNT, DATE, GROUP, Role, status_column
from tailcore.data.stacking import stackable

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


def pick(analysis: Analysis) -> tuple[Dataset, Controls, Controls]:
    """The chosen data, and the two scopes of choices about them."""
    with st.sidebar:
        source = choose_source(analysis.name, analysis.example)
        columns_area, options_area = st.container(), st.container()
    shared, local = scopes(analysis.name, source)
    try:
        with columns_area:
            table = read(source, options_area)
            selection = _selection(analysis, table, source, shared, local)
        key = (table.fingerprint, table.name, table.options, selection, analysis.name)
        return held("dataset", key, lambda: analysis.select(table, selection)), shared, local
    except AmbiguityError as error:
        _offer(error, source)
        st.stop()


def _offer(error: AmbiguityError, source: Own | Example) -> None:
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


def _selection(analysis: Analysis, table: Table, source: Own | Example, shared: Controls, local: Controls) -> Selection:
    example = source if isinstance(source, Example) else None
    first = table.default_columns(1)[0]
    numeric = table.of_kind("number")
    likely = list(example.columns) if example else [first, *(n for n in table.default_columns(12) if n != first)]
    wanted = analysis.measurements
    help = "Where each grade or month has a column: they become one, and their names its groups or months."
    alone = wanted.count == 1 and not any(role.needed for role in analysis.roles)
    if stack := alone and len(numeric) > 1 and shared.toggle("stack", "Stack several columns", False, help):
        columns = shared.several("stacked", "Columns", numeric, "The columns to stack.", stackable(table))
    elif wanted.count == 1:
        columns = [shared.choice("column", wanted.label, numeric, "The measurements to analyse.", likely[0])]
    else:
        default = likely if wanted.pairwise else likely[: wanted.count]
        columns = local.several("columns", wanted.label, numeric, "The measurements to compare.", default)
    others = [name for name in table.names if name not in columns]
    optional = {None: "None"} | {name: name for name in others}

    roles: dict[Role, tuple[str, ...]] = {}
    for role in (role for role in analysis.roles if role not in analysis.rare):
        guess = role.guess(table, others, [name for name in likely if name in others][: 2 if example else 1])
        guess = [example.roles[role.name]] if example and role.name in example.roles else guess
        guess = [] if stack and role is GROUP else guess
        if role.many:
            usable = [name for name in others if role.reading == "dates" or table.kind(name) != "date"]
            roles[role] = tuple(local.several(role.name, role.label, usable, role.help, guess))
        elif chosen := local.choice(role.name, role.label, optional, role.help, next(iter(guess), None)):
            roles[role] = (chosen,)
    mark = None
    if analysis.rare:
        rare, mark, further = _rare(analysis, table, others, example, shared, local)
        roles, columns = roles | rare, columns + ([] if stack else further)
    if DATE not in analysis.roles and (date := local.values.get(DATE.name)):  # a saved analysis's order of prices
        roles[DATE] = (date,)

    units = dict(zip(example.columns, example.units, strict=False)) if example else table.units
    main = columns[0] if columns else ""
    unit = shared.text(f"unit.{main}", "Unit", units.get(main, ""), "Shown beside every answer.", "MPa, psi, mm…")
    usual = (analysis.measurements.returns or "neg-log-returns") if example and example.prices else None
    transform = local.choice("transform", "Transform", TRANSFORMS, "Applied before the analysis.", usual)
    filter_column = shared.choice("filter_column", "Filter by", optional, "Analyse some groups only.")
    filter_values: list[str] = []
    if filter_column:
        levels = table.levels(filter_column)
        if len(levels) > 5 * MAX_GROUPS:
            display.error(f"{filter_column} has {len(levels):,} different values: too many to filter by.")
        else:
            filter_values = shared.several(
                f"keep.{filter_column}", "Keep", levels, "Empty keeps every row.", levels[:1]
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

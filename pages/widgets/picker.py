"""The sidebar's second half: which columns and rows are analysed, and a preview of what was understood."""

from dataclasses import dataclass

import streamlit as st

from pages.widgets import display
from pages.widgets.cache import cached
from pages.widgets.controls import Controls
from pages.widgets.source import READ_CHOICES, Own, choose_source, read
from tailcore._common.limits import MAX_GROUPS
from tailcore.analyses.base import Analysis
from tailcore.data import AmbiguityError, Dataset, Selection, Table
from tailcore.data.examples import Example
from tailcore.export.record import left_out_table

TRANSFORMS = {
    None: "None",
    "negate": "Negate",
    "log": "Logarithm",
    "log-returns": "Prices to log-returns",
    "neg-log-returns": "Prices to losses (negative log-returns)",
}


@dataclass(frozen=True)
class Roles:
    """The example that a page opens on, and the further columns that it can use."""

    example: str
    group: bool = False
    date: bool = False
    covariates: bool = False
    transform: str | None = "neg-log-returns"  # for an example of prices


def scopes(page: str, source: Own | Example) -> tuple[Controls, Controls]:
    """Choices that follow the data to every page, and those that belong to this page."""
    key = source.key if isinstance(source, Own) else f"{page}.{source.file}"
    return Controls(f"data.{key}"), Controls(f"data.{key}.{page}")


def pick(analysis: Analysis, roles: Roles) -> tuple[Dataset, Controls, Controls]:
    """The chosen data, and the two scopes of choices about them."""
    with st.sidebar:
        source = choose_source(analysis.name, roles.example)
        columns_area, options_area = st.container(), st.container()
    shared, local = scopes(analysis.name, source)
    try:
        with columns_area:
            table = read(source, options_area)
            selection = _selection(analysis, roles, table, source, shared, local)
        key = (table.fingerprint, table.name, table.options, selection, analysis.name)
        return cached(key, lambda: analysis.select(table, selection)), shared, local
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


def _selection(
    analysis: Analysis, roles: Roles, table: Table, source: Own | Example, shared: Controls, local: Controls
) -> Selection:
    example = source if isinstance(source, Example) else None
    first = table.default_columns(1)[0]
    numeric = table.of_kind("number")
    likely = list(example.columns) if example else [first, *(n for n in table.default_columns(12) if n != first)]
    if analysis.columns == 1:
        label = "Response" if roles.covariates else "Column"
        columns = [shared.choice("column", label, numeric, "The measurements to analyse.", likely[0])]
    else:
        default = likely if analysis.pairwise else likely[: analysis.columns]
        columns = local.several("columns", "Columns", numeric, "The measurements to compare.", default)
    others = [name for name in table.names if name not in columns]
    text = [name for name in others if table.kind(name) == "text"]
    dates = [name for name in others if table.kind(name) == "date" or name.lower() in ("year", "date")]
    optional = {None: "None"} | {name: name for name in others}

    covariates, group, date = [], None, local.values.get("date")
    if roles.covariates:
        usable = [name for name in others if table.kind(name) != "date"]
        default = [name for name in likely if name in others][: 2 if example else 1]
        covariates = local.several("covariates", "Covariates", usable, "Text columns are categories.", default)
    if roles.group:
        few = next((name for name in text if len(table.levels(name)) <= 20), None)
        group = local.choice("group", "Group by", optional, "Grade, size or mill: each gets its own answer.", few)
    if roles.date:
        date = local.choice(
            "date", "Dates", optional, "Optional. Sets the order and the years.", next(iter(dates), None)
        )

    units = dict(zip(example.columns, example.units, strict=False)) if example else table.units
    main = columns[0] if columns else ""
    unit = shared.text(f"unit.{main}", "Unit", units.get(main, ""), "Shown beside every answer.", "MPa, psi, mm…")
    usual = roles.transform if example and example.prices else None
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
        covariates=tuple(covariates),
        group=group,
        date=date,
        filter_column=filter_column if filter_values else None,
        filter_values=tuple(filter_values),
        transform=transform,
        unit=unit,
        exclusions=tuple(shared.values.get("exclusions", ())),
    )


def preview(dataset: Dataset) -> None:
    table = dataset.table
    label = f"Data: {table.name} · {dataset.rows_used:,} rows used, {dataset.rows_left_out:,} left out"
    with st.expander(display.literal(label), icon=":material/table:"):
        display.table(left_out_table(dataset))
        head = table.preview(50).iloc[:, :30]
        head.columns = [f"{name} ({table.kind(name)})" for name in head.columns]
        display.table(head.rename_axis("line").reset_index(), "The first rows, as read")

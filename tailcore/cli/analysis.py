"""The command of any analysis: the flags that it declares, those that all share, and the steps."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from tailcore._common.errors import TailcoreError
from tailcore.analyses.base import Analysis
from tailcore.analyses.settings import SEED
from tailcore.cli import console, flags
from tailcore.cli.flags import pairs
from tailcore.data import ReadOptions, Selection, Table, read_file
from tailcore.data.roles import CENSORED, DATE, Role
from tailcore.data.split_dates import JOINT
from tailcore.export.summary import summary, to_json


@dataclass(frozen=True)
class Shared:
    file: Annotated[Path, Argument(help="Text, Excel, OpenDocument or Parquet; it may be zipped.", metavar="FILE")]
    column: Annotated[list[str] | None, Option(help="The column to analyse; repeat for several.")] = None
    stack: Annotated[bool, Option("--stack", help="Make the columns one; their names are its groups or months.")] = (
        False
    )
    unit: Annotated[str, Option(help="The unit, for labels.")] = ""
    transform: Annotated[str | None, Option(help="negate, log, log-returns or neg-log-returns.")] = None
    where: Annotated[list[str] | None, Option(help="Keep rows with COLUMN=VALUE; repeat for more values.")] = None
    exclude: Annotated[list[str] | None, Option(help="Leave out one file line: LINE=REASON.")] = None
    sheet: Annotated[str | None, Option(help="The workbook's sheet, or the archive's file.")] = None
    table: Annotated[int | None, Option(help="Which table of several, from 1.")] = None
    decimal: Annotated[str | None, Option(help="The decimal mark: point or comma.")] = None
    date_order: Annotated[str | None, Option(help="How to read 03/04/2020: dmy or mdy.")] = None
    encoding: Annotated[str | None, Option(help="The text encoding, such as cp1250.")] = None
    delimiter: Annotated[str | None, Option(help="comma, semicolon, tab, space, pipe or none.")] = None
    header_row: Annotated[int | None, Option(help="The line with the column names; 0 for none.")] = None
    missing: Annotated[list[str] | None, Option(help="A code that means missing, such as -999.")] = None
    bounds: Annotated[str | None, Option(help="Entries such as <0.5: limit (use 0.5), drop or censored.")] = None
    hidden_rows: Annotated[str | None, Option(help="A workbook's hidden rows: use or drop.")] = None
    duplicates: Annotated[str | None, Option(help="Rows that repeat an earlier one: use or drop.")] = None
    keep_line: Annotated[list[int] | None, Option(help="A file line that is data, whatever it looks like.")] = None
    json: Annotated[bool, Option("--json", help="Print JSON instead of tables.")] = False
    report: Annotated[Path | None, Option(help="Write an HTML report to this file.")] = None
    excel: Annotated[Path | None, Option(help="Write the tables to this Excel file.")] = None
    save: Annotated[Path | None, Option(help="Save the analysis, for the dashboard or replay.")] = None


def command_of(analysis: Analysis) -> Callable[..., None]:
    """Every command takes a date, which orders returns, and a seed, whether or not its function does."""
    shared, defaults = inspect.signature(Shared).parameters, analysis.defaults
    roles = {role: flags.of_role(role) for role in (*analysis.roles, DATE)}
    own = [flags.of_setting(item, defaults.get(item.name)) for item in analysis.settings]
    own += [flags.of_setting(SEED, None)] * (SEED.name not in defaults)

    def command(**given: Any) -> None:
        settings = {f.name: f.value(given[f.name]) for f in own if given[f.name] is not None and f.name in defaults}
        columns = {role: f.value(given[f.name]) for role, f in roles.items() if given[f.name]}
        if missing := [role for role in roles if role.needed and role not in columns]:
            raise TailcoreError(f"{analysis.title} needs {'at least one ' * missing[0].many}{missing[0].flag}.")
        _execute(analysis, Shared(**{name: given[name] for name in shared}), columns, settings)

    file, column, *rest = (item.replace(kind=item.KEYWORD_ONLY) for item in shared.values())
    parameters = [file, column, *(flag.parameter for flag in (*roles.values(), *own)), *rest]
    command.__annotations__ = {item.name: item.annotation for item in parameters}
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    return command


def _execute(analysis: Analysis, common: Shared, roles: dict[Role, tuple[str, ...]], settings: dict[str, Any]) -> None:
    options = ReadOptions(
        sheet=common.sheet,
        decimal=common.decimal,
        date_order=common.date_order,
        encoding=common.encoding,
        delimiter=common.delimiter,
        header_row=common.header_row,
        missing=tuple(common.missing or ()),
        bounds=common.bounds,
        table=common.table,
        hidden_rows=common.hidden_rows,
        duplicates=common.duplicates,
        date_parts=roles[DATE] if len(roles.get(DATE, ())) > 1 else (),
        keep_lines=tuple(common.keep_line or ()),
        wanted=tuple(common.column or ()),
    )
    table, mark = read_file(common.file, options), roles[CENSORED][1] if CENSORED in roles else None
    roles = {role: names[:1] if role.marked else names for role, names in roles.items()}
    roles = roles | ({DATE: (JOINT.join(map(table.resolve, options.date_parts)),)} if options.date_parts else {})
    where = pairs("--where", "COLUMN=VALUE", common.where)
    if len({table.resolve(column) for column, _ in where}) > 1:
        raise TailcoreError("--where filters on one column only. Repeat it to keep several values of that column.")
    exclusions = pairs("--exclude", "LINE=REASON", common.exclude)
    if not all(line.strip().isdecimal() for line, _ in exclusions):
        raise TailcoreError("--exclude takes LINE=REASON, where LINE is a line number of the file.")
    taken = [table.resolve(column) for names in (*roles.values(), dict(where)) for column in names]
    selection = Selection(
        columns=tuple(
            common.column or _only_choice(table, [*taken, *map(table.resolve, options.date_parts)], analysis)
        ),
        roles=tuple(roles.items()),
        filter_column=where[0][0] if where else None,
        filter_values=tuple(value for _, value in where),
        transform=common.transform,
        unit=common.unit,
        exclusions=tuple((int(line), reason) for line, reason in exclusions),
        stack=common.stack,
        mark=mark,
    )
    dataset = analysis.select(table, selection)
    with console.showing_progress():
        run = analysis.run(dataset, settings)
        console.write_files(run, common.file, common.report, common.excel, common.save)
    if common.json:
        print(to_json(summary(run)))
    else:
        answer = run.analysis.answer(run)
        print(f"{table.name}: {dataset.rows_used:,} rows used, {dataset.rows_left_out:,} left out\n")
        print(f"{answer.title}: {answer.value} {answer.unit}".strip(), answer.interval, sep="\n")
        console.print_paragraph(f"{answer.meaning} {answer.allows}".strip())
        console.print_tables(run.analysis.tables(run))
    console.print_notes(run.notes)


def _only_choice(table: Table, taken: list[str], analysis: Analysis) -> list[str]:
    """The numeric columns, when there is nothing to choose. A script should not rest on a guess."""
    table.default_columns(1)  # explains a file with no numeric column
    numeric = [name for name in table.of_kind("number") if name not in taken]
    if len(numeric) > analysis.measurements.count and not analysis.measurements.pairwise:
        raise TailcoreError(f"Choose with --column. The numeric columns are: {', '.join(numeric)}.")
    return numeric

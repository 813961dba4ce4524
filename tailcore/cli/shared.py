"""The options and the steps that every analysis command shares."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from tailcore._common.errors import TailcoreError


@dataclass(frozen=True)
class Shared:
    file: Annotated[Path, Argument(help="CSV, TSV, text, Excel, OpenDocument or Parquet.", metavar="FILE")]
    column: Annotated[list[str] | None, Option(help="The column to analyse; repeat for several.")] = None
    unit: Annotated[str, Option(help="The unit, for labels.")] = ""
    transform: Annotated[str | None, Option(help="negate, log, log-returns or neg-log-returns.")] = None
    where: Annotated[list[str] | None, Option(help="Keep rows with COLUMN=VALUE; repeat for more values.")] = None
    exclude: Annotated[list[str] | None, Option(help="Leave out one file line: LINE=REASON.")] = None
    date: Annotated[str | None, Option(help="The column of dates.")] = None
    seed: Annotated[int | None, Option(help="Seeds everything random. [default: 1]")] = None
    sheet: Annotated[str | None, Option(help="The workbook's sheet.")] = None
    decimal: Annotated[str | None, Option(help="The decimal mark: point or comma.")] = None
    date_order: Annotated[str | None, Option(help="How to read 03/04/2020: dmy or mdy.")] = None
    encoding: Annotated[str | None, Option(help="The text encoding, such as cp1250.")] = None
    delimiter: Annotated[str | None, Option(help="comma, semicolon, tab, space, pipe or none.")] = None
    header_row: Annotated[int | None, Option(help="The line with the column names; 0 for none.")] = None
    missing: Annotated[list[str] | None, Option(help="A code that means missing, such as -999.")] = None
    bounds: Annotated[str | None, Option(help="Entries such as <0.5: limit (use 0.5) or drop.")] = None
    json: Annotated[bool, Option("--json", help="Print JSON instead of tables.")] = False
    report: Annotated[Path | None, Option(help="Write an HTML report to this file.")] = None
    excel: Annotated[Path | None, Option(help="Write the tables to this Excel file.")] = None
    save: Annotated[Path | None, Option(help="Save the analysis, for the dashboard or replay.")] = None


def analysis_command(own: Callable[..., dict[str, Any]]) -> Callable[..., None]:
    """A command from a function that takes the analysis's own options and returns its settings.

    Settings left as None take the Python function's defaults. `group` and `covariates` name columns.
    """
    shared = inspect.signature(Shared).parameters

    def command(**options: Any) -> None:
        common = Shared(**{name: options.pop(name) for name in shared})
        settings = {name: value for name, value in own(**options).items() if value is not None}
        _execute(own.__name__.replace("_", "-"), common, settings)

    file, *rest = shared.values()
    parameters = [file, *inspect.signature(own).parameters.values(), *rest]
    command.__name__, command.__doc__ = own.__name__, own.__doc__
    command.__annotations__ = {item.name: item.annotation for item in parameters}
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    return command


def pairs(flag: str, form: str, texts: list[str] | None) -> list[tuple[str, str]]:
    """Options of the form NAME=VALUE."""
    for text in texts or []:
        if "=" not in text:
            raise TailcoreError(f"{flag} takes {form}, not {text!r}.")
    return [(name, value) for name, _, value in (text.partition("=") for text in texts or [])]


def _execute(name: str, common: Shared, settings: dict[str, Any]) -> None:
    # Imported here so that `tailcore --help` and the dashboard start without them.
    from tailcore import analyses
    from tailcore.cli import console
    from tailcore.data import ReadOptions, Selection, read_file
    from tailcore.export.summary import summary, to_json

    analysis = analyses.load(name)
    options = ReadOptions(
        sheet=common.sheet,
        decimal=common.decimal,
        date_order=common.date_order,
        encoding=common.encoding,
        delimiter=common.delimiter,
        header_row=common.header_row,
        missing=tuple(common.missing or ()),
        bounds=common.bounds,
    )
    table = read_file(common.file, options)
    where = pairs("--where", "COLUMN=VALUE", common.where)
    if len({table.resolve(column) for column, _ in where}) > 1:
        raise TailcoreError("--where filters on one column only. Repeat it to keep several values of that column.")
    exclusions = pairs("--exclude", "LINE=REASON", common.exclude)
    if not all(line.strip().isdecimal() for line, _ in exclusions):
        raise TailcoreError("--exclude takes LINE=REASON, where LINE is a line number of the file.")
    group, covariates = settings.pop("group", None), tuple(settings.pop("covariates", ()))
    taken = [table.resolve(column) for column in (group, common.date, *covariates, *dict(where)) if column]
    selection = Selection(
        columns=tuple(common.column or _only_choice(table, taken, analysis.columns, analysis.pairwise)),
        covariates=covariates,
        group=group,
        date=common.date,
        filter_column=where[0][0] if where else None,
        filter_values=tuple(value for _, value in where),
        transform=common.transform,
        unit=common.unit,
        exclusions=tuple((int(line), reason) for line, reason in exclusions),
    )
    dataset = analysis.select(table, selection)
    if common.seed is not None and "seed" in analysis.complete(dataset, {}):
        settings["seed"] = common.seed
    with console.showing_progress():
        run = analysis.run(dataset, settings)
        console.write_files(run, common.file, common.report, common.excel, common.save)
    if common.json:
        print(to_json(summary(run)))
    else:
        answer = analysis.answer(run)
        print(f"{table.name}: {dataset.rows_used:,} rows used, {dataset.rows_left_out:,} left out\n")
        print(f"{answer.title}: {answer.value} {answer.unit}".strip(), answer.interval, sep="\n")
        console.print_paragraph(answer.meaning)
        console.print_tables(analysis.tables(run))
    console.print_notes(run.notes)


def _only_choice(table: Any, taken: list[str], needed: int, or_more: bool) -> list[str]:
    """The numeric columns, when there is nothing to choose. A script should not rest on a guess."""
    table.default_columns(1)  # explains a file with no numeric column
    numeric = [name for name in table.of_kind("number") if name not in taken]
    if len(numeric) > needed and not or_more:
        raise TailcoreError(f"Choose with --column. The numeric columns are: {', '.join(numeric)}.")
    return numeric

"""The entry point of the `tailcore` command."""

import io
import sys
from pathlib import Path
from typing import Annotated

import typer

from tailcore import TailcoreError, __version__
from tailcore.cli import commands
from tailcore.cli.dashboard import serve
from tailcore.cli.study import study

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
for command in (*commands.ALL, study):
    app.command()(command)


@app.callback(invoke_without_command=True)
def dashboard(
    context: typer.Context,
    port: Annotated[int | None, typer.Option(min=1, max=65535, help="The dashboard's port.")] = None,
    host: Annotated[str, typer.Option(help="The address to listen on. There is no login.")] = "127.0.0.1",
    browser: Annotated[bool, typer.Option(help="Open the dashboard in a browser.")] = True,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Exploratory tail analysis. With no command, starts the dashboard."""
    if version:
        print(__version__)
        raise typer.Exit
    if context.invoked_subcommand is None:
        serve(port, host, browser)


@app.command()
def replay(
    file: Annotated[Path, typer.Argument(help="A saved analysis.", metavar="FILE")],
    report: Annotated[Path | None, typer.Option(help="Write an HTML report of the recomputed analysis.")] = None,
) -> None:
    """Recompute a saved analysis. Exits with 1 if a number differs."""
    from tailcore.cli import console
    from tailcore.data.reader import read_bytes
    from tailcore.export.saved import load

    saved = load(read_bytes(file))
    with console.showing_progress():
        run = saved.recompute()
        console.write_files(run, file, report, None, None)
    print(f"{saved.analysis.title} of {saved.table.name}, saved with Tailcore {saved.version}")
    differences = saved.differences(run)
    print(*["The recomputed results differ:", *differences] if differences else ["Every number matches."], sep="\n")
    console.print_notes(run.notes)
    raise typer.Exit(1 if differences else 0)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a legacy console cannot print ξ
    try:
        app(prog_name="tailcore")
    except TailcoreError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)

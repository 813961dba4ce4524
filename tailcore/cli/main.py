"""The entry point of the `tailcore` command."""

import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from tailcore import TailcoreError, __version__, analyses
from tailcore.cli.dashboard import serve
from tailcore.cli.study import study


def dashboard(
    context: typer.Context,
    port: Annotated[int | None, typer.Option(min=1, max=65535, help="The dashboard's port.")] = None,
    host: Annotated[str, typer.Option(help="The address to listen on. There is no login.")] = "127.0.0.1",
    allow_host: Annotated[
        list[str] | None, typer.Option(help="A name that a reverse proxy passes on as the Host; repeat.")
    ] = None,
    browser: Annotated[bool, typer.Option(help="Open the dashboard in a browser.")] = True,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Exploratory tail analysis. With no command, starts the dashboard."""
    if version:
        print(__version__)
        raise typer.Exit
    if context.invoked_subcommand is None:
        serve(port, host, allow_host or [], browser)


def replay(
    file: Annotated[Path, typer.Argument(help="A saved analysis.", metavar="FILE")],
    report: Annotated[Path | None, typer.Option(help="Write an HTML report of the recomputed analysis.")] = None,
) -> None:
    """Recompute a saved analysis. Exits with 1 if a number differs or has been corrected."""
    from tailcore.cli import console
    from tailcore.data.reader import read_bytes
    from tailcore.export import replay as replaying
    from tailcore.export.saved import load

    saved = load(read_bytes(file))
    with console.showing_progress():
        outcome = replaying.replay(saved)
        console.write_files(outcome.run, file, report, None, None)
    print(f"{saved.analysis.title} of {saved.table.name}, saved with Tailcore {saved.version}")
    print(*outcome.remarks, f"Verdict: {outcome.verdict}.", *outcome.lines, sep="\n")
    console.print_notes(outcome.run.notes)
    raise typer.Exit(0 if outcome.passed else 1)


def _app(arguments: Sequence[str]) -> typer.Typer:
    """Only an analysis that is named gets its flags, so that the others are listed without being imported."""
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback(invoke_without_command=True)(dashboard)
    for name, entry in analyses.CATALOGUE.items():
        if name in arguments:
            from tailcore.cli.analysis import command_of

            app.command(name, help=entry.summary)(command_of(analyses.load(name)))
        else:
            app.command(name, help=entry.summary)(lambda: None)
    app.command()(study)
    app.command()(replay)
    return app


def main() -> None:
    # The imports make many lasting objects, which the collector would sweep again and again, and once more at exit.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the matrices are small, and its idle threads spin
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows gives a file or a pipe its code page, which has no ξ; nor has a legacy console.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
    try:
        _app(sys.argv[1:])(prog_name="tailcore")
    except TailcoreError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)

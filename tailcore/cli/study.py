"""The `study` command."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from tailcore import TailcoreError, __version__, studies

if TYPE_CHECKING:
    from tailcore.data import Dataset


def _returns(path: Path | None) -> "Dataset":
    from tailcore._common.paths import ASSETS
    from tailcore.data import Selection, read_file, select

    table = read_file(path or ASSETS / "examples" / "us_stock_returns.csv")
    if len(names := table.default_columns(2) if path else ["IBM"]) > 1:
        raise TailcoreError(f"{table.name} must hold one column of returns, and has {' and '.join(names)}.")
    return select(table, Selection(tuple(names)), ordered=True)


def study(
    name: Annotated[str, Argument(help=f"One of {', '.join(studies.NAMES)}.", metavar="NAME")],
    replicates: Annotated[int | None, Option(help="For each model. By default some minutes' worth.")] = None,
    jobs: Annotated[int | None, Option(help="Worker processes. [default: all cores]")] = None,
    scheduler: Annotated[str | None, Option(help="The address of a Dask scheduler to run on.")] = None,
    n: Annotated[list[int] | None, Option(help="A sample size; repeat. By default the paper's.")] = None,
    p: Annotated[list[float] | None, Option(help="A level, for the strength studies; repeat.")] = None,
    model: Annotated[str, Option(help="Run only the models whose name holds this text.")] = "",
    checkpoints: Annotated[Path | None, Option(help="Where an interrupted run is kept. [default: your cache]")] = None,
    returns: Annotated[Path | None, Option(help="A file with one column of returns, for censored-returns.")] = None,
    seed: Annotated[int, Option(help="Seeds everything random.")] = 1,
    json: Annotated[bool, Option("--json", help="Print JSON instead of a table.")] = False,
) -> None:
    """Run the coverage study, or a paper's simulation with our figures beside its own. Run it again to resume."""
    import pandas as pd

    from tailcore._common import checks
    from tailcore._common.limits import MAX_REPLICATES
    from tailcore.cli import console
    from tailcore.export.summary import to_json
    from tailcore.studies import engine

    chosen, seed = studies.load(name), checks.seed(seed)
    source: dict[str, Any] = {"name": "simulated data", "sha256": None, "rows_used": 0, "rows_left_out": 0}
    if returns and not chosen.on_returns:
        raise TailcoreError(f"The study {name} simulates its data, so --returns does not apply.")
    if chosen.on_returns:
        data = _returns(returns)
        chosen = chosen.on_returns(data.values)
        source = {
            "name": data.table.name,
            "sha256": data.table.sha256,
            "rows_used": data.rows_used,
            "rows_left_out": data.rows_left_out,
        }
    if p and not chosen.levels:
        raise TailcoreError(f"The study {name} has no level to choose, so --p does not apply.")
    sizes = [
        checks.integer("--n", size, 50, 100_000) for size in dict.fromkeys(checks.several("--n", n) or chosen.sizes)
    ]
    levels = [
        checks.number("--p", q, 0.001, 0.25, "[]") for q in dict.fromkeys(checks.several("--p", p) or chosen.levels)
    ]
    count = chosen.replicates if replicates is None else checks.integer("--replicates", replicates, 2, MAX_REPLICATES)
    workers = -1 if jobs in (None, -1) else checks.integer("--jobs", jobs, 1, 512)
    everything = chosen.scenarios(sizes, levels)
    if not (scenarios := [scenario for scenario in everything if model in scenario.key]):
        raise TailcoreError(f"No model's name holds {model!r}. They are: {'; '.join(s.key for s in everything)}.")
    settings = {"name": name, "replicates": count, "n": sizes, "p": levels, "model": model, "seed": seed}
    notes, path = (
        list(chosen.notes),
        engine.checkpoint_path(checkpoints, name, sizes, levels, model, seed, *filter(None, [source["sha256"]])),
    )
    with console.showing_progress():
        each = count if replicates is not None else lambda scenario: scenario.replicates or count
        rows = engine.run(scenarios, each, chosen.batch, seed, path, notes, workers, scheduler)
    if json:
        record = {"analysis": "study", "version": __version__, "input": source, "settings": settings}
        print(to_json(record | {"results": {"rows": rows}, "notes": notes}))
    else:
        table = pd.DataFrame(rows, columns=["model", "estimator", *chosen.columns, "failed"])
        most = "up to " * any(row["replicates"] + row["failed"] < count for row in rows)
        gap = " A gap is ours less the paper's, in standard errors." * ("gap" in chosen.columns)
        print(
            f"{chosen.title}\n{source['name'] if chosen.on_returns else 'Simulated data'}, {most}{count:,} "
            f"replicates.{gap}"
        )
        console.print_tables({"Results": table.round({"gap": 1, "gain": 1})}, digits=3)
    console.print_notes(notes)

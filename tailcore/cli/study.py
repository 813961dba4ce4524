"""The `study` command."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from tailcore import TailcoreError, __version__, studies


def study(
    name: Annotated[str, Argument(help=f"One of {', '.join(studies.NAMES)}.", metavar="NAME")],
    replicates: Annotated[int | None, Option(help="For each model. By default some minutes' worth.")] = None,
    jobs: Annotated[int | None, Option(help="Worker processes. [default: all cores]")] = None,
    scheduler: Annotated[str | None, Option(help="The address of a Dask scheduler to run on.")] = None,
    n: Annotated[list[int] | None, Option(help="A sample size; repeat. By default the paper's.")] = None,
    p: Annotated[list[float] | None, Option(help="A level, for the strength studies; repeat.")] = None,
    model: Annotated[str, Option(help="Run only the models whose name holds this text.")] = "",
    checkpoints: Annotated[Path | None, Option(help="Where an interrupted run is kept. [default: your cache]")] = None,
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
    notes, path = list(chosen.notes), engine.checkpoint_path(checkpoints, name, sizes, levels, model, seed)
    with console.showing_progress():
        each = count if replicates is not None else lambda scenario: scenario.replicates or count
        rows = engine.run(scenarios, each, chosen.batch, seed, path, notes, workers, scheduler)
    if json:
        source = {"name": "simulated data", "sha256": None, "rows_used": 0, "rows_left_out": 0}
        record = {"analysis": "study", "version": __version__, "input": source, "settings": settings}
        print(to_json(record | {"results": {"rows": rows}, "notes": notes}))
    else:
        table = pd.DataFrame(rows, columns=["model", "estimator", *chosen.columns, "failed"])
        most = "up to " * any(row["replicates"] + row["failed"] < count for row in rows)
        gap = " A gap is ours less the paper's, in standard errors." * ("gap" in chosen.columns)
        print(f"{chosen.title}\nSimulated data, {most}{count:,} replicates.{gap}")
        console.print_tables({"Results": table.round({"gap": 1, "gain": 1})}, digits=3)
    console.print_notes(notes)

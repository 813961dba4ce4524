"""Runs a study's replicates on joblib or Dask, and resumes an interrupted run."""

import hashlib
import json
import os
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import numpy as np

from tailcore import __version__
from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore._common.progress import listening, report
from tailcore.studies.study import Row, Scenario

Outcome = list[float] | str  # a replicate's estimates, or why it failed
Piece = tuple[str, int, int]  # a scenario's key, and a range of replicates


def replicates_of(
    replicate: Callable[[np.random.Generator], Array], key: str, seed: int, start: int, stop: int
) -> list[Outcome]:
    """Each replicate has its own stream, so no split of the work can change a result."""
    outcomes: list[Outcome] = []
    with listening(None):
        for index in range(start, stop):
            try:
                values = replicate(np.random.default_rng([seed, zlib.crc32(key.encode()), index]))
                outcomes.append(values.tolist() if np.isfinite(values).all() else "An estimate was not finite.")
            except TailcoreError as error:
                outcomes.append(str(error))
    return outcomes


def _work(replicate: Callable[[np.random.Generator], Array], piece: Piece, seed: int) -> tuple[Piece, list[Outcome]]:
    return piece, replicates_of(replicate, piece[0], seed, piece[1], piece[2])


def _finished(tasks: list[tuple[Any, ...]], jobs: int, scheduler: str | None) -> Iterator[tuple[Piece, list[Outcome]]]:
    import joblib

    with ExitStack() as stack:
        if scheduler is not None:
            try:
                from distributed import Client

                stack.enter_context(Client(scheduler, timeout=10))
            except ImportError:
                raise TailcoreError(
                    'A scheduler needs Dask. In the project folder, run: pip install ".[dask]"'
                ) from None
            except (OSError, ValueError) as error:
                raise TailcoreError(f"Cannot reach a Dask scheduler at {scheduler}: {error}") from None
            stack.enter_context(joblib.parallel_config(backend="dask"))
        yield from joblib.Parallel(jobs, return_as="generator_unordered")(
            joblib.delayed(_work)(*task) for task in tasks
        )


def checkpoint_path(folder: Path | None, *identity: object) -> Path:
    if folder is None:
        folder = (
            Path(os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or Path.home() / ".cache")
            / "tailcore"
        )
    return folder / f"study-{hashlib.sha256(repr((__version__, identity)).encode()).hexdigest()[:16]}.jsonl"


def _resume(path: Path) -> dict[Piece, list[Outcome]]:
    done = {}
    with suppress(OSError):
        for line in path.read_bytes().splitlines():
            with suppress(ValueError, TypeError):  # the line being written when the run stopped
                (key, start, stop), outcomes = json.loads(line)
                done[key, start, stop] = outcomes
    return done


def run(
    scenarios: Sequence[Scenario],
    replicates: int | Callable[[Scenario], int],
    batch: int,
    seed: int,
    checkpoint: Path,
    notes: list[str],
    jobs: int = -1,
    scheduler: str | None = None,
) -> list[Row]:
    """Each finished piece is appended to `checkpoint`, which is removed at the end."""
    counts = {s.key: replicates(s) if callable(replicates) else replicates for s in scenarios}
    pieces = {key: [(key, at, min(at + batch, n)) for at in range(0, n, batch)] for key, n in counts.items()}
    done = _resume(checkpoint)
    tasks = [(s.replicate, piece, seed) for s in scenarios for piece in pieces[s.key] if piece not in done]
    total = sum(map(len, pieces.values()))
    if len(tasks) < total:
        notes.append(f"Resumed an interrupted run: {total - len(tasks):,} of {total:,} pieces were done.")
    unsaved = False
    for count, (piece, outcomes) in enumerate(_finished(tasks, jobs, scheduler), total - len(tasks) + 1):
        done[piece] = outcomes
        try:
            checkpoint.parent.mkdir(parents=True, exist_ok=True)
            with checkpoint.open("a", encoding="utf-8") as file:
                file.write("\n" + json.dumps([piece, outcomes]))
        except OSError:
            unsaved = True
        report("Replicates", count / total)
    notes += [f"{checkpoint.parent} cannot be written, so this run could not have resumed."] * unsaved

    rows = []
    for scenario in scenarios:
        outcomes = [outcome for piece in pieces[scenario.key] for outcome in done[piece]]
        good = [outcome for outcome in outcomes if not isinstance(outcome, str)]
        if failures := [outcome for outcome in outcomes if isinstance(outcome, str)]:
            notes.append(
                f"{scenario.key}: {len(failures):,} of {len(outcomes):,} replicates failed. The first: {failures[0]}"
            )
        if len(good) > 1:
            rows += [row | {"replicates": len(good), "failed": len(failures)} for row in scenario.rows(np.array(good))]
    with suppress(OSError):
        checkpoint.unlink()
    return rows

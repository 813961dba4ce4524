"""Recomputes a saved analysis, and judges whether it came out the same. See docs/saved-analyses.md."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from tailcore import __version__
from tailcore._common.errors import TailcoreError
from tailcore._common.progress import listening, report
from tailcore.analyses.run import Run, Store
from tailcore.export import upgrades
from tailcore.export.environment import environment
from tailcore.export.saved import Saved
from tailcore.export.summary import results

IDENTICAL, AGREES, CORRECTED, DIFFERS = "identical", "agrees within simulation error", "corrected", "differs"
_SAME_PLACE, _ELSEWHERE = 1e-8, 1e-6  # relative; they leave room for rounding, and for no edit that matters
_SE_TOLERANCE = 1e-5  # standard errors come from numerical derivatives, which magnify that rounding
_PROSE = ("explanation", "notes")  # wording may improve between releases
_FEWEST_SEEDS, _MOST_SEEDS = 6, 30
_AGREES_WITHIN, _HOPELESS = 5, 25  # simulation errors
_LIMIT_OVER_SE = 3.8  # the simulation error of a 95% percentile limit, over that of its standard error

Path = tuple[str | int, ...]


@dataclass(frozen=True)
class Difference:
    path: Path
    saved: Any
    now: Any

    @property
    def where(self) -> str:
        return "results" + "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in self.path)

    def __str__(self) -> str:
        return f"{self.where}: saved {self.saved!r:.60}, now {self.now!r:.60}"


@dataclass(frozen=True)
class Replay:
    """`lines` explain the verdict. `remarks` say how the file was migrated, and what today's defaults give."""

    run: Run
    verdict: str
    lines: list[str]
    remarks: list[str]

    @property
    def passed(self) -> bool:
        return self.verdict in (IDENTICAL, AGREES)


def replay(saved: Saved, store: Store | None = None) -> Replay:
    run, here = saved.recompute(store), environment()
    moved = [
        f"{key} {saved.environment.get(key)}, now {here[key]}"
        for key in here
        if saved.environment.get(key) != here[key]
    ]
    tolerance = _ELSEWHERE if moved or saved.version != __version__ else _SAME_PLACE
    known = upgrades.corrections(saved.format_version, saved.analysis.name, saved.settings)

    def sort(run: Run) -> tuple[list[Difference], list[Difference]]:
        """The differences that a correction explains, and the others."""
        found = list(_differences((), saved.results, results(run), tolerance))
        shown = [fix for fix in known if any(item.where.startswith(fix.sign) for item in found)]
        fixed = [item for item in found if any(fix.explains(item.where, item.now) for fix in shown)]
        return fixed, [item for item in found if item not in fixed]

    (corrected, others), simulated, why = sort(run), list[Difference](), []
    if others and moved:
        why = ["The environment differs: " + "; ".join(moved) + "."]
        why = why if saved.environment else ["The file does not record the environment that it was saved in."]
        if (pinned := _pinned(saved, run)) is not run:
            choice = ", ".join(f"{name} = {x}" for name, x in pinned.settings.items() if x != run.settings[name])
            why.append(f"A rule that chooses at random chose otherwise here. The saved choice was repeated: {choice}.")
            run, (corrected, others) = pinned, sort(pinned)
        unexplained = _beyond_chance(saved, run, others, tolerance)
        simulated, others = [item for item in others if item not in unexplained], unexplained
    elif not others:
        return _judged(saved, run, corrected, known, [])
    if others:
        lines = ["The recomputed results differ:", *map(str, others), *why]
        return Replay(run, DIFFERS, lines, _remarks(saved, run))
    lines = [*why, "Fitted numbers match. Simulated ones differ by no more than other random numbers make them:"]
    return _judged(saved, run, corrected, known, [*lines, *map(str, simulated)] if simulated else why)


def _judged(
    saved: Saved, run: Run, corrected: list[Difference], known: list[upgrades.Correction], by_chance: list[str]
) -> Replay:
    lines = []
    for fix in known:
        if any(item.where.startswith(fix.sign) for item in corrected) and (
            changed := [str(item) for item in corrected if fix.explains(item.where, item.now)]
        ):
            lines += [fix.description, *changed]
    verdict = CORRECTED if corrected else AGREES if by_chance else IDENTICAL
    return Replay(run, verdict, [*lines, *by_chance] or ["Every number matches."], _remarks(saved, run))


def _remarks(saved: Saved, run: Run) -> list[str]:
    if not saved.migrated:
        return []
    defaults = {name: saved.analysis.defaults[name] for name in saved.migrated}
    old, new = (", ".join(f"{name} = {x}" for name, x in given.items()) for given in (saved.migrated, defaults))
    try:
        answer = run.analysis.answer(run.but(**defaults))
        today = f"{answer.title}: {answer.value} {answer.unit}".strip() + f" ({answer.interval})."
    except TailcoreError as error:
        today = f"no answer. {error}"
    return [
        f"A default has changed, so the file was computed as it was saved, with {old}.",
        f"Today's default, {new}, gives {today}",
    ]


def _pinned(saved: Saved, run: Run) -> Run:
    """The run that repeats the file's random choices, if they were others and are possible."""
    pin = saved.analysis.chance.pinned
    with suppress(LookupError, TypeError, TailcoreError):
        if (settings := pin(saved.results, run.settings)) != pin(results(run), run.settings):
            return saved.analysis.run(run.dataset, run.settings | settings, run.store)
    return run


def _differences(path: Path, old: Any, new: Any, tolerance: float, size: float = 0) -> Iterator[Difference]:
    """A key that only the new results have is no difference: later releases may add some.

    A number nearer 0 than its standard error is judged on the `size` of that error.
    """
    if isinstance(old, dict) and isinstance(new, dict):
        for key in sorted(old.keys() - _PROSE):
            yield from _differences((*path, key), old[key], new.get(key), tolerance, new.get("se") or 0)
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for i, (a, b) in enumerate(zip(old, new, strict=True)):
            yield from _differences((*path, i), a, b, tolerance)
    elif old != new:
        allowed = _SE_TOLERANCE if path[-1] == "se" else tolerance
        floats = isinstance(old, float) and isinstance(new, float)
        if not (floats and math.isclose(old, new, rel_tol=allowed, abs_tol=allowed * size)):
            yield Difference(path, old, new)


def _beyond_chance(saved: Saved, run: Run, differences: list[Difference], tolerance: float) -> list[Difference]:
    """The differences that other random numbers do not explain.

    The analysis is repeated with other seeds. A number that then moves is simulated, and its spread is its error.
    """
    if "seed" not in run.settings or not differences:
        return differences
    repeats = [results(run)]
    if fitted := [item for item in differences if item.path[-1] in saved.analysis.chance.fitted(repeats[0])]:
        return fitted
    same_choice = run.but(**saved.analysis.chance.pinned(repeats[0], run.settings))
    least, beyond = saved.analysis.chance.least_errors(repeats[0]), differences
    for count in range(1, _MOST_SEEDS + 1):
        report("Measuring the simulation error", count / _MOST_SEEDS)
        with suppress(TailcoreError), listening(None):
            settings = same_choice.settings | {"seed": (run.settings["seed"] + count) % 2**32}
            repeats.append(results(saved.analysis.run(run.dataset, settings)) | {"seed": run.settings["seed"]})
        if count >= _FEWEST_SEEDS:
            gaps = [_gap(item, repeats, least, tolerance) for item in differences]
            beyond = [item for item, gap in zip(differences, gaps, strict=True) if gap > _AGREES_WITHIN]
            if not beyond or (count >= 2 * _FEWEST_SEEDS and max(gaps) > _HOPELESS):
                break
    return beyond


def _at(tree: Any, path: Path) -> Any:
    try:
        for key in path:
            tree = tree[key]
    except (LookupError, TypeError):
        return None
    return tree


def _numbers(values: list[Any]) -> list[float]:
    return [x for x in values if isinstance(x, int | float) and not isinstance(x, bool) and abs(x) < 1e300]


def _gap(difference: Difference, repeats: list[dict[str, Any]], least: Mapping[str, float], tolerance: float) -> float:
    """How far the saved value lies from the repeats, in simulation errors."""
    path, old = difference.path, difference.saved
    seen = [_at(repeat, path) for repeat in repeats]
    if any(not list(_differences(path, old, value, tolerance)) for value in seen):
        return 0.0
    if not _numbers([old]) or (x := np.array(_numbers(seen))).size < 2:
        return math.inf
    floor = least.get(str(path[-1]), 0.0)
    if path[-1] in ("lower", "upper"):  # a limit can rest on one tied value for many seeds, and then jump
        errors = _numbers([_at(repeat, (*path[:-1], "se")) for repeat in repeats])
        floor = _LIMIT_OVER_SE * float(np.std(errors, ddof=1)) if len(errors) > 1 else 0.0
    if not (error := max(float(x.std(ddof=1)), floor)) > tolerance * np.abs(x).max():
        return math.inf
    gap = abs(old - x.mean()) / error
    if (x * np.sign(old) > 0).all() and (
        logs := np.log(np.abs(x))
    ).std() > 0.05:  # far limits of a heavy tail are skewed
        gap = min(gap, abs(math.log(abs(old)) - logs.mean()) / logs.std(ddof=1))
    return float(gap)

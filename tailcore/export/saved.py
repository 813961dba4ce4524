"""The saved analysis: one JSON file with the data used, the settings and the results. See docs/saved-analyses.md."""

import hashlib
import json
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from tailcore import __version__, analyses
from tailcore._common.errors import TailcoreError
from tailcore._common.limits import MAX_FILE_BYTES
from tailcore._common.result import plain
from tailcore.analyses.base import Analysis, Run
from tailcore.data import Selection, Table
from tailcore.data.stored import listed, restore, store, typed
from tailcore.export.summary import summary

FORMAT, FORMAT_VERSION = "tailcore-analysis", 1
_TOLERANCE = 1e-8  # leaves room for another machine's rounding, and for no edit that matters
_SE_TOLERANCE = 1e-5  # standard errors come from numerical derivatives, which magnify that rounding
_PROSE = ("explanation", "notes")  # wording may improve between releases


@dataclass(frozen=True)
class Saved:
    analysis: Analysis
    version: str
    table: Table
    selection: Selection
    settings: dict[str, Any]
    results: dict[str, Any]

    def recompute(self) -> Run:
        return self.analysis.run(self.analysis.select(self.table, self.selection), self.settings)

    def differences(self, run: Run) -> list[str]:
        return list(_differences("results", self.results, summary(run)["results"]))


def save(run: Run) -> bytes:
    record, dataset = summary(run), run.dataset
    content = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "version": __version__,
        **{key: record[key] for key in ("analysis", "settings", "results", "notes")},
        "selection": plain(dataset.selection),
        "data": store(dataset.table, dataset.selection),
    }
    lines = (f"{json.dumps(key)}: {json.dumps(value, allow_nan=False)}" for key, value in content.items())
    encoded = ("{\n" + ",\n".join(lines) + "\n}\n").encode()
    if len(encoded) > MAX_FILE_BYTES:
        raise TailcoreError(f"The saved analysis would be over {MAX_FILE_BYTES >> 20} MB, too large to open again.")
    return encoded


def looks_saved(name: str, content: bytes) -> bool:
    return name.lower().endswith(".json") or FORMAT.encode() in content[:200]


def load(content: bytes) -> Saved:
    try:
        record = json.loads(content)
    except (ValueError, RecursionError):
        raise TailcoreError("The saved analysis is damaged: it is not complete JSON. Use another copy.") from None
    if not isinstance(record, dict) or record.get("format") != FORMAT:
        raise TailcoreError('This is not a saved analysis. Make one with "Save analysis" or --save.')
    if isinstance(version := record.get("format_version"), int | float) and version > FORMAT_VERSION:
        raise TailcoreError(
            f"This analysis was saved in format version {version} by a newer Tailcore; this one reads up to version "
            f"{FORMAT_VERSION}. Upgrade Tailcore."
        )
    try:
        if typed(version, int, "The format version") < 1 or not typed(record["results"], dict, "The results"):
            raise TailcoreError("it has no format version or no results")
        return Saved(
            analyses.load(record["analysis"]),
            typed(record["version"], str, "The version"),
            restore(record["data"], hashlib.sha256(content).hexdigest()),
            _selection(record["selection"]),
            typed(record["settings"], dict, "The settings"),
            record["results"],
        )
    except (LookupError, TypeError, ValueError, OverflowError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error).rstrip(".")
        raise TailcoreError(f"The saved analysis is damaged: {cause:.200}. Use another copy.") from None


def _selection(data: dict[str, Any]) -> Selection:
    lists: dict[str, Any] = {key: listed(data[key], str, key) for key in ("columns", "covariates", "filter_values")}
    names = {key: typed(data[key], str | None, key) for key in ("group", "date", "filter_column", "transform")}
    pairs = listed(data["exclusions"], list, "An exclusion")
    exclusions = tuple((typed(line, int, "A line number"), typed(why, str, "A reason")) for line, why in pairs)
    return Selection(**lists, **names, unit=typed(data["unit"], str, "The unit"), exclusions=exclusions)


def _differences(path: str, old: Any, new: Any) -> Iterator[str]:
    """A key that only the new results have is no difference: later releases may add some."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key in sorted(old.keys() - _PROSE):
            yield from _differences(f"{path}.{key}", old[key], new.get(key))
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for i, pair in enumerate(zip(old, new, strict=True)):
            yield from _differences(f"{path}[{i}]", *pair)
    elif old != new:
        floats = isinstance(old, float) and isinstance(new, float)
        if not (floats and math.isclose(old, new, rel_tol=_SE_TOLERANCE if path.endswith(".se") else _TOLERANCE)):
            yield f"{path}: saved {old!r:.60}, now {new!r:.60}"

"""The saved analysis: one JSON file with the data used, the settings and the results. See docs/saved-analyses.md."""

import hashlib
import json
from dataclasses import dataclass, replace
from typing import Any

from tailcore import __version__, analyses
from tailcore._common.errors import TailcoreError
from tailcore._common.limits import MAX_FILE_BYTES
from tailcore.analyses.base import Analysis
from tailcore.analyses.run import Run, Store
from tailcore.data import Selection, Table
from tailcore.data.roles import DATE
from tailcore.data.stored import listed, restore, store, typed
from tailcore.export.environment import environment
from tailcore.export.summary import summary
from tailcore.export.upgrades import FORMAT_VERSION, migrations

FORMAT = "tailcore-analysis"


@dataclass(frozen=True)
class Saved:
    """`settings` include the `migrated` ones, which an older format left to a default that has since changed."""

    analysis: Analysis
    format_version: int
    version: str
    environment: dict[str, str]  # empty if it was not recorded
    table: Table
    selection: Selection
    settings: dict[str, Any]
    migrated: dict[str, Any]
    results: dict[str, Any]

    def recompute(self, store: Store | None = None) -> Run:
        return self.analysis.run(self.analysis.select(self.table, self.selection), self.settings, store)


def save(run: Run) -> bytes:
    record, dataset = summary(run), run.dataset
    content = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "version": __version__,
        "environment": environment(),
        **{key: record[key] for key in ("analysis", "settings", "results", "notes")},
        "selection": dataset.selection.record(),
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
        raise TailcoreError('This is not a saved analysis. Make one with "Save analysis" (--save).')
    if isinstance(version := record.get("format_version"), int | float) and version > FORMAT_VERSION:
        raise TailcoreError(
            f"This analysis was saved in format version {version} by a newer Tailcore; this one reads up to version "
            f"{FORMAT_VERSION}. Upgrade Tailcore."
        )
    try:
        if typed(version, int, "The format version") < 1 or not typed(record["results"], dict, "The results"):
            raise TailcoreError("it has no format version or no results")
        analysis, settings = analyses.load(record["analysis"]), typed(record["settings"], dict, "The settings")
        migrated = migrations(record["format_version"], analysis.name, settings, record["results"])
        recorded = typed(record.get("environment", {}), dict, "The environment")
        return Saved(
            analysis,
            record["format_version"],
            typed(record["version"], str, "The version"),
            {key: typed(value, str, "The environment") for key, value in recorded.items()},
            restore(record["data"], hashlib.sha256(content).hexdigest()),
            _selection(record["selection"], analysis),
            settings | migrated,
            migrated,
            record["results"],
        )
    except (LookupError, TypeError, ValueError, OverflowError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error).rstrip(".")
        raise TailcoreError(f"The saved analysis is damaged: {cause:.200}. Use another copy.") from None


def _selection(data: dict[str, Any], analysis: Analysis) -> Selection:
    lists: dict[str, Any] = {key: listed(data[key], str, key) for key in ("columns", "filter_values")}
    names = {key: typed(data[key], str | None, key) for key in ("filter_column", "transform")}
    pairs = listed(data["exclusions"], list, "An exclusion")
    exclusions = tuple((typed(line, int, "A line number"), typed(why, str, "A reason")) for line, why in pairs)
    selection = Selection(**lists, **names, unit=typed(data["unit"], str, "The unit"), exclusions=exclusions)
    selection = replace(
        selection, stack=data.get("stack") is True, mark=typed(data.get("mark"), str | None, "The mark")
    )
    for role in dict.fromkeys((*analysis.roles, DATE)):
        if (given := data.get(role.name)) is not None:
            selection = selection.assigning(role, listed(given if role.many else [given], str, role.name))
    return selection

"""A run as the JSON that `--json` prints."""

import json
from typing import Any

from tailcore import __version__
from tailcore._common.result import plain
from tailcore.analyses.run import Run


def results(run: Run) -> dict[str, Any]:
    return {key: value for key, value in plain(run.result).items() if key != "notes"}


def summary(run: Run) -> dict[str, Any]:
    dataset = run.dataset
    return {
        "analysis": run.analysis.name,
        "version": __version__,
        "input": {
            "name": dataset.table.name,
            "sha256": dataset.table.sha256,
            "rows_used": dataset.rows_used,
            "rows_left_out": dataset.rows_left_out,
            "left_out": plain(dataset.left_out),
            **dataset.selection.record(),
        },
        "settings": plain(run.settings),
        "results": results(run),
        "notes": list(run.notes),
    }


def to_json(data: Any, indent: int | None = 2) -> str:
    return json.dumps(plain(data), indent=indent, allow_nan=False)

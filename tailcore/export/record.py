"""Where a result came from, as tables for a report or a workbook."""

import json

import numpy as np
import pandas as pd

from tailcore import __version__
from tailcore._common.result import plain
from tailcore.analyses.run import Run
from tailcore.data import Dataset
from tailcore.data.table import Line


def provenance(run: Run) -> pd.DataFrame:
    dataset, table, chosen = run.dataset, run.dataset.table, run.dataset.selection
    rows = {
        "Analysis": f"{run.analysis.title}, by Tailcore {__version__}",
        "Data": table.name,
        "SHA-256": table.sha256,
        "Sheet": table.sheet,
        "Columns": ", ".join(chosen.columns) + " (stacked)" * chosen.stack,
        **{role.label: ", ".join(names) for role, names in chosen.roles},
        "Censored where it is": chosen.mark,
        "Filter": chosen.filter_column and f"{chosen.filter_column} is {' or '.join(chosen.filter_values)}",
        "Transform": chosen.transform,
        "Unit": run.unit,
        "Rows": f"{dataset.rows_used:,} used, {dataset.rows_left_out:,} left out",
    }
    return pd.DataFrame([row for row in rows.items() if row[1]], columns=["item", "value"])


def settings_table(run: Run) -> pd.DataFrame:
    """A setting left to the analysis shows the value that it took, where the result records one."""

    def text(name: str, value: object) -> str:
        if value is None and isinstance(taken := getattr(run.result, name, None), int | float):
            return f"{taken:.10g} (automatic)"
        return (
            "not set" if value is None else value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
        )

    labels = {setting.name: setting.label for setting in run.analysis.settings}
    rows = [(name, text(name, value), labels[name]) for name, value in plain(run.settings).items()]
    return pd.DataFrame(rows, columns=["setting", "value", "on the page"])


def left_out_table(dataset: Dataset) -> pd.DataFrame:
    rows = [(i.reason, i.count, ", ".join(map(str, i.lines)), ", ".join(i.examples)) for i in dataset.left_out]
    return pd.DataFrame(rows, columns=["left out because", "rows", "first lines", "entries"])


def exclusions_table(dataset: Dataset) -> pd.DataFrame:
    table, lines = dataset.table, [line for line, _ in dataset.selection.exclusions]
    entries = table.columns[dataset.selection.columns[0]].text.take(table.lines.searchsorted(lines)).to_pylist()
    return pd.DataFrame({"line": lines, "value": entries, "reason": [why for _, why in dataset.selection.exclusions]})


def lines_table(dataset: Dataset) -> pd.DataFrame:
    """The file's own lines at its ends and around all that was left out, each with what became of it."""
    table, reasons = dataset.table, dataset.reasons
    listed = {line.number: line for line in table.listing}
    unused = (np.flatnonzero(reasons == k)[:10] for k in range(min(len(dataset.left_out), 40)))
    rows = np.concatenate([np.arange(min(reasons.size, 25)), *unused])
    columns = [column.text.take(rows).to_pylist() for column in list(table.columns.values())[:30]]
    for number, *cells in zip(table.lines[rows].tolist(), *columns, strict=True):
        listed.setdefault(number, Line(number, " | ".join(cells)[:300], ""))

    def outcome(line: Line) -> str:
        reason = -1 if line.role else reasons[table.lines.searchsorted(line.number)]
        return line.role or ("used" if reason < 0 else f"left out: {dataset.left_out[reason].reason}")

    lines = [listed[number] for number in sorted(listed)]
    return pd.DataFrame(
        [(line.number, outcome(line), line.text.replace("\t", " → ")) for line in lines],
        columns=["line", "read as", "text"],
    )

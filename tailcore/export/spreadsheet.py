"""A run's tables as CSV or as an Excel workbook."""

import io
import re
from typing import Any

import pandas as pd
import xlsxwriter

from tailcore._common.result import plain
from tailcore.analyses.run import Run
from tailcore.export import record

_SHEET_ROWS = 1_000_000


def _inert(cell: Any) -> Any:
    """CSV has no text type, so a leading apostrophe stops a spreadsheet from running text as a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def to_csv(run: Run) -> bytes:
    """One rectangle: the first column names the table that each row comes from, and notes come last."""
    tables = {
        **run.analysis.tables(run),
        "Notes": pd.DataFrame({"note": [f"Data: {run.dataset.table.name}", *run.notes]}),
    }
    frame = pd.concat({name: table.astype(object) for name, table in tables.items() if len(table)}, names=["table"])
    frame = frame.reset_index(level="table").map(_inert).rename(columns=_inert)
    return frame.to_csv(index=False).encode("utf-8-sig")


def to_excel(run: Run) -> bytes:
    """One sheet for each table. Text is written as text, so none of it becomes a formula or a link."""
    tables = {
        **run.analysis.tables(run),
        "Notes": pd.DataFrame({"note": run.notes}),
        "Data": record.provenance(run),
        "Settings": record.settings_table(run),
        "Exclusions": record.exclusions_table(run.dataset),
        "Rows left out": record.left_out_table(run.dataset),
    }
    with xlsxwriter.Workbook(buffer := io.BytesIO(), {"in_memory": True}) as book:
        bold = book.add_format({"bold": True, "bottom": 1})
        for title, table in tables.items():
            for start in range(0, len(table), _SHEET_ROWS):
                name = re.sub(r"[][:*?/\\]", " ", title)[:31]
                sheet = book.add_worksheet(f"{name[:26]} ({start // _SHEET_ROWS + 1})" if start else name)
                rows = [list(map(str, table.columns)), *plain(table[start : start + _SHEET_ROWS].to_numpy(object))]
                for i, row in enumerate(rows):
                    for j, cell in enumerate(row):
                        (sheet.write_string if isinstance(cell, str) else sheet.write)(i, j, cell, None if i else bold)
                sheet.autofit(600)
                sheet.freeze_panes(1, 0)
    return buffer.getvalue()

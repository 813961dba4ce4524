"""A run's tables as CSV."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from tailcore.analyses.base import Run


def _inert(cell: Any) -> Any:
    """CSV has no text type, so a leading apostrophe stops a spreadsheet from running text as a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def to_csv(run: Run, tables: Mapping[str, pd.DataFrame]) -> bytes:
    """One rectangle: the first column names the table that each row comes from, and notes come last."""
    tables = {**tables, "Notes": pd.DataFrame({"note": [f"Data: {run.dataset.table.name}", *run.notes]})}
    frame = pd.concat({name: table.astype(object) for name, table in tables.items()}, names=["table"])
    frame = frame.reset_index(level="table").map(_inert).rename(columns=_inert)
    return frame.to_csv(index=False).encode("utf-8-sig")

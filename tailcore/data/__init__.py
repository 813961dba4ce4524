"""Reading files, choosing columns and rows, and the examples. Private."""

from tailcore.data.options import AmbiguityError, ReadOptions
from tailcore.data.reader import read_file, read_table
from tailcore.data.selection import Dataset, Selection, select
from tailcore.data.table import Table

__all__ = [
    "AmbiguityError",
    "Dataset",
    "ReadOptions",
    "Selection",
    "Table",
    "read_file",
    "read_table",
    "select",
]

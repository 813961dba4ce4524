"""What kind of thing every cell holds, judged by its characters alone, so that a layout can be read off at any size."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailcore._common.arrays import Array
from tailcore.data.cells import MISSING, Column, among, mask

EMPTY, VALUE, CODE, WORD = range(4)  # nothing or a mark for missing; a number or date; letters with digits; letters
MOST_COLUMNS = 60
_VALUE = r"^[^\pL0-9_]*[0-9][^\pL_]*(?:[eET][-+]?[0-9][^\pL]*Z?)?$"


def _has(text: pa.Array, pattern: str) -> Array:
    return mask(pc.match_substring_regex(text, pattern))


def kinds_of(column: Column) -> Array:
    found = np.where(_has(column.text, _VALUE), VALUE, EMPTY).astype(np.int8)
    if (rest := np.flatnonzero(found == EMPTY)).size:
        encoded = column.text.take(rest).dictionary_encode()
        cells = encoded.dictionary
        lettered = _has(cells, r"\pL|[0-9]_|_[0-9]") & ~among(cells, MISSING)
        found[rest] = np.where(lettered, np.where(_has(cells, "[0-9]"), CODE, WORD), EMPTY)[np.asarray(encoded.indices)]
    return found


def census(columns: Sequence[Column]) -> Array:
    """Rows × the first columns."""
    return np.array([kinds_of(column) for column in columns[:MOST_COLUMNS]]).T


def usual(kinds: Array) -> tuple[Array, Array]:
    """Each column's commonest kind, and the share of the rows that have it."""
    shares = np.array([np.mean(kinds == kind, axis=0) for kind in range(4)])
    return shares.argmax(axis=0), shares.max(axis=0)


def runs(flags: Array) -> Array:
    """The start and the end of each run of true flags."""
    return np.flatnonzero(np.diff(np.r_[False, flags, False])).reshape(-1, 2)

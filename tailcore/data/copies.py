"""Rows that are copies of earlier ones. Rows that merely happen to agree, as two claims can, are not."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from tailcore._common.arrays import Array
from tailcore.data.cells import IDENTIFIER, Column
from tailcore.data.census import runs
from tailcore.data.dates import holds_dates
from tailcore.data.numbers import numeric

_MOST_COLUMNS, _ALWAYS_UP_TO, _RUN = 30, 300_000, 6


def _codes(column: Column) -> Array:
    return np.asarray(column.text.dictionary_encode().indices)


def _first_with_same(codes: Array) -> Array:
    """For each row, the first with its code. Codes count up in the order in which they first appear."""
    return np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))[codes]


def find_copies(columns: Mapping[str, Column]) -> Array:
    """A copy repeats a label or date that otherwise tells the rows apart, or lies in a run that repeats another."""
    (name, first), *others = list(columns.items())[:_MOST_COLUMNS]
    place = np.arange(len(first.text))
    if not others:
        return place < 0
    codes, sample = _codes(first), first.sample(50)
    again = _first_with_same(codes) < place
    keyed = again.mean() <= 0.5 and (
        not numeric(sample).any() or IDENTIFIER.search(name.lower()) or holds_dates(name, sample)
    )
    if not again.any() or (not keyed and place.size > _ALWAYS_UP_TO):
        return place < 0
    for _, column in others:
        codes = pd.factorize(codes.astype(np.int64) * place.size + _codes(column))[0]
    origins = _first_with_same(codes)
    copies = np.asarray(origins < place)
    if keyed and copies.sum() >= 0.9 * again.sum() and place.size >= 10:
        return copies
    found = np.zeros(place.size, bool)
    stretches = runs(copies[1:] & copies[:-1] & (np.diff(origins) == 1))
    for start, end in stretches[stretches[:, 1] - stretches[:, 0] >= _RUN - 1]:
        found[start : end + 1] = True
    return found

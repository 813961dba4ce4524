"""Text whose columns are set by position, so that a cell may be blank or hold spaces."""

import re
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailcore._common.arrays import Array
from tailcore.data.cells import Column, Grid, check_size, mask, matching, strings
from tailcore.data.census import runs

_WIDEST = 2000
_HAS_NUMBER = r"(?:^| )[-+]?[0-9.,]*[0-9][*#]?(?: |$)"


def _inked(lines: list[str], width: int) -> Array:
    """Lines × places: where there is a character."""
    return np.asarray(np.array(lines, f"U{width}").view(np.uint32).reshape(len(lines), width) > 32)


def read_fixed(lines: list[str], start: int) -> Grid | None:
    """None unless the rows from `start` on, which begin with the head, leave clear gutters between their cells."""
    text = pa.array(lines, pa.large_string())
    numeric = mask(pc.match_substring_regex(text, _HAS_NUMBER)) & ~matching(text, r" *#.*|.*(?:\pL{2,}[,.:]? ){5}.*")
    if (body := start + np.flatnonzero(numeric[start:])).size < 3:
        return None
    rows = np.union1d(body[:: 1 + body.size // 2000], body[-50:])
    sample = [lines[i] for i in rows]
    if (width := max(map(len, lines[start:]))) > _WIDEST or not any("  " in line for line in sample):
        return None
    ink = _inked(sample, width)
    # A title with a number in it may stand among the first lines, so the later ones say where the cells are.
    filled: Array = np.asarray(ink[min(4, len(sample) // 4) :].any(axis=0))
    fields = runs(filled)

    def fits(line: str) -> bool:
        """Whether no word reaches into two fields."""
        words = runs(_inked([line], width)[0])
        return bool((((words[:, :1] < fields[:, 1]) & (words[:, 1:] > fields[:, 0])).sum(axis=1) <= 1).all())

    inside = (i for i in body[:5].tolist() if fits(lines[i]) and filled[_inked([lines[i]], width)[0]].mean() > 0.8)
    first = next(inside, int(body[0]))
    top, heads = first, list[str]()
    while top > max(first - 4, 0) and len(line := lines[top - 1]) <= fields[-1, 1] + 30 and fits(line):
        words = len(line.split())
        # Names are spaced out as the cells are, and a title is not.
        if words > 2 * len(fields) or (heads and words != 1 and "  " not in line.strip()):
            break
        top, heads = top - 1, [line] * (words >= max(2, len(fields) / 2)) + heads
    if not heads and any(len(line.split()) >= len(fields) for line in lines[max(first - 2, 0) : first]):
        return None  # the names are not where the cells are
    named, filled = np.asarray(_inked(heads or [""], width).any(axis=0)), np.asarray(ink[rows >= first].any(axis=0))
    spans: list[list[int]] = []
    for a, b in runs(named | filled).tolist():
        # One space apart, a word with no cells under it, or cells with no name over them, belong to their neighbour.
        lone = spans and heads and (not named[a:b].any() or not all(filled[x:y].any() for x, y in ((a, b), spans[-1])))
        if lone and a - spans[-1][1] == 1:
            spans[-1][1] = b
        else:
            spans.append([a, b])
    if len(spans) < 2:
        return None
    check_size(len(lines), len(spans))
    cuts = [0, *(b + (a - b > 1) for (_, b), (a, _) in pairwise(spans)), width]
    split = np.zeros(len(lines), bool)  # lines in which a cut would fall inside a word
    for cut in cuts[1:-1]:
        split |= matching(pc.utf8_slice_codeunits(text, cut - 1, cut + 1), "[^ ]{2}")
    split[:top] = True
    if (split & numeric)[first:].any():
        return None
    cells = [strings(pc.utf8_slice_codeunits(text, a, b)) for a, b in pairwise(cuts)]
    if any((matching(column, r"[-+0-9.,]+ +[-+0-9.,]+") & ~split).any() for column in cells):
        return None
    columns = [Column(strings(pc.if_else(split, "" if j else text, column))) for j, column in enumerate(cells)]
    return Grid(columns, np.arange(1, len(lines) + 1), "space", start=top)


def is_ragged(lines: list[str]) -> bool:
    """Whether splitting at spaces would give rows of different lengths."""
    return len({len(re.findall(r'"[^"]*"|\S+', line)) for line in lines}) > 1

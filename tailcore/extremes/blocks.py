"""A series cut into blocks, and which of them are whole."""

from dataclasses import dataclass

import numpy as np

from tailcore._common import checks
from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore._common.text import plural

UNITS = {"year": "year", "water-year": "year", "month": "month"}


@dataclass(frozen=True, eq=False)
class Blocks:
    labels: Array  # the year or month, or the block's number
    maxima: Array
    counts: Array
    complete: Array
    starts: Array  # each block's first row

    def largest(self, x: Array, count: int) -> Array:
        """Blocks × their `count` largest values, falling, and padded with NaN. `x` may have several columns."""
        owner, flat = np.repeat(np.arange(self.starts.size), self.counts * (x.size // len(x))), x.ravel()
        order = np.lexsort((-flat, owner))
        rank, top = np.arange(flat.size) - np.searchsorted(owner, owner), np.full((self.starts.size, count), np.nan)
        top[owner[rank < count], rank[rank < count]] = flat[order][rank < count]
        return top

    def means(self, x: Array) -> Array:
        return np.asarray(
            x[self.starts] + np.add.reduceat(x - np.repeat(x[self.starts], self.counts), self.starts) / self.counts
        )


def _labels(when: Array, block: str, year_starts: int = 1) -> Array:
    """A year is named after the one it ends in. A month is its year plus twelfths."""
    months = when.astype("datetime64[M]").astype(int)
    if block == "month":
        return np.asarray(1970 + months / 12)
    return np.asarray(1970 + (months + (3 if block == "water-year" else (13 - year_starts) % 12)) // 12)


def _named(label: float) -> str:
    return str(label) if isinstance(label, int) else f"{int(label)}-{round(12 * (label % 1)) + 1:02}"


def usual_block(when: Array | None) -> str:
    """Calendar years, unless the values are one to a water year and would be merged."""
    if when is None:
        return "none"
    calendar, water = (np.unique(_labels(when, block)).size for block in ("year", "water-year"))
    return "water-year" if calendar < water == when.size else "year"


def _whole_at_own_step(when: Array, starts: Array, counts: Array, span: float, notes: list[str]) -> Array:
    """Which years are covered evenly from end to end, although their step is longer than that of others."""
    steps = [np.diff(when[start : start + count].astype(np.int64)) for start, count in zip(starts, counts, strict=True)]
    own = np.array([np.median(each) if each.size >= 11 else np.nan for each in steps])
    even = np.array([np.sum(each[np.abs(each - step) <= 0.15 * step]) for each, step in zip(steps, own, strict=True)])
    whole = (own > 0) & (even + own >= 0.9 * span)
    if whole.any() and own[whole].max() > 1.5 * own[whole].min():
        notes.append("The time step changes. Years with a longer step count as whole, but may have missed their peak.")
        return np.asarray(whole)
    return np.zeros(counts.size, bool)


def usable(blocks: Blocks, drop_incomplete: bool, unit: str, notes: list[str]) -> Array:
    """Which blocks are used. The extreme of a mere fragment is so low that it can turn the sign of the shape."""
    used = blocks.complete | ((not drop_incomplete) & (blocks.counts >= np.median(blocks.counts) / 2))
    for which, effect in (
        (~used, "left out" if drop_incomplete else "under half full, so left out"),
        (used & ~blocks.complete, "kept, though the true extreme may be missing"),
    ):
        if labels := blocks.labels[which].tolist():
            listed = ", ".join(map(_named, labels[:10])) + " …" * (len(labels) > 10)
            notes.append(f"{plural(len(labels), f'incomplete {unit}')} ({listed}): {effect}.")
    return np.asarray(used)


def split(x: Array, when: Array | None, block: str | int, year_starts: int | None, notes: list[str]) -> Blocks:
    if year_starts is not None and block != "year":
        raise TailcoreError("The month in which a year starts applies only to blocks of a year. Leave one of them out.")
    if block == "none" or not isinstance(block, str):
        length = 1 if block == "none" else checks.integer("block", block, 1, 10**8)
        starts = np.arange(0, x.size, length)
        counts = np.diff(starts, append=x.size)
        return Blocks(1 + starts // length, np.maximum.reduceat(x, starts), counts, counts == length, starts)
    if block not in UNITS:
        raise TailcoreError(f"block must be year, water-year, month, none or a number of values; not {block!r:.40}.")
    if when is None:
        raise TailcoreError(
            f"Blocks of a {UNITS[block]} need dates. Choose a date column, or give a number of values per block."
        )
    first = 1 if year_starts is None else checks.integer("year_starts", year_starts, 1, 12)
    labels, starts, counts = np.unique(_labels(when, block, first), return_index=True, return_counts=True)
    if absent := round((labels[-1] - labels[0]) * (12 if block == "month" else 1)) + 1 - labels.size:
        ends = " and ".join(map(_named, labels[[0, -1]].tolist()))
        notes.append(f"{plural(absent, UNITS[block])} between {ends} had no values.")
    spans, usual = (when[starts + counts - 1] - when[starts]).astype(float), np.median(counts)
    # A regular record is judged by its count; a list of events, by how much of the year it covers.
    regular = np.median(np.abs(counts - usual)) <= 0.02 * usual
    complete = counts >= 0.9 * usual if regular else (spans >= 0.75 * np.median(spans)) & (counts >= 0.4 * usual)
    if not complete.all():
        complete |= _whole_at_own_step(when, starts, counts, float(np.median(spans)), notes)
    if usual == 1 and counts.max() == 2:
        notes.append(
            f"The values look like maxima already, but {plural(int(np.sum(counts > 1)), UNITS[block])} held two, and "
            "only the more extreme was kept. If they are one to a water year or a season, choose other blocks."
        )
    return Blocks(labels, np.maximum.reduceat(x, starts), counts, complete, starts)

"""Rows that summarise the others, found by their labels, by their place and by their arithmetic."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow.compute as pc

from tailcore._common.arrays import Array
from tailcore.data.cells import Column, mask, matching
from tailcore.data.census import CODE, EMPTY, VALUE, WORD, runs, usual
from tailcore.data.statistics import chances, last_digit

_TOTAL = r"(?:grand |sub-?)?tota(?:ls?|le|al)|summ[ae]|somm[ae]|suma|gesamt|zwischensumme|insgesamt"
_SURE = (
    rf"(?:{_TOTAL})(?:[ :].*)?|.* (?:{_TOTAL})|(?:arithmetic |overall |sample )?(?:mean|average|avg|median[ae]?|"
    r"mittel(?:wert)?|durchschnitt|moyenne|promedio|m[eé]dia|gemiddelde|medelvärde|sd|s\.d|std|st[d.]* ?dev[a-z]*|"
    r"standard ?(?:dev|err|abw|afw|av[vi])[a-z]*|[eé]cart.type|desvia.*|deviazione.*|"
    r"varian[cz][ea]?|co?v|c\.o?\.?v|coeff.*|variations?koeff.*|"
    r"min(?:imum)?|max(?:imum)?|sum|count|n)(?: (?:values?|of .*|\(.*\)|\[.*\]|%))?[ .:=]*"
)
_LIKELY = (
    rf"{_SURE}|(?:mean|average|avg|st[d.]+ ?dev[a-z]*|min|max)\b.*|.* (?:mean|average|avg)|range|"
    r".*(?:per[cz]entil|fra[ck]til|[qk][uv]a[nr]til|[ck]h?ara[ckt]+[eé]r[ií]st).*"
)
_LONGEST, _END = 14, 8  # rows in a block of summaries, and those at an end that are tried although they look like data
_MOST_BLOCKS, _MOST_COLUMNS, _ALWAYS_UP_TO, _LONGEST_GROUP = 400, 8, 5000, 5000
# A coincidence is ruled out below these chances, for rows that stand out and for others; the last earns a note.
_MARKED, _UNMARKED, _DOUBTFUL = 0.05, 1e-4, 0.01


@dataclass(frozen=True)
class Summaries:
    rows: Array
    doubtful: Array  # kept, although they may be summaries


@dataclass(frozen=True)
class _Finding:
    chance: float
    rows: list[int]  # from the data outwards
    chances: Array  # of each row; NaN if it matches nothing

    @property
    def matched(self) -> Array:
        return ~np.isnan(self.chances)


def _shape(cell: str) -> str:
    return re.sub(r"[^\W\d]+", "a", re.sub(r"\d+", "9", cell))


class _Search:
    def __init__(self, columns: Sequence[Column], kinds: Array, apart: Array, numbers: Callable[[int], Array]) -> None:
        self.columns, self.kinds, self.apart, self.n, self._numbers = columns, kinds, apart, len(kinds), numbers
        self.common, shares = usual(kinds)
        numeric = (kinds == VALUE).sum(axis=0) > (kinds >= CODE).sum(axis=0)
        self.measures = [j for j in np.flatnonzero(numeric).tolist() if not self._counts(j)]
        others: list[int] = [j for j in range(kinds.shape[1]) if j not in self.measures]
        self.keys = [j for j in others if np.mean(kinds[:, j] != EMPTY) > 0.6][:4]
        self.labels = [*others[:8], *([] if 0 in others else [0])]
        self.odd, self._identified = np.zeros((2, self.n), bool)
        unlabelled = ~np.isin(kinds[:, self.keys], (VALUE, CODE)).any(axis=1)
        for j in self.keys:
            own, sample = kinds[:, j], columns[j].sample().text
            names_rows = self.common[j] == VALUE or len(pc.unique(sample)) > 0.7 * len(sample)
            self._identified |= names_rows & (own == self.common[j]) & (own != WORD)
            blank = (own == EMPTY) & (names_rows | (unlabelled & (j == self.keys[0])))
            self.odd |= blank | (
                (own != self.common[j]) & (own >= CODE) & names_rows & (shares[j] > 0.7 or self.common[j] == VALUE)
            )
        if not self.keys and len(columns) > 1:
            self.odd |= (kinds[:, 0] == WORD) & (self.common[0] == VALUE)
        leading = [j for j in self.keys if j < min(self.measures, default=len(columns))]
        self.sure, self.likely = self._labelled(_SURE, leading), self._labelled(_LIKELY, self.keys or self.labels)
        if len(columns) == 1:  # a label stands on the line above its number
            above = np.r_[False, matching(columns[0].text[:-1], _LIKELY) & (kinds[:-1, 0] >= CODE)]
            self.odd = self.sure = self.likely = above & (kinds[:, 0] == VALUE) & (np.arange(self.n) > 2)

    def _counts(self, j: int) -> bool:
        """Whether a numeric column counts or dates the rows, and so labels them."""
        cells = self.columns[j].text.take(np.flatnonzero(self.kinds[:300, j] == VALUE)).to_pylist()
        if np.mean([bool(re.search(r"\d[-/:]\d|\d\.\d+\.\d", cell)) for cell in cells] or [False]) > 0.5:
            return True
        steps = np.diff([float(cell) for cell in cells if cell.isascii() and cell.isdecimal()])
        steady = steps.size > max(2, 0.8 * len(cells)) and max(np.mean(steps > 0), np.mean(steps < 0)) > 0.85
        return bool(steady and len(self.columns) > 1 and (j == 0 or np.mean(steps == 1) > 0.7))

    def _labelled(self, pattern: str, among: list[int]) -> Array:
        found = np.zeros(self.n, bool)
        for j in self.labels if len(self.columns) > 1 else ():
            at = np.flatnonzero(self.kinds[:, j] >= CODE)
            encoded = self.columns[j].text.take(at).dictionary_encode()
            codes, named = np.asarray(encoded.indices), matching(encoded.dictionary, pattern)
            # A label that is common names a group, and a remark beside a sound specimen is only a remark.
            rare = np.bincount(codes, minlength=named.size) <= max(1, self.n / 10)
            found[at] |= named[codes] & (
                self.odd[at] | (rare[codes] & (j in among) & (~self._identified[at] | (j == 0)))
            )
        return found

    def label(self, row: int) -> str:
        return next(
            (
                self.columns[j].text[row].as_py()
                for j in self.labels
                if self.kinds[row, j] >= CODE and (self.kinds[row, j] != self.common[j] or len(self.keys) < 2)
            ),
            "",
        )

    @cached_property
    def _shapes(self) -> dict[int, Counter[str]]:
        """How often each label comes; or, where all differ, each pattern of letters and digits."""
        samples = {j: self.columns[j].sample().text.to_pylist() for j in self.keys}
        return {
            j: Counter(cells if len(set(cells)) < len(cells) / 4 else map(_shape, cells))
            for j, cells in samples.items()
        }

    def strange(self, row: int) -> bool:
        """Whether a row's label is unlike those of the data."""
        if self.odd[row] or self.likely[row]:
            return True
        for j, seen in self._shapes.items():
            cell, rare = self.columns[j].text[row].as_py(), 0.05 * seen.total() + 1
            usual_share = sum(count for count in seen.values() if count >= rare) / seen.total()
            if cell and usual_share > 0.8 and max(seen[cell], seen[_shape(cell)]) < rare:
                return j == self.keys[0] or not self._identified[row]
        return False

    @cached_property
    def breaks(self) -> Array:
        """The rows at which a label changes that has held for a while, or a blank line has come."""
        found = self.apart.copy()
        for j in self.keys:
            text = self.columns[j].text
            changed = np.r_[True, np.asarray(pc.not_equal(text[1:], text[:-1]))]
            if changed.mean() < 0.34:
                found |= changed
        return np.flatnonzero(found)

    def blocks(self) -> list[tuple[int, int]]:
        """Stretches of rows that may hold summaries."""
        short = np.zeros(self.n, bool)
        edges = np.r_[self.breaks, self.n]
        for start, end in np.c_[edges[:-1], edges[1:]][np.diff(edges) <= np.where(self.apart[edges[:-1]], _END, 2)][
            :_MOST_BLOCKS
        ]:
            short[start:end] = True
        numeric = (self.kinds[:, self.measures] == VALUE).any(axis=1)
        worded = self.odd & (self.kinds[:, self.labels] == WORD).any(axis=1)
        choices = (self.likely | self.odd | short, self.likely | worded, self.likely)
        seeds = next((s & numeric for s in choices if len(runs(s & numeric)) <= _MOST_BLOCKS), np.zeros(self.n, bool))
        for _, end in runs(seeds).tolist():
            for row in range(end, min(end + _LONGEST, self.n)):
                if seeds[row] or not self.strange(row):
                    break
                seeds[row] = True
        if self.n <= _ALWAYS_UP_TO and self.n >= 6:
            seeds[-min(_END, self.n // 3) :] = seeds[: min(2, self.n // 6)] = True
        return [(max(a, b - _LONGEST), b) if a else (0, min(b, _LONGEST)) for a, b in runs(seeds).tolist()]

    def read(self, rows: Array) -> None:
        """Parses the columns that these rows fill most."""
        counts = (self.kinds[rows][:, self.measures] == VALUE).sum(axis=0)
        self.used = [self.measures[i] for i in np.argsort(-counts, kind="stable")[:_MOST_COLUMNS]]
        self.x = np.column_stack([self._numbers(j) for j in self.used])
        self.x[np.isinf(self.x)] = np.nan
        samples = (self.columns[j].sample(40).text.to_pylist() for j in self.used)
        self.steps = np.array([np.quantile(list(map(last_digit, cells)), 0.15, method="lower") for cells in samples])

    def digits(self, rows: Sequence[int]) -> Array:
        return np.array([list(map(last_digit, self.columns[j].text.take(rows).to_pylist())) for j in self.used]).T

    def findings(self, block: list[int], data: Array) -> Iterator[_Finding]:
        """For each place at which the data may end and the summaries begin."""
        digits, plain = self.digits(block), np.array([not self.strange(row) for row in block])
        # A spreadsheet drops trailing zeros, so a short number is as exact as the data are.
        digits = np.where(plain[:, None], np.minimum(digits, self.steps), digits)
        for split, first in enumerate(block):
            if data.size + split >= 3:
                others = self.x[np.r_[data, block[:split]].astype(int)]
                found = chances(others, self.x[block[split:]], digits[split:], self.steps, plain[split:])
                # Rows that look like data must be summaries to the very end, and each must tell.
                ordinary = found[plain[split:]]
                if plain[split] and not (found[0] < 0.3 and (ordinary < 2).all()):
                    continue
                if found[0] < 2 or self.likely[first]:
                    distinct = np.unique(np.nan_to_num(self.x[block[split:]]), axis=0, return_index=True)[1]
                    telling = np.where(plain[split:] & ~plain[split], 1, found)[distinct]
                    yield _Finding(float(np.nanprod(telling)), block[split:], found)

    def allowed(self, rows: list[int]) -> float:
        """The chance of a coincidence that is ruled out, by how far the rows stand out."""
        if self.odd[rows[0]] or self.sure[rows[0]] or (min(rows) and self.apart[min(rows)] and len(rows) <= _END):
            return _MARKED
        finer = (self.digits(rows[:1]) < self.steps / 2) & ~np.isnan(self.x[rows[:1]])
        return _DOUBTFUL if self.strange(rows[0]) or finer.any() else _UNMARKED


def _best(search: _Search, blocks: list[tuple[int, int]], i: int, dropped: Array, suspect: Array) -> _Finding | None:
    """Against the rows of the group above or below a block, and at an end against all the rows."""
    (start, end), n = blocks[i], search.n
    edges = np.r_[0, search.breaks]
    tops = {blocks[i - 1][1] if i else 0, int(edges[edges <= max(start - 3, 0)][-1])}
    tops |= {
        max(start - _LONGEST_GROUP, 0)
        + int(np.flatnonzero(np.r_[True, dropped[max(start - _LONGEST_GROUP, 0) : start]])[-1])
    }
    tops = {top for top in tops if start - top <= _LONGEST_GROUP} | ({0} if i >= len(blocks) - 2 else set())
    tried = [(list(range(start, end)), np.arange(top, start)) for top in tops]
    if not start or search.strange(start):
        following = blocks[i + 1][0] if i + 1 < len(blocks) and blocks[i + 1][1] < n else n
        tried += [
            (list(range(start, end))[::-1], np.arange(end, bottom)) for bottom in {following, following if i else n}
        ]
    found: list[_Finding] = []
    for block, data in tried:
        rest = data[~dropped[data] & ~search.sure[data]]
        found += search.findings(block, rest)
        if suspect[rest].any():  # the other blocks may be summaries too
            found += search.findings(block, rest[~suspect[rest]])
    # Between equals, odd labels that match something are summaries, and other rows are data.
    return min(found, key=lambda f: (f.chance / 5 ** np.sum(search.odd[f.rows] & f.matched), len(f.rows)), default=None)


def _by_label(column: Column, evidence: Array) -> Array:
    """The rows of each label that comes several times, and nearly always beside a statistic."""
    found, at = np.zeros(evidence.size, bool), np.flatnonzero(evidence < 4 * _MARKED)
    labels = np.array(column.text.take(at).to_pylist())
    for label, count in Counter(labels.tolist()).most_common(_LONGEST):
        if label and count > 1 and evidence[at[labels == label]].prod() < _UNMARKED:
            same = mask(pc.equal(column.text, label))
            found |= same & (count >= 0.7 * same.sum())
    return found


def find_summaries(columns: Sequence[Column], kinds: Array, apart: Array, numbers: Callable[[int], Array]) -> Summaries:
    """`apart` marks the rows that follow a blank line or a head, and `numbers` reads a column."""
    search = _Search(columns, kinds, apart, numbers)
    dropped, doubtful = search.likely & search.odd, np.zeros(search.n, bool)
    blocks, suspect = search.blocks() if search.measures else [], np.zeros(search.n, bool)
    if blocks:
        search.read(rows := np.concatenate([np.arange(*block) for block in blocks]))
        suspect[rows] = list(map(search.strange, rows))

    def accept(found: _Finding) -> None:
        settled = [
            search.likely[row] or own < (2 if search.strange(row) or not search.strange(found.rows[0]) else _MARKED)
            for row, own in zip(found.rows, found.chances, strict=True)
        ]
        for k, row in enumerate(found.rows):
            named = (
                search.strange(row)
                and (search.kinds[row] == VALUE).any()
                and search.label(row) != ""
                and not re.search(r"\d$", search.label(row))
            )
            dropped[row] |= settled[k] or (named and (any(settled[k:]) or sum(settled) > 1))
            doubtful[row] = search.strange(row)

    pending, evidence = [], np.full(search.n, np.nan)
    for i, (start, end) in enumerate(blocks):
        if found := _best(search, blocks, i, dropped, suspect):
            evidence[found.rows] = np.where(found.chances < 0.5, found.chance, np.nan)
            inside = 1 if start == 0 or end == search.n else len(blocks)
            first = found.rows[0]
            confirmed = dropped[first] or (search.sure[first] and found.matched[0] and found.chance < 4 * _MARKED)
            if confirmed or found.chance * inside < (search.allowed(found.rows)):
                accept(found)
            elif found.chance < 4 * _MARKED:
                pending.append(found)
                doubtful[found.rows] |= found.matched & (found.chance * inside < _DOUBTFUL)
    # Rows that each prove little may do so together, if most of the blocks agree.
    if len(pending := [f for f in pending if search.strange(f.rows[0])]) >= max(2, len(blocks) / 3):
        for found in pending:
            accept(found)
    for j in search.keys[:2]:
        dropped |= _by_label(columns[j], evidence)
        at = np.flatnonzero(search.odd)
        dropped[at] |= matching(columns[j].text.take(at), r"\pL.*[:=]")  # a setting, such as "Span:"
    last = int(np.flatnonzero(np.r_[True, apart[1:]])[-1])
    doubtful[last:] |= last > 0 and search.odd[last:].all()
    for row in range(search.n - 1, -1, -1):  # a label that is plain enough, at the very bottom
        if not (dropped[row] or search.sure[row] or not (kinds[row] == VALUE).any()):
            break
        dropped[row] |= search.sure[row]
    totals = (
        matching(columns[0].text, f"(?:{_TOTAL})(?:[ :].*)?|.* (?:{_TOTAL})") if kinds[:, 0].max() >= CODE else False
    )
    dropped |= totals & (np.sum(totals) <= max(1, search.n / 10)) & (len(columns) > 1)
    doubtful = (doubtful | search.sure) & ~dropped & (kinds == VALUE).any(axis=1)
    return Summaries(np.flatnonzero(dropped), np.flatnonzero(doubtful))

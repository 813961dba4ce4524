"""Which rows of the file the points of a chart stand for."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from tailcore._common.arrays import Array
from tailcore._common.digits import bare
from tailcore.data import Dataset
from tailcore.data.guess import identifiers
from tailcore.figures.chart import Chart, Layer

_MOST_TIED, _MOST_TAGS = 4, 1500


class Tagger:
    def __init__(self, dataset: Dataset, columns: tuple[str, ...] = (), unit: str = "") -> None:
        self._dataset, self._unit = dataset, unit
        self._frame = dataset.frame[list(columns)] if columns else dataset.frame

    def __call__(self, chart: Chart) -> Chart:
        """A point that is known by its value alone stands for every row with that value."""
        groups: dict[tuple[int, ...], int] = {}
        counts: list[int] = []

        def tagged(layer: Layer) -> Layer:
            found: list[tuple[tuple[int, ...], int]]
            places: Array
            if layer.rows is not None:
                kept = self._outermost(layer)
                found = [
                    ((row,), 1) if keep else ((), 0)
                    for row, keep in zip(self._complete[layer.rows].tolist(), kept, strict=True)
                ]
                places = np.arange(len(found))
            elif layer.observed:
                values, places = np.unique(
                    coordinates := np.asarray(getattr(layer, layer.observed), float), return_inverse=True
                )
                found, places = self._matching(values), places.reshape(coordinates.shape)
            else:
                return layer
            for rows, count in found:
                if rows and groups.setdefault(rows, len(groups)) == len(counts):
                    counts.append(count)
            return replace(layer, tags=np.array([groups.get(rows, -1) for rows, _ in found], int)[places])

        layers = list(map(tagged, chart.layers))
        if not groups:
            return chart
        described = zip(*self.described(np.concatenate(list(groups))), strict=True)
        tags = []
        for rows, count in zip(groups, counts, strict=True):
            own = [next(described) for _ in rows]
            listed = ", ".join(f"{line} ({name})" if name else str(line) for line, name, _ in own)
            more = f" and {count - len(rows):,} more" * (count > len(rows))
            tags.append((f"{own[0][2]} · line{'s' * (count > 1)} {listed}{more}", tuple(line for line, *_ in own)))
        return replace(chart, layers=layers, tags=tuple(tags))

    def described(self, rows: Array) -> tuple[list[int], list[str], list[str]]:
        """The line, the identifier and the value of each of these rows of the dataset."""
        table, lines = self._dataset.table, self._dataset.lines[rows]
        names = [""] * rows.size
        for name in identifiers(table)[:1]:
            names = [cell[:40] for cell in table.columns[name].text.take(table.lines.searchsorted(lines)).to_pylist()]
        values = [", ".join(map(bare, row)) for row in self._frame.iloc[rows, :4].to_numpy().tolist()]
        unit = self._unit * (self._frame.shape[1] == 1)
        return lines.tolist(), names, [f"{value} {unit}".strip() for value in values]

    @staticmethod
    def _outermost(layer: Layer) -> list[bool]:
        """In a crowd, only the points that a pointer can tell apart: one for each cell of a fine grid."""
        x, y = np.asarray(layer.x, float), np.asarray(layer.y, float)
        kept = np.ones(x.size, bool)
        if x.size > _MOST_TAGS:
            cells = sum(w * np.floor(199 * (v - v.min()) / (np.ptp(v) or 1)) for w, v in ((200, x), (1, y)))
            kept[:] = False
            kept[np.unique(cells, return_index=True)[1]] = True
        return list(kept.tolist())

    @cached_property
    def _complete(self) -> Array:
        return np.flatnonzero(self._frame.notna().all(axis=1))

    @cached_property
    def _sorted(self) -> tuple[Array, Array]:
        order = np.argsort(x := self._dataset.values)
        return order, x[order]

    def _matching(self, values: Array) -> list[tuple[tuple[int, ...], int]]:
        """The first rows with each value, and their number. A value that was flipped or scaled may be a little off."""
        (order, rising), slack = self._sorted, 1e-12 * np.abs(values)
        starts, ends = np.searchsorted(rising, values - slack), np.searchsorted(rising, values + slack, "right")
        ends = np.where(np.isfinite(values), ends, starts)
        return [
            (tuple(sorted(order[a : min(b, a + _MOST_TIED)].tolist())), b - a)
            for a, b in zip(starts.tolist(), ends.tolist(), strict=True)
        ]

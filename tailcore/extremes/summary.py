"""A long sorted sample as a few thousand weighted points, for sums of smooth functions over any head of it."""

from itertools import pairwise

import numpy as np

from tailcore._common.arrays import Array

_EXACT, _GROWTH = 2500, 0.02


class Summary:
    """The values at both ends stand for themselves. Between them, each run of neighbours becomes two points with its
    mean and variance. A run holds 2% of the distance to the nearer end, so the error is of the fourth order."""

    def __init__(self, x: Array) -> None:
        self._x, self._ones = x, np.ones(min(x.size, 2 * _EXACT))
        edges = [_EXACT]
        while edges[-1] < x.size:
            edges.append(edges[-1] + max(2, int(_GROWTH * min(edges[-1], x.size - edges[-1]))))
        self._edges = np.minimum(edges, x.size)
        runs = [self._pair(start, end) for start, end in pairwise(self._edges)]
        self._points = np.concatenate([x[:_EXACT], *runs])
        self._weights = np.r_[self._ones[:_EXACT], np.repeat(np.diff(self._edges) / 2, 2)]

    def _pair(self, start: int, end: int) -> Array:
        run = self._x[start:end]
        return np.clip(run.mean() + run.std() * np.array([-1, 1]), min(run[0], run[-1]), max(run[0], run[-1]))

    def head(self, count: int) -> tuple[Array, Array]:
        """Points and weights for the first `count` values."""
        if count <= self._ones.size:
            return self._x[:count], self._ones[:count]
        run = int(np.searchsorted(self._edges, count)) - 1
        start, whole = self._edges[run], _EXACT + 2 * run
        points = np.concatenate([self._points[:whole], self._pair(start, count)])
        return points, np.concatenate([self._weights[:whole], [(count - start) / 2] * 2])

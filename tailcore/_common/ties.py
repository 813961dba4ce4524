"""Tied values, as rounding makes them."""

import numpy as np

from tailcore._common.arrays import Array


def untied(x: Array) -> Array:
    """The rising `x`, with each tie spread evenly halfway to its neighbours. No value changes its sign."""
    values, first, counts = np.unique(x, return_index=True, return_counts=True)
    if values.size in (1, x.size):
        return x
    gaps = np.diff(values)
    sides = np.array([np.r_[gaps[0], gaps], np.r_[gaps, gaps[-1]]]) / 2
    sides = np.minimum(sides, 2 * sides.min(axis=0))
    down, up = np.where(values != 0, np.minimum(sides, np.abs(values)), sides)
    down, up = down * (counts > 1), up * (counts > 1)
    place = (np.arange(x.size) - np.repeat(first, counts) + 0.5) / np.repeat(counts, counts)
    return np.asarray(x - np.repeat(down, counts) + np.repeat(down + up, counts) * place)


def rounding_step(x: Array) -> float:
    """The spacing of the grid that the rising `x` was rounded to, if many values are tied; or else 0."""
    values = np.unique(x)
    return float(np.median(np.diff(values))) if 1 < values.size < 0.7 * x.size else 0.0

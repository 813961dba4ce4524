"""Whether the numbers in a row are statistics of other rows, and how easily that could be a coincidence."""

import re

import numpy as np
from scipy import special

from tailcore._common.arrays import Array

_LEVELS = np.array([0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.975, 0.99])
_SIGMAS = np.array([-3, -2, -1.96, -1.645, -1, 1, 1.645, 1.96, 2, 3])
_PLAIN, _OTHER = 2.0, 40.0  # how many ways a row has of hitting a statistic of each sort
_NEAREST = 3  # values that tell how crowded a place is


def last_digit(cell: str) -> float:
    """The size of a number's last written digit."""
    found = re.search(r"(?:[.,](\d+))?(?:e([-+]?\d{1,2}))?\D*$", cell.lower())
    return float(10.0 ** (int(found[2] or 0) - len(found[1] or ""))) if found else 1.0


def _statistics(x: Array) -> tuple[Array, Array]:
    """Statistics × columns, with the mean first; and each one's number of ways."""
    n, total = np.sum(~np.isnan(x), axis=0), np.nansum(x, axis=0)
    mean = np.where(n >= 3, total / n, np.nan)
    squares = np.nansum((x - mean) ** 2, axis=0) + 0 * mean
    sd, whole = np.sqrt(squares / (n - 1)), np.sqrt(squares / n)
    plain = [mean, sd, whole, total + 0 * mean, *(k * s / mean for k in (1, 100) for s in (sd, whole))]
    rising, columns = np.sort(x, axis=0), np.arange(x.shape[1])

    def at(places: Array) -> Array:
        low, part = np.divmod(np.clip(places, 0, np.maximum(n - 1, 0)), 1)
        below, above = rising[low.astype(int), columns], rising[np.minimum(low + 1, n - 1).astype(int), columns]
        return np.asarray(below + part * (above - below) + 0 * mean)

    least, most = at(0 * n), at(n)
    places = _LEVELS[:, None] * (n - 1), _LEVELS[:, None] * (n + 1) - 1, np.ceil(_LEVELS[:, None] * n) - 1
    others = [
        least,
        most,
        most - least,
        n + 0 * mean,
        sd**2,
        whole**2,
        sd / np.sqrt(n),
        *(mean + _SIGMAS[:, None] * sd),
    ]
    found = np.vstack([*plain, *others, *map(at, places)])
    return found, np.where(np.arange(len(found)) < len(plain), _PLAIN, _OTHER)


def chances(others: Array, cells: Array, digits: Array, steps: Array, strict: Array) -> Array:
    """For each row of `cells`: how likely an ordinary row is to match a statistic so well. NaN if it matches none.

    `digits` has the size of each cell's last digit, and the `others` were rounded to each column's step. A `strict`
    row must match in every column, and any other in two of three.
    """
    with np.errstate(all="ignore"):
        statistics, ways = _statistics(others)
        n = np.sum(~np.isnan(others), axis=0)
        # A statistic may have been taken before the values were rounded.
        slack = np.maximum(0.51 * digits, 1e-9 * np.abs(cells)) + np.minimum(0.6 * steps / np.sqrt(n), 3 * digits)
        distances = np.sort(np.abs(others - cells[:, None]), axis=1)
        ties = np.sum(distances <= slack[:, None], axis=1) / n
        crowd = _NEAREST / n * slack / np.fmax(distances[:, min(_NEAREST, len(others)) - 1], slack)
        crowd = np.maximum(crowd, slack / (3 * np.maximum(np.abs(cells), slack)))  # a digit or two prove little
        spread = np.fmax(2.5 * statistics[1], np.abs(statistics - statistics[0]))
        luck = np.fmin(np.maximum(2 * slack[:, None] / spread, np.maximum(ties, crowd)[:, None]), 1)
        telling = (~np.isnan(cells) & (ties < 0.5))[:, None]  # a nominal size matches anything
        hits = (np.abs(cells[:, None] - statistics) <= slack[:, None]) & telling
        count, possible = hits.sum(axis=2), telling.sum(axis=2)
        enough = (count > 0) & (count >= possible * np.where(strict, 1, 2 / 3)[:, None])
        found = ways * special.comb(possible, count) * np.where(hits, luck, 1).prod(axis=2)
        return np.where(enough.any(axis=1), np.where(enough, found, 1).min(axis=1).clip(0, 1), np.nan)

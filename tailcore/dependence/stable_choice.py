"""The number of extremes m that the robust estimator uses by default."""

import math

import numpy as np

from tailcore.dependence.margins import Margin
from tailcore.dependence.stdf import Ray

_NOISE = 0.35  # the standard deviation of the estimate of L(0.5, 0.5), times √m
_DIP = 0.07  # the least depth of a dip that outliers make in its path


def clear_of_ties(margins: tuple[Margin, Margin]) -> int:
    """The most extremes that leave out every row in a block of heavy ties."""
    u, v = (margin.uniform() for margin in margins)
    return int(np.sum(np.minimum(u, v) > max(margin.tie_edge() for margin in margins))) - 1


def usual_m(margins: tuple[Margin, Margin]) -> int:
    """The largest m whose estimate lies within one standard error of each from 4√n on (Lepski, 1990).

    It is at most n/2, and clear of ties. Outliers make the path dip, and m then stays at its most.
    """
    n = margins[0].codes.size
    most = max(min(n // 2, clear_of_ties(margins)), 5)
    m = np.unique((most * 2 ** (-np.arange(60) / 4)).astype(int))
    m = m[m >= min(math.sqrt(n), most)]
    path, noise = Ray(margins, 0.5, 0.5).robust(m, 0.25, 1)[0], _NOISE / np.sqrt(m)
    if (np.maximum.accumulate(path[::-1])[::-1] - path > np.maximum(3 * noise, _DIP)).any():
        return most
    m, path, noise = (own[m >= min(4 * math.sqrt(n), most)] for own in (m, path, noise))
    strays = np.tril(np.abs(path[:, None] - path) > noise).any(axis=1)
    return int(m[np.argmax(np.r_[strays, True]) - 1])

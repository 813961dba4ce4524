"""Type names and small helpers for NumPy arrays."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]


def thin(count: int, most: int = 600) -> Array:
    """At most about `most` indices below `count`: every one at the start, then ever sparser."""
    if count <= most:
        return np.arange(count)
    graded = np.concatenate([np.arange(most // 3), np.geomspace(most // 3, count - 1, most // 3)])
    return np.unique(np.concatenate([graded, np.linspace(0, count - 1, most // 3)]).round().astype(int))


def padded(values: Any, share: float = 0.05) -> tuple[float, float]:
    """An axis range that holds the finite `values`, with a margin."""
    finite = np.asarray(values, float)
    finite = finite[np.isfinite(finite)]
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 1.0)
    margin = share * ((high - low) or abs(high) or 1.0)
    return low - margin, high + margin

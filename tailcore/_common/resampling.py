"""The one bootstrap helper."""

from collections.abc import Callable

import numpy as np

from tailcore._common.arrays import Array
from tailcore._common.result import Quantity
from tailcore._common.threads import spread

_BATCH_CELLS = 250_000
_FEWEST_DEFAULT = 200


def bootstrap(
    statistic: Callable[[np.random.Generator, int], Array],
    replicates: int,
    seed: int,
    *,
    size: int,
    task: str,
) -> Array:
    """Stack `statistic(rng, count)` over batches that add up to `replicates` rows.

    `size` is the number of values in one resample, and bounds a batch's memory. Each batch has
    its own stream, so the result does not depend on the number of threads. A failed resample is NaN.
    """
    batch = max(1, min(_BATCH_CELLS // max(size, 1), 1250))
    counts = [min(batch, replicates - done) for done in range(0, replicates, batch)]
    streams = np.random.default_rng(seed).spawn(len(counts))
    return np.concatenate(spread(lambda i: statistic(streams[i], counts[i]), range(len(counts)), task))


def block_length(n: int, effect: float) -> int:
    """For resampling rows whose order has this design effect; 1 for independent rows."""
    return 1 if effect == 1 else int(max(2, min(effect * n ** (1 / 3) / 2, n / 15)))


def drawn_rows(rng: np.random.Generator, n: int, length: int, shape: tuple[int, ...]) -> Array:
    """Resampled rows along the last axis, in circular blocks of this `length` (Politis and Romano, 1992)."""
    starts = rng.integers(0, n, (*shape[:-1], -(-shape[-1] // length)))
    return (
        starts
        if length == 1
        else (starts[..., None] + np.arange(length)).reshape(*shape[:-1], -1)[..., : shape[-1]] % n
    )


def affordable(usual: int, size: int, budget: float = 2e7) -> int:
    """The default number of resamples: `usual`, or fewer when each holds many values."""
    return min(usual, max(_FEWEST_DEFAULT, int(budget / max(size, 1)) // 100 * 100))


def summarise(estimate: float, draws: Array, confidence: float) -> Quantity:
    """The estimate with the percentile interval and standard error of the resamples that worked."""
    good = draws[np.isfinite(draws)]
    if good.size < max(10, draws.size / 2):
        return Quantity(float(estimate))
    lower, upper = np.quantile(good, [(1 - confidence) / 2, (1 + confidence) / 2])
    with np.errstate(over="ignore"):
        return Quantity(float(estimate), float(lower), float(upper), float(good.std(ddof=1)))


def count_failures(draws: Array, notes: list[str]) -> int:
    """How many resamples failed. Adds a note if any did."""
    failed = int((~np.isfinite(draws).reshape(len(draws), -1).all(axis=1)).sum()) if len(draws) else 0
    if failed:
        effect = "so there is no interval" if failed > len(draws) / 2 else "and were left out of the interval"
        notes.append(f"{failed:,} of {len(draws):,} resamples could not be fitted, {effect}.")
    return failed

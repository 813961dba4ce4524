"""How much serial dependence adds to the variance of an estimate: its design effect."""

import math

import numpy as np
from scipy import special

from tailcore._common.arrays import Array

_EVIDENCE = 2.6  # standard errors of a weighted sum of autocorrelations; independent rows pass about 2% of the time
NOTABLE = 1.3  # a design effect that is worth a note
_MOST_STRATA, _SHORTEST_STRATUM, _STRATUM_EVIDENCE = 4, 60, 25  # the last is a squared z
_SORTED = 0.9  # of the steps, in one direction


def is_sorted(x: Array) -> bool:
    """Whether the rows were put in order of their values, as a whole or within groups, and so not in time order."""
    steps = np.diff(x)
    rising, falling = int(np.sum(steps > 0)), int(np.sum(steps < 0))
    return max(rising, falling) >= _SORTED * (rising + falling)


def _autocorrelations(series: Array, lags: int) -> Array:
    step = 2 ** max((series.size + lags).bit_length() - 3, 0)  # a power of two times a number up to 8 is fast
    centred, size = series - series.mean(), -(-(series.size + lags) // step) * step
    sums = np.fft.irfft(np.abs(np.fft.rfft(centred, size)) ** 2, size)[: lags + 1]
    return np.asarray(sums / sums[0]) if sums[0] > 0 else np.zeros(lags + 1)


def is_dependent(series: Array) -> bool:
    """By the lag-1 autocorrelation, and by a sum of them with falling weights, which two running sums give at once."""
    n, centred = series.size, series - series.mean()
    widest, total = max(2, round(2 * n ** (1 / 3))), np.sum(centred**2) or math.inf
    once = np.cumsum(np.r_[centred, np.zeros(widest)])
    twice, w = np.cumsum(once), 1 - np.arange(widest) / widest
    ahead = (twice[widest:] - twice[:n]) / widest - once[:n]
    first, weighted = np.sum(centred[1:] * centred[:-1]) / total + 1 / n, np.sum(centred * ahead) / total + w.sum() / n
    return bool(first > _EVIDENCE / math.sqrt(n) or weighted > _EVIDENCE * math.sqrt(w @ w / n))


def design_effect(influence: Array, *signs: Array, dependent: bool = False) -> float:
    """The variance of the mean of the `influence` series, over what it would be for independent rows.

    It is exactly 1 unless that series or one of the further `signs` shows dependence, or the rows are known to be
    `dependent`. So the order of independent rows seldom matters. The autocorrelations are summed while their pairs stay
    positive (Geyer, 1992), and the sum is raised for its own bias and uncertainty, as Student's t raises a normal
    limit.
    """
    n = influence.size
    if n < 12 or not (dependent or any(is_dependent(np.asarray(series, float)) for series in (influence, *signs))):
        return 1.0
    rho = _autocorrelations(np.asarray(influence, float), 2 * max(1, n // 12) + 1)
    pairs = rho[::2] + rho[1::2]
    count = max(1, int(np.argmin(np.r_[pairs, 0] > 0)))
    effect = max(1.0, 2 * float(np.minimum.accumulate(pairs[:count]).sum()) - 1)
    # The sum rests on as many independent stretches as the rows hold, and on no more than the events in them.
    centred = influence - influence.mean()
    events = float(np.sum(centred**2) ** 2 / np.sum(centred**4)) if centred.any() else n
    stretches = max(4.0, min(n / (2 * effect + 1), 2 * events / effect))
    return float(effect / (1 - 1 / stretches) * (special.stdtrit(stretches, 0.975) / special.ndtri(0.975)) ** 2)


def trend_effect(residuals: Array) -> float:
    """For the slope of a trend, as under a first-order autoregression of the ranks.

    No test gates it: a fitted trend takes up so much of a short record's dependence that tests miss the rest.
    """
    rho = float(_autocorrelations(tail_scores(residuals, 0)[1], 1)[1])
    rho = min(max(rho + (2 + 4 * rho) / residuals.size, 0), 0.9)  # less its bias, with a mean and a slope fitted
    return (1 + rho) / (1 - rho)


def tail_scores(x: Array, share: float) -> tuple[Array, Array]:
    """Each row's centred weight in a fit to the top `share`, or to enough rows to judge by; and its rank."""
    _, codes, ties = np.unique(x, return_inverse=True, return_counts=True)
    from_top = (x.size - np.cumsum(ties) + ties / 2)[codes]
    count = min(max(share * x.size, 20), x.size / 3)
    weights = np.where(from_top < count, 1 + np.log(count / from_top) / 2, 0)
    return weights - weights.mean(), from_top


def strata(x: Array) -> int:
    """The number of long stretches at different levels, as when grades follow each other, if rows are independent
    within them. Such a sample is stratified, which adds no variance. It is 1 for any other.
    """
    if x.size < 2 * _SHORTEST_STRATUM or is_sorted(x):
        return 1
    parts, shortest = [tail_scores(x, 0)[1]], max(_SHORTEST_STRATUM, x.size // 8)

    def best_cut(part: Array) -> tuple[float, int]:
        at = np.arange(shortest, part.size - shortest + 1)
        gains = np.cumsum(part - part.mean())[at - 1] ** 2 * part.size / (at * (part.size - at) * (part.var() or 1))
        return (float(gains.max()), int(at[gains.argmax()])) if at.size else (0.0, 0)

    while len(parts) < _MOST_STRATA:
        (gain, at), i = max((best_cut(part), i) for i, part in enumerate(parts))
        if gain < _STRATUM_EVIDENCE:
            break
        parts[i : i + 1] = np.split(parts[i], [at])
    return 1 if len(parts) == 1 or is_dependent(np.concatenate([part - part.mean() for part in parts])) else len(parts)


def tail_effect(x: Array, share: float) -> float:
    """The design effect for an estimate that rests on the top `share` of `x`."""
    if x.size < 12 or is_sorted(x):
        return 1.0
    effect = design_effect(*tail_scores(x, share))
    return effect if effect > 1 and strata(x) == 1 else 1.0


def strata_note(x: Array) -> list[str]:
    if (count := strata(x)) == 1:
        return []
    return [
        f"The rows fall into {count} long stretches that differ, as grades or periods would. The answer is for this "
        "mix of them. If they are groups, look at each."
    ]


def dependence_note(effect: float, guarded: bool, what: str = "rows") -> list[str]:
    if effect < NOTABLE:
        return []
    outcome = (
        "The guarded interval is wider for it." if guarded else "The model interval ignores that, and is too narrow."
    )
    return [
        f"Neighbouring {what} are alike, as in a time series or in batches, so about {effect:.1f} of them count as "
        f"one. {outcome}"
    ]

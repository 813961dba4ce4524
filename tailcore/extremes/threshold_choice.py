"""The threshold that a number, a rule or the default stands for."""

from contextlib import suppress

import numpy as np

from tailcore._common import checks
from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore._common.tails import Flip
from tailcore.distributions.gpd import Gpd
from tailcore.extremes import fit_test, rules, series

FEWEST = 5
RULES = ("auto", "eqd", "reiss-thomas")


def automatic(
    x: Array, values_needed: float, peaks_needed: float, run_length: int, replicates: int, seed: int, notes: list[str]
) -> float:
    """The first of the preferred thresholds that the test of fit passes, and that the levels asked for lie beyond."""
    first = None
    for u in (preferred := rules.preferences(np.sort(x), max(values_needed, peaks_needed), seed)):
        peaks = series.cluster_peaks(x, u, run_length)
        if peaks.size >= FEWEST and peaks.size > peaks_needed and np.unique(peaks).size >= 3:
            first = u if first is None else first
            with suppress(TailcoreError):
                if fit_test.passes(Gpd.fit(peaks - u), replicates, seed):
                    notes.append("EQD chose the threshold, among those in the tail that pass the test of fit.")
                    return u
    notes.append("No threshold passes the test of fit, so EQD alone chose one.")
    return first if first is not None else preferred[0] if preferred else rules.eqd(np.sort(x), seed).best


def given(x: Array, threshold: float | str, flip: Flip, seed: int, notes: list[str]) -> float:
    if not isinstance(threshold, str):
        return float(flip.values(checks.number("threshold", threshold, -1e100, 1e100)))
    if threshold not in RULES:
        raise TailcoreError(f"threshold must be a number, auto, eqd or reiss-thomas; not {threshold!r:.40}.")
    searched = f" among the {rules.MOST_SEARCHED:,} most extreme values" if x.size > rules.MOST_SEARCHED else ""
    notes.append(f"{'EQD' if threshold == 'eqd' else 'The Reiss-Thomas rule'} chose the threshold{searched}.")
    return (rules.eqd(np.sort(x), seed) if threshold == "eqd" else rules.reiss_thomas(np.sort(x))).best

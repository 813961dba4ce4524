"""How often each analysis's guarded and model intervals hold the truth. Each of `_PARTS` gives cells."""

from collections.abc import Sequence

from tailcore.studies.coverage import extremes, joint, lumber, series, strength, trends
from tailcore.studies.study import Scenario, Study

_PARTS = (
    strength.lower_tail,
    strength.design,
    lumber.cells,
    extremes.threshold,
    extremes.threshold_posterior,
    extremes.block_maxima,
    trends.blocks,
    trends.peaks,
    joint.cells,
    series.risk,
    series.regression,
)


def _scenarios(sizes: Sequence[int], levels: Sequence[float]) -> list[Scenario]:
    return [cell.scenario() for part in _PARTS for cell in part(sizes)]


STUDY = Study(
    "Coverage of every analysis's intervals",
    _scenarios,
    replicates=1000,
    batch=50,
    columns=("n", "quantity", "promise", "coverage", "coverage_se", "width", "over_model", "over_empirical", "open"),
    sizes=(),
    notes=(
        "width is the median. over_model and over_empirical divide it by that of the model interval, and of the "
        "empirical percentile's asymptotic interval. open is the share of intervals with an open side.",
        "To save time, the analyses run with fewer resamples and draws than by default.",
    ),
)

"""What a checker asks of a design value: how far it moves, and which specimens stand out."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore._common.intervals import GUARDED
from tailcore._common.resampling import affordable
from tailcore.censoring.explore import CensoringPath, Paper, censoring_path, paper
from tailcore.censoring.model import FAMILIES, CensoredModel
from tailcore.lumber.design import METHODS, DesignValues, Group, review_group


def family_paths(group: Group, p: float) -> dict[str, CensoringPath]:
    """The percentile against r, for each family that suits the group."""
    paths = {}
    for family in FAMILIES if group.censored else ():
        with suppress(TailcoreError):
            paths[family] = censoring_path(CensoredModel.of(group._x, family, "lower"), p)
    return paths


def removals(result: DesignValues, group: Group, r: float | None) -> dict[str, Array]:
    """Each method's limit with all the specimens (first), then without each of the ten lowest in turn."""
    replicates = min(result.replicates, affordable(5000, 10 * group.n))
    groups, guarded = [group], result.interval == GUARDED
    for removed in range(min(10, group.n - 2)):
        x, rows = np.delete(group._x, removed), np.delete(group._rows, removed)
        groups.append(review_group("", x, rows, result.p, result.confidence, r, replicates, result.seed, guarded, []))
    return {method: np.array([each.limit(method) for each in groups], float) for method in METHODS}


@dataclass(frozen=True, eq=False)
class Specimens:
    rows: Array  # of the input
    values: Array


def outliers(group: Group) -> Specimens:
    """Those over 1.5 interquartile ranges beyond the quartiles (Tukey's fences)."""
    low, high = np.quantile(x := group._x, [0.25, 0.75])
    beyond = (x < low - 1.5 * (high - low)) | (x > high + 1.5 * (high - low))
    return Specimens(group._rows[beyond], x[beyond])


def lowest(group: Group, count: int) -> Specimens:
    return Specimens(group._rows[:count], group._x[:count])


def weibull_paper(group: Group, p: float) -> Paper | None:
    if not (fit := group.censored):
        return None
    return paper(
        CensoredModel.of(group._x, "weibull", "lower"), p, np.array([[fit.shape, fit.scale]]), np.array([fit.m])
    )


def estimates(group: Group, p: float) -> dict[str, float]:
    """The estimate of the percentile behind each method's limit, where the group has one."""
    x, found = group._x, {"nonparametric": group.nonparametric_percentile}
    if group.normal_limit is not None:
        found["normal"] = float(x.mean() + ndtri(p) * x.std(ddof=1))
    if group.lognormal_limit is not None:
        found["lognormal"] = float(np.exp(np.log(x).mean() + ndtri(p) * np.log(x).std(ddof=1)))
    return found | ({"censored": group.censored.estimate} if group.censored else {})

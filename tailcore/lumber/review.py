"""What a checker asks of a design value: its working, how far it moves, and which specimens stand out."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore._common.resampling import affordable
from tailcore._common.text import show
from tailcore.censoring.explore import CensoringPath, Paper, censoring_path, paper
from tailcore.censoring.model import FAMILIES, CensoredModel
from tailcore.lumber.basis import outlying
from tailcore.lumber.design import DesignValues
from tailcore.lumber.group import LIMITS, Group, review_group


def _model(group: Group, family: str) -> CensoredModel:
    return CensoredModel.of(group._specimens.x, family, "lower", group._specimens.sides)


def family_paths(group: Group, p: float) -> dict[str, CensoringPath]:
    """The percentile against r, for each family that suits the group."""
    paths = {}
    for family in FAMILIES if group.censored else ():
        with suppress(TailcoreError):
            paths[family] = censoring_path(_model(group, family), p)
    return paths


def removals(result: DesignValues, group: Group) -> dict[str, Array]:
    """Each method's limit with all the specimens (first), then without each of the ten lowest in turn."""
    terms = replace(result._terms, replicates=min(result.replicates, affordable(5000, 10 * group.n)))
    rest = (group._specimens.taking(np.arange(group.n) != removed) for removed in range(min(10, group.n - 2)))
    groups = [group, *(review_group("", specimens, terms, []) for specimens in rest)]
    return {method: np.array([each.limit(method) for each in groups], float) for method in LIMITS}


@dataclass(frozen=True, eq=False)
class Picked:
    rows: Array  # of the input
    values: Array
    ranks: Array
    censored: Array


def _picked(group: Group, at: Array) -> Picked:
    own = group._specimens
    return Picked(own.rows[at], own.x[at], at + 1, np.zeros(at.size, bool) if own.sides is None else own.sides[at] != 0)


def outliers(result: DesignValues, group: Group) -> Picked:
    """By the maximum normed residual for CMH-17, overall and in each batch; otherwise beyond Tukey's fences."""
    x, batches = group._specimens.x, group._specimens.batches
    low, high = np.quantile(x, [0.25, 0.75])
    flagged = (x < low - 1.5 * (high - low)) | (x > high + 1.5 * (high - low))
    if result.method == "cmh17":
        flagged = outlying(x)
        for code in () if batches is None else range(batches.max() + 1):
            flagged[batches == code] |= outlying(x[batches == code])
    return _picked(group, np.flatnonzero(flagged & (not group.survivors)))


def lowest(group: Group, count: int) -> Picked:
    return _picked(group, np.arange(min(count, group.n)))


def by_batch(result: DesignValues, group: Group) -> dict[str, Array]:
    own = group._specimens
    parts = () if own.batches is None else (own.batches == code for code in range(own.batches.max() + 1))
    return {result._batches[own.rows[at][0]]: own.x[at] for at in parts}


def weibull_paper(group: Group, p: float) -> Paper | None:
    if not (fit := group.censored):
        return None
    return paper(_model(group, "weibull"), p, np.array([[fit.shape, fit.scale]]), np.array([fit.m]))


def estimates(group: Group, p: float) -> dict[str, float]:
    """The estimate of the percentile behind each method's limit, where the group has one."""
    x, found = group._specimens.x, {}
    if group.nonparametric_percentile is not None:
        found["nonparametric"] = group.nonparametric_percentile
    if group.normal_limit is not None:
        found["normal"] = float(x.mean() + ndtri(p) * x.std(ddof=1))
    if group.lognormal_limit is not None:
        found["lognormal"] = float(np.exp(np.log(x).mean() + ndtri(p) * np.log(x).std(ddof=1)))
    return found | ({"censored": group.censored.estimate} if group.censored else {})


def working(group: Group, method: str) -> str:
    """The formula of a limit that the group has, with its numbers put in."""
    x, k = group._specimens.x, show(group.k_factor)
    if method == "nonparametric":
        return f"the value of rank {group.rank} in {group.n:,}"
    if method == "normal":
        return f"mean − K × s.d. = {show(x.mean())} − {k} × {show(x.std(ddof=1))}"
    if method == "lognormal":
        return (
            f"exp(mean − K × s.d. of the logs) = exp({show(np.log(x).mean(), 6)} − {k} × {show(np.log(x).std(ddof=1))})"
        )
    if method == "censored" and (fit := group.censored):
        fitted = f"shape {show(fit.shape)} and scale {show(fit.scale)} from m = {fit.m} give {show(fit.estimate)}"
        return f"{fitted}; its bootstrap bound of {show(fit.bootstrap_bound)} is guarded"
    if method == "cmh17" and group.basis:
        return f"{group.basis.model}: {group.basis.working}"
    return group.en14358.working if group.en14358 else ""

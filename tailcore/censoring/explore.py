"""What the lower-tail page shows around an estimate: the path over r, both rules, and other estimators."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy.special import bdtr

from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore._common.resampling import affordable, summarise
from tailcore._common.result import Quantity
from tailcore.censoring import choice
from tailcore.censoring.families import FAMILIES
from tailcore.censoring.model import FEWEST_UNCENSORED, CensoredModel, empirical_quantile, uncensored_count
from tailcore.censoring.quantile import CensoredQuantile, candidate_shares, censored_quantile, checked_sizes


@dataclass(frozen=True, eq=False)
class CensoringPath:
    """The fit at each r that has one."""

    r: Array
    sizes: Array
    parameters: Array
    estimates: Array


def censoring_path(model: CensoredModel, p: float, also: Sequence[float] = ()) -> CensoringPath:
    """Fits at r = 0.01, 0.02, … 1 and at the shares in `also`."""
    r = np.unique(np.concatenate([np.arange(1, 101) / 100, also]))
    sizes = np.array([uncensored_count(share, model.n) for share in r])
    r, sizes = r[sizes >= FEWEST_UNCENSORED], sizes[sizes >= FEWEST_UNCENSORED]
    theta = model.fit(sizes)
    estimates = model.quantile(theta, p)
    good = np.isfinite(estimates)
    return CensoringPath(r[good], sizes[good], theta[good], estimates[good])


@dataclass(frozen=True, eq=False)
class Rules:
    """Both rules for r. One that cannot be applied is None, and `problems` says why."""

    gac: choice.GacCurve | None
    bac: choice.BacScores | None
    problems: dict[str, str]

    @property
    def choices(self) -> dict[str, float]:
        return {name: float(rule.r[rule.chosen]) for name, rule in (("gac", self.gac), ("bac", self.bac)) if rule}


def apply_rules(result: CensoredQuantile, span: float, cutoff: float, candidates: Sequence[float] | None) -> Rules:
    model, p = result._model, result.p
    curve, scores, problems = None, None, {}
    try:
        curve = choice.gac(model, p, span, cutoff)
    except TailcoreError as error:
        problems["gac"] = str(error)
    try:
        shares = candidate_shares(model, p, candidates)
        scores = choice.bac(model, p, shares, checked_sizes(model, shares), result.replicates, result.seed)
    except TailcoreError as error:
        problems["bac"] = str(error)
    return Rules(curve, scores, problems)


def empirical_interval(x: Array, p: float, confidence: float) -> Quantity:
    """The type 9 quantile between distribution-free order-statistic limits, where the sample has them."""
    x = np.sort(x)
    at_most = bdtr(np.arange(x.size), x.size, p)  # P(the (i + 1)-th smallest value exceeds the quantile)
    low, high = np.searchsorted(at_most, [(1 - confidence) / 2, (1 + confidence) / 2])
    return Quantity(
        empirical_quantile(x, p),
        float(x[low - 1]) if low > 0 else None,
        float(x[high]) if high < x.size else None,
    )


def compare(result: CensoredQuantile) -> list[tuple[str, int, Quantity]]:
    """Name, number of values fitted and estimate, for each family and rival that suits the data."""
    model, p = result._model, result.p
    shares = [fit.r for fit in result.fits]
    rows = []
    for name, family in FAMILIES.items():
        with suppress(TailcoreError):
            other = (
                result
                if name == result.family
                else censored_quantile(
                    model.x,
                    p,
                    "average",
                    candidates=shares,
                    family=name,
                    tail=result.tail,
                    confidence=result.confidence,
                    replicates=result.replicates,
                    seed=result.seed,
                )
            )
            rows.append((f"Censored {family.label}", other.m, other.quantile))
    everything = np.array([model.n])
    estimate = float(model.quantile(model.fit(everything)[0], p))
    draws = model.resampled_quantiles(everything, p, affordable(1000, model.n), result.seed)
    rows.append((f"Uncensored {model.family.label}", model.n, summarise(estimate, draws, result.confidence)))
    rows.append(("Empirical quantile", model.n, empirical_interval(model.x, p, result.confidence)))
    return rows

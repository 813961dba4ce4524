"""The three posteriors of one model on one series. Nothing here depends on the VaR level or the horizon."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from tailcore._common import checks
from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore._common.result import Record
from tailcore.distributions.skewed_t import SkewedT
from tailcore.risk.mixtures import Mixture
from tailcore.risk.model import Model
from tailcore.risk.samplers import Chain, conditional_chain, sample_posterior
from tailcore.risk.target import Target

POSTERIORS = {"regular": "Regular", "censored": "Censored", "partial": "Partially censored"}


@dataclass(frozen=True)
class Plan:
    """How to censor and sample. `threshold` is a return that replaces the quantile; `regular` is θ₁."""

    model: Model
    censor_quantile: float
    threshold: float | None = None
    time_varying: bool = False
    regular: tuple[str, ...] = ()
    draws: int = 10_000
    seed: int = checks.DEFAULT_SEED


@dataclass(frozen=True, repr=False, eq=False)
class Posterior(Record):
    """`effective_draws` and `r_hat` are the worst over the parameters."""

    acceptance_rate: float
    effective_draws: float
    r_hat: float
    components: int
    _theta: Array
    _points: Array

    @property
    def failure(self) -> str | None:
        if self.acceptance_rate >= 0.03 and self.effective_draws >= 25:
            return None
        return (
            f"The sampler failed: it accepted {self.acceptance_rate:.1%} of its proposals, and has "
            f"{self.effective_draws:.0f} effective draws. Censor less, use more draws, or try a simpler model."
        )


@dataclass(frozen=True, eq=False)
class Estimation:
    """`y`, `limits` and all parameters are in standard units: less `centre`, over `scale`."""

    plan: Plan
    centre: float
    scale: float
    y: Array
    limits: Array
    mode: Array  # of the regular posterior, in the sampler's coordinates
    posteriors: dict[str, Posterior]

    @cached_property
    def mle(self) -> Array:
        return Target(self.plan.model, self.y, np.full(self.y.size, np.inf), self.plan.regular).maximum_likelihood(
            self.mode
        )

    def own(self, values: Array | float) -> Array:
        return np.asarray(self.centre + self.scale * values)

    def parameters(self, posterior: str) -> dict[str, Array]:
        """The draws in the data's units."""
        named = self.plan.model.named(self.posteriors[posterior]._theta)
        return {
            p.name: p.units(named, self.centre, self.scale) if p.units else named[p.name]
            for p in self.plan.model.parameters
        }


def implied_quantiles(model: Model, theta: Array, y: Array, p: float) -> Array:
    """The p-quantile of each value given its past, under one set of parameters."""
    mean, variance = model.moments(theta[None], y)
    return np.asarray(mean[0, :-1] + np.sqrt(variance[0, :-1]) * SkewedT(*model.law(theta[None])).quantile(p))


def estimate(returns: Array, plan: Plan, censored: bool = True) -> Estimation:
    """Each posterior has a stream of its own, so leaving out the `censored` two does not change the regular one."""
    model = plan.model
    checks.enough(returns.size, model.fewest, f"the model {model.label}", "Use a longer series or a simpler model.")
    if np.ptp(returns) == 0:
        raise TailcoreError(f"The series is constant ({returns[0]:g}), so it has no risk to estimate.")
    centre, scale = float(returns.mean()), float(returns.std(ddof=1))

    def standard(values: Array) -> Array:
        """Rounded, since the samplers would turn a last-digit difference between units into another chain."""
        return np.round((values - centre) / scale, 8)

    y, streams = standard(returns), np.random.default_rng(plan.seed).spawn(3)
    target = Target(model, y, np.full(y.size, np.inf), plan.regular)
    mode = target.mode(target.start())
    if plan.time_varying:
        limits = implied_quantiles(model, target.maximum_likelihood(mode), y, plan.censor_quantile)
    else:
        limit = np.quantile(returns, plan.censor_quantile) if plan.threshold is None else plan.threshold
        limits = standard(np.full(y.size, limit))
    if censored:
        needed, purpose = max(5, 3 * len(model.parameters) - 1), f"censoring the model {model.label}"
        checks.enough(
            np.unique(y[y < limits]).size, needed, purpose, "Raise the censoring quantile.", "uncensored values"
        )

    def sampled(own: Target, peak: Array, stream: int, task: str) -> tuple[Posterior, Mixture]:
        chain, candidate = sample_posterior(own, peak, own.curvature(peak), plan.draws, streams[stream], task)
        return _described(chain, own, candidate.df.size + 1), candidate

    regular = partial(sampled, target, mode, 0, "Fitting the regular posterior")
    if not censored:
        found = {"regular": regular()[0]}
    else:
        target = replace(target, limits=limits)
        with ThreadPoolExecutor(1) as beside:
            waiting = beside.submit(regular)
            own, candidate = sampled(target, target.mode(mode), 1, "Fitting the posteriors")
        found = {"regular": waiting.result()[0], "censored": own, "partial": own}
        given = np.isin(model.names, plan.regular)
        if given.all():
            found["partial"] = found["regular"]
        elif given.any():
            chain = conditional_chain(target, candidate, found["regular"]._points, given, streams[2])
            found["partial"] = _described(chain, target, candidate.df.size + 1)
    return Estimation(plan, centre, scale, y, limits, mode, found)


def _described(chain: Chain, target: Target, components: int) -> Posterior:
    from arviz_stats.base import array_stats

    halves = chain.points[: len(chain.points) // 2 * 2].reshape(2, -1, chain.points.shape[1])
    with np.errstate(all="ignore"):
        ess, r_hat = (measure(halves, chain_axis=0, draw_axis=1) for measure in (array_stats.ess, array_stats.rhat))
    theta = target.natural(chain.points)[0]
    return Posterior(
        chain.acceptance, float(np.nan_to_num(ess).min()), float(r_hat.max()), components, theta, chain.points
    )


def split(model: Model, censored_parameters: Sequence[str] | None) -> tuple[str, ...]:
    """θ₁, from the names in θ₂."""
    if censored_parameters is None:
        return model.regular
    chosen = [
        checks.choice("A censored parameter", name, model.names)
        for name in checks.several("censored_parameters", censored_parameters)
    ]
    return tuple(name for name in model.names if name not in chosen)

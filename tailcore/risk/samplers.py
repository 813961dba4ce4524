"""MitISEM, independence Metropolis-Hastings, and Conditional MitISEM (Borowska et al., section 2.2.1)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp, softmax

from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore._common.progress import report
from tailcore.risk.mixtures import Mixture

LogDensity = Callable[[Array], Array]
_BURN_IN, _USUAL_COMPONENTS, _MOST_ATTEMPTS = 1000, 10, 6
_BURN_IN_MOVES, _LONGEST_BURN_IN, _KEPT_PER_RUN = 14, 120, 4


@dataclass(frozen=True, eq=False)
class Chain:
    points: Array
    acceptance: float


class _Pool:
    """Every draw so far, weighted against the average of the mixtures that made them, so that a corner of the
    posterior found once is not forgotten."""

    def __init__(self, target: LogDensity, dimensions: int) -> None:
        self._target, self._sources = target, list[tuple[Mixture, int]]()
        self._x, self._logs, self._proposal = np.empty((0, dimensions)), np.empty(0), np.empty(0)

    def draw(self, mixture: Mixture, count: int, rng: np.random.Generator) -> tuple[Array, Array]:
        """Fresh draws and their log weights against `mixture` alone."""
        x = mixture.sample(count, rng)
        logs = self._target(x)
        kept = np.isfinite(logs)
        self._sources.append((mixture, count))
        each = [source.log_density(x) + np.log(size) for source, size in self._sources]
        older = np.logaddexp(self._proposal, mixture.log_density(self._x) + np.log(count))
        self._proposal = np.r_[older, np.logaddexp.reduce(each)[kept]]
        self._x, self._logs = np.r_[self._x, x[kept]], np.r_[self._logs, logs[kept]]
        if self._logs.size < 20 * x.shape[1]:
            raise TailcoreError("The sampler failed: it found too few parameters that fit. Try a simpler model.")
        return x, logs - each[-1]

    def resample(self, count: int) -> tuple[Array, Array, Array]:
        """Points that stand for the posterior, their multiplicities and their log densities."""
        logs = self._logs - self._proposal
        while np.sum((weights := softmax(logs)) ** 2) * min(50 * self._x.shape[1], logs.size / 4) > 1:
            logs = logs / 2  # too uneven to fit to: temper them
        copies = np.diff(np.floor(np.r_[0, np.cumsum(weights)] * count + 0.5))
        return self._x[copies > 0], copies[copies > 0], self._logs[copies > 0]

    def variation(self, mixture: Mixture) -> float:
        """The coefficient of variation that importance weights would have under `mixture`."""
        logs = self._logs - self._proposal
        square = logsumexp(logs + self._logs - mixture.log_density(self._x)) - 2 * logsumexp(logs)
        return float(np.sqrt(max(np.expm1(min(square, 700)), 0)))

    def grown(self, mixture: Mixture, count: int) -> Mixture:
        """With a component added at the tenth of the posterior that `mixture` covers worst."""
        x, copies, logs = self.resample(count)
        order = np.argsort(mixture.log_density(x) - logs)
        worst = order[: max(np.searchsorted(np.cumsum(copies[order]), count / 10), 5 * x.shape[1])]
        extended = mixture.extended(x[worst], np.sqrt(copies[worst]))
        refitted = extended.refitted(x, copies)
        return refitted if refitted.df.size > mixture.df.size else extended  # too few draws there yet to refit it


def sample_posterior(
    target: LogDensity, mode: Array, scale: Array, draws: int, rng: np.random.Generator, task: str
) -> tuple[Chain, Mixture]:
    """An independence chain, and its candidate from MitISEM.

    Components are added until the weights' coefficient of variation is below 2 and improves by under 10%. If the
    chain's own proposals then reveal a region that the candidate misses, they join the pool and the search resumes.
    """
    pool, count = _Pool(target, mode.size), 500 * mode.size
    mixture = Mixture.of(np.ones(1), mode[None], scale[None], np.array([5.0]))
    for _ in range(8):
        pool.draw(mixture.guarded(), count, rng)
        mixture = mixture.refitted(*pool.resample(count)[:2])
        if pool.variation(mixture) < 2:
            break
    for attempt in range(_MOST_ATTEMPTS):
        for _ in range(max(2, _USUAL_COMPONENTS - mixture.df.size)):
            report(task, mixture.df.size / _USUAL_COMPONENTS)
            earlier, mixture = mixture, pool.grown(mixture, count)
            pool.draw(mixture.guarded(), count, rng)
            if 0.9 * pool.variation(earlier.guarded()) < pool.variation(mixture.guarded()) < 2:
                break
        if attempt:
            mixture = mixture.refitted(*pool.resample(3 * count)[:2])
        candidate = mixture.guarded()
        x, logs = pool.draw(candidate, _BURN_IN + draws, rng)
        if softmax(logs).max() * logs.size < 40 * (1 + attempt):  # about how long the chain would stick
            break
    return _independence_chain(x, logs, rng), candidate


def _independence_chain(x: Array, logs: Array, rng: np.random.Generator) -> Chain:
    """Metropolis-Hastings through the proposals `x`, given their log importance weights."""
    ratios, hurdles = logs.tolist(), np.log(rng.random(logs.size)).tolist()
    state, states = int(np.isfinite(logs).argmax()), []
    for i, (ratio, hurdle) in enumerate(zip(ratios, hurdles, strict=True)):
        if ratio - ratios[state] > hurdle:
            state = i
        states.append(state)
    kept = np.array(states[_BURN_IN:])
    return Chain(x[kept], float(np.mean(kept == np.arange(_BURN_IN, logs.size))))


def conditional_chain(
    target: LogDensity, candidate: Mixture, regular: Array, given: Array, rng: np.random.Generator
) -> Chain:
    """For every fourth regular draw, hold the `given` coordinates and run a short chain on the others.

    The runs advance side by side, and each row keeps its own θ₁ throughout.
    """
    current = regular[::_KEPT_PER_RUN].copy()
    proposal = candidate.conditional(given, current[:, given])
    ratios = target(current) - proposal.log_density(current[:, ~given])
    kept, accepted = list[Array](), list[float]()
    for step in range(_LONGEST_BURN_IN + _KEPT_PER_RUN):
        report("Drawing the partially censored posterior", sum(accepted) / _BURN_IN_MOVES)
        trial = current.copy()
        trial[:, ~given] = proposal.sample(len(trial), rng)
        logs = target(trial) - proposal.log_density(trial[:, ~given])
        # A regular draw is only a fallback start: it may lie where the candidate is thin, and would stick.
        move = logs > (ratios + np.log(rng.random(logs.size)) if step else -np.inf)
        current[move], ratios[move] = trial[move], logs[move]
        accepted.append(float(move.mean()))
        if sum(accepted) >= _BURN_IN_MOVES or step >= _LONGEST_BURN_IN:
            kept.append(current.copy())
        if len(kept) == _KEPT_PER_RUN:
            break
    return Chain(
        np.stack(kept, axis=1).reshape(-1, given.size)[: len(regular)], float(np.mean(accepted[-_KEPT_PER_RUN:]))
    )

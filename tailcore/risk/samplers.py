"""MitISEM and Conditional MitISEM (Borowska et al., section 2.2.1), with every draw put to use."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp, softmax

from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore._common.progress import report
from tailcore.risk.mixtures import Mixture

LogDensity = Callable[[Array], Array]
_MOST_COMPONENTS, _MOST_TOP_UPS, _PROBES = 7, 12, 4
_BURN_IN_MOVES, _LONGEST_BURN_IN, _KEPT_PER_RUN = 14, 120, 4
_REFITS = (3, 7, 15, 30)  # the steps after which the conditional candidate is fitted to the chains themselves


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
        self._latest = self._before = np.empty(0)  # the log densities of the last two mixtures

    def draw(self, mixture: Mixture, count: int, rng: np.random.Generator) -> None:
        x = mixture.sample(count, rng)
        logs = self._target(x)
        x, logs = x[np.isfinite(logs)], logs[np.isfinite(logs)]
        if self._logs.size + logs.size < 20 * x.shape[1]:
            raise TailcoreError("The sampler failed: it found too few parameters that fit. Try a simpler model.")
        older = [(source.log_density(x), size) for source, size in self._sources]
        self._before = np.r_[self._latest, older[-1][0]] if older else self._before
        self._sources.append((mixture, count))
        self._x, self._logs = np.r_[self._x, x], np.r_[self._logs, logs]
        self._latest = mixture.log_density(self._x)
        each = np.logaddexp.reduce([np.full(len(x), -np.inf), *(own + np.log(size) for own, size in older)])
        self._proposal = np.logaddexp(np.r_[self._proposal, each], self._latest + np.log(count))

    @property
    def effective(self) -> float:
        return float(1 / np.sum(softmax(self._logs - self._proposal) ** 2))

    @property
    def settled(self) -> bool:
        """Whether the last mixture is good, and hardly better than the one before."""
        return 0.9 * self._variation(self._before) < self._variation(self._latest) < 2

    def chain(self, candidate: Mixture, count: int, rng: np.random.Generator) -> Chain:
        """Resamples the pool, with copies side by side as in a chain, and gives each one Metropolis-Hastings move."""
        order = rng.permutation(self._logs.size)
        marks = (np.arange(count) + rng.random()) / count
        rows = order[np.searchsorted(np.cumsum(softmax(self._logs - self._proposal)[order])[:-1], marks)]
        x = candidate.sample(count, rng)
        ratios = self._target(x) - candidate.log_density(x) - self._logs[rows] + candidate.log_density(self._x[rows])
        move = ratios > np.log(rng.random(count))
        return Chain(np.where(move[:, None], x, self._x[rows]), float(move.mean()))

    def resample(self, count: int) -> tuple[Array, Array, Array]:
        """Points that stand for the posterior, their multiplicities and their log densities."""
        logs = self._logs - self._proposal
        while np.sum((weights := softmax(logs)) ** 2) * min(50 * self._x.shape[1], logs.size / 4) > 1:
            logs = logs / 2  # too uneven to fit to: temper them
        copies = np.diff(np.floor(np.r_[0, np.cumsum(weights)] * count + 0.5))
        return self._x[copies > 0], copies[copies > 0], self._logs[copies > 0]

    def variation(self, mixture: Mixture) -> float:
        """The coefficient of variation that importance weights would have under `mixture`."""
        return self._variation(mixture.log_density(self._x))

    def _variation(self, densities: Array) -> float:
        logs = self._logs - self._proposal
        square = logsumexp(logs + self._logs - densities) - 2 * logsumexp(logs)
        return float(np.sqrt(max(np.expm1(min(square, 700)), 0)))

    def probing(self, mixture: Mixture) -> Mixture:
        """With a small component on each of the heaviest draws: a corner that was hit once is too few to fit to."""
        weights = softmax(self._logs - self._proposal)
        heaviest = np.argsort(weights)[-_PROBES:]
        return mixture.guarded().around(
            self._x[heaviest], min(0.5, 20 * weights[heaviest].max()) * softmax(np.log(weights[heaviest] + 1e-300))
        )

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
    """The draws, and their candidate from MitISEM.

    Components are added until the weights' coefficient of variation is below 2 and improves by under 10%. The pool is
    then topped up until it is worth half the draws, or a quarter if that is slow.
    A single long chain would stick in the corners that its one candidate misses, where
    the pool's weights rest on all of them (Cornuet et al., 2012).
    """
    pool, count = _Pool(target, mode.size), 500 * mode.size
    mixture = Mixture.of(np.ones(1), mode[None], scale[None], np.array([5.0]))
    for _ in range(8):
        pool.draw(mixture.guarded(), count, rng)
        mixture = mixture.refitted(*pool.resample(count)[:2])
        if pool.variation(mixture) < 2:
            break
    for _ in range(_MOST_COMPONENTS - 1):
        report(task, mixture.df.size / _MOST_COMPONENTS)
        mixture = pool.grown(mixture, count)
        pool.draw(mixture.guarded(), count, rng)
        if pool.settled:
            break
    for top_up in range(_MOST_TOP_UPS):
        if pool.effective >= draws / (2 if top_up < 2 else 4):
            break
        report(task, pool.effective / (draws / 2))
        grow = top_up and mixture.df.size < 2 * _MOST_COMPONENTS
        mixture = pool.grown(mixture, count) if grow else mixture.refitted(*pool.resample(2 * count)[:2])
        pool.draw(pool.probing(mixture), max(count, draws // 2), rng)
    return pool.chain(mixture.guarded(), draws, rng), mixture


def conditional_chain(
    target: LogDensity, candidate: Mixture, regular: Array, given: Array, rng: np.random.Generator
) -> Chain:
    """For every fourth regular draw, hold the `given` coordinates and run a short chain on the others.

    The runs advance side by side, and each row keeps its own θ₁ throughout.
    """
    current = regular[::_KEPT_PER_RUN].copy()
    logs = target(current)
    kept, accepted = list[Array](), list[float]()
    for step in range(_LONGEST_BURN_IN + _KEPT_PER_RUN):
        report("Drawing the partially censored posterior", sum(accepted) / _BURN_IN_MOVES)
        if not step or (step in _REFITS and not kept and len(current) > 30 * given.size):
            sound = (logs >= np.quantile(logs, 0.02, method="lower")) & (
                np.abs(current).max(axis=1) < 100
            )  # not wild starts
            candidate = candidate.refitted(current[sound], np.ones(sound.sum())) if step and sound.any() else candidate
            proposal = candidate.guarded().conditional(given, current[:, given])
            densities = proposal.log_density(current[:, ~given])
        trial = current.copy()
        trial[:, ~given] = proposal.sample(len(trial), rng)
        new, own = target(trial), proposal.log_density(trial[:, ~given])
        # A regular draw is only a fallback start: it may lie where the candidate is thin, and would stick.
        move = new - own > (logs - densities + np.log(rng.random(logs.size)) if step else -np.inf)
        current[move], logs[move], densities[move] = trial[move], new[move], own[move]
        accepted.append(float(move.mean()))
        if sum(accepted) >= _BURN_IN_MOVES or step >= _LONGEST_BURN_IN:
            kept.append(current.copy())
        if len(kept) == _KEPT_PER_RUN:
            break
    return Chain(
        np.stack(kept, axis=1).reshape(-1, given.size)[: len(regular)], float(np.mean(accepted[-_KEPT_PER_RUN:]))
    )

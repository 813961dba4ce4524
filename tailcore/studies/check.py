"""How often each kind of interval catches the truth, on samples from several tails that fit the user's own data."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np

from tailcore._common import intervals
from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore._common.progress import listening, report
from tailcore._common.result import Quantity
from tailcore._common.tails import Flip
from tailcore._common.ties import rounding_step, untied
from tailcore.censoring import fit_test
from tailcore.censoring.model import FAMILIES, CensoredModel
from tailcore.distributions.gev import Gev
from tailcore.distributions.gpd import Gpd
from tailcore.distributions.laws import GEV, growth
from tailcore.extremes.fit_test import passes
from tailcore.studies.populations import Quantiles, storms

Analyse = Callable[[Array, int], tuple[Quantity, Quantity]]  # a sample and a seed, to the guarded and model intervals
SECONDS = 9.0
_TAILS = 3
_FEWEST_SAMPLES, _MOST_SAMPLES = 20, 1000
_FEWEST_FITTED = 8


@dataclass(frozen=True, eq=False)
class Candidate:
    """A law in the upper tail's terms, of which the `count` most extreme values decided the tail."""

    name: str
    count: int
    quantiles: Quantiles


def _spliced(y: Array, count: int, beyond: Quantiles, u: Array) -> Array:
    """`beyond` maps a small chance of being exceeded to a value. The rest of the law is that of the rising `y`."""
    share = min(count / y.size, 1 - 1e-9)
    joint = float(beyond(np.array(share)))
    body = np.r_[y[y < joint], joint]
    inner = np.interp(u, np.linspace(0, 1 - share, body.size), body)
    return np.where(1 - u < share, beyond(np.minimum(1 - u, share)), inner)


def _halvings(count: int) -> list[int]:
    return [count >> k for k in range(20) if count >> k >= _FEWEST_FITTED] or [count]


def _families(y: Array, flip: Flip, tail: str, count: int) -> Iterator[Candidate]:
    """Each family, fitted to as many of the `count` most extreme values as its test of fit allows."""

    def beyond(model: CensoredModel, theta: Array, chance: Array) -> Array:
        return np.asarray(flip.values(model.quantile(theta, flip.level(1 - chance))))

    for name, law in FAMILIES.items():
        with suppress(TailcoreError):
            model = CensoredModel.of(flip.values(y), name, tail)
            for m in _halvings(min(count, model.usable)):
                if (fit_test.p_value(model, m) or 0) >= 0.05:
                    tail_law = partial(beyond, model, model.fit(np.array([m]))[0])
                    yield Candidate(law.label, m, partial(_spliced, y, m, tail_law))
                    break


def _paretos(y: Array, count: int) -> Iterator[Candidate]:
    """The GPD, and then two whose shapes lie a standard error to either side, with the same median."""
    for k in (tried := _halvings(min(count, y.size - 1))):
        if passes(fit := Gpd.fit(y[-k:] - y[-k - 1]), 100, 1) or k == tried[-1]:
            break

    def beyond(shape: float, chance: Array) -> Array:
        scale = fit.scale * growth(fit.shape, np.log(2)) / growth(shape, np.log(2))
        return np.asarray(y[-k - 1] + scale * growth(shape, np.log(k / y.size / chance)))

    error = max(1 + fit.shape, 0.5) / np.sqrt(k)
    for name, shift in (("Generalised Pareto", 0), ("Heavier Pareto", error), ("Lighter Pareto", -error)):
        yield Candidate(name, k, partial(_spliced, y, k, partial(beyond, fit.shape + shift)))


def candidates(values: Array, tail: str, count: int, p: float, maxima: bool = False) -> list[Candidate]:
    """Three laws that fit the `count` most extreme values, and disagree most about the p-quantile."""
    flip = Flip.onto("upper", tail)
    y = untied(np.sort(flip.values(values)))
    count = min(max(count, 2 * _FEWEST_FITTED), y.size)
    own, *spare = _paretos(y, count // 2 if maxima else count)
    others = [*_families(y, flip, tail, count), *[own] * maxima]
    if maxima:
        theta = Gev.fit(y).parameters
        own = Candidate("Generalised extreme value", y.size, lambda u: GEV.quantile(u, *theta))

    def possible(law: Candidate) -> bool:
        """Values that are all of one sign should stay so."""
        return bool(y[-1] >= 0 or law.quantiles(np.array(1 - 0.05 / y.size)) < 0)

    # The two extremes among those that fit much of the tail, then the extreme-value law, then whatever else fits.
    whole = [law for law in others if law.count >= count / 4 and possible(law)]
    ranked = sorted([own, *spare, *(law for law in others if law not in whole)], key=lambda law: not possible(law))
    whole.sort(key=lambda law: float(law.quantiles(np.array(flip.level(p)))))
    chosen = list(dict.fromkeys([*whole[:1], *whole[-1:], *([own] if possible(own) else whole), *ranked]))[:_TAILS]
    return sorted(chosen, key=lambda law: float(law.quantiles(np.array(flip.level(p)))))


@dataclass(frozen=True)
class Trial:
    """The samples from one tail. `caught` and the median `widths` are by kind of interval; an open side catches."""

    name: str
    count: int
    truth: float
    samples: int
    failed: int
    caught: dict[str, Quantity]
    widths: dict[str, float]


def share_caught(hits: Array) -> Quantity:
    """In percent, with Wilson's 95% interval for the luck of the simulation."""
    n, share = hits.size, float(hits.mean())
    centre, reach = share + 1.92 / n, 1.96 * np.sqrt(share * (1 - share) / n + 0.96 / n**2)
    return Quantity(100 * share, *(100 * float(end) / (1 + 3.84 / n) for end in (centre - reach, centre + reach)))


def check(
    values: Array, tail: str, p: float, laws: Sequence[Candidate], effect: float, analyse: Analyse, seed: int
) -> list[Trial]:
    """The samples are as large as `values`, rounded as they are, and clustered to the design `effect`.

    As many are drawn as fit into about `SECONDS`.
    """
    flip, step, started = Flip.onto("upper", tail), rounding_step(np.sort(values)), time.monotonic()
    found: list[list[list[tuple[float, float]]]] = [[] for _ in laws]
    rng, rounds, done = np.random.default_rng(seed), 0, 0.0
    while done < 1:
        for law, rows in zip(laws, found, strict=True):
            x = flip.values(law.quantiles(storms(rng.uniform(1e-12, 1 - 1e-12, values.size), 2 / (1 + effect))))
            x = values[0] + step * np.round((x - values[0]) / step) if step else x
            with suppress(TailcoreError), listening(None):
                rows.append([intervals.limits(q) for q in analyse(x, int(rng.integers(2**32)))])
        rounds += 1
        done = min(max((time.monotonic() - started) / SECONDS, rounds / _MOST_SAMPLES), rounds / _FEWEST_SAMPLES)
        report("Repeating the analysis on simulated samples", done)

    trials = []
    for law, rows in zip(laws, found, strict=True):
        if len(rows) >= rounds / 2:
            truth = float(flip.values(law.quantiles(np.array(flip.level(p)))))
            ends = dict(zip(intervals.KINDS, np.transpose(rows, (1, 2, 0)), strict=True))
            caught = {kind: share_caught((lower <= truth) & (truth <= upper)) for kind, (lower, upper) in ends.items()}
            widths = {kind: float(np.median(upper - lower)) for kind, (lower, upper) in ends.items()}
            trials.append(Trial(law.name, law.count, truth, len(rows), rounds - len(rows), caught, widths))
    if not trials:
        raise TailcoreError(
            "The analysis failed on most simulated samples, so these settings sit on an edge. Move them."
        )
    return trials

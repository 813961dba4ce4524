"""The cells of the other fits to blocks, of trends, seasons and caps, and of the chance of a value."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from scipy import optimize

from tailcore._common.arrays import Array
from tailcore.extremes.maxima import block_maxima
from tailcore.extremes.peaks import peaks_over_threshold
from tailcore.extremes.posterior import threshold_posterior
from tailcore.studies.coverage.cell import Cell, Found, seed_from
from tailcore.studies.coverage.extremes import VALUES, blocks_law
from tailcore.studies.populations import Population

_FITS: dict[str, dict[str, Any]] = {
    "Gumbel": {"family": "gumbel"},
    "L-moments": {"fit": "l-moments"},
    "log-Pearson": {"family": "lp3"},
}
_GRID = 1 - np.geomspace(0.9, 1e-9, 3000)
_LIFE, _CHANCE = 30, 0.002


def _both(function: Callable[..., Any], truths: Sequence[float], read: Callable[[Any], Any]) -> list[Found]:
    return list(zip(truths, read(function(interval="guarded")), read(function(interval="model")), strict=True))


def _beyond(law: Population, x: Array) -> Array:
    return np.asarray(np.exp(np.interp(x, law.quantiles(_GRID), np.log1p(-_GRID))))


def _other_fit(fit: str, law: str, rows: str, n: int, rng: np.random.Generator) -> list[Found]:
    x, level = blocks_law(law).sample(rows, n, rng), blocks_law(law).quantile(0.99)
    function = partial(block_maxima, x, return_period=100, seed=seed_from(rng), **_FITS[fit])
    return _both(function, [level], lambda found: found.return_levels)


def _largest(law: str, rows: str, n: int, rng: np.random.Generator) -> list[Found]:
    """Each block holds 50 values. In storms, its largest are not separate events."""
    x, effective = VALUES[law].sample(rows, 50 * n, rng), 1 + 49 * (0.4 if rows == "storms" else 1)
    function = partial(block_maxima, x, block=50, largest=5, return_period=100)
    return _both(function, [VALUES[law].quantile(0.99 ** (1 / effective))], lambda found: found.return_levels)


def _rising(law: str, rows: str, n: int, rng: np.random.Generator) -> list[Found]:
    """The level rises by one interquartile range over the record."""
    own, years = blocks_law(law), np.arange(1 - n, 1)
    slope, level = (own.quantile(0.75) - own.quantile(0.25)) / n, own.quantile(0.99)
    future = slope * np.arange(1, _LIFE + 1)
    life = optimize.brentq(lambda x: np.log1p(-_beyond(own, x - future)).sum() - math.log(0.9), own.quantile(0.5), 1e4)
    x, usual = own.sample(rows, n, rng) + slope * years, own.quantile(0.98)
    function = partial(block_maxima, x, covariates={"year": 2000 + years}, design_life=_LIFE, level=usual)

    def read(found: Any) -> Any:
        return found.return_levels[1], found.slopes["location"][0], found.design_life_level, found.levels[0].probability

    return _both(function, [level, slope, life, 0.02], read)


def _peaks(kind: str, law: str, rows: str, n: int, rng: np.random.Generator) -> list[Found]:
    own, options = VALUES[law], dict[str, Any]()
    x, level = own.sample(rows, n, rng), own.quantile(1 - _CHANCE)
    if kind == "trend":  # every value grows, so the rate does too
        options["covariates"] = {"t": (t := np.linspace(-1, 0, n))}
        x = x * np.exp(0.3 * t)
    elif kind == "season":  # with a second harmonic, which the fit lacks
        options |= {"dates": np.datetime64("1990-01-01") + np.arange(n), "seasonal": True}
        angle = 2 * np.pi * np.arange(n) / 365.25
        x = x * (sizes := np.exp(0.3 * np.cos(angle) + 0.08 * np.sin(2 * angle)))
        level = optimize.brentq(lambda at: _beyond(own, at / sizes[:365]).mean() - _CHANCE, level / 2, 2 * level)
    elif kind == "caps":
        caps = own.quantiles(rng.choice([0.9, 0.98, 0.995, 1 - 1e-12], n))
        x, options["censored"] = np.minimum(x, caps), x > caps
    options["level"] = level if kind == "chance" else None
    function = partial(peaks_over_threshold, x, float(np.quantile(x, 0.95)), 1 - _CHANCE, replicates=0, **options)
    if kind == "chance":
        return _both(function, [_CHANCE], lambda found: [found.levels[0].probability])
    return _both(function, [level], lambda found: found.quantiles)


def _posterior(law: str, n: int, rng: np.random.Generator) -> list[Found]:
    x, level = VALUES[law].sample("independent", n, rng), VALUES[law].quantile(1 - _CHANCE)
    function = partial(threshold_posterior, x, 0.99, level=level, draws=2000, seed=seed_from(rng))
    return _both(function, [_CHANCE], lambda found: [found.levels[0].probability])


def blocks(sizes: Sequence[int]) -> Iterator[Cell]:
    sizes, hundred = sizes or (30, 100), ("100-block level",)
    kinds = [
        *((law, "independent") for law in ("gumbel", "heavy", "two-storms", "lognormal")),
        ("gumbel", "autoregression"),
    ]
    for fit, (law, rows), n in product(_FITS, kinds, sizes):
        yield Cell(
            "block-maxima",
            law,
            rows,
            n,
            hundred,
            partial(_other_fit, fit, law, rows, n),
            300,
            blocks_law(law).held_out,
            fit,
        )
    for (law, rows), n in product(kinds, sizes):
        names = (*hundred, "slope", "design-life level", "chance")
        yield Cell(
            "block-maxima",
            law,
            rows,
            n,
            names,
            partial(_rising, law, rows, n),
            400,
            blocks_law(law).held_out,
            "a trend",
        )
    for law, rows, n in product(("pareto", "normal", "gamma"), ("independent", "storms"), sizes[-1:]):
        yield Cell(
            "block-maxima",
            law,
            rows,
            n,
            hundred,
            partial(_largest, law, rows, n),
            300,
            VALUES[law].held_out,
            "5 largest",
        )


def peaks(sizes: Sequence[int]) -> Iterator[Cell]:
    kinds = [*((law, "independent") for law in ("pareto", "lognormal", "weibull")), ("pareto", "storms")]
    for kind, (law, rows), n in product(("trend", "season", "caps", "chance"), kinds, sizes or (3000,)):
        name = "chance" if kind == "chance" else "99.8th percentile"
        yield Cell(
            "threshold",
            law,
            rows,
            n,
            (name,),
            partial(_peaks, kind, law, rows, n),
            300,
            VALUES[law].held_out,
            f"with {kind}",
        )
    for law, n in product(("lognormal", "weibull"), sizes or (1000,)):
        yield Cell(
            "threshold-posterior",
            law,
            "",
            n,
            ("chance",),
            partial(_posterior, law, n),
            150,
            VALUES[law].held_out,
            "with chance",
        )

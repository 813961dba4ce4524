"""The cells of the threshold, threshold-posterior and block-maxima analyses."""

from collections.abc import Iterator, Sequence
from functools import cache, partial
from itertools import product

import numpy as np
from scipy import special

from tailcore._common.text import percentile
from tailcore.distributions.laws import GAMMA, GEV, GPD, LOGNORMAL, WEIBULL
from tailcore.extremes import peaks, posterior
from tailcore.extremes.block_levels import levels_of
from tailcore.studies.coverage.cell import Cell, Found, seed_from
from tailcore.studies.populations import Population, tabulated

VALUES = {
    "pareto": Population(lambda u: GPD.quantile(u, 0.25, 1), 0.25),
    "normal": Population(special.ndtri),
    "lognormal": Population(lambda u: LOGNORMAL.quantile(u, 0, 1), 0.5),
    "student": Population(lambda u: special.stdtrit(4, u)),
    "weibull": Population(lambda u: WEIBULL.quantile(u, 2, 5), 0.5, held_out=True),
    "gamma": Population(lambda u: GAMMA.quantile(u, 0.6, 8), 1, held_out=True),
    "burr": Population(lambda u: np.sqrt((1 - u) ** (-2 / 3) - 1), held_out=True),
}
_LEVELS = (0.99, 0.999)


@cache
def blocks_law(name: str) -> Population:
    """Two kinds of flood, of which the rarer is the larger, make the "two-storms" law."""
    two = tabulated(lambda x: GEV.cdf(x, 10, 2, 0) * GEV.cdf(x, 1, 5, 0), np.linspace(0, 200, 8000))
    return {
        "gumbel": Population(lambda u: GEV.quantile(u, 10, 2, 0), 1),
        "heavy": Population(lambda u: GEV.quantile(u, 10, 2, 0.25)),
        "bounded": Population(lambda u: GEV.quantile(u, 10, 2, -0.25)),
        "normal-maxima": Population(lambda u: special.ndtri(u ** (1 / 30))),
        "two-storms": Population(two),
        "lognormal": Population(lambda u: LOGNORMAL.quantile(u, 3, 0.5), 5, held_out=True),
        "log-logistic": Population(lambda u: np.exp(special.logit(u) / 5)),
        "gamma": Population(lambda u: GAMMA.quantile(u, 4, 1), held_out=True),
        "log-pearson": Population(lambda u: np.exp(GAMMA.quantile(u, 16, 0.1)), held_out=True),
    }[name]


def _threshold(
    law: str, rows: str, n: int, setting: str, levels: Sequence[float], rng: np.random.Generator
) -> list[Found]:
    x, fixed = VALUES[law].sample(rows, n, rng), setting.startswith("at 0.95")
    fit = peaks.peaks_over_threshold(
        x,
        float(np.quantile(x, 0.95)) if fixed else "auto",
        levels,
        run_length=3 * setting.endswith("run length"),
        replicates=0 if fixed else 100,
        seed=seed_from(rng),
    )
    return [(VALUES[law].quantile(p), *peaks.both_kinds(fit, p)) for p in levels]


def threshold(sizes: Sequence[int]) -> Iterator[Cell]:
    def cell(law: str, n: int, rows: str = "independent", setting: str = "") -> Cell:
        levels = (0.96, 0.98, *_LEVELS) if setting else _LEVELS
        analyse, names = partial(_threshold, law, rows, n, setting, levels), tuple(map(percentile, levels))
        return Cell("threshold", law, rows, n, names, analyse, 600 if setting else 400, VALUES[law].held_out, setting)

    sizes = sizes or (200, 2000, 10_000)
    usual = sizes[len(sizes) // 2]
    for law, n in product(VALUES, sizes):
        yield cell(law, n)
    for law, rows in product(("pareto", "lognormal", "weibull"), ("rounded", "storms", "autoregression")):
        yield cell(law, usual, rows)
    for law, n in product(("pareto", "normal", "lognormal", "gamma"), sizes[-2:]):
        yield cell(law, n, setting="at 0.95")
    for law, setting in product(("pareto", "weibull"), ("at 0.95", "at 0.95 with a run length")):
        yield cell(law, usual, "storms", setting)


def _posterior(law: str, rows: str, n: int, rng: np.random.Generator) -> list[Found]:
    x, levels = VALUES[law].sample(rows, n, rng), (0.9, *_LEVELS)
    fit = posterior.threshold_posterior(x, levels, interval="model", draws=4000, seed=seed_from(rng))
    return list(zip(map(VALUES[law].quantile, levels), posterior.with_guard(fit).quantiles, fit.quantiles, strict=True))


def threshold_posterior(sizes: Sequence[int]) -> Iterator[Cell]:
    sizes, names = sizes or (200, 1000, 5000), tuple(map(percentile, (0.9, *_LEVELS)))
    cases = [(law, "independent", n) for law in ("normal", "lognormal", "student", "weibull") for n in sizes]
    cases += [
        (law, rows, sizes[len(sizes) // 2]) for law, rows in product(("lognormal", "weibull"), ("rounded", "storms"))
    ]
    for law, rows, n in cases:
        analyse = partial(_posterior, law, rows, n)
        yield Cell("threshold-posterior", law, rows, n, names, analyse, 150, VALUES[law].held_out)


def _maxima(law: str, rows: str, n: int, rng: np.random.Generator) -> list[Found]:
    return [(blocks_law(law).quantile(0.99), *levels_of(blocks_law(law).sample(rows, n, rng), "upper", 100, 0.95))]


def block_maxima(sizes: Sequence[int]) -> Iterator[Cell]:
    laws = (
        "gumbel",
        "heavy",
        "bounded",
        "normal-maxima",
        "two-storms",
        "lognormal",
        "log-logistic",
        "gamma",
        "log-pearson",
    )
    sizes = sizes or (20, 60, 300)
    cases = [*product(laws, ["independent"], sizes)]
    cases += product(("gumbel", "lognormal"), ("rounded", "autoregression"), sizes[-2:])
    for law, rows, n in cases:
        analyse = partial(_maxima, law, rows, n)
        yield Cell("block-maxima", law, rows, n, ("100-block level",), analyse, 500, blocks_law(law).held_out)

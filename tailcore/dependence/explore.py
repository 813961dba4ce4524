"""What the tail-dependence page shows around a pair."""

from dataclasses import dataclass

import numpy as np

from tailcore._common.arrays import Array
from tailcore._common.threads import spread
from tailcore.dependence.models import copula_sample
from tailcore.dependence.pairs import Pair, estimates, nonparametric


@dataclass(frozen=True, eq=False)
class LevelPath:
    t_u: Array
    t_v: Array
    counts: Array  # levels × quadrants
    nonparametric: Array
    fits: Array  # levels × families × (λ, δ, log-likelihood)


def level_path(pair: Pair, fixed_second: bool) -> LevelPath:
    """From half the data, or 10,000 rows, out to five rows in each margin; the pair's own level is among them."""
    u, v = (margin.uniform() for margin in pair._margins)
    shares = np.geomspace(min(0.5, 10_000 / pair.n), 5 / pair.n, 80)
    t_u = np.union1d([round(1 - float(f"{share:.2g}"), 12) for share in shares], pair.censor_level[0])
    t_u = t_u[(t_u < (u.max() if fixed_second else min(u.max(), v.max()))) | (t_u == pair.censor_level[0])]
    t_v = np.full(t_u.size, pair.censor_level[1]) if fixed_second else t_u
    found = spread(lambda i: estimates(u, v, t_u[i], t_v[i]), range(t_u.size), "Fitting each level")
    counts = np.array([row[1] for row in found], int)
    return LevelPath(
        t_u, t_v, counts, nonparametric(counts[:, 0], pair.n, t_u, t_v), np.array([row[0] for row in found])
    )


def fitted_sample(pair: Pair, seed: int) -> tuple[Array, Array]:
    """As many pairs from the best censored fit as the data have, up to 100,000."""
    delta = pair.censored[pair.best_family].delta
    return copula_sample(pair.best_family, delta, min(pair.n, 100_000), np.random.default_rng(seed))

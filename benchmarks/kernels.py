"""Each special fitting kernel against the general fitter or optimiser: `python -m benchmarks.kernels`.

A kernel earns its place by being at least three times as fast at the job that it exists for.
"""

import numpy as np
from scipy.special import logsumexp

from benchmarks.timing import best_time, example, faster
from tailcore._common.arrays import Array
from tailcore.distributions import profile
from tailcore.distributions.fitter import Sample, fit
from tailcore.distributions.gpd import Gpd
from tailcore.distributions.laws import GPD, LAWS, growth
from tailcore.distributions.newton import maximise
from tailcore.distributions.pareto_kernels import gpd_path
from tailcore.distributions.ranked import RANKED
from tailcore.extremes.lindsey import Lindsey

WORTH = 3
rng = np.random.default_rng(1)
y, m = np.sort(6.74 * rng.weibull(7.4, 300)), np.array([90])
counts = rng.multinomial(300, np.full(300, 1 / 300), 200)
for name, ranked in RANKED.items():

    def one_by_one(name: str = name) -> None:
        for row in counts:
            head = np.repeat(y, row)[np.r_[:90, 89]]
            fit(LAWS[name], Sample.of(head, np.r_[np.ones(90), 210], np.r_[np.zeros(90), 1]))

    ours = best_time(lambda ranked=ranked: ranked(y, counts, m, 300, False))  # type: ignore[misc]
    faster(f"200 resamples censored by rank, {name}", ours, best_time(one_by_one, 2), WORTH)

x = np.sort(example("danish.csv").loss_mdkk.to_numpy())
thresholds, excesses = np.linspace(1, 25, 100), x[x > 10] - 10
peer = best_time(lambda: [fit(GPD, Sample.of(x[x > u] - u)) for u in thresholds], 2)
faster("GPD at 100 thresholds", best_time(lambda: gpd_path(x, thresholds)), peer, WORTH)


def band(closed_form: bool) -> None:
    found = Gpd.fit(excesses) if closed_form else fit(GPD, Sample.of(excesses))
    for rarity in np.linspace(0.1, 7, 40):
        profile.interval(found, lambda shape, scale, rarity=rarity: scale * growth(shape, rarity), 1.92)


faster("40 profile intervals from the GPD's edge", best_time(lambda: band(True)), best_time(lambda: band(False)), WORTH)

below = np.searchsorted(x, u := np.linspace(2, 20, 600), "right")
nodes, weights = np.polynomial.legendre.leggauss(64)
basis = np.polynomial.legendre.legvander(nodes, 3)[:, 1:]
means = np.array(
    [np.polynomial.legendre.legvander(2 * (x[x <= v] - 1) / (v - 1) - 1, 3)[:, 1:].mean(axis=0) for v in u]
)


def lindsey(beta: Array, rows: Array) -> Array:
    beta = np.moveaxis(beta, 0, -1)
    return np.asarray((beta * means[rows]).sum(axis=-1) - logsumexp(beta @ basis.T, b=weights / 2, axis=-1))


centre = Lindsey(x, 3)
peer = best_time(lambda: maximise(lindsey, np.zeros((3, u.size))))
faster("Lindsey's density at 600 thresholds", best_time(lambda: centre.fit(u, below)), peer, WORTH)

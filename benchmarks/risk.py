"""The censored AGARCH likelihood and the whole fit against vectorised NumPy: `python -m benchmarks.risk`."""

import tracemalloc

import numpy as np
from scipy import special

from benchmarks.timing import best_time, example, faster
from tailcore import risk_forecast
from tailcore._common.arrays import Array
from tailcore.risk import models
from tailcore.risk.target import Target

x = example("us_stock_returns.csv").IBM.to_numpy()[-1012:]
y = (x - x.mean()) / x.std(ddof=1)
limit, model = np.quantile(y, 0.3), models.load("agarch-skew-t")
theta = np.array([p.start for p in model.parameters]) + 0.005 * np.random.default_rng(1).normal(size=(10_000, 7))


def plain_numpy() -> Array:
    mu1, omega, mu2, alpha, beta, nu, skew = theta.T
    log_c = special.gammaln((nu + 1) / 2) - special.gammaln(nu / 2) - np.log(np.pi * (nu - 2)) / 2
    a = 4 * skew * np.exp(log_c) * (nu - 2) / (nu - 1)
    b, h, total = np.sqrt(1 + 3 * skew**2 - a**2), np.ones(len(theta)), np.zeros(len(theta))
    for value in y:
        w = b * (min(value, limit) - mu1) / np.sqrt(h) + a
        side = np.where(w < 0, 1 - skew, 1 + skew)
        if value < limit:
            total += log_c + np.log(b / np.sqrt(h)) - (nu + 1) / 2 * np.log1p((w / side) ** 2 / (nu - 2))
        else:
            tail = side * special.stdtr(nu, -np.abs(w) / side * np.sqrt(nu / (nu - 2)))
            total += np.log(np.where(w < 0, 1 - tail, tail))
        h = omega * (1 - alpha - beta) + alpha * (value - mu2) ** 2 + beta * h
    return total


target = Target(model, y, np.full(y.size, limit))
np.testing.assert_allclose(target.log_likelihood(theta), plain_numpy(), atol=1e-4, rtol=0)
peer = best_time(plain_numpy, 3)
faster("10,000 censored AGARCH likelihoods", best_time(lambda: target.log_likelihood(theta)), peer, 8)
whole = best_time(lambda: risk_forecast(x), 2)
tracemalloc.start()
risk_forecast(x)
print(f"Partially censored fit: {whole:.2f} s, {whole / peer:.1f} NumPy batches (target at most 2.5)")
print(f"It has {risk_forecast(x).sampler.effective_draws:,.0f} effective draws")
print(f"Its arrays peak at {tracemalloc.get_traced_memory()[1] / 2**20:.0f} MB (target under 1 GB)")

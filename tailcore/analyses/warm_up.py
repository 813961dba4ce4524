"""Compiles the kernels ahead of their first use. Set-up runs this, and so does the dashboard, in the background."""

import numpy as np

import tailcore
from tailcore.dependence.models import copula_sample
from tailcore.risk import models


def warm_up() -> None:
    x = np.random.default_rng(0).weibull(2, 200)
    for family in ("weibull", "lognormal"):
        tailcore.censored_quantile(x, family=family, method="gac", replicates=20)
        tailcore.censored_quantile(x, censored=x > 1, family=family, replicates=20)
    tailcore.peaks_over_threshold(x, replicates=20)
    tailcore.block_maxima(x)
    tailcore.threshold_posterior(x, draws=1000)
    tailcore.tail_dependence({"x": x, "y": x[::-1]}, replicates=0)
    tailcore.stable_tail_dependence(x, x[::-1], replicates=0)
    tailcore.conditional_extremes({"x": x, "y": x[::-1]}, replicates=0)
    tailcore.tail_regression(x, x[::-1], replicates=0, splits=0)
    tailcore.risk_forecast(x - 1, "iid", in_sample=100, draws=1000)
    for model in map(models.load, models.NAMES):
        model.moments(np.array([[parameter.start for parameter in model.parameters]], float), x)
    copula_sample("joe", 2, 2, np.random.default_rng(0))


if __name__ == "__main__":
    warm_up()

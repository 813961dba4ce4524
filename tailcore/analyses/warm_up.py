"""Compiles the kernels ahead of their first use. Set-up runs this, and so does the dashboard, in the background."""

import numpy as np

import tailcore
from tailcore.dependence.models import copula_sample


def warm_up() -> None:
    x = np.random.default_rng(0).weibull(2, 200)
    for family in ("weibull", "lognormal"):
        tailcore.censored_quantile(x, family=family, replicates=20)
    tailcore.peaks_over_threshold(x, replicates=20)
    tailcore.threshold_posterior(x, draws=1000)
    tailcore.tail_dependence({"x": x, "y": x[::-1]}, replicates=0)
    tailcore.stable_tail_dependence(x, x[::-1], replicates=0)
    copula_sample("joe", 2, 2, np.random.default_rng(0))


if __name__ == "__main__":
    warm_up()

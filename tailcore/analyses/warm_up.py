"""Compiles the kernels ahead of their first use. Set-up runs this, and so does the dashboard, in the background."""

import numpy as np

import tailcore


def warm_up() -> None:
    x = np.random.default_rng(0).weibull(2, 200)
    for family in ("weibull", "lognormal"):
        tailcore.censored_quantile(x, family=family, replicates=20)
    tailcore.peaks_over_threshold(x, replicates=20)
    tailcore.threshold_posterior(x, draws=1000)


if __name__ == "__main__":
    warm_up()

"""Threshold fits against SciPy and pyextremes: `python -m benchmarks.extremes`."""

import numpy as np
import pandas as pd
from pyextremes import get_model
from scipy import stats

from benchmarks.timing import best_time, example, faster
from tailcore import threshold_posterior
from tailcore.distributions.pareto_kernels import gpd_path
from tailcore.extremes.rules import eqd

x = np.sort(example("danish.csv").loss_mdkk.to_numpy())
thresholds = np.linspace(1, 25, 100)
peer = best_time(lambda: [stats.genpareto.fit(x[x > u] - u, floc=0) for u in thresholds], 2)
faster("GPD at 100 thresholds", best_time(lambda: gpd_path(x, thresholds)), peer, 50)

peaks = pd.Series(x[x > 10], pd.date_range("1980", periods=int((x > 10).sum())))
peer = best_time(lambda: get_model("Emcee", peaks, "genpareto", {"floc": 10}, n_walkers=100, n_samples=500), 1)
faster("Threshold posterior", best_time(lambda: threshold_posterior(x[x > 1] - 1)), peer, 15)
faster("EQD, 100 candidates", best_time(lambda: eqd(x, 1)), peer, 15)

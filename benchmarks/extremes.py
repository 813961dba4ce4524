"""Threshold fits against R's evd and pyextremes: `python -m benchmarks.extremes`."""

import pandas as pd
from pyextremes import get_model

from benchmarks.in_r import r_time
from benchmarks.timing import best_time, example, faster
from tailcore import peaks_over_threshold, threshold_posterior

x = example("danish.csv").loss_mdkk.to_numpy()
frame = pd.DataFrame({"x": x})
ours = best_time(lambda: peaks_over_threshold(x, 10, 0.999, replicates=0), 20)
if peer := r_time("evd", "for (i in 1:100) fpot(d$x, 10)", frame):
    faster("One fit with its guarded intervals, against fpot with standard errors alone", ours, peer / 100)
if peer := r_time("evd", "capture.output(confint(profile(fpot(d$x, 10, npp = 1, mper = 1000))))", frame):
    faster("The same, against fpot with profile intervals", ours, peer)

peaks = pd.Series(x[x > 10], pd.date_range("1980", periods=int((x > 10).sum())))
peer = best_time(lambda: get_model("Emcee", peaks, "genpareto", {"floc": 10}, n_walkers=100, n_samples=500), 1)
faster("Threshold posterior", best_time(lambda: threshold_posterior(x[x > 1] - 1)), peer, 15)

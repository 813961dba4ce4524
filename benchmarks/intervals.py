"""The time of each analysis with guarded intervals, over its time with the model's."""

from collections.abc import Callable
from functools import partial

import numpy as np

import tailcore
from benchmarks.timing import best_time, example

MOST = 2


def main() -> None:
    lumber, losses, seas = example("lumber_simulated.csv"), example("danish.csv").iloc[:, -1], example("wavesurge.csv")
    returns = np.diff(np.log(example("eu_stock_indices.csv")["DAX"]))
    jobs: dict[str, Callable[..., object]] = {
        "lower-tail": partial(tailcore.censored_quantile, lumber["strength_mpa"]),
        "lower-tail, 40 values": partial(tailcore.censored_quantile, lumber["strength_mpa"][:40]),
        "design-values": partial(tailcore.design_values, lumber["strength_mpa"], lumber["grade"]),
        "threshold": partial(tailcore.peaks_over_threshold, losses),
        "threshold, at 10": partial(tailcore.peaks_over_threshold, losses, 10),
        "threshold-posterior": partial(tailcore.threshold_posterior, losses),
        "block-maxima": partial(tailcore.block_maxima, example("portpirie.csv")["sea_level_m"]),
        "tail-dependence": partial(tailcore.tail_dependence, seas),
        "stable-dependence": partial(tailcore.stable_tail_dependence, seas["wave_m"], seas["surge_m"]),
        "risk": partial(tailcore.risk_forecast, returns, "ar1"),
        "regression": partial(tailcore.tail_regression, lumber["strength_mpa"], lumber[["stiffness_gpa"]]),
    }
    for name, job in jobs.items():
        guarded, model = (best_time(partial(job, interval=kind), 3) for kind in ("guarded", "model"))
        verdict = "met" if guarded <= MOST * model else "MISSED"
        print(f"{name}: {guarded:.3g} s against {model:.3g} s, {guarded / model:.2f} times (at most {MOST}: {verdict})")


if __name__ == "__main__":
    main()

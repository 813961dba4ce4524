"""Wang and Wang, example 1."""

import numpy as np

from tailcore._common.arrays import Array, padded
from tailcore.figures.chart import COLOURS, GREY, RED, Axis, Chart, Layer
from tailcore.lessons.lesson import Control, Lesson, numbers, spread_chart
from tailcore.studies.regression import ERRORS, fit, levels_for, sample

_ROWS = {
    "qae": "Equal weights (QAE)",
    "crq": "Equal, joint fit (CRQ)",
    "wcrq_plus": "Best positive (WCRQ+)",
    "owqae": "Optimal (OWQAE)",
    "owcrq": "Optimal, joint fit (OWCRQ)",
}


def _one(rng: np.random.Generator, tail: str, n: int) -> list[Chart]:
    problem, ends = sample(1, tail, n, rng), np.array([-3, 3])
    planes, levels = fit(problem).local, levels_for(n)
    layers = [Layer("points", problem.x[:, 0], problem.y, colour=GREY, size=4)]
    for k, (plane, truth) in enumerate(zip(planes, ERRORS[tail](levels), strict=True)):
        layers.append(
            Layer("line", ends, plane[0] + plane[1] * ends, "" if k else "Each level's fit", COLOURS["owqae"])
        )
        layers.append(Layer("line", ends, truth + ends, "" if k else "Truth", RED, dash=True, size=1))
    y = Axis("Response", range=padded([np.quantile(problem.y, 0.02), *np.ravel([layer.y for layer in layers[1:]])]))
    return [
        Chart("One sample", Axis("Covariate"), y, layers, f"Five levels, from {levels[0]:.3f} to {levels[-1]:.3f}.")
    ]


def _replicate(rng: np.random.Generator, tail: str, n: int) -> Array:
    fits = fit(sample(1, tail, n, rng))
    return np.array([fits.local[-1, 1], *(fits.slopes[name][0] for name in _ROWS)])


def _many(estimates: Array, tail: str, n: int) -> list[Chart]:
    rows = [("Highest level alone", GREY), *((label, COLOURS[name]) for name, label in _ROWS.items())]
    return [spread_chart("Estimated slope", rows, estimates, 1)]


LESSON = Lesson(
    "Does pooling quantiles steady the slope?",
    "Pooling several levels beats relying on the highest, whatever the tail. The weights hardly matter for a light "
    "tail, but for a heavy one equal weights let the noisiest levels dominate.",
    {
        "tail": Control(
            "Errors", {"beta": "Bounded", "normal": "Normal", "t2": "Heavy (t₂)"}, "t2", "The tail of the noise."
        ),
        "n": Control("Sample size", numbers(500, 1000, 2000), 500, "Rows in each sample."),
    },
    _one,
    _replicate,
    _many,
    2000,
)

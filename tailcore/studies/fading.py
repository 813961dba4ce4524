"""How often the verdict on dependence is "persists", "fades" or "cannot tell"."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from tailcore._common.arrays import Array
from tailcore.dependence.fading import FADES, PERSISTS, UNCLEAR, Joint
from tailcore.dependence.guard import design_effect
from tailcore.dependence.margins import Margin
from tailcore.studies.coverage.joint import ETAS, FADING, PERSISTING, sample
from tailcore.studies.study import Row, Scenario, Study, accuracy

_VERDICTS = (PERSISTS, FADES, UNCLEAR)


def _replicate(law: str, rows: str, n: int, rng: np.random.Generator) -> Array:
    u, v = (Margin.of(x).uniform() for x in sample(law, rows, n, rng))
    joint = Joint.of(u, v, effect=design_effect(u, v))
    return np.array([joint.eta - ETAS.get(law, 1), *(joint.verdict == verdict for verdict in _VERDICTS)])


def _rows(law: str, rows: str, n: int, table: Array) -> list[Row]:
    shares = dict(zip(_VERDICTS, table[:, 1:].mean(axis=0).tolist(), strict=True))
    model = law if rows == "independent" else f"{law}, {rows}"
    return [accuracy(model, "eta", table[:, 0], n=n, truth=FADES if law in FADING else PERSISTS) | shares]


def _scenarios(sizes: Sequence[int], levels: Sequence[float]) -> list[Scenario]:
    kinds = [*((law, "independent") for law in (*PERSISTING, *FADING)), ("logistic", "storms"), ("logistic", "dry")]
    cases = [(law, rows, n) for n in sizes for law, rows in kinds]
    return [Scenario("{}, {}, n = {}".format(*c), partial(_replicate, *c), partial(_rows, *c)) for c in cases]


STUDY = Study(
    "Whether dependence persists or fades (Ledford and Tawn's η)",
    _scenarios,
    replicates=1000,
    batch=250,
    columns=("n", "truth", *_VERDICTS, "bias", "rmse"),
    sizes=(500, 2000, 10_000),
)

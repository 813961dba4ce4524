"""The simulation studies. To add one, write a module here with a `STUDY`, and list it in `NAMES`. Private."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from tailcore.studies.study import Study

NAMES = (
    "coverage",
    "censoring",
    "design-coverage",
    "copula",
    "stable-dependence",
    "fading",
    "threshold-coverage",
    "censored-posterior",
    "censored-var",
    "censored-returns",
    "regression",
)


def load(name: str) -> "Study":
    from tailcore._common import checks  # here, so that `tailcore --help` needs no NumPy

    study: Study = import_module(f"{__name__}.{checks.choice('The study', name, NAMES).replace('-', '_')}").STUDY
    return study

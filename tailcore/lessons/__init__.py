"""The classroom's lessons, on simulated data. Their names and controls appear in URLs, so those must not change."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from tailcore.lessons.lesson import Lesson

TITLES = {
    "censoring": "Censoring",
    "threshold": "Threshold",
    "copula": "Wrong copula",
    "outliers": "Outliers",
    "risk": "Wrong model",
    "pooling": "Pooling",
    "coverage": "Coverage",
}


def load(name: str) -> "Lesson":
    lesson: Lesson = import_module(f"{__name__}.{name}").LESSON
    return lesson

"""Joins each estimator to data, words, tables and charts, for the pages and commands alike. Private."""

from importlib import import_module

from tailcore._common import checks
from tailcore.analyses.base import Analysis

NAMES = (
    "lower-tail",
    "design-values",
    "threshold",
    "threshold-posterior",
    "block-maxima",
    "tail-dependence",
    "stable-dependence",
    "risk",
    "regression",
)


def load(name: str) -> Analysis:
    module = checks.choice("analysis", name, NAMES).replace("-", "_")
    analysis: Analysis = import_module(f"tailcore.analyses.{module}").ANALYSIS
    return analysis

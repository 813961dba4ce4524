"""One declaration for each analysis, from which its page, command and exports follow. Private.

This module stays light, so that a list of the analyses costs no import of NumPy.
"""

from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

from tailcore._common.errors import TailcoreError

if TYPE_CHECKING:
    from tailcore.analyses.base import Analysis


@dataclass(frozen=True)
class Entry:
    """Where an analysis is listed: under its `topic` in the navigation, and as a card on the start page."""

    title: str
    topic: str
    question: str
    summary: str
    result: str  # the name of its result's class


_WEAK, _EXTREME, _TOGETHER = "How weak?", "How extreme?", "What goes together?"
CATALOGUE = {
    "lower-tail": Entry(
        "Lower tail",
        _WEAK,
        "How weak are the weakest few?",
        "A low percentile, such as the 5th, from a fit to the tail alone.",
        "CensoredQuantile",
    ),
    "design-values": Entry(
        "Design values",
        _WEAK,
        "What design value do my tests support?",
        "Tolerance limits by grade, with a report to sign.",
        "DesignValues",
    ),
    "strength-class": Entry(
        "Strength class",
        _WEAK,
        "Which strength class do they reach?",
        "A C or D class from strength, stiffness and density.",
        "StrengthClass",
    ),
    "threshold": Entry(
        "Threshold",
        _EXTREME,
        "How extreme can it get?",
        "Rare percentiles and return levels, from the peaks over a threshold.",
        "PeaksOverThreshold",
    ),
    "threshold-posterior": Entry(
        "Threshold posterior",
        _EXTREME,
        "Where does the tail begin?",
        "Rare percentiles, averaged over every plausible threshold.",
        "ThresholdPosterior",
    ),
    "block-maxima": Entry(
        "Block maxima",
        _EXTREME,
        "What is the 100-year level?",
        "Return levels from the largest value of each year.",
        "BlockMaxima",
    ),
    "risk": Entry(
        "Risk",
        _EXTREME,
        "How large a loss should I expect?",
        "Value-at-Risk and Expected Shortfall, with a backtest.",
        "RiskForecast",
    ),
    "tail-dependence": Entry(
        "Tail dependence",
        _TOGETHER,
        "Are they extreme together?",
        "Tail dependence, for a pair or a whole table of columns.",
        "TailDependence",
    ),
    "stable-dependence": Entry(
        "Stable dependence",
        _TOGETHER,
        "Will either, or both, be extreme?",
        "Joint chances that resist outliers.",
        "StableTailDependence",
    ),
    "conditional-extremes": Entry(
        "Conditional extremes",
        _TOGETHER,
        "When one is extreme, what do the others do?",
        "Their likely values, and how many are extreme together.",
        "ConditionalExtremes",
    ),
    "regression": Entry(
        "Regression",
        _TOGETHER,
        "How does stiffness move the tail?",
        "The slope of extreme quantiles on any covariates.",
        "TailRegression",
    ),
}
NAMES = tuple(CATALOGUE)
PAGES = CATALOGUE | {  # with the views that are no analysis of their own
    "compare": Entry(
        "Compare methods", "", "Do the methods agree?", "One percentile or return level by every method.", ""
    )
}


def load(name: str) -> "Analysis":
    if not isinstance(name, str) or name not in CATALOGUE:
        raise TailcoreError(f"analysis must be one of {', '.join(NAMES)}; not {name!r:.40}.")
    analysis: Analysis = import_module(f"{__name__}.{name.replace('-', '_')}").ANALYSIS
    return analysis

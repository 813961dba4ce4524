"""Exploratory tail analysis.

The names in ``__all__`` are the public interface. Every sub-package is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from tailcore._common.errors import TailcoreError

if TYPE_CHECKING:
    from tailcore._common.grouping import Grouped
    from tailcore._common.result import Quantity
    from tailcore.analyses.plotting import plot
    from tailcore.censoring.quantile import CensoredQuantile, censored_quantile
    from tailcore.dependence.conditional import ConditionalExtremes, conditional_extremes
    from tailcore.dependence.pairs import TailDependence, tail_dependence
    from tailcore.dependence.stable import StableTailDependence, stable_tail_dependence
    from tailcore.extremes.maxima import BlockMaxima, block_maxima
    from tailcore.extremes.peaks import PeaksOverThreshold, peaks_over_threshold
    from tailcore.extremes.posterior import ThresholdPosterior, threshold_posterior
    from tailcore.lumber.classes import StrengthClass, strength_class
    from tailcore.lumber.design import DesignValues, design_values
    from tailcore.regression.tail import TailRegression, tail_regression
    from tailcore.risk.forecast import RiskForecast, risk_forecast

__version__ = "0.2.0"
__all__ = [
    "BlockMaxima",
    "CensoredQuantile",
    "ConditionalExtremes",
    "DesignValues",
    "Grouped",
    "PeaksOverThreshold",
    "Quantity",
    "RiskForecast",
    "StableTailDependence",
    "StrengthClass",
    "TailDependence",
    "TailRegression",
    "TailcoreError",
    "ThresholdPosterior",
    "block_maxima",
    "censored_quantile",
    "conditional_extremes",
    "design_values",
    "peaks_over_threshold",
    "plot",
    "risk_forecast",
    "stable_tail_dependence",
    "strength_class",
    "tail_dependence",
    "tail_regression",
    "threshold_posterior",
]

# Imported on first use, so that `import tailcore` does not pay for SciPy and numba.
_MODULES = {
    "censoring.quantile": ("CensoredQuantile", "censored_quantile"),
    "lumber.design": ("DesignValues", "design_values"),
    "lumber.classes": ("StrengthClass", "strength_class"),
    "extremes.peaks": ("PeaksOverThreshold", "peaks_over_threshold"),
    "extremes.posterior": ("ThresholdPosterior", "threshold_posterior"),
    "extremes.maxima": ("BlockMaxima", "block_maxima"),
    "dependence.conditional": ("ConditionalExtremes", "conditional_extremes"),
    "dependence.pairs": ("TailDependence", "tail_dependence"),
    "dependence.stable": ("StableTailDependence", "stable_tail_dependence"),
    "risk.forecast": ("RiskForecast", "risk_forecast"),
    "regression.tail": ("TailRegression", "tail_regression"),
    "_common.grouping": ("Grouped",),
    "_common.result": ("Quantity",),
    "analyses.plotting": ("plot",),
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"tailcore.{module}"), name)
    raise AttributeError(f"module 'tailcore' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

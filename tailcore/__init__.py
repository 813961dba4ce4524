"""Exploratory tail analysis.

The names in ``__all__`` are the public interface. Every sub-package is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from tailcore._common.errors import TailcoreError

if TYPE_CHECKING:
    from tailcore.censoring.design import design_values
    from tailcore.censoring.quantile import censored_quantile
    from tailcore.dependence.pairs import tail_dependence
    from tailcore.dependence.stable import stable_tail_dependence
    from tailcore.extremes.maxima import block_maxima
    from tailcore.extremes.peaks import peaks_over_threshold
    from tailcore.extremes.posterior import threshold_posterior
    from tailcore.regression.tail import tail_regression
    from tailcore.risk.forecast import risk_forecast

__version__ = "0.1.0"
__all__ = [
    "TailcoreError",
    "block_maxima",
    "censored_quantile",
    "design_values",
    "peaks_over_threshold",
    "risk_forecast",
    "stable_tail_dependence",
    "tail_dependence",
    "tail_regression",
    "threshold_posterior",
]

# Imported on first use, so that `import tailcore` does not pay for SciPy and numba.
_MODULES = {
    "censored_quantile": "censoring.quantile",
    "design_values": "censoring.design",
    "peaks_over_threshold": "extremes.peaks",
    "threshold_posterior": "extremes.posterior",
    "block_maxima": "extremes.maxima",
    "tail_dependence": "dependence.pairs",
    "stable_tail_dependence": "dependence.stable",
    "risk_forecast": "risk.forecast",
    "tail_regression": "regression.tail",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'tailcore' has no attribute {name!r}")
    return getattr(import_module(f"tailcore.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

"""What the risk page shows around a forecast, in the data's own units."""

from dataclasses import dataclass

import numpy as np

from tailcore._common.arrays import Array
from tailcore._common.curve import Points
from tailcore._common.errors import TailcoreError
from tailcore._common.result import Level
from tailcore.extremes.timeline import in_years
from tailcore.risk.backtest import value_at_risk
from tailcore.risk.estimation import Posterior
from tailcore.risk.forecast import Estimate, RiskForecast, risk_measures
from tailcore.risk.measures import Forecaster

_MOST_DRAWN = 4000


@dataclass(frozen=True, eq=False)
class History:
    """The last returns, at their years or row numbers, with lines through them by name."""

    returns: Points
    dated: bool
    lines: dict[str, Array]
    violations: Points  # the returns below the chosen posterior's line


def _history(result: RiskForecast, lines: dict[str, Array]) -> History:
    line, dates = lines[result.posterior], result._dates
    times = np.arange(1, result.n + 1) if dates is None else in_years(dates)
    x, y = times[-line.size :], result._returns[-line.size :]
    return History(Points(x, y), dates is not None, lines, Points(x[y < line], y[y < line]))


def in_sample(result: RiskForecast) -> History:
    """The censoring threshold, and the one-step VaR at the first level."""
    fit, size = result._estimation, min(result.n - 1, _MOST_DRAWN)
    line = value_at_risk(fit, result.posterior, fit.y, size, [result.value_at_risk[0].p])[:, 0]
    return _history(result, {"threshold": fit.own(fit.limits[-size:]), result.posterior: fit.own(line)})


def out_of_sample(result: RiskForecast) -> History | None:
    if not result.backtest:
        return None
    return _history(result, {name: rows[-_MOST_DRAWN:, 0] for name, rows in result.backtest._value_at_risk.items()})


@dataclass(frozen=True, eq=False)
class Forecast:
    """One posterior's answer at the first level. `next_var` and `density` are one step ahead."""

    var: Level
    es: Level
    next_var: float
    density: Points
    parameters: dict[str, Array]


@dataclass(frozen=True, eq=False)
class Posteriors:
    samplers: dict[str, Posterior]
    forecasts: dict[str, Forecast]  # of those that did not fail


def posteriors(result: RiskForecast, estimating: Estimate) -> Posteriors:
    """All that can be sampled: the regular one at least, when that was asked for."""
    fit, levels = result._estimation, [level.p for level in result.value_at_risk]
    try:
        fit = fit if len(fit.posteriors) > 1 else estimating(result._returns, fit.plan, True)
    except TailcoreError:
        fit = result._estimation
    usable = {name: Forecaster.of(fit, name) for name, sampler in fit.posteriors.items() if not sampler.failure}
    p, forecasts = levels[0], {}
    ends = [f.exact(level).var for f in usable.values() for level in (p / 20, min(max(0.1, 2 * p), 0.9999))]
    x = np.linspace(min(ends), max(ends), 80)
    for name, forecaster in usable.items():
        (var, *_), (es, *_) = risk_measures(fit, name, levels, result.horizon, result.estimator)
        density = Points(fit.own(x), forecaster.density(x) / fit.scale)
        forecasts[name] = Forecast(var, es, float(fit.own(forecaster.exact(p).var)), density, fit.parameters(name))
    return Posteriors(fit.posteriors, forecasts)

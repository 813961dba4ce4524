import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

from tailcore import TailcoreError, risk_forecast
from tailcore.risk import backtest, models
from tailcore.risk.estimation import Plan, estimate
from tailcore.risk.measures import Forecaster, from_totals
from tailcore.risk.mixtures import Mixture
from tailcore.risk.samplers import conditional_chain
from tailcore.risk.target import Target
from tests.support import data, reference

KNOWN = reference("risk.json")
AR1, IID = data("ar1_split_normal.csv").y.to_numpy(), data("iid_split_normal.csv").y.to_numpy()
IBM = data("us_stock_returns.csv").IBM.to_numpy()[-600:]


@pytest.mark.parametrize("posterior", ["regular", "partial"])
def test_ar1_matches_quadrature(posterior):
    known = KNOWN["ar1_split_normal"]
    rows = known[posterior]["risk"]
    result = risk_forecast(AR1, "ar1", posterior, p=[row["p"] for row in rows])
    assert result.threshold == pytest.approx(known["threshold"])
    for row, var, es in zip(rows, result.value_at_risk, result.expected_shortfall, strict=True):
        assert abs(var.estimate - row["var"]) < 4 * var.se < 0.04
        assert abs(es.estimate - row["es"]) < 4 * es.se < 0.04


@pytest.mark.parametrize(
    ("key", "options"), [("posterior", {"posterior": "regular"}), ("CP10", {}), ("CP0", {"threshold": 0})]
)
def test_iid_matches_quadrature(key, options):
    known = KNOWN["iid_split_normal"][key]
    for var, expected in zip(
        risk_forecast(IID, "iid", **options).value_at_risk, (known["var_p01"], known["var_p05"]), strict=True
    ):
        assert abs(var.estimate - expected) < 4 * var.se < 0.03


def test_with_no_regular_parameter_partial_is_censored():
    assert risk_forecast(IID, "iid", "partial").value_at_risk == risk_forecast(IID, "iid", "censored").value_at_risk


def random_walk(target, start, rng, steps=1200):
    """Many plain Metropolis chains in the natural parameters, with the prior written out again."""
    model = target.model

    def log_posterior(theta):
        named = model.named(theta)
        inside = np.all([(named[p.name] > p.low) & (named[p.name] < p.high) for p in model.parameters], axis=0)
        inside &= model.allowed(named) if model.allowed else True
        logs = np.full(len(theta), -np.inf)
        logs[inside] = target.log_likelihood(theta[inside]) - named["nu"][inside] / 100
        return logs

    theta, logs, kept = start.copy(), log_posterior(start), []
    for _ in range(steps):
        for half in (slice(0, None, 2), slice(1, None, 2)):  # steps are differences within the other half
            others = theta[1 - half.start :: 2]
            a, b = rng.integers(len(others), size=(2, len(others)))
            trial = theta[half] + (others[a] - others[b]) * rng.choice([0.1, 0.3, 0.6], (len(a), 1))
            proposed = log_posterior(trial)
            move = proposed - logs[half] > np.log(rng.random(len(a)))
            theta[half][move], logs[half][move] = trial[move], proposed[move]
        kept.append(theta.copy())
    return np.concatenate(kept[steps // 2 :])


@pytest.mark.parametrize(
    ("name", "posterior"), [("agarch-skew-t", "regular"), ("gas-skew-t", "regular"), ("gas-t", "censored")]
)
def test_posteriors_agree_with_a_long_random_walk(name, posterior):
    model, rng = models.load(name), np.random.default_rng(1)
    fit = estimate(IBM, Plan(model, 0.5), posterior == "censored")
    target = Target(model, fit.y, fit.limits if posterior == "censored" else np.full(IBM.size, np.inf))
    start = np.array([p.start for p in model.parameters]) + 0.01 * rng.normal(size=(200, len(model.names)))
    walk = random_walk(target, start, rng, 2000)
    for level in (0.25, 0.5, 0.75):
        below = np.mean(walk < np.quantile(fit.posteriors[posterior]._theta, level, axis=0), axis=0)
        assert below == pytest.approx(level, abs=0.06)


def test_each_conditional_draw_stays_with_its_own_first_parameter():
    rng = np.random.default_rng(0)
    target = stats.multivariate_normal(cov=[[1, 0.95], [0.95, 1]]).logpdf
    candidate = Mixture.of(np.ones(1), np.zeros((1, 2)), np.array([[[1, 0.8], [0.8, 1]]]), np.array([5.0]))
    regular = rng.normal(1, 0.5, (8000, 2))
    first, second = conditional_chain(target, candidate, regular, np.array([True, False]), rng).points.T
    assert (first[::4] == regular[::4, 0]).all()
    assert stats.kstest((second - 0.95 * first)[::4], "norm", (0, np.sqrt(1 - 0.95**2))).pvalue > 0.001


@pytest.mark.parametrize("censored", [("alpha", "nu"), ("mu1", "beta", "lambda")])
def test_any_split_keeps_the_regular_draws_of_the_rest(censored):
    fit = risk_forecast(IBM, censored_parameters=censored, draws=2000)._estimation
    for name in fit.plan.regular:
        assert fit.parameters("partial")[name][::4] == pytest.approx(fit.parameters("regular")[name][::4])


def test_qermit_is_unbiased_and_more_precise():
    fit, rng = estimate(AR1, Plan(models.load("ar1"), 0.1, regular=("rho",))), np.random.default_rng(1)
    forecaster = Forecaster.of(fit, "partial")
    direct = np.array([from_totals(*forecaster.direct(1, rng), 0.01) for _ in range(100)])
    steered = np.array([from_totals(*forecaster.qermit(1, 0.01, rng), 0.01) for _ in range(25)])
    assert steered[:, 0].std() <= 0.6 * direct[:, 0].std()
    assert steered.mean(axis=0)[::2] == pytest.approx(forecaster.exact(0.01)[::2], rel=3e-3)
    assert direct[:, 1].mean() == pytest.approx(direct[:, 0].std(), rel=0.3)


@pytest.mark.parametrize("estimator", ["direct", "qermit"])
def test_ten_steps_match_the_closed_form(estimator):
    (var,) = risk_forecast(IID, "iid", "regular", p=0.01, horizon=10, estimator=estimator).value_at_risk
    exact = stats.t.ppf(0.01, IID.size - 1, 10 * IID.mean(), IID.std(ddof=1) * np.sqrt(10 + 100 / IID.size))
    assert abs(var.estimate - exact) < 4 * var.se


def test_percent_and_fractions_agree():
    percent, fraction = (risk_forecast(x, draws=2000).value_at_risk[0] for x in (IBM, IBM / 100))
    assert 100 * fraction.estimate == pytest.approx(percent.estimate, rel=1e-9)


def test_the_backtest_tells_when_censoring_helps():
    skewed = risk_forecast(IID, "iid", in_sample=400, draws=2000).backtest
    normal = risk_forecast(np.random.default_rng(1).normal(size=1000), "iid", in_sample=400, draws=2000).backtest
    assert skewed.comparisons[2].diebold_mariano["partial_vs_regular"] > 0
    assert normal.explanation.startswith("Censoring does not clearly help")  # ahead, but never significantly
    past = IID[:400]
    law = stats.t(399, past.mean(), past.std(ddof=1) * np.sqrt(1 + 1 / 400))
    assert skewed._value_at_risk["regular"][0] == pytest.approx(law.ppf([0.01, 0.05]), rel=0.01)
    assert skewed._value_at_risk["historical"][0] == pytest.approx(np.quantile(past, [0.01, 0.05]))
    limit = np.quantile(past, 0.05)
    score = np.where(IID[400:] < limit, law.logpdf(IID[400:]), law.logsf(limit)).mean()
    assert skewed.comparisons[2].scores["regular"] == pytest.approx(score, rel=0.01)


def test_test_statistics():
    rng = np.random.default_rng(2)
    d = np.convolve(rng.normal(0.1, size=1200), [1, 0.5])
    newey_west = sm.OLS(d, np.ones(d.size)).fit(cov_type="HAC", cov_kwds={"maxlags": 6})
    assert backtest.diebold_mariano(d) == pytest.approx(newey_west.tvalues[0])
    hits = np.repeat(rng.random(500) < 0.03, 2)
    number = stats.power_divergence([hits.sum(), 1000 - hits.sum()], [20, 980], lambda_=0)
    runs = stats.chi2_contingency(stats.contingency.crosstab(hits[:-1], hits[1:]).count, correction=False, lambda_=0)
    expected = number.pvalue, stats.chi2.sf(number.statistic + runs.statistic, 2)
    assert backtest.coverage_tests(hits, 0.02) == pytest.approx(expected, rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        (data("eu_stock_indices.csv").DAX, {}, "look like prices"),
        (IBM[:100], {}, "at least 250"),
        (IBM, {"censor_quantile": 0.01}, "Too few uncensored"),
        (np.zeros(300), {}, "constant"),
        (np.r_[np.zeros(400), 1.0], {"posterior": "regular", "model": "gas-t"}, "sampler failed"),
    ],
)
def test_bad_input(x, options, message):
    with pytest.raises(TailcoreError, match=message):
        risk_forecast(x, **options)


def test_a_component_on_copies_of_one_draw_stays_proper():
    x = np.random.default_rng(0).normal(size=(400, 3))
    x[:100, :2] = 3.1, 2.7  # they share θ₁, as the chains of one regular draw do
    start = Mixture.of(np.ones(2), np.array([[0.0, 0, 0], [3, 3, 0]]), np.array([np.eye(3)] * 2), np.array([5.0, 5]))
    fitted = start.refitted(x, np.ones(400)).refitted(x, np.ones(400))
    assert np.linalg.cond(fitted.scales).max() < 1e10
    assert np.exp(fitted.log_weights[:, 0]) == pytest.approx([0.75, 0.25], abs=0.01)

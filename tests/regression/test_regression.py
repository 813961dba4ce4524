import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import optimize, stats

from tailcore import TailcoreError, tail_regression
from tailcore.regression.estimators import bandwidth
from tailcore.regression.solver import Problem
from tailcore.regression.weights import efficiencies, weights
from tests.support import data, reference

KNOWN, QUICK = reference("regression.json"), {"replicates": 0, "splits": 0}
WAVES, LUMBER = data("wavesurge.csv"), data("lumber_simulated.csv")


def values(quantities):
    return [q.estimate for q in quantities]


@pytest.mark.parametrize("name", ["wavesurge", "innsbruck_rain"])
def test_matches_r(name):
    known, frame = KNOWN[name], data(f"{name}.csv")
    response, covariates = known["model"].split(" ~ ")
    y, x, taus = frame[response], frame[covariates.split(" + ")], np.array(known["taus"])
    fit = tail_regression(y, x, **QUICK)
    assert np.array([[f.intercept, *values(f.slopes)] for f in fit.local]) == pytest.approx(
        np.array(known["rq_coef"]), rel=1e-8
    )
    assert [f.objective for f in fit.local] == pytest.approx(known["rq_objective"], rel=1e-9)
    crq = [*fit.intercepts["crq"], *values(fit.slopes["crq"])]
    assert crq == pytest.approx(known["crq"]["intercepts"] + known["crq"]["slope"], rel=1e-8)
    assert Problem.of(x, y).losses(taus, crq[:5], crq[5:]).mean() == pytest.approx(known["crq"]["objective"], rel=1e-9)
    # R's optimiser stopped 1.1e-4 short on wavesurge, so its answer is first polished on SciPy's likelihood.
    residuals = y - np.c_[np.ones(y.size), x] @ known["rq_coef"][0]
    excesses, start = residuals[residuals > 1e-7], [known["gpd"]["xi"], known["gpd"]["sigma"]]
    best = optimize.minimize(
        lambda v: stats.genpareto.nnlf((v[0], 0, v[1]), excesses), start, method="Nelder-Mead", tol=1e-10
    )
    assert (excesses.size, best.fun) == (known["gpd"]["n_exc"], pytest.approx(known["gpd"]["nll"], abs=1e-5))
    assert fit.shape.estimate == pytest.approx(best.x[0], abs=1e-6)
    assert values(fit.slopes["qae"] + fit.slopes["owqae"]) == pytest.approx(
        known["qae_slope"] + known["owqae_slope"], rel=1e-4
    )
    assert fit.equal_slopes_p == pytest.approx(known["wald_nid"]["pvalue"], abs=1e-4)
    assert [bandwidth(tau, fit.n) for tau in taus] == pytest.approx(known["hall_sheather_h"])


@pytest.mark.parametrize("row", KNOWN["weights"]["rows"])
def test_weight_tables(row):
    taus = np.array(KNOWN["weights"]["taus"])
    found, efficiency = weights(taus, row["xi"]), efficiencies(taus, row["xi"])
    for name, key in (("owqae", "varpi_opt"), ("owcrq", "omega_opt"), ("wcrq_plus", "omega_sub")):
        assert found[name] == pytest.approx(row[key], abs=1e-9)
    expected = {"qae": row["are_QAE"], "crq": row["are_CRQ"], "wcrq_plus": row["are_WCRQplus"], "owqae": 1, "owcrq": 1}
    assert efficiency == pytest.approx(expected)


def test_the_start_does_not_decide_among_equal_minima():
    rng, taus = np.random.default_rng(3), np.array([0.8])
    problem = Problem.of(np.eye(3)[np.arange(150) % 3, 1:], rng.normal(size=150))
    found = [problem.solve(taus, slopes=start) for start in rng.normal(size=(8, 2))]
    assert np.ptp(found, axis=0) == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("kind", ["heavy", "heteroscedastic", "tied", "leverage"])
@pytest.mark.parametrize("seed", range(6))
def test_the_fast_solver_reaches_the_full_program(kind, seed, monkeypatch):
    rng = np.random.default_rng(seed)
    n, p = rng.choice([60, 500, 1500]), rng.integers(1, 5)
    x = rng.integers(0, 3, (n, p)) if kind == "tied" else rng.standard_t(1.5 if kind == "leverage" else 30, (n, p))
    noise = {"heavy": rng.standard_cauchy(n), "tied": rng.integers(0, 4, n)}.get(
        kind, rng.normal(size=n) * np.exp(np.tanh(x[:, 0]))
    )
    problem = Problem.of(x, x.sum(axis=1) + noise).weighted(rng.poisson(2, n))
    taus, w = np.array([0.8, 0.9, 0.95, 0.99])[-1 - seed % 4 :], rng.uniform(0.01, 1, 1 + seed % 4)
    full = problem.full_program(taus, w)
    monkeypatch.delattr(Problem, "full_program")
    fast = problem.solve(taus, w)
    ours, theirs = (w @ problem.losses(taus, theta[: taus.size], theta[taus.size :]) for theta in (fast, full))
    assert ours == pytest.approx(theirs, rel=1e-8)


def test_the_one_step_estimator_follows_equation_2_10():
    rng = np.random.default_rng(1)
    x = rng.normal(size=1001)
    y = x + rng.standard_t(2, x.size)
    fit = tail_regression(y, x, **QUICK)
    residuals = y - x * fit.slopes["wcrq_plus"][0].estimate
    width = 0.9 * stats.iqr(residuals) / 1.34 * x.size**-0.2
    a, b = 0, 0
    for k, (tau, w, level) in enumerate(zip(fit.tau, fit.weights["owcrq"], fit.intercepts["wcrq_plus"], strict=True)):
        z = np.c_[np.tile(np.eye(5)[k], (x.size, 1)), x]
        a += w * z.T @ ((residuals < level - 1e-9) - tau)
        b += w * z.T @ z * stats.norm.pdf(level, residuals, width).mean()
    assert fit.weights["wcrq_plus"] == (1, 0, 0, 0, 0)
    assert fit.slopes["owcrq"][0].estimate == pytest.approx(
        fit.slopes["wcrq_plus"][0].estimate - np.linalg.solve(b, a)[-1]
    )


def test_mirroring_units_and_row_order():
    options = {"replicates": 40, "splits": 4}
    upper = tail_regression(WAVES.surge_m, WAVES.wave_m, [0.9, 0.95, 0.98], **options)
    lower = tail_regression(-1024 * WAVES.surge_m[::-1], WAVES.wave_m[::-1], [0.1, 0.05, 0.02], **options)
    for name, (slope,) in upper.slopes.items():
        (mirrored,) = lower.slopes[name]
        assert (mirrored.estimate, mirrored.lower) == pytest.approx((-1024 * slope.estimate, -1024 * slope.upper))
    assert (lower.equal_slopes_p, lower.shape.estimate) == pytest.approx((upper.equal_slopes_p, upper.shape.estimate))
    assert values(lower.prediction_error["crq"]) == pytest.approx(
        1024 * np.array(values(upper.prediction_error["crq"]))
    )


def test_categories_and_predictions_match_statsmodels():
    at = {"stiffness_gpa": 11, "grade": "select"}
    fit = tail_regression(LUMBER.strength_mpa, LUMBER[list(at)], [0.052, 0.1], at=at, replicates=100, splits=0)
    peer = sm.formula.quantreg("strength_mpa ~ stiffness_gpa + grade", LUMBER).fit(0.052, max_iter=10_000)
    predicted = fit.predictions["local"][0]
    assert predicted.estimate == pytest.approx(peer.predict(pd.DataFrame([at | {"grade": "Select"}]))[0], rel=1e-4)
    assert predicted.lower < predicted.estimate < predicted.upper


def test_bootstrap_error_and_prediction_error_match_theory():
    rng = np.random.default_rng(2)
    x = rng.normal(size=20_000)
    fit = tail_regression(x + rng.normal(size=x.size), x, 0.9, replicates=200, splits=10)
    density = stats.norm.pdf(stats.norm.ppf(0.9))
    assert fit.slopes["qae"][0].se == pytest.approx(0.3 / density / x.size**0.5, rel=0.25)
    assert fit.prediction_error["local"][0].estimate == pytest.approx(10_000 * density, rel=0.03)


def test_unequal_slopes_and_missing_rows_are_reported():
    rng = np.random.default_rng(3)
    x = rng.uniform(1, 5, 5000)
    notes = tail_regression(np.r_[np.nan, (x * rng.exponential(size=x.size))[1:]], x, [0.7, 0.8, 0.95], **QUICK).notes
    assert notes[0].startswith("Left out 1 row")
    assert "rejects a common slope" in notes[1]


@pytest.mark.parametrize(
    ("covariates", "tau", "message"),
    [
        ({"a": WAVES.wave_m, "c": WAVES.wave_m**2, "b": 1 - 2 * WAVES.wave_m}, None, "collinear: a, b"),
        ({"a": WAVES.wave_m, "b": 0 * WAVES.wave_m}, None, "b is constant"),
        (WAVES.wave_m, 0.9999, "a level of 0.9989 would do"),
        (WAVES.wave_m[:9], None, "9 rows"),
    ],
)
def test_bad_input(covariates, tau, message):
    with pytest.raises(TailcoreError, match=message):
        tail_regression(WAVES.surge_m, covariates, tau)

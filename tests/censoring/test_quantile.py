import dataclasses

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from tailcore import TailcoreError, censored_quantile
from tailcore._common import threads
from tailcore.censoring import choice
from tailcore.censoring.explore import censoring_path, compare, empirical_interval
from tailcore.censoring.model import FAMILIES, CensoredModel, uncensored_count
from tailcore.distributions.gumbel_kernels import extreme_value_mle
from tests.support import data, reference_sets

KINDS = ["packaged", "external"]
SAMPLE = 6 * np.random.default_rng(0).weibull(5, 200)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("family", FAMILIES)
def test_fits_match_r(kind, family):
    tolerance = 1e-5 if family == "gamma" else 1e-6
    for entry, x in reference_sets(kind):
        for fit in entry["fits"]:
            expected = fit["gumbel_min" if family == "gumbel" else family]
            q05, q01 = (censored_quantile(x, p, r=fit["r"], family=family, replicates=0) for p in (0.05, 0.01))
            found = {
                **q05.parameters,
                "loglik": q05.log_likelihood,
                "q05": float(q05.quantile),
                "q01": float(q01.quantile),
            }
            assert found == pytest.approx(expected, rel=tolerance)
            assert (q05.m, q05.fits[0].censoring_point) == (fit["m"], pytest.approx(fit["threshold"]))


@pytest.mark.parametrize("kind", KINDS)
def test_both_rules_match_r(kind):
    for entry, x in reference_sets(kind):
        result = censored_quantile(x, method="gac", replicates=0)
        assert result.m == entry["gac"]["chosen_m"]
        assert result.quantile.estimate == pytest.approx(entry["gac"]["estimate"], rel=1e-6)
        if "lowess" in entry["gac"]:
            assert choice.gac(result._model, 0.05).smooth == pytest.approx(entry["gac"]["lowess"], rel=1e-6)
        bac = entry["bac"]
        scores = choice.bac(result._model, 0.05, np.array(bac["r"]), np.array(bac["m"]), 5000, seed=1)
        assert scores.rmse == pytest.approx(bac["rmse"], rel=0.05)


def test_heavy_censoring_beyond_the_last_failure():
    location, shape = extreme_value_mle(np.log([1.0, 2, 3, 4, 5]), np.ones(5), np.log(6), 100.0, False, 0.0)
    assert (shape, np.exp(location)) == pytest.approx((1.2155449, 71.83222), rel=1e-7)


@pytest.mark.parametrize(
    ("family", "law"), [("weibull", stats.weibull_min), ("lognormal", stats.lognorm), ("gamma", stats.gamma)]
)
@pytest.mark.parametrize("m", [20, 120, 200])
def test_upper_tail_maximises_the_left_censored_likelihood(family, law, m):
    top = np.sort(SAMPLE)[-m:]

    def loss(logs):
        frozen = law(np.exp(logs[0]), scale=np.exp(logs[1]))
        return -frozen.logpdf(top).sum() - (200 - m) * frozen.logcdf(top[0])

    shape, _, scale = law.fit(SAMPLE, floc=0)
    best = optimize.minimize(
        loss, np.log([shape, scale]), method="Nelder-Mead", options={"xatol": 1e-7, "fatol": 1e-10}
    )
    result = censored_quantile(SAMPLE, r=m / 200, family=family, tail="upper", replicates=0)
    assert result.log_likelihood == pytest.approx(-best.fun, abs=1e-7)
    assert result.quantile.estimate == pytest.approx(
        law.ppf(0.95, np.exp(best.x[0]), scale=np.exp(best.x[1])), rel=1e-6
    )


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("method", ["fixed", "gac", "bac", "average"])
def test_units_row_order_and_mirroring(family, method):
    def fit(x, **options):
        return np.array(
            dataclasses.astuple(censored_quantile(x, method=method, family=family, replicates=100, **options).quantile)
        )

    base = fit(SAMPLE)
    for factor in (1e-6, 1e9):
        assert fit(SAMPLE * factor) / factor == pytest.approx(base, rel=1e-7)
    assert (fit(SAMPLE[::-1]) == base).all()
    assert fit(-SAMPLE, tail="upper")[[0, 2, 1, 3]] * [-1, -1, -1, 1] == pytest.approx(base, rel=1e-9)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("tail", ["lower", "upper"])
def test_no_fit_fails_along_the_path(family, tail):
    rng = np.random.default_rng(1)
    for i in range(100):
        x = rng.lognormal(1.976, (0.29, 0.01, 1.5)[i % 3], 300)
        assert np.isfinite(CensoredModel.of(x, family, tail).fit(np.arange(3, 301))).all()


@pytest.mark.parametrize("family", FAMILIES)
def test_multiplicities_equal_an_explicit_resample(family):
    model, sizes = CensoredModel.of(SAMPLE, family, "lower"), np.array([20, 21, 60, 200])
    counts = np.random.default_rng(2).multinomial(200, np.full(200, 1 / 200), 5)
    for row, theta in zip(counts, model._fit(counts, sizes), strict=True):
        assert theta == pytest.approx(CensoredModel.of(np.repeat(model.x, row), family, "lower").fit(sizes), rel=1e-6)


def test_bootstrap_error_is_close_to_the_sampling_error():
    rng = np.random.default_rng(3)
    errors = [censored_quantile(rng.weibull(7, 300), r=0.3, replicates=200).quantile.se for _ in range(200)]
    estimates = [float(censored_quantile(rng.weibull(7, 300), r=0.3, replicates=0).quantile) for _ in range(3000)]
    assert np.mean(errors) == pytest.approx(np.std(estimates), rel=0.06)


def test_threads_do_not_change_the_answer_but_the_seed_does(monkeypatch):
    monkeypatch.setattr(threads, "workers", lambda: 4)
    many = censored_quantile(SAMPLE, method="bac").quantile
    monkeypatch.setattr(threads, "workers", lambda: 1)
    assert censored_quantile(SAMPLE, method="bac").quantile == many
    assert censored_quantile(SAMPLE, method="bac", seed=2).quantile != many


def test_average_is_the_mean_of_five_fits():
    fits = [censored_quantile(SAMPLE, r=r / 10, replicates=0).quantile.estimate for r in range(1, 6)]
    assert censored_quantile(SAMPLE, method="average", replicates=0).quantile.estimate == pytest.approx(np.mean(fits))


def test_m_is_exact():
    assert all(uncensored_count(k / 100, n) == k * n // 100 for k in range(1, 101) for n in range(1, 400))
    assert all(uncensored_count(m / 2524, 2524) == m for m in range(2525))


def test_path_and_comparison_agree_with_single_fits():
    result = censored_quantile(SAMPLE, r=0.37, replicates=100)
    path = censoring_path(result._model, 0.05)
    assert path.estimates[path.r == 0.37] == pytest.approx(result.quantile.estimate)
    rows = {row.name: row.quantile.estimate for row in compare(result)}
    assert rows["Censored Gamma"] == pytest.approx(float(censored_quantile(SAMPLE, r=0.37, family="gamma").quantile))
    assert rows["Uncensored Weibull"] == pytest.approx(
        stats.weibull_min.ppf(0.05, *stats.weibull_min.fit(SAMPLE, floc=0)), rel=1e-4
    )


def test_empirical_interval_matches_scipy():
    expected = stats.quantile_test(SAMPLE, p=0.05).confidence_interval(0.95)
    found = empirical_interval(SAMPLE, 0.05, 0.95)
    assert (found.lower, found.upper) == tuple(expected)
    assert empirical_interval(SAMPLE[:30], 0.05, 0.95).lower is None


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        (SAMPLE[:12], {}, "at least 30, not 12"),
        ([], {}, "at least 30, not 0"),
        ([*SAMPLE, 0, -1], {}, "2 are zero or negative"),
        ([*SAMPLE, np.inf], {}, "infinite"),
        ([1.0] * 50 + list(SAMPLE + 2), {}, "all equal .* at least 0.204"),
        ([2.0] * 50, {}, "All 50 values are equal"),
        (["a", "b"], {}, "numbers only"),
        (np.ones((40, 2)), {}, "one column"),
        (SAMPLE, {"p": 5}, "p must be above 0 and below 1"),
        (SAMPLE, {"r": 1.5}, "r must be"),
        (SAMPLE, {"family": "normal"}, "one of weibull"),
        (SAMPLE, {"replicates": 10**9}, "100,000"),
        (SAMPLE[:15], {"method": "gac"}, "at least 21"),
    ],
)
def test_bad_input_names_its_cause(values, options, message):
    with pytest.raises(TailcoreError, match=message):
        censored_quantile(values, **options)


@pytest.mark.parametrize(
    ("values", "options", "note"),
    [
        (SAMPLE, {"p": 0.2, "r": 0.2}, "not below r"),
        (pd.Series([*SAMPLE, None], dtype="Float64"), {}, "1 row with a missing value"),
        (SAMPLE, {"method": "bac", "interval": "model"}, "treats the chosen r as fixed"),
        (SAMPLE[:30], {"interval": "model"}, "resamples could not be fitted"),
        (data("yarn_strength.csv").strength, {"family": "gumbel", "r": 1}, "allows negative"),
        (data("bofors_steel.csv").strength, {}, "distinct values"),
    ],
)
def test_doubts_are_noted(values, options, note):
    assert note in " ".join(censored_quantile(values, **options).notes)


def test_a_sound_result_has_no_notes_and_reads_well():
    result = censored_quantile(list(SAMPLE))
    assert result.notes == ()
    assert "5th percentile" in repr(result)
    assert result.to_frame().loc[0, "upper"] == result.quantile.upper

import numpy as np
import pytest
from scipy import stats

from tailcore import TailcoreError, peaks_over_threshold
from tailcore.distributions.gpd import Gpd
from tailcore.extremes import explore, rules
from tests.support import data, reference

REFERENCE = reference("extremes.json")
SETS = {"danish": data("danish.csv").loss_mdkk.to_numpy(), "rain": data("rain.csv").rain_mm.to_numpy()}
DANISH = SETS["danish"]


def limits(quantity):
    return [quantity.lower, quantity.upper]


@pytest.mark.parametrize("unit", [1, 1000, 1e6])
@pytest.mark.parametrize("name", REFERENCE["gpd"])
def test_fits_and_intervals_match_r(name, unit):
    known = REFERENCE["gpd"][name]
    years = [level["years"] for level in known.get("return_levels", [])]
    levels, x = [q["p"] for q in known["quantiles"]], unit * SETS[name.split("_")[0]]
    fit = peaks_over_threshold(
        x, unit * known["threshold"], levels, per_year=365, return_period=years, interval="model", replicates=0
    )
    assert fit.exceedances == known["n_exceed"]
    assert (fit.shape.estimate, fit.scale.estimate / unit) == pytest.approx((known["shape"], known["scale"]), rel=1e-5)
    assert fit.log_likelihood + fit.exceedances * np.log(unit) == pytest.approx(known["loglik"], rel=1e-8)
    assert (fit.shape.se, fit.scale.se / unit) == pytest.approx((known["se_shape"], known["se_scale"]), rel=1e-4)
    assert limits(fit.shape) == pytest.approx(known["shape_profile_ci95"], rel=1e-3)
    assert np.divide(limits(fit.scale), unit) == pytest.approx(known["scale_profile_ci95"], rel=1e-4)
    for ours, theirs in zip(
        fit.quantiles + fit.return_levels, known["quantiles"] + known.get("return_levels", []), strict=False
    ):
        assert ours.estimate / unit == pytest.approx(theirs["estimate"], rel=1e-5)
        assert np.divide(limits(ours), unit) == pytest.approx(theirs["profile_ci95"], rel=1e-4)
        assert ours.se / unit == pytest.approx(theirs["se_delta_rate_fixed"], rel=1e-3)


@pytest.mark.parametrize("name", SETS)
def test_mean_excess(name):
    known = REFERENCE["mean_excess"][name]
    curve = explore.mean_excess(SETS[name], np.array([row["threshold"] for row in known], float))
    assert curve.estimate == pytest.approx([row["mean_excess"] for row in known])
    assert (curve.upper - curve.estimate) / stats.norm.isf(0.025) == pytest.approx([row["se"] for row in known])


@pytest.mark.parametrize("known", REFERENCE["extremal_index"]["rain"])
def test_declustering(known):
    for runs in known["runs"]:
        fit = peaks_over_threshold(SETS["rain"], known["threshold"], run_length=runs["run_length"], replicates=0)
        assert (fit.clusters, fit.extremal_index) == (runs["n_clusters"], pytest.approx(known["ferro_segers"]))


@pytest.mark.parametrize("shape", [-0.8, -0.4, 0, 1e-7, 0.5, 3])
def test_no_regular_fit_by_scipy_is_better(shape):
    for y in stats.genpareto.rvs(shape, size=(8, 40), random_state=2):
        fit, (other, _, scale) = Gpd.fit(y), stats.genpareto.fit(y, floc=0)
        assert fit.log_likelihood >= stats.genpareto.logpdf(y, other, 0, scale).sum() - 1e-7 or other < -1


def test_shortfall_and_test_statistic_match_scipy():
    fit = peaks_over_threshold(DANISH, 10, 0.999)
    law = stats.genpareto(fit.shape.estimate, 10, fit.scale.estimate)
    assert fit.expected_shortfall[0].estimate == pytest.approx(
        law.expect(lb=fit.quantiles[0].estimate, conditional=True)
    )
    known = dict(zip(("c", "loc", "scale"), law.args, strict=True))
    test = stats.goodness_of_fit(stats.genpareto, DANISH[DANISH > 10], known_params=known, n_mc_samples=1, rng=1)
    assert fit.anderson_darling == pytest.approx(test.statistic)
    assert (
        fit.anderson_darling_p
        > 0.05
        > peaks_over_threshold(np.random.default_rng(0).gamma(3, size=500), 0).anderson_darling_p
    )


def test_the_lower_tail_mirrors_the_upper():
    upper, lower = peaks_over_threshold(DANISH, 10, 0.999), peaks_over_threshold(-DANISH, -10, 0.001, tail="lower")
    assert lower.shape == upper.shape
    assert limits(lower.quantiles[0]) == pytest.approx([-upper.quantiles[0].upper, -upper.quantiles[0].lower])


def test_eqd_finds_a_sharp_threshold():
    rng = np.random.default_rng(4)
    x = np.r_[rng.uniform(0.5, 1, 200), 1 + stats.genpareto.rvs(0.1, scale=0.5, size=1000, random_state=rng)]
    assert 0.95 < peaks_over_threshold(x, "eqd", replicates=0).threshold < 1.25
    assert rules.eqd(np.sort(1e3 * x), 1).best == pytest.approx(1e3 * rules.eqd(np.sort(x), 1).best)
    assert peaks_over_threshold(x, "reiss-thomas", replicates=0).threshold > 0.9


def test_old_and_shared_dates():
    dates = np.repeat(np.arange("1500-01", "1600-01", dtype="datetime64[M]"), 2)
    fit = peaks_over_threshold(np.random.default_rng(0).exponential(size=2400), 2, dates=dates, replicates=0)
    assert (fit.n, fit.per_year) == (2400, pytest.approx(24, rel=1e-4))


def test_a_boundary_shape_has_a_fit_and_no_interval():
    fit = peaks_over_threshold(np.linspace(0, 1, 200) ** 0.5, 0.5, interval="model")
    assert (fit.shape.estimate, fit.shape.se, fit.quantiles[0].upper) == (-1, None, None)
    assert any("boundary" in note for note in fit.notes)
    guarded = peaks_over_threshold(np.linspace(0, 1, 200) ** 0.5, 0.5).quantiles[0]
    assert 0.95 < guarded.lower < 0.99**0.5 < guarded.upper < 1.05


def test_a_bad_threshold_does_not_break_the_path():
    assert explore.threshold_path(DANISH, np.array([5, 10, 200, 999.0]), 0).thresholds.tolist() == [5, 10]


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        (DANISH, {"threshold": 300}, "maximum is 263.25"),
        (DANISH, {"threshold": 150}, "at least 5, not 2"),
        (DANISH, {"threshold": 10, "p": 0.9}, "lies below the threshold"),
        (DANISH, {"threshold": 10, "return_period": 50}, "per year"),
        ([1, 2, 3] * 50, {"threshold": 1}, "tied"),
    ],
)
def test_bad_input(x, options, message):
    with pytest.raises(TailcoreError, match=message):
        peaks_over_threshold(x, **options)

"""Covariates, other fits, caps and groups. The values from R are in `tests/cases/extremes.json`."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import tailcore
from tailcore import TailcoreError, block_maxima, peaks_over_threshold
from tailcore.distributions import fitter
from tailcore.distributions.extreme_fit import ExtremeFit
from tailcore.distributions.laws import GEV, GPD, GUMBEL_MAXIMUM
from tests.support import data, data_path

VENICE, WIND, CLAIMS = data("venice.csv"), data("irish_wind.csv"), data("lossalae.csv")
SEA, YEAR, DAYS = VENICE.level1_cm, VENICE[["year"]], pd.to_datetime(WIND.date)


def ends(q):
    return np.array([q.estimate, q.lower, q.upper], float)


def said(result):
    return " ".join(result.notes)


@pytest.mark.parametrize("law", [GEV, GUMBEL_MAXIMUM, GPD], ids=lambda law: law.label)
def test_the_kernel_agrees_with_the_general_fitter(law):
    rng = np.random.default_rng(2)
    t, side = rng.uniform(1900, 2000, 200), 1 if law is GPD else -1
    sample = fitter.Sample.of(rng.gamma(2, size=200) * t / 1000, censored=side * (rng.random(200) < 0.1))
    quick, general = ExtremeFit.of(law, sample, {"t": t}, {"scale": ["t"]}), fitter.fit(law, sample, {"scale": t})
    assert quick.log_likelihood == pytest.approx(general.log_likelihood, abs=1e-8)
    assert quick.moved({"t": t.mean()}).parameters[1] == pytest.approx(general.parameters[1], rel=1e-5)
    assert quick.plain_log_likelihood == pytest.approx(fitter.fit(law, sample).log_likelihood, abs=1e-8)


def test_limits_lie_on_scipys_contour():
    fit = block_maxima(SEA, covariates=YEAR, return_period=100, design_life=50, interval="model")
    t, future = (YEAR.year.to_numpy() - 1981) / 50, np.arange(1, 51) / 50

    def life(c, scale, slope):
        return optimize.brentq(
            lambda x: stats.genextreme.logcdf(x, c, slope * future, scale).sum() - np.log(0.9), 0, 1e4
        )

    assert fit.design_life_level.estimate == pytest.approx(225.37, abs=0.005)  # R
    for q, offset, gap in (
        (fit.return_levels[0], lambda c, scale, slope: stats.genextreme.isf(0.01, c, 0, scale), 1e-3),
        (fit.design_life_level, life, 0.02),
    ):
        for limit in (q.lower, q.upper):

            def loss(v, limit=limit, offset=offset):
                return min(-stats.genextreme.logpdf(SEA, v[0], limit - offset(*v) + v[2] * t, v[1]).sum(), 1e9)

            start = min(([c, 14.5, 28] for c in np.linspace(-0.3, 0.2, 11)), key=loss)
            best = optimize.minimize(loss, start, method="Nelder-Mead", options={"xatol": 0.01, "fatol": 1e-4})
            assert 2 * (fit.log_likelihood + best.fun) == pytest.approx(stats.chi2.ppf(0.95, 1), abs=gap)


def test_units_origin_order_and_mirroring():
    plain = block_maxima(SEA, VENICE.year, covariates=YEAR, scale_covariates=YEAR, level=150, design_life=20)
    back = VENICE[::-1]
    moved = {"year": back.year + 1e6}
    other = block_maxima(
        -1e4 * back.level1_cm,
        back.year,
        covariates=moved,
        scale_covariates=moved,
        level=-1.5e6,
        design_life=20,
        tail="lower",
    )
    for read in (lambda r: r.return_levels[1], lambda r: r.slopes["location"][0], lambda r: r.design_life_level):
        assert ends(read(other))[[0, 2, 1]] == pytest.approx(-1e4 * ends(read(plain)), rel=1e-5)
    assert ends(other.slopes["log_scale"][0]) == pytest.approx(ends(plain.slopes["log_scale"][0]), rel=1e-5)
    assert ends(other.levels[0].probability) == pytest.approx(ends(plain.levels[0].probability), rel=1e-4)


def test_a_date_is_a_covariate_in_years():
    dated = block_maxima(WIND.dublin_kn, DAYS, covariates={"date": DAYS}, at={"date": "1970-01-01"})
    yearly = WIND.dublin_kn.groupby(DAYS.dt.year).max()
    assert (
        dated.return_levels == block_maxima(yearly, covariates={"date": yearly.index}, at={"date": 1970}).return_levels
    )


def test_a_trend_is_noted_and_seldom_where_there_is_none():
    assert "There is a trend: the maxima rise over time" in said(block_maxima(SEA, VENICE.year))
    assert "from row to row" in said(block_maxima(SEA))
    assert "There is a trend" not in said(block_maxima(SEA, VENICE.year, covariates=YEAR))
    assert "far outside the data" in said(block_maxima(SEA, covariates=YEAR, at={"year": 2050}))
    fits = [block_maxima(x, VENICE.year) for x in np.random.default_rng(0).gumbel(size=(300, 51))]
    for p in ([fit.time_trend_p for fit in fits], [fit.fit_test_p for fit in fits]):
        assert stats.binomtest(int(np.sum(np.array(p) < 0.05)), 300, 0.05).pvalue > 0.01
    growing = WIND.dublin_kn * np.linspace(1, 1.5, len(WIND))
    assert "There is a trend" in said(peaks_over_threshold(growing, 28, dates=DAYS, replicates=0))


@pytest.mark.parametrize("options", [{"family": "gumbel"}, {"family": "gumbel", "fit": "l-moments"}])
def test_a_wrong_law_is_rejected_and_its_guard_covers(options):
    x = stats.genextreme.ppf(np.random.default_rng(1).permutation(80) / 80 + 1 / 160, -0.4)
    guarded, model = (block_maxima(x, **options, interval=kind) for kind in ("guarded", "model"))
    assert "rejects the fit" in said(guarded)
    assert model.return_levels[1].upper < stats.genextreme.isf(0.01, -0.4) < guarded.return_levels[1].upper


@pytest.mark.parametrize("tail", ["upper", "lower"])
def test_log_pearson_is_scipys_in_either_tail(tail):
    fit, y = block_maxima(SEA, family="lp3", tail=tail, level=90), np.log10(SEA)
    law = stats.pearson3(stats.skew(y, bias=False), y.mean(), y.std())
    level, chance = (law.isf, law.sf) if tail == "upper" else (law.ppf, law.cdf)
    assert (fit.return_levels[1].estimate, fit.shape.estimate) == pytest.approx((10 ** level(0.01), law.args[0]))
    assert fit.levels[0].probability.estimate == pytest.approx(chance(np.log10(90)))
    assert fit.log_likelihood == pytest.approx(np.sum(law.logpdf(y) - np.log(SEA * np.log(10))))


def test_the_largest_may_come_as_a_table_or_as_rows():
    table = VENICE.iloc[:, 1:4]
    long = block_maxima(table.to_numpy().ravel(), block=3, largest=2)
    assert long.return_levels == block_maxima(table, largest=2).return_levels != block_maxima(SEA).return_levels


def test_a_level_and_its_chance_agree():
    options = {"dates": DAYS, "replicates": 0, "return_period": 30}
    for more in ({"run_length": 2}, {"seasonal": True}, {"seasonal": True, "covariates": {"t": DAYS}}):
        (level,) = peaks_over_threshold(WIND.dublin_kn, 20, **options, **more).return_levels
        found = peaks_over_threshold(WIND.dublin_kn, 20, level=[level.estimate, level.lower], **options, **more).levels
        assert (found[0].return_period.estimate, found[1].return_period.upper) == pytest.approx((30, 30), rel=1e-4)
    (q,) = tailcore.threshold_posterior(CLAIMS.alae_usd, 0.999, draws=5000).quantiles
    (found,) = tailcore.threshold_posterior(CLAIMS.alae_usd, level=q.estimate, per_year=100, draws=5000).levels
    assert (found.probability.estimate, found.return_period.estimate) == pytest.approx((0.001, 10), rel=0.02)


def test_a_seasonal_shortfall_and_a_design_life_by_quadrature():
    fit = peaks_over_threshold(WIND.dublin_kn, 20, [0.999], dates=DAYS, seasonal=True, replicates=0)
    rare, weights = np.polynomial.laguerre.laggauss(8)
    levels = [fit.return_level(np.exp(t) * 1000 / fit.per_year).estimate for t in rare]
    assert fit.expected_shortfall[0].estimate == pytest.approx(weights @ levels, rel=1e-4)
    fit = peaks_over_threshold(WIND.dublin_kn, 20, dates=DAYS, covariates={"t": DAYS}, design_life=30, replicates=0)
    scales = fit.scale.estimate * np.exp(fit.slopes["log_scale"][0].estimate * np.arange(1, 31))
    passes = stats.genpareto.sf(fit.design_life_level.estimate, fit.shape.estimate, 20, scales).sum()
    assert passes * fit.per_year * fit.exceedances / fit.n == pytest.approx(-np.log(0.9))


def test_caps_with_counts_and_mirrored():
    rows = CLAIMS.groupby(["loss_usd", "capped"]).size().reset_index(name="n")
    plain = peaks_over_threshold(CLAIMS.loss_usd, 1e5, censored=CLAIMS.capped, interval="model")
    other = peaks_over_threshold(
        -rows.loss_usd, -1e5, censored=-rows.capped, counts=rows.n, tail="lower", interval="model"
    )
    assert -ends(other.quantiles[1])[[0, 2, 1]] == pytest.approx(ends(plain.quantiles[1]))


def test_groups_are_fitted_alone_and_a_failure_is_reported():
    x, labels = np.r_[SEA, SEA + 10, 1, 2], ["a"] * 51 + ["b"] * 51 + ["c"] * 2
    for function in (block_maxima, tailcore.censored_quantile, peaks_over_threshold):
        result = function(x, groups=labels)
        a, b, c = result.groups
        assert (a.result, b.tail, c.result) == (function(SEA), a.tail, None)
        assert "Too few" in c.error and "Group c has no result" in said(result)
        assert result.to_frame().estimate.tolist()[:2] == [a.headline[1].estimate, b.headline[1].estimate]
        assert pickle.loads(pickle.dumps(result)) == result
        assert len(tailcore.plot(result).layout.yaxis.ticktext) == 2


def test_stacked_stations_are_groups_and_replay(cli, tmp_path):
    options = "--stack", "--column", "dublin_kn", "--column", "shannon_kn", "--date", "date", "--json"
    files = "--save", tmp_path / "a", "--report", tmp_path / "b", "--excel", tmp_path / "c"
    groups = cli("block-maxima", data_path("irish_wind.csv"), *options, *files).json["results"]["groups"]
    assert [group["name"] for group in groups] == ["dublin_kn", "shannon_kn"]
    assert groups[1]["shape"]["estimate"] == block_maxima(WIND.shannon_kn, DAYS).shape.estimate
    assert cli("replay", tmp_path / "a").code == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"covariates": {"a": [3] * 51}}, "covariate a is constant"),
        ({"covariates": {"a": YEAR.year, "b": 2 * YEAR.year}}, "collinear"),
        ({"covariates": YEAR, "block": 5}, "Too few blocks: a fit of 4 parameters"),
        ({"covariates": YEAR, "fit": "l-moments"}, "do not combine with L-moments"),
        ({"covariates": YEAR, "at": {"soi": 1}}, "the covariates are: year"),
        ({"covariates": {"a": SEA}}, "did not converge"),
        ({"family": "lp3", "largest": 2}, "do not combine with the log-Pearson"),
        ({"largest": 2}, "No block holds 2"),
        ({"block": 2, "year_starts": 4}, "only to blocks of a year"),
        ({"block": "month"}, "month need dates"),
    ],
)
def test_the_cause_is_named(options, message):
    with pytest.raises(TailcoreError, match=message):
        block_maxima(SEA, **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"seasonal": True}, "needs dates"),
        ({"censored": CLAIMS.capped, "run_length": 1}, "does not combine"),
        ({"censored": -CLAIMS.capped}, "may truly lie inside"),
        ({"censored": CLAIMS.loss_usd > 1e5}, "not capped"),
        ({"design_life": 50}, "values per year"),
    ],
)
def test_the_cause_is_named_for_peaks(options, message):
    with pytest.raises(TailcoreError, match=message):
        peaks_over_threshold(CLAIMS.loss_usd, 1e5, **options)

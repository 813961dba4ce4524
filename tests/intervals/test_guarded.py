"""Guarded intervals as users get them. The full simulation is `tailcore study coverage`."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import tailcore
from tailcore import analyses, studies
from tailcore.censoring.quantile import guarded_quantile
from tailcore.risk import forecast
from tailcore.studies import check, engine
from tailcore.studies.populations import uniforms
from tests.commands import arguments
from tests.support import ROOT, data, run_of

CELLS = {scenario.key.rsplit(",", 1)[0]: scenario for scenario in studies.load("coverage").scenarios((), ())}


def case(name):
    return pd.read_csv(ROOT / "tests" / "cases" / name).iloc[:, -1].to_numpy()


def ends(q):
    return np.array([q.estimate, q.lower, q.upper], float)


@pytest.mark.parametrize(
    ("cell", "samples"),
    [
        ("lower-tail, lognormal, n = 40", 200),
        ("lower-tail, lognormal, n = 2500", 150),
        ("lower-tail, weibull, autoregression, n = 300", 100),
        ("threshold, at 0.95, pareto, n = 2000", 100),
        ("threshold, at 0.95 with a run length, pareto, storms, n = 2000", 80),
        ("block-maxima, gumbel, autoregression, n = 300", 80),
        ("stable-dependence, student, n = 200", 40),
    ],
)
def test_the_guard_covers_where_the_textbook_does_not(cell, samples):
    scenario = CELLS[cell]
    outcomes = engine.replicates_of(scenario.replicate, scenario.key, 7, 0, samples)
    guarded, model = scenario.rows(np.array(outcomes))[:2]
    least = stats.binom.ppf(0.005, samples, 0.95) / samples
    assert model["coverage"] < least <= guarded["coverage"]
    assert guarded["open"] < 0.1


def test_the_study_reaches_every_analysis(cli, tmp_path):
    assert {key.split(",")[0] for key in CELLS} == set(analyses.NAMES)
    for name in (
        "design-values, p = 0.1 at 95%, lognormal",
        "design-values, CMH-17, lognormal",
        "proof loads, weibull",
        "strength-class, lognormal",
        "a trend, heavy",
        "with chance, lognormal",
        "posterior, normal",
        "risk, iid, normal",
        "regression, normal, growing",
        "tail-dependence, student",
        "within the data, gaussian 0.8",
    ):
        options = "--model", name, "--n", 200, "--replicates", 2, "--jobs", 1, "--checkpoints", tmp_path, "--json"
        rows = cli("study", "coverage", *options).json["results"]["rows"]
        assert {row["estimator"] for row in rows} == {"guarded", "model"}
        assert all(row["n"] == 200 and 0 <= row["coverage"] <= 1 for row in rows)


@pytest.mark.parametrize("name", [name for name in analyses.NAMES if name != "strength-class"])
def test_the_kind_of_interval_changes_no_estimate(cli, name):
    def estimates(tree):
        items = tree.items() if isinstance(tree, dict) else enumerate(tree) if isinstance(tree, list) else ()
        return [x for key, item in items for x in ([item] if key == "estimate" else estimates(item))]

    guarded, model = (cli(*arguments(name), *flags, "--json").json for flags in ((), ("--interval", "model")))
    assert (guarded["results"]["interval"], model["results"]["interval"]) == ("guarded", "model")
    assert estimates(guarded["results"]) == estimates(model["results"]) != []
    assert "guarded, model" in cli(*arguments(name), "--interval", "wide").err


HEADLINES = {
    "lower-tail": lambda x, tail: tailcore.censored_quantile(x, tail=tail, replicates=50).quantile,
    "threshold": lambda x, tail: tailcore.peaks_over_threshold(x, tail=tail, replicates=0).quantiles[1],
    "block-maxima": lambda x, tail: tailcore.block_maxima(x[:150], tail=tail).return_levels[1],
}


@pytest.mark.parametrize("name", HEADLINES)
def test_units_sorting_and_mirroring(name):
    x, headline = np.random.default_rng(3).gamma(5, size=150 if name == "block-maxima" else 600), HEADLINES[name]
    for tail in ("upper", "lower"):
        found = ends(headline(x, tail))
        assert ends(headline(370 * x, tail)) == pytest.approx(370 * found, rel=1e-5)
        assert ends(headline(np.sort(x), tail)) == pytest.approx(found, rel=1e-7)
    assert -ends(headline(-x, "upper"))[[0, 2, 1]] == pytest.approx(found, rel=1e-7)


def test_the_study_measures_what_users_get():
    x = np.random.default_rng(1).weibull(5, 200)
    model, default = (
        tailcore.censored_quantile(x, method="average", replicates=50, **kind) for kind in ({"interval": "model"}, {})
    )
    assert guarded_quantile(model) == default.quantile != model.quantile


def test_serial_dependence_widens_a_regression_slope_and_is_noted():
    rng = np.random.default_rng(1)
    x, noise = (uniforms("autoregression", 3000, rng) for _ in range(2))
    y, order = 2 * x + stats.norm.ppf(noise), rng.permutation(3000)
    timed, shuffled = (
        tailcore.tail_regression(y[at], {"x": x[at]}, replicates=50, splits=0) for at in (slice(None), order)
    )
    widths = [np.ptp(ends(fit.slopes["owqae"][0])) for fit in (timed, shuffled)]
    assert shuffled.design_effect == (1,)
    assert 1.2 < widths[0] / widths[1] < 2
    assert any("Neighbouring rows" in note for note in timed.notes)


def test_a_guarded_prediction_holds_the_truth_where_the_spread_grows():
    rng = np.random.default_rng(2)
    x = rng.random(20_000)
    y, truth = (1 + 2 * x) * rng.standard_normal(x.size), 3 * stats.norm.ppf(0.99)
    guarded, model = (
        tailcore.tail_regression(y, {"x": x}, at={"x": 1}, interval=kind, replicates=50, splits=0).predictions["owqae"][
            -1
        ]
        for kind in ("guarded", "model")
    )
    assert guarded.lower < model.upper < truth < guarded.upper


def test_a_posterior_quantile_in_the_centre_is_no_surer_than_counting_allows():
    x = np.random.default_rng(1).standard_normal(1000)
    (level,) = tailcore.threshold_posterior(x, 0.5, threshold_min=1, draws=2000).quantiles
    assert level.upper - level.lower == pytest.approx(3.92 * np.sqrt(np.pi / 2 / 1000), rel=0.25)


@pytest.mark.parametrize("horizon", [1, 5])
def test_the_posterior_interval_of_a_normal_var_is_the_noncentral_ts(horizon):
    y = np.random.default_rng(1).normal(0.1, 2, 400)
    fit = tailcore.risk_forecast(y, "iid", "regular", p=0.05, horizon=horizon, interval="model")
    (var,), (es,), z = fit.value_at_risk, fit.expected_shortfall, stats.norm.ppf(0.95)
    for q, distance in ((var, z), (es, stats.norm.pdf(z) / 0.05)):
        k = stats.nct.ppf([0.975, 0.025], 399, distance / np.sqrt(horizon) * 20) / 20
        exact = horizon * (y.mean() - k * y.std(ddof=1))
        assert [q.lower, q.upper] == pytest.approx(exact, abs=(0.03 if horizon == 1 else 0.15) * np.ptp(exact))
        assert q.se < (q.upper - q.lower) / 20


def test_a_guarded_var_holds_the_truth_under_a_model_that_is_far_off():
    y = stats.t.rvs(3, size=5000, random_state=1)
    model = tailcore.risk_forecast(y, "iid", "regular", p=0.01, interval="model", draws=2000)
    (guarded,) = forecast.with_guard(model).value_at_risk
    assert guarded.lower < stats.t.ppf(0.01, 3) < model.value_at_risk[0].lower


def test_a_run_length_moves_return_levels_and_not_quantiles():
    x = case("storms.csv")
    plain, runs = (tailcore.peaks_over_threshold(x, 4, 0.99, run_length=k, per_year=365, replicates=0) for k in (0, 5))
    assert runs.quantiles[0].estimate == pytest.approx(5.64, abs=0.005)  # SciPy, from all exceedances
    assert (runs.quantiles, runs.expected_shortfall) == (plain.quantiles, plain.expected_shortfall)
    assert runs.exceedance_probability(6) == plain.exceedance_probability(6)
    assert runs.return_level(1).estimate < plain.return_level(1).estimate


def test_the_default_threshold_passes_its_test_and_is_the_pages(cli):
    x = data("danish.csv").iloc[:, -1]
    default, pure = tailcore.peaks_over_threshold(x), tailcore.peaks_over_threshold(x, "eqd")
    assert pure.exceedances == 2076
    assert pure.anderson_darling_p < 0.05 <= default.anderson_darling_p
    assert tailcore.peaks_over_threshold(x, p=(0.999, 0.99), replicates=0).threshold == default.threshold
    assert all(
        setting.opening is None for setting in analyses.load("threshold").settings if setting.name == "threshold"
    )


def test_the_default_threshold_makes_room_for_the_levels_asked_for():
    x = np.random.default_rng(1).exponential(size=1000)
    assert tailcore.peaks_over_threshold(x, p=0.6).quantiles[0].estimate == pytest.approx(-np.log(0.4), rel=0.1)
    assert tailcore.peaks_over_threshold(x, per_year=2, return_period=2).return_levels[0].estimate == pytest.approx(
        np.log(4), rel=0.1
    )


def test_an_impossible_level_is_noted():
    fit = tailcore.block_maxima(case("low_flows.csv"), tail="lower", return_period=(2, 100))
    assert fit.return_levels[1].estimate == pytest.approx(-0.5, abs=0.01)  # R evd
    assert [note[:26] for note in fit.notes if "no value is negative" in note] == ["The 100-block level is -0."]


def test_the_upper_tail_censors_zeros():
    x = case("calm_wind.csv")
    fit = tailcore.censored_quantile(x, 0.99, r=0.2, tail="upper")
    assert list(fit.parameters.values()) == pytest.approx([1.803321, 6.782913], rel=1e-6)  # R survreg
    assert fit.quantile.lower < fit.quantile.estimate < fit.quantile.upper
    assert tailcore.censored_quantile(x, 0.99, "gac", tail="upper", replicates=0).m <= np.sum(x > 0)
    with pytest.raises(tailcore.TailcoreError, match=r"left uncensored\. Lower r to 0\.968"):
        tailcore.censored_quantile(x, 0.99, r=1, tail="upper")


@pytest.mark.parametrize(
    ("family", "tail", "law", "n", "r"),
    [
        ("weibull", "lower", stats.weibull_min(5), 80, 0.1),
        ("weibull", "upper", stats.weibull_min(2), 2000, 0.2),
        ("gamma", "lower", stats.gamma(6), 60, 1),
        ("lognormal", "upper", stats.lognorm(1), 200, 0.3),
        ("gumbel", "upper", stats.gumbel_r(), 200, 0.3),
    ],
)
def test_the_censored_fit_test_has_uniform_p_values_under_its_family(family, tail, law, n, r):
    samples = law.rvs(size=(250, n), random_state=5)
    found = [tailcore.censored_quantile(x, family=family, tail=tail, r=r, replicates=0).fit_test_p for x in samples]
    assert stats.kstest(found, "uniform").pvalue > 0.005


def test_misfit_and_a_pile_at_the_end_are_noted():
    x = data("lumber.csv")["strength_mpa"]
    assert any("test of fit rejects" in note for note in tailcore.censored_quantile(x, r=0.4, replicates=0).notes)
    assert not tailcore.censored_quantile(x, replicates=0).notes
    floored = tailcore.censored_quantile(np.maximum(x, np.sort(x)[11]), replicates=0)
    assert any(note.startswith("12 values are tied at the lowest") for note in floored.notes)


@pytest.mark.parametrize(
    ("name", "file", "column", "settings"),
    [
        ("lower-tail", "yarn_strength.csv", "strength", {}),
        ("threshold", "wavesurge.csv", "surge_m", {"tail": "lower"}),
        ("block-maxima", "portpirie.csv", "sea_level_m", {}),
    ],
)
def test_the_check_draws_from_tails_that_fit_the_data(monkeypatch, name, file, column, settings):
    monkeypatch.setattr(check, "SECONDS", 1e-9)
    run = run_of(name, file, column, **settings)
    content = run.get(run.analysis.check)
    (table,), (chart,) = content.tables.values(), content.charts
    lower, upper = map(float, run.analysis.answer(run).interval.split(" · ")[0].split()[-3::2])
    assert table["true value"].nunique() >= 3
    assert table["true value"].between(lower, upper).all()
    (guarded,) = (layer.x for layer in chart.layers if layer.name == "Guarded")
    assert [f"{share:.0f}%" for share in guarded] == list(table["guarded: caught"])


def test_the_check_counts_what_it_is_given(monkeypatch):
    """The sample's own extremes always catch the median, and two neighbouring values seldom do."""
    monkeypatch.setattr(check, "SECONDS", 1e-9)
    x = np.random.default_rng(1).normal(10, 1, 200)

    def analyse(sample, seed):
        s = np.sort(sample)
        return tailcore.Quantity(s[100], s[0], s[-1]), tailcore.Quantity(s[0], s[0], s[1])

    trials = check.check(x, "upper", 0.5, check.candidates(x, "upper", 50, 0.5), 1, analyse, 1)
    assert {(t.caught["guarded"].estimate, t.caught["model"].estimate) for t in trials} == {(100, 0)}
    assert [t.truth for t in trials] == pytest.approx([np.median(x)] * len(trials), abs=0.05)


def test_a_limit_inside_a_tie_is_noted_and_the_censored_bound_allows_for_it():
    x = np.round(stats.gamma.ppf((np.arange(2000) + 0.5) / 2000, 16.2, scale=0.44) * 4) / 4
    truth, result = stats.gamma.ppf(0.05, 16.2, scale=0.44), tailcore.design_values(x, replicates=200)
    assert result.groups[0].censored.lower < truth < result.groups[0].nonparametric_limit
    assert any("tied at the nonparametric limit" in note for note in result.notes)

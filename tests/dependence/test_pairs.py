import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tailcore import TailcoreError, tail_dependence
from tailcore.dependence import copulas
from tailcore.dependence.margins import Margin, chi_curves
from tailcore.dependence.models import copula_sample
from tests.support import data, data_path, reference

# Liu et al., in hundredths, pair by pair.
TABLE_6 = "16 13 13 10 10 11 11 11 47 61 23 27 34 34 37 47 21 23 29 32 26 19 26 35 29 34 13 16 16 21 40 26 34 32 37 31"
TABLE_7 = "15 12 12 09 08 10 10 11 54 68 21 28 35 36 38 51 20 23 30 34 28 18 26 37 31 36 12 15 17 21 41 28 36 34 39 33"
SETS = {"wavesurge": data("wavesurge.csv"), "DAX_CAC": -np.log(data("eu_stock_indices.csv")[["DAX", "CAC"]]).diff()}
X, Y = np.random.default_rng(2).normal(size=(2, 1000))


def only(frame, **options):
    return tail_dependence(frame, replicates=0, **options).pairs[0]


@pytest.mark.parametrize("name", SETS)
def test_fits_match_the_reference(name):
    known, pair = reference("dependence.json")["copula"][name], only(SETS[name])
    assert (pair.n, pair.nonparametric.estimate) == (known["n"], pytest.approx(known["nonparametric"]))
    for kind in ("censored", "uncensored"):
        for family, fit in getattr(pair, kind).items():
            assert [fit.estimate, fit.delta, fit.log_likelihood] == pytest.approx(
                list(known[kind][family].values()), rel=1e-6
            )
    assert pair.best_family == max(known["censored"], key=lambda family: known["censored"][family]["loglik"])


@pytest.mark.parametrize("name", ["wavesurge", "lossalae"])
def test_chi(name):
    known, frame = pd.DataFrame(reference("extremes.json")["chi"][name]), data(f"{name}.csv")
    u, v = (Margin.of(frame.iloc[:, i].to_numpy()).uniform() for i in (0, 1))
    for key, curve in zip(("chi", "chibar"), chi_curves(u, v, known.level.to_numpy()), strict=True):
        assert curve.estimate == pytest.approx(known[key], abs=1e-8)
        assert np.c_[curve.lower, curve.upper] == pytest.approx(np.array(known[f"{key}_ci95"].tolist()), abs=1e-8)


def test_nine_stocks(cli):
    run = cli(
        "tail-dependence", data_path("nine_stocks.csv"), "--transform", "neg-log-returns", "--replicates", 0, "--json"
    )
    found = np.array(
        [(p["nonparametric"]["estimate"], p["censored"]["galambos"]["estimate"]) for p in run.json["results"]["pairs"]]
    )
    assert found[:, 0] == pytest.approx(np.array(TABLE_6.split(), int) / 100, abs=0.01)
    assert found[:, 1] == pytest.approx(np.array(TABLE_7.split(), int) / 100, abs=0.015)


@pytest.mark.parametrize("family", range(4))
def test_density_is_the_derivative_of_the_distribution_function(family):
    for delta, u, v in [(1.3, 0.2, 0.7), (4.0, 0.9, 0.93), (12.0, 0.5, 0.52)]:
        h = 1e-4
        mixed = sum(i * j * copulas.cdf(family, delta, u + i * h, v + j * h) for i in (1, -1) for j in (1, -1))
        assert np.exp(copulas.log_density(family, delta, u, v)) == pytest.approx(mixed / (4 * h * h), rel=1e-4)
    edges = (1e-7, 0.5, 1 - 1e-7)
    assert np.isfinite([copulas.log_density(family, 400.0, u, v) for u in edges for v in edges]).all()


@pytest.mark.parametrize(("index", "family"), list(enumerate(copulas.FAMILIES)))
def test_samplers_follow_their_copula(index, family):
    u, v = copula_sample(family, 2.5, 20_000, np.random.default_rng(1))
    assert stats.kstest(v, "uniform").pvalue > 0.001
    for a, b in [(0.2, 0.3), (0.5, 0.5), (0.9, 0.8)]:
        assert np.mean((u < a) & (v < b)) == pytest.approx(copulas.cdf(index, 2.5, a, b), abs=0.01)


def test_a_resample_is_ranked_again():
    x, weights = np.round(X[:50], 1), np.random.default_rng(0).poisson(1, 50)
    expected = stats.rankdata(np.repeat(x, weights)) / (weights.sum() + 1)
    assert np.repeat(Margin.of(x).uniform(weights), weights) == pytest.approx(expected)


def test_the_interval_is_as_wide_as_the_sampling_error():
    rng = np.random.default_rng(3)
    samples = [np.column_stack(copula_sample("gumbel", 2, 1000, rng)) for _ in range(100)]
    spread = np.std([only(sample).censored["gumbel"].estimate for sample in samples])
    errors = [tail_dependence(sample, replicates=100).pairs[0].censored["gumbel"].se for sample in samples[:4]]
    assert np.mean(errors) == pytest.approx(spread, rel=0.3)


def test_corners_units_order_and_unequal_levels():
    frame = SETS["wavesurge"]
    plain = only(frame, censor_level=[0.9, 0.95]).censored["joe"].estimate
    turned = pd.DataFrame({"a": np.exp(frame.surge_m), "b": -frame.wave_m})[::-1]
    assert only(turned, tail="upper-lower", censor_level=[0.95, 0.9]).censored["joe"].estimate == pytest.approx(plain)


@pytest.mark.parametrize(
    ("y", "value", "note"), [(X, 1, "identical"), (Y, 0, "independence"), (Y / 2 - X, 0, "negative")]
)
def test_boundaries(y, value, note):
    result = tail_dependence({"x": X, "y": y}, replicates=20)
    assert [fit.estimate for fit in result.pairs[0].censored.values()] == pytest.approx([value] * 4, abs=0.03)
    assert note in result.notes[0]


def test_missing_values_are_dropped_by_pair():
    result = tail_dependence({"a": X, "b": X + Y, "c": np.where(Y > 2, np.nan, X - Y)}, replicates=0)
    assert [pair.n for pair in result.pairs] == [1000, np.sum(Y <= 2), np.sum(Y <= 2)]
    assert f"a and c: Left out {np.sum(Y > 2)} rows" in " ".join(result.notes)


def test_ties_and_constants_are_explained():
    assert "loss_usd has heavy ties" in tail_dependence(data("lossalae.csv").iloc[:, :2], replicates=0).notes[0]
    with pytest.raises(TailcoreError, match="b is constant"):
        only({"a": X, "b": 0 * X})

import numpy as np
import pytest
from scipy import optimize, stats

from tailcore import TailcoreError, block_maxima
from tests.support import data, reference

SEA = data("portpirie.csv")


@pytest.mark.parametrize(("unit", "sign"), [(1, 1), (1000, 1), (1e6, -1)])
def test_port_pirie_matches_r(unit, sign):
    known = reference("extremes.json")["gev"]["portpirie"]
    fit = block_maxima(sign * unit * SEA.sea_level_m, SEA.year, tail="upper" if sign > 0 else "lower", interval="model")
    found = sign * fit.location.estimate / unit, fit.scale.estimate / unit, fit.shape.estimate
    assert found == pytest.approx((known["loc"], known["scale"], known["shape"]), rel=1e-5)
    assert fit.log_likelihood + 65 * np.log(unit) == pytest.approx(known["loglik"])
    assert (fit.location.se / unit, fit.scale.se / unit, fit.shape.se) == pytest.approx(known["se"], rel=1e-4)
    assert [fit.shape.lower, fit.shape.upper] == pytest.approx(known["shape_profile_ci95"], rel=1e-4)
    for ours, theirs in zip(fit.return_levels, known["return_levels"], strict=True):
        assert sign * ours.estimate / unit == pytest.approx(theirs["estimate"], rel=1e-6)
        assert sorted(sign * np.array([ours.lower, ours.upper]) / unit) == pytest.approx(
            theirs["profile_ci95"], rel=1e-4
        )


@pytest.mark.parametrize("shape", [-0.25, 0.1, 0.6])
def test_profile_limits_lie_on_scipys_likelihood_contour(shape):
    x = stats.genextreme.rvs(-shape, size=35, random_state=5)
    fit = block_maxima(x, return_period=100, interval="model")
    for limit in (fit.return_levels[0].lower, fit.return_levels[0].upper):

        def loss(v, limit=limit):
            scale = (limit - v[1]) / stats.genextreme.isf(0.01, v[0])
            return min(stats.genextreme.nnlf((v[0], v[1], scale), x), 1e9)

        start = min(([c, fit.location.estimate] for c in np.linspace(-1.5, 0.7, 23)), key=loss)
        best = optimize.minimize(loss, start, method="Nelder-Mead")
        assert 2 * (fit.log_likelihood + best.fun) == pytest.approx(stats.chi2.ppf(0.95, 1), abs=2e-3)


def test_blocks():
    days = np.arange("1650-03-01", "1680-01-01", dtype="datetime64[D]")
    x = np.random.default_rng(1).exponential(size=days.size)
    years = block_maxima(x[::-1], days[::-1])
    assert (years.blocks, years.incomplete_blocks) == (30, (1650,))
    assert years._blocks.maxima[1] == x[days.astype("datetime64[Y]") == np.datetime64("1651")].max()
    water = block_maxima(x, days, block="water-year", drop_incomplete=True)
    assert (water.blocks, water.incomplete_blocks) == (29, (1650, 1680))
    fixed = block_maxima(x, block=500, drop_incomplete=True)
    assert fixed.shape == block_maxima(x[:10500].reshape(-1, 500).max(axis=1)).shape


def test_a_fragment_of_a_block_is_left_out_and_reported():
    rain = data("rain.csv").rain_mm.to_numpy()  # 48 years and 11 days
    fit = block_maxima(rain, block=365)
    assert fit.shape == block_maxima(rain[: 48 * 365], block=365).shape
    assert fit.incomplete_blocks == (49,)
    assert "under half full, so left out" in fit.notes[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [({"block": "year"}, "need dates"), ({"block": 20}, "Too few blocks"), ({"return_period": 1}, "longer than one")],
)
def test_bad_input(options, message):
    with pytest.raises(TailcoreError, match=message):
        block_maxima(SEA.sea_level_m, **options)

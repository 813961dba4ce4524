import numpy as np
import pytest
import statsmodels.api as sm
from scipy import optimize, stats

from tailcore import TailcoreError
from tailcore.distributions import profile
from tailcore.distributions.fitter import Sample, fit
from tailcore.distributions.gev import Gev
from tailcore.distributions.gpd import Gpd
from tailcore.distributions.laws import GEV, GPD, LAWS, NORMAL, WEIBULL, growth
from tailcore.distributions.newton import derivatives, maximise
from tailcore.distributions.ranked import RANKED
from tests.support import data

SCIPY = {  # parameters, and SciPy's law for any
    "normal": ((3, 2), stats.norm),
    "lognormal": ((1, 0.4), lambda mean, sd: stats.lognorm(sd, scale=np.exp(mean))),
    "gumbel": ((3, 2), stats.gumbel_l),
    "weibull": ((2.5, 7), lambda shape, scale: stats.weibull_min(shape, scale=scale)),
    "gamma": ((60, 0.3), lambda shape, scale: stats.gamma(shape, scale=scale)),
    "gpd": ((0.2, 3), lambda shape, scale: stats.genpareto(shape, scale=scale)),
    "gev": ((5, 2, -0.15), lambda location, scale, shape: stats.genextreme(-shape, location, scale)),
}
DROP = stats.chi2.ppf(0.95, 1) / 2


@pytest.mark.parametrize("name", LAWS)
def test_each_law_matches_scipy(name):
    (theta, frozen), law, p = SCIPY[name], LAWS[name], np.array([1e-9, 0.01, 0.5, 0.99, 1 - 1e-9])
    peer = frozen(*theta)
    y = peer.ppf(p)
    assert law.quantile(p, *theta) == pytest.approx(y, rel=1e-6)
    assert law.log_density(y, *theta) == pytest.approx(peer.logpdf(y))
    assert law.log_probability(y, True, *theta) == pytest.approx(peer.logcdf(y), rel=1e-6)
    assert law.log_probability(y, False, *theta) == pytest.approx(peer.logsf(y), rel=1e-6)


@pytest.mark.parametrize("unit", [1, 1e6])
@pytest.mark.parametrize("name", LAWS)
def test_censoring_and_counts_match_scipy(name, unit):
    (theta, frozen), rng = SCIPY[name], np.random.default_rng(1)
    x = frozen(*theta).rvs(150, random_state=rng)
    low, high = np.quantile(x, 0.1), frozen(*theta).rvs(150, random_state=rng).clip(np.median(x))
    y, side, counts = x.clip(low, high), (x > high) * 1 - (x < low), rng.integers(0, 4, 150)

    def loss(parameters):
        law = frozen(*parameters)
        with np.errstate(all="ignore"):
            return -np.select([side > 0, side < 0], [law.logsf(y), law.logcdf(y)], law.logpdf(y)).clip(-1e9) @ counts

    best = optimize.minimize(loss, theta, method="Nelder-Mead", options={"xatol": 1e-7, "fatol": 1e-10})
    found = fit(LAWS[name], Sample.of(unit * y, counts, side))
    assert found.log_likelihood + counts[side == 0].sum() * np.log(unit) == pytest.approx(-best.fun, abs=1e-6)
    assert LAWS[name].quantile(0.3, *found.parameters) / unit == pytest.approx(frozen(*best.x).ppf(0.3), rel=1e-5)


def test_linear_predictors_match_least_squares_on_raw_years():
    rng, years = np.random.default_rng(2), np.arange(1900, 2000.0)
    x = np.c_[years, 1e-6 * rng.normal(size=100)]
    y = 1e5 + x @ [3, 2e7] + 40 * rng.normal(size=100)
    found, peer = fit(NORMAL, Sample.of(y), {"mean": x}), sm.OLS(y, sm.add_constant(x)).fit()
    assert found.likelihood.coordinates.slopes(found.point)["mean"] == pytest.approx(peer.params[1:], rel=1e-6)
    assert found.log_likelihood == pytest.approx(peer.llf)
    with pytest.raises(TailcoreError, match="mean are constant or collinear"):
        fit(NORMAL, Sample.of(y), {"mean": np.c_[years, 2 * years]})


def test_trends_in_location_and_scale_reach_scipys_maximum():
    t = np.linspace(-1, 1, 200)
    y = stats.genextreme.rvs(-0.1, 10 + 2 * t, np.exp(0.4 * t), random_state=3)
    found = fit(GEV, Sample.of(y), {"location": 1990 + 30 * t, "scale": t})
    best = optimize.minimize(
        lambda v: -stats.genextreme.logpdf(y, -v[4], v[0] + v[1] * t, np.exp(v[2] + v[3] * t)).clip(-1e9).sum(),
        [10, 2, 0, 0.4, 0.1],
    )
    slopes = found.likelihood.coordinates.slopes(found.point)
    assert np.r_[30 * slopes["location"], slopes["scale"], found.parameters[2]] == pytest.approx(
        best.x[[1, 3, 4]], abs=1e-4
    )


def test_the_profile_of_a_normal_mean_has_its_closed_form():
    y = np.random.default_rng(4).normal(5, 2, 12)
    found, reach = (
        profile.interval(fit(NORMAL, Sample.of(y)), lambda mean, sd: mean, DROP),
        y.std() * np.sqrt(np.expm1(2 * DROP / 12)),
    )
    assert (found.lower, found.upper, found.se) == pytest.approx(
        (y.mean() - reach, y.mean() + reach, y.std() / 12**0.5)
    )


@pytest.mark.parametrize("left", [False, True])
@pytest.mark.parametrize("name", RANKED)
def test_the_ranked_fits_agree_with_the_fitter(name, left):
    x = np.sort(data("concrete_28day.csv").compressive_strength)[:: -1 if left else 1]
    fast = RANKED[name](x, np.ones((1, x.size), np.int64), np.array([60]), x.size, left)[0, 0]
    sample = Sample.of(x[np.r_[:60, 59]], np.r_[np.ones(60), x.size - 60], np.r_[np.zeros(60), -1 if left else 1])
    assert fit(LAWS[name], sample).parameters == pytest.approx(fast, rel=1e-6)


def test_the_extreme_value_fits_agree_with_the_fitter():
    x, sea = data("danish.csv").loss_mdkk.to_numpy(), data("portpirie.csv").sea_level_m.to_numpy()
    fast, general = Gpd.fit(x[x > 10] - 10), fit(GPD, Sample.of(x[x > 10] - 10))
    searched = profile.interval(general, lambda shape, scale: scale * growth(shape, 4), DROP)
    assert vars(fast.excess(4, DROP)) == pytest.approx(vars(searched), rel=1e-5)
    assert Gev.fit(sea).parameters == pytest.approx(fit(GEV, Sample.of(sea)).parameters, rel=1e-6)


@pytest.mark.parametrize(
    ("law", "sample", "message"),
    [
        (WEIBULL, Sample.of(np.array([1.0, 2, 3]), None, np.array([1, 1, 0])), "two uncensored"),
        (GPD, Sample.of(np.linspace(0.01, 1, 50) ** 0.3), "no maximum"),
    ],
)
def test_a_likelihood_without_a_maximum_is_refused(law, sample, message):
    with pytest.raises(TailcoreError, match=message):
        fit(law, sample)


def test_derivatives_and_newton_on_rosenbrocks_function():
    point = np.array([0.3, -0.8, 1.4])
    value, gradient, hessian = derivatives(optimize.rosen, point, 1e-4)
    assert (value, gradient) == (optimize.rosen(point), pytest.approx(optimize.rosen_der(point)))
    assert hessian == pytest.approx(optimize.rosen_hess(point), abs=1e-3)
    starts = np.array([[-1.2, 0, np.nan], [1, 2, 0]])  # the second is not concave
    found = maximise(lambda at, _: -optimize.rosen(at), starts, 1e-5)
    assert found[:, :2] == pytest.approx(1, abs=1e-5)
    assert np.isnan(found[:, 2]).all()

import numpy as np
import pytest
from scipy import integrate, optimize, special, stats

from tailcore import TailcoreError, threshold_posterior
from tailcore.extremes.lindsey import Lindsey
from tailcore.extremes.summary import Summary
from tests.support import data

LOSSES = data("danish.csv").loss_mdkk.to_numpy()
DANISH = LOSSES[LOSSES > 1] - 1


@pytest.mark.parametrize("seed", range(1, 6))
def test_danish(seed):
    fit = threshold_posterior(DANISH, [0.99, 0.999], seed=seed)
    assert 0.57 < fit.shape.estimate < 0.67
    assert (fit.threshold.lower, fit.threshold.upper) == (pytest.approx(1, abs=0.2), pytest.approx(23, abs=1))
    assert 25.5 < fit.quantiles[0].estimate < 27.5
    assert 103 < fit.quantiles[1].estimate < 122
    draws = fit._working.draws
    mass = np.histogram(fit._working.own(draws.u), [4, 5.5, 6.5, 8, 8.3, 9.8, 11, 12.5], weights=draws.weights)[0]
    assert min(mass[0], mass[4]) > max(mass[2], mass[6])  # the modes near 5 and 9


def test_norwegian():
    fit = threshold_posterior(
        (data("norwegian_fire_1975.csv").claim_knok - 500) / 1000, [0.99, 0.999, 0.9999], degree=2
    )
    assert fit.shape.estimate == pytest.approx(0.54, abs=0.03)
    assert (fit.threshold.lower, fit.threshold.upper) == pytest.approx((0.4, 8.0), abs=0.15)
    assert [q.estimate for q in fit.quantiles[:2]] == pytest.approx([25.6, 95], rel=0.03)
    assert fit.quantiles[2].estimate == pytest.approx(313, rel=0.08)


def brute_force(x, centre, sign, thresholds):
    """The posterior of u and the mean shape given u, by plain grids and SciPy's densities."""
    s, log_scale = np.meshgrid((np.arange(70) + 0.5) * 0.06, np.linspace(-6, 4, 70))
    shape = (s**2 - 1) / 2  # the Jeffreys prior is 1 / (1 + shape) in s and the log scale
    a, b = np.meshgrid(np.linspace(-1.2, 1.2, 90), np.linspace(-2.6, 0.6, 70))
    law, log_prior = {
        "normal": (stats.norm(3 + 2 * a, 2 * np.exp(b)), 0),
        "lognormal": (stats.lognorm(np.exp(b), scale=3 * np.exp(a)), 0),
        "weibull": (stats.weibull_min(np.exp(-b), scale=3 * np.exp(a)), -b),
    }[centre]
    densities, logs, shapes = law.logpdf(x[:, None, None]), [], []
    for u in thresholds:
        beyond = sign * x > sign * u
        rest = law.logsf(u) if sign > 0 else law.logcdf(u)
        body = special.logsumexp(densities[~beyond].sum(axis=0) + beyond.sum() * rest + log_prior)
        excesses = np.abs(x[beyond] - u)[:, None, None]
        tail = stats.genpareto.logpdf(excesses, shape, scale=np.exp(log_scale)).sum(axis=0) - np.log1p(shape)
        logs.append(body + special.logsumexp(tail))
        shapes.append((special.softmax(tail) * (shape < 0.2)).sum())
    return special.softmax(logs), np.array(shapes)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("centre", ["normal", "lognormal", "weibull"])
def test_parametric_centres_match_brute_force(centre, sign):
    x = np.round(np.random.default_rng(8).gamma(6, 0.5, 32), 2)
    edges = np.linspace(2.2, 3.8, 161)
    with np.errstate(all="ignore"):
        mass, light = brute_force(x, centre, sign, edges[1:] - 0.005)
    tail = "upper" if sign > 0 else "lower"
    working = threshold_posterior(x, centre=centre, tail=tail, threshold_min=2.2, threshold_max=3.8)._working
    ours = np.histogram(working.own(working.draws.u), edges, weights=working.draws.weights)[0]
    assert np.abs(np.cumsum(ours - mass)).max() < 0.015
    assert working.draws.weights[working.draws.shape < 0.2].sum() == pytest.approx(mass @ light, abs=0.02)


def test_lindsey_matches_direct_maximisation():
    x, u = np.sort(DANISH), 5.0
    z = x[x <= u] - x[0]

    def loss(beta):
        total = integrate.quad(lambda v: np.exp(np.polyval([*beta, 0], v)), 0, u - x[0])[0]
        return z.size * np.log(total) - np.polyval([*beta, 0], z).sum()

    best = optimize.minimize(loss, [0, 0, -1], method="Nelder-Mead", options={"xatol": 1e-7, "fatol": 1e-8}).fun
    split = z.size * np.log(z.size / x.size) + (x.size - z.size) * np.log(1 - z.size / x.size)
    assert Lindsey(x, 3).fit(np.array([u]), np.array([z.size]))[0][0] == pytest.approx(split - best, abs=1e-5)


def test_a_summary_keeps_the_likelihood_of_a_long_sample():
    x = np.sort(np.random.default_rng(0).pareto(2, 300_000))[::-1]
    for count in (10, 5001, 123_456, 300_000):
        points, weights = Summary(x).head(count)
        assert weights @ np.log1p(points - x[count - 1]) == pytest.approx(
            np.log1p(x[:count] - x[count - 1]).sum(), abs=0.01
        )


def test_units_order_and_mirroring():
    x = DANISH[:400]
    plain, other = threshold_posterior(x, 0.999), threshold_posterior(-1024 * x[::-1], 0.001, tail="lower")
    assert other.quantiles[0].lower == pytest.approx(-1024 * plain.quantiles[0].upper)


def test_dry_days_and_rounding_are_handled():
    rain = data("rain.csv").rain_mm
    fit = threshold_posterior(rain, 0.999)
    assert fit.quantiles[0].lower < np.quantile(rain, 0.999) < fit.quantiles[0].upper
    assert any("separate share" in note for note in fit.notes)


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        (DANISH[:20], {}, "at least 30"),
        (data("bofors_steel.csv").strength, {}, "tied"),
        (DANISH - 1, {"centre": "weibull"}, "positive"),
        (DANISH, {"threshold_min": 500}, "range is empty"),
    ],
)
def test_bad_input(x, options, message):
    with pytest.raises(TailcoreError, match=message):
        threshold_posterior(x, **options)


def test_a_few_ties_in_the_tail_do_not_capture_the_threshold():
    x = data("concrete_28day.csv").compressive_strength  # four values of 71.3, and eight above
    assert np.quantile(x, 0.99) < threshold_posterior(x, 0.999, draws=4000).quantiles[0].estimate < 1.5 * x.max()


def test_the_means_and_the_test_of_the_tail():
    x = data("danish.csv").loss_mdkk.to_numpy()
    pinned = threshold_posterior(x, 0.99, threshold_min=9.99, threshold_max=10)
    y, (shape, scale) = x[x > 10] - 10, np.meshgrid(np.linspace(0.01, 1.4, 140), np.linspace(3, 14, 140))
    logs = stats.genpareto.logpdf(y[:, None, None], shape, scale=scale).sum(axis=0)
    weights = np.exp(logs - logs.max()) / (scale * (1 + shape) * np.sqrt(1 + 2 * shape))  # Jeffreys's prior
    for mean, grid in ((pinned.means.shape, shape), (pinned.means.scale, scale)):
        assert mean.estimate == pytest.approx(np.average(grid, weights=weights), rel=0.01)
    known = {"c": pinned.shape.estimate, "loc": 0, "scale": pinned.scale.estimate}
    theirs = stats.goodness_of_fit(stats.genpareto, y, known_params=known, n_mc_samples=9).statistic
    assert pinned.anderson_darling == pytest.approx(theirs, rel=0.1)
    assert pinned.anderson_darling_p > 0.05
    assert "Anderson-Darling test rejects" in " ".join(
        threshold_posterior(np.r_[x, x[:90] + 30], threshold_max=5).notes
    )

"""The pieces of a guarded interval, each against something independent."""

import numpy as np
import pytest
from scipy import optimize, stats

from tailcore._common import intervals, serial
from tailcore._common.result import Quantity
from tailcore._common.roots import rising_root
from tailcore._common.ties import untied
from tailcore.distributions.fitter import Sample
from tailcore.distributions.gpd import Gpd
from tailcore.distributions.location_scale import ABRUPT, BELL, EXPONENTIAL, quantile_limits
from tailcore.distributions.pareto_region import Region
from tailcore.studies.populations import autoregressive, storms


@pytest.mark.parametrize("n", [3, 12, 400])
def test_exact_normal_limits_are_those_of_the_noncentral_t(n):
    x = np.sort(np.random.default_rng(n).normal(50, 7, n))
    k = stats.nct.ppf([0.975, 0.025], n - 1, stats.norm.ppf(0.95) * np.sqrt(n)) / np.sqrt(n)
    assert quantile_limits(BELL, Sample.of(x), 0.05, (0.025, 0.975)) == pytest.approx(
        x.mean() - k * x.std(ddof=1), abs=1e-3
    )


def test_the_exact_weibull_limit_is_the_handbooks_b_basis():
    x = np.log([41, 44, 46, 47, 49, 51, 52, 54, 55, 57, 58, 62])
    assert np.exp(quantile_limits(EXPONENTIAL, Sample.of(x), 0.1, [0.05])) == pytest.approx([35.58], abs=0.005)


@pytest.mark.parametrize(
    ("standard", "law"), [(BELL, stats.norm), (EXPONENTIAL, stats.gumbel_l), (ABRUPT, stats.gumbel_r)]
)
def test_exact_limits_hold_with_four_of_forty_uncensored(standard, law):
    counts, censored = np.array([1, 1, 1, 1, 36]), np.array([0, 0, 0, 0, 1])
    samples = np.sort(law.rvs(size=(400, 40), random_state=1))[:, [0, 1, 2, 3, 3]]
    limits = np.array([quantile_limits(standard, Sample(x, counts, censored), 0.01, (0.2, 0.8)) for x in samples])
    assert np.mean(law.ppf(0.01) < limits, axis=0) == pytest.approx([0.2, 0.8], abs=0.06)


def test_rank_limits_at_a_whole_rank_are_order_statistics():
    x = np.arange(1.0, 301)
    assert intervals.rank_limits(x, 0.05, stats.binom.cdf(7, 300, 0.05))[0] == pytest.approx(8)
    assert intervals.rank_limits(x, 0.05, stats.binom.sf(22, 300, 0.05))[1] == pytest.approx(23)
    assert intervals.rank_limits(x[:40], 0.05, 0.025)[0] == -np.inf
    assert intervals.rank_limits(x[-50:], 0.95, 0.025, n=300) == intervals.rank_limits(x, 0.95, 0.025)


@pytest.mark.parametrize(("shape", "count", "total"), [(0.3, 100, 2000), (-0.2, 30, 60), (0.8, 400, 10**6)])
def test_the_joint_region_gives_the_profile_of_all_three_parameters(shape, count, total):
    y = stats.genpareto.rvs(shape, size=count, random_state=2)
    fit, chance = Gpd.fit(y), count / total / 3

    def height(xi, scale, share):
        return stats.genpareto.logpdf(y, xi, scale=scale).sum() + stats.binom.logpmf(count, total, share)

    def profile(level):
        def loss(v):
            share = np.exp(v[1])
            return -max(height(v[0], level * v[0] / ((share / chance) ** v[0] - 1), share), -1e9)

        return -optimize.minimize(loss, [abs(fit.shape), np.log(count / total)], method="Nelder-Mead").fun

    found = Region.of(fit, total, 1.92).range(lambda xi, scale, share: scale * ((share / chance) ** xi - 1) / xi)
    peak = height(fit.shape, fit.scale, count / total)
    assert [peak - profile(limit) for limit in found] == pytest.approx([1.92, 1.92], rel=0.01)


def test_the_design_effect_of_an_autoregression_is_its_closed_form():
    series = autoregressive(np.random.default_rng(1).standard_normal(200_000), 0.7)
    assert serial.design_effect(series) == pytest.approx((1 + 0.7) / (1 - 0.7), rel=0.05)


def test_the_design_effect_of_storms_is_that_of_geometric_clusters():
    beyond = storms(np.random.default_rng(1).random(400_000), 0.4) > 0.99
    assert beyond.mean() == pytest.approx(0.01, rel=0.1)
    assert serial.design_effect(beyond * 1.0) == pytest.approx((2 - 0.4) / 0.4, rel=0.1)


def test_independent_or_sorted_rows_have_no_design_effect():
    samples = np.random.default_rng(1).standard_normal((400, 300))
    assert np.mean([serial.tail_effect(x, 0.1) == 1 for x in samples]) > 0.94
    assert serial.tail_effect(np.sort(samples[0]), 0.1) == 1
    assert serial.tail_effect(np.sort(samples[:3] + np.arange(3)[:, None]).ravel(), 0.1) == 1


def test_a_few_long_strata_are_not_serial_dependence():
    rng = np.random.default_rng(1)
    grades = (rng.standard_normal((3, 300)) + np.arange(3)[:, None]).ravel()
    assert (serial.strata(grades), serial.tail_effect(grades, 0.1)) == (3, 1)
    assert {serial.strata(x) for x in autoregressive(rng.standard_normal((50, 900)), 0.9)} == {1}


def test_ties_are_spread_over_their_cells():
    assert untied(np.array([1, 2, 2, 3, 3, 3, 3.0])) == pytest.approx([1, 1.75, 2.25, 2.625, 2.875, 3.125, 3.375])


def test_an_open_side_stays_open():
    q = intervals.widened(intervals.joined(Quantity(5, 4, 6), (3, np.inf)), 4)
    assert (q.lower, q.upper) == (1, None)
    assert "cannot bound the level from above" in intervals.open_notes([("level", q)])[0]


@pytest.mark.parametrize("f", [lambda x: np.clip(40 * (x - 0.3), -7, 7) + 1.96, lambda x: np.expm1(x) - 5, np.cbrt])
def test_the_root_finder_agrees_with_scipy(f):
    assert rising_root(f, -25, 24, 1e-10) == pytest.approx(optimize.brentq(f, -25, 24), abs=1e-9)

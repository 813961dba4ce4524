"""Fit tests, basis values, lots, grouping and planning. X is a worked example whose values were computed in R."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tailcore import design_values
from tailcore.lumber import basis, comparisons, planning, tolerance

X = np.array([41, 44, 46, 47, 49, 51, 52, 55, 54, 57, 58, 62.0])
BATCHES = np.repeat(list("abc"), 4)
B_BASIS = {"p": 0.1, "confidence": 0.95, "method": "cmh17", "replicates": 0}


def near(value, digits=2):
    return pytest.approx(value, abs=0.5 * 10**-digits)


def test_fit_tests_and_the_characteristic_value():
    (group,) = design_values(X, method="en14358").groups
    assert group.fit_tests == near({"normal": 0.835, "lognormal": 0.810, "weibull": 0.864}, 3)
    assert (group.en14358.k_s, group.en14358.value) == (near(2.048, 3), near(39.68))
    assert group.design_value == group.en14358.value / 2.1


@pytest.mark.parametrize(
    ("model", "value"), [("normal", 37.60), ("lognormal", 38.90), ("weibull", 35.58), ("hanson-koopmans", 33.79)]
)
def test_each_basis_value(model, value):
    tests = {law: float(law == model) for law in ("normal", "lognormal", "weibull")}
    found = basis.basis(np.sort(X), None, tests, 0.1, 0.95, [])
    assert (found.model, found.value) == (model, near(value))


def test_batches_that_differ_are_not_pooled():
    result = design_values(X, batches=BATCHES, **B_BASIS)
    found = result.groups[0].basis
    assert (found.model, found.value, found.batch_p) == ("anova", near(11.26), near(0.002, 3))
    assert "only 3 batches" in " ".join(result.notes)
    assert "batches differ" in " ".join(design_values(X, batches=BATCHES, method="normal").notes)
    assert "only one batch" in " ".join(design_values(X, batches=[1] * 12, **B_BASIS).notes)


@pytest.mark.parametrize("method", ["cmh17", "en14358"])
def test_units_and_row_order_do_not_matter(method):
    order = np.random.default_rng(0).permutation(12)
    plain = design_values(X, batches=BATCHES, method=method).groups[0]
    other = design_values(145 * X[order], batches=BATCHES[order], method=method).groups[0]
    assert other.design_value == pytest.approx(145 * plain.design_value)


def test_a_rejected_governing_law_is_named():
    x = stats.weibull_min.ppf(np.arange(0.5, 300) / 300, 4, scale=40)
    assert "rejects the lognormal" in " ".join(design_values(x, method="lognormal", replicates=0).notes)
    assert "rejects" not in " ".join(design_values(x, replicates=0).notes)


def test_the_normed_residual_flags_only_what_stands_out():
    assert not basis.outlying(X).any()
    assert np.flatnonzero(basis.outlying(np.r_[X, 15])).tolist() == [12]


def test_claims_are_refuted_or_unproven_and_their_kind_is_questioned():
    x = np.arange(101.0, 301)
    findings = [design_values(x, claimed=c, replicates=0).groups[0].claim.finding for c in (105, 116, 117)]
    assert stats.binom.sf(14, 200, 0.05) > 0.05 > stats.binom.sf(15, 200, 0.05)
    assert findings == ["supported", "unproven", "refuted"]
    assert "looks like a design value" in " ".join(design_values(x, claimed=60, replicates=0).notes)
    result = design_values(x, claimed=60, claimed_as="design", replicates=0)
    assert (result.groups[0].claim.finding, "looks like" in " ".join(result.notes)) == ("refuted", False)


def test_lot_factors_by_quadrature_and_by_vangels_saddlepoint_approximation():
    k1, k2 = comparisons.lot_factors(3)
    edges = np.linspace(-k1, 7, 1501)
    x, weights = (edges[1:] + edges[:-1]) / 2, np.diff(stats.norm.cdf(edges))
    assert weights @ stats.norm.cdf(np.minimum(k1, 3 * k2 + x + x[:, None])) @ weights == pytest.approx(0.95, abs=2e-6)
    assert 1 - stats.norm.cdf(k1) ** 3 == pytest.approx(stats.norm.sf(k2 * 3**0.5))
    found = np.array([comparisons.lot_factors(m) for m in (3, 5, 10)])
    assert found == pytest.approx(np.array([(2.3239, 1.0868), (2.5286, 0.8525), (2.7772, 0.6089)]), rel=1e-3)


def test_a_new_lot_is_compared_with_the_original():
    values = np.r_[X, 45, 50, 52, 53, 60, 35, 50, 52, 53, 60]
    good, old, weak = design_values(values, ["old"] * 12 + ["good"] * 5 + ["weak"] * 5, original="old").groups
    assert (good.lot.minimum_needed, good.lot.mean_needed) == pytest.approx(
        X.mean() - X.std(ddof=1) * np.array(comparisons.lot_factors(5))
    )
    assert (good.lot.passes, weak.lot.passes, old.lot) == (True, False, None)


def test_the_weakest_species_governs_alone():
    weak = [np.r_[np.linspace(10, 19, count), np.linspace(30, 50, 200 - count)] for count in (20, 3, 2)]
    result = design_values(np.concatenate(weak), np.repeat(list("abc"), 200), replicates=0)
    found = result.grouping
    assert found.below == {"a": 20, "b": 3, "c": 2}
    assert found.p_value == pytest.approx(stats.chi2_contingency([[20, 3, 2], [180, 197, 198]]).pvalue)
    assert (found.may_share, found.governing, found.limit) == (False, ("a",), result.groups[0].nonparametric_limit)
    alike = design_values(np.arange(1.0, 601), np.arange(600) % 3, replicates=0).grouping
    assert (alike.may_share, alike.limit) == (True, tolerance.limit_rank(600, 0.05, 0.75))


@pytest.mark.parametrize("fall", [0, 8])
def test_a_fall_over_time_is_noted(fall):
    x = np.random.default_rng(1).normal(50, 5, 400) - np.linspace(0, fall, 400)
    result = design_values(x, dates=pd.date_range("2001", periods=400, freq="W"), replicates=0)
    assert ("fallen over time" in " ".join(result.notes)) == bool(fall)
    drift = result.groups[0].drift
    assert drift.percentiles[0].estimate == pytest.approx(np.quantile(x[:50], 0.05, method="normal_unbiased"))
    assert 2001 < drift.years[0] < 2002


def test_the_planned_chance_is_that_of_a_simulation():
    plan = planning.plan(design_values(X).groups[0], 0.05, 0.75, 25, 40, 0.25)
    law = stats.lognorm(np.log1p(0.25**2) ** 0.5, scale=40 / (1 + 0.25**2) ** 0.5)
    assert (law.mean(), law.std(), law.cdf(25)) == pytest.approx((40, 10, plan.shares["lognormal"]))
    limits = np.sort(law.rvs((20_000, plan.sizes[3]), np.random.default_rng(0)))[:, 3]
    assert np.mean(limits >= 25) == pytest.approx(plan.chances["lognormal"][3], abs=0.01)

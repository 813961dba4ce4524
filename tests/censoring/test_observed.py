"""Values that came censored, against SciPy's censored fits and Kaplan-Meier estimate."""

from functools import partial

import numpy as np
import pytest
from scipy import stats

from tailcore import TailcoreError, censored_quantile, design_values
from tailcore._common.observed import adjusted_ranks
from tailcore.distributions import mixed

RNG = np.random.default_rng(4)
TRUE, LOADS = 40 * RNG.weibull(4, 300), RNG.choice([28, 35, 45], 300)
X, SURVIVED = np.minimum(TRUE, LOADS), TRUE > LOADS
PEERS = {"weibull": stats.weibull_min, "lognormal": stats.lognorm, "gamma": stats.gamma, "gumbel": stats.gumbel_l}


@pytest.mark.parametrize("r", [1, 0.3])
@pytest.mark.parametrize("family", PEERS)
def test_both_sides_combine_with_the_slider(family, r):
    sides = np.where(X < 15, -1, SURVIVED)
    x, peer = np.maximum(X, 15), PEERS[family]
    fit = censored_quantile(x, censored=sides, family=family, r=r, replicates=0)
    order = np.lexsort((sides, x))
    x, sides = np.minimum(x[order], x[order][fit.m - 1]), np.where(np.arange(300) < fit.m, sides[order], 1)
    sample = stats.CensoredData(x[sides == 0], left=x[sides < 0], right=x[sides > 0])
    known = peer.fit(sample, **({} if family == "gumbel" else {"floc": 0}))
    assert (sides < 0).any()
    assert fit.quantile.estimate == pytest.approx(peer.ppf(0.05, *known), rel=1e-4)


@pytest.mark.parametrize("family", ["lognormal", "gamma"])
def test_condensing_a_large_sample_changes_nothing(family, monkeypatch):
    x, loads = np.random.default_rng(1).lognormal(3, 1.5, (2, 20_000))
    fit = partial(censored_quantile, np.minimum(x, loads), censored=x > loads, family=family, r=0.9, replicates=0)
    condensed = fit().quantile.estimate
    monkeypatch.setattr(mixed, "_MANY", 10**9)
    assert condensed == pytest.approx(fit().quantile.estimate, rel=1e-7)


@pytest.mark.parametrize("method", ["fixed", "gac", "bac", "average"])
def test_counts_order_and_mirroring(method):
    rows, counts = np.unique(np.c_[X, SURVIVED], axis=0, return_counts=True)
    options = {"method": method, "family": "gumbel", "replicates": 50}
    plain = censored_quantile(X, censored=SURVIVED, **options).quantile
    counted = censored_quantile(rows[:, 0], censored=rows[:, 1], counts=counts, **options).quantile
    mirrored = censored_quantile(-X, 0.95, censored=-1 * SURVIVED, tail="upper", **options).quantile
    assert plain.lower < plain.estimate < plain.upper
    assert (counted.lower, counted.estimate) == pytest.approx((plain.lower, plain.estimate))
    assert (-mirrored.upper, -mirrored.estimate) == pytest.approx((plain.lower, plain.estimate))


def test_ranks_are_kaplan_and_meiers_with_one_more_at_risk():
    order = np.lexsort((SURVIVED, X))
    x, survived = X[order], SURVIVED[order]
    known = stats.ecdf(stats.CensoredData(x[~survived], right=np.r_[x[survived], 99])).cdf.evaluate(x[~survived])
    assert adjusted_ranks(survived)[~survived] / 301 == pytest.approx(known)


def test_a_load_is_never_taken_for_a_strength():
    x = np.array([41, 44, 46, 47, 49, 51, 52, 55, 54, 57, 58, 62.0])
    (group,) = design_values(np.minimum(x, 50), censored=x > 50, r=1).groups
    fit = group.censored
    assert (fit.shape, fit.scale, fit.estimate) == pytest.approx((11.83, 52.53, 40.86), abs=0.005)
    assert {group.mean, group.normal_limit, group.fit_tests, group.basis, group.en14358} == {None}


def test_a_low_load_hides_the_rank_and_the_claim():
    result = design_values(np.minimum(TRUE, 16), censored=TRUE > 16, claimed=17)
    assert (result.groups[0].nonparametric_limit, result.groups[0].claim) == (None, None)
    assert "lowest load that a piece survived, 16" in " ".join(result.notes)


def test_bounds_in_a_file_can_be_censored(cli, tmp_path):
    cells = [f">{x}" if survived else f"{x}" for x, survived in zip(X, SURVIVED, strict=True)]
    (tmp_path / "a.csv").write_text("\n".join(["load", *cells]))
    found = cli("lower-tail", tmp_path / "a.csv", "--bounds", "censored", "--r", 1, "--replicates", 0, "--json").json
    known = censored_quantile(X, censored=SURVIVED, r=1, replicates=0).quantile.estimate
    assert found["results"]["quantile"]["estimate"] == pytest.approx(known)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"censored": np.ones(300)}, "failure"),
        ({"censored": [1]}, "one entry for each"),
        ({"censored": 2 * SURVIVED}, "true or 1"),
        ({"counts": np.full(300, 0.5)}, "whole number"),
        ({"counts": np.full(300, 1e9)}, "the limit is"),
    ],
)
def test_the_cause_is_named(options, message):
    with pytest.raises(TailcoreError, match=message):
        censored_quantile(X, **options)

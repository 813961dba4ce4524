import numpy as np
import pytest
from scipy import stats

from tailcore import TailcoreError, censored_quantile, design_values
from tailcore.lumber import tolerance
from tailcore.studies.strength_models import MODELS, true_quantile
from tests.support import data

X = 40 * np.random.default_rng(3).weibull(5, 200)


def test_spruce_limits():
    frame = data("spruce_lamellae.csv")
    groups = design_values(frame.mor_mpa, frame.quality_class).groups
    assert [(g.name, g.rank) for g in groups] == [("1", 28), ("2", 41), ("3", 44)]
    assert [g.nonparametric_limit for g in groups] == pytest.approx([49.641, 39.73, 24.071], abs=5e-4)


def test_published_factors_and_sample_sizes():
    factors = [tolerance.k_factor(n, 0.05, 0.75) for n in (10, 30, 100, 500)]
    assert factors == pytest.approx([2.1037, 1.8686, 1.7576, 1.6929], abs=5e-5)
    assert [tolerance.specimens_needed(rank, 0.05, 0.75) for rank in range(1, 6)] == [28, 53, 78, 102, 125]


@pytest.mark.parametrize(
    ("n", "p", "confidence"), [(27, 0.05, 0.75), (28, 0.05, 0.75), (999, 0.01, 0.95), (60, 0.5, 0.9)]
)
def test_rank_follows_its_definition(n, p, confidence):
    assert tolerance.limit_rank(n, p, confidence) == np.sum(stats.binom.cdf(np.arange(n), n, p) <= 1 - confidence)


def test_limits_and_arithmetic():
    result = design_values(
        X, method="lognormal", factors={"size": 0.9}, data_confidence_factor=0.95, reliability_factor=1.2
    )
    (group,), k = result.groups, stats.nct.ppf(0.75, 199, stats.norm.isf(0.05) * 200**0.5) / 200**0.5
    assert group.normal_limit == pytest.approx(X.mean() - k * X.std(ddof=1))
    assert group.design_value == pytest.approx(stats.gmean(X) / stats.gstd(X) ** k / 2.1 * 0.9)
    assert group.reference_resistance == pytest.approx(censored_quantile(X).quantile.estimate * 0.95 * 1.2)
    law = stats.weibull_min(group.censored.shape)
    assert group.censored.cv == pytest.approx(law.std() / law.mean())


def test_a_small_group_is_told_what_it_needs_and_the_others_are_answered():
    result = design_values(X, ["small"] * 27 + ["large"] * 173)
    large, small = result.groups
    assert (small.nonparametric_limit, small.design_value) == (None, None)
    assert small.lognormal_limit > 0
    assert large.design_value == np.sort(X[27:])[large.rank - 1] / 2.1
    assert any("small" in note and "needs 28" in note for note in result.notes)


def test_a_claim_is_supported_up_to_the_nonparametric_limit():
    group = design_values(X).groups[0]

    def claim(value, x=X, **options):
        return design_values(x, claimed=value, replicates=0, **options).groups[0].claim

    assert claim(group.nonparametric_limit).verdict == "supported"
    assert claim(group.design_value * 0.9999, claimed_as="design").verdict == "supported"
    above = claim(group.nonparametric_limit + 1e-9)
    assert (above.verdict, above.below) == ("not supported", group.rank)
    assert above.p_as_few == pytest.approx(stats.binomtest(group.rank, 200, 0.05, "less").pvalue)
    assert above.p_as_many == pytest.approx(stats.binomtest(group.rank, 200, 0.05, "greater").pvalue)
    assert (claim(1, X[:20]).verdict, claim(99, X[:20]).verdict) == ("too few specimens", "not supported")


def test_units_and_row_order_do_not_matter():
    labels, order = np.arange(200) % 2, np.random.default_rng(0).permutation(200)
    plain, other = design_values(X, labels).to_frame(), design_values(145 * X[order], labels[order]).to_frame()
    limits = plain.filter(like="limit").columns
    assert other[limits].to_numpy() == pytest.approx(145 * plain[limits].to_numpy())


def test_the_censored_bound_covers_where_the_bootstrap_does_not():
    rng, model = np.random.default_rng(1), MODELS["lognormal"]
    groups = [design_values(model.sample(rng, 300), replicates=200).groups[0] for _ in range(1000)]
    guarded, plain, exact = np.array(
        [(g.censored.lower, g.censored.bootstrap_bound, g.nonparametric_limit) for g in groups]
    ).T
    truth = true_quantile(model, 0.05)
    assert truth == pytest.approx(stats.lognorm.ppf(0.05, 0.29, scale=np.exp(1.976)))
    assert np.mean(guarded <= truth) >= 0.72 > np.mean(plain <= truth)
    assert guarded.mean() > exact.mean()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"groups": [1, 2]}, "one label for each"),
        ({"divisor": 0}, "divisor must be above"),
        ({"claimed": {"B": 3}}, "the groups are: all"),
        ({"confidence": 75}, "confidence must be"),
    ],
)
def test_bad_settings(options, message):
    with pytest.raises(TailcoreError, match=message):
        design_values(X, **options)

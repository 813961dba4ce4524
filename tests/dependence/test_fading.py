"""The chance at a level, η, and conditional extremes. The values from R are in `tests/cases/joint.json`."""

import numpy as np
import pytest
from scipy import optimize, stats

from tailcore import TailcoreError, conditional_extremes, tail_dependence
from tailcore._common.resampling import drawn_rows
from tailcore.studies.coverage.joint import sample
from tests.support import data

SEAS, WIND = data("wavesurge.csv"), data("irish_wind.csv").iloc[:, 1:]


def test_eta_and_the_chance_are_rs():
    near, far = (tail_dependence(SEAS, level_p=level, replicates=0).pairs[0] for level in (None, 0.9999))
    assert (near.eta.estimate, near.chance.estimate, far.chance.estimate) == pytest.approx(
        (0.84084, 0.29038, 0.108), abs=1e-5
    )


@pytest.mark.parametrize(
    ("law", "right", "wrong"), [("inverted", "fades", "persists"), ("pareto", "persists", "fades")]
)
def test_the_verdict_is_mostly_right_and_seldom_wrong(law, right, wrong):
    rng = np.random.default_rng(0)
    said = [tail_dependence(sample(law, "", 5000, rng).T, replicates=0).pairs[0].dependence for _ in range(40)]
    assert said.count(right) >= 20 and said.count(wrong) <= 2


def test_dependence_that_fades_has_a_true_headline_and_a_limit_that_reaches_zero():
    result = tail_dependence(
        sample("gaussian 0.5", "", 20_000, np.random.default_rng(0)).T, level_p=0.995, replicates=50
    )
    (pair,), z = result.pairs, stats.norm.ppf(0.005)
    assert (
        pair.chance.lower
        < stats.multivariate_normal([0, 0], [[1, 0.5], [0.5, 1]]).cdf([z, z]) / 0.005
        < pair.chance.upper
    )
    assert (pair.dependence, pair.censored["gumbel"].lower, "fades" in result.notes[0]) == ("fades", 0, True)
    assert pair.eta.lower < 0.75 < pair.eta.upper < 1


def test_clusters_are_resampled_in_blocks():
    rows = drawn_rows(np.random.default_rng(0), 50, 7, (3, 50))
    assert rows.shape == (3, 50) and (np.diff(rows[:, :7]) % 50 == 1).all()
    samples = [np.repeat(sample("logistic", "", 600, np.random.default_rng(i)).T, 5, axis=0) for i in range(60)]
    for function, read in (
        (tail_dependence, lambda r: r.pairs[0].chance),
        (conditional_extremes, lambda r: r.fits[0].chance),
    ):
        true = np.std([read(function(x, replicates=0)).estimate for x in samples])
        guarded, model = (
            np.mean([read(function(x, interval=kind, replicates=40)).se for x in samples[:5]])
            for kind in ("guarded", "model")
        )
        assert guarded == pytest.approx(true, rel=0.25)
        assert model != pytest.approx(true, rel=0.25)


def test_the_conditional_fit_and_its_chances_by_scipy_and_simulation():
    result = conditional_extremes(WIND, "dublin_kn", p=0.995, replicates=0)
    table = stats.laplace.ppf(WIND.rank().to_numpy() / (len(WIND) + 1))
    table = table[table[:, 2] > stats.laplace.ppf(0.9)]
    x, rng, drawn = table[:, 2], np.random.default_rng(0), []
    given, rows = stats.laplace.isf(0.005 * rng.random(200_000)), rng.integers(0, x.size, 200_000)
    for fit, y in zip(result.fits, table[:, [0, 1, 3]].T, strict=True):

        def loss(v, y=y):
            return -stats.norm.logpdf(y, v[0] * x + v[2] * x ** v[1], v[3] * x ** v[1]).sum()

        alpha, beta = optimize.minimize(loss, [0.5, 0.1, 0, 1], method="Nelder-Mead", tol=1e-7).x[:2]
        assert (fit.alpha.estimate, fit.beta.estimate) == pytest.approx((alpha, beta), abs=1e-4)
        drawn.append(alpha * given + given**beta * ((y - alpha * x) / x**beta)[rows])
        median = WIND[fit.column].quantile(stats.laplace.cdf(np.median(drawn[-1])))
        assert fit.quantiles["50th percentile"] == pytest.approx(median, rel=0.02)
    beyond = np.array(drawn) > stats.laplace.isf(0.005)
    assert [fit.chance.estimate for fit in result.fits] == pytest.approx(beyond.mean(axis=1), abs=0.005)
    assert list(map(float, result.at_least)) == pytest.approx(
        [np.mean(beyond.sum(axis=0) >= k) for k in (1, 2, 3)], abs=0.005
    )


def test_units_row_order_and_mirroring():
    plain = conditional_extremes(SEAS, replicates=0).fits[0]
    other = conditional_extremes(-1000 * SEAS.sample(frac=1, random_state=0), tail="lower", replicates=0).fits[0]
    assert (other.alpha.estimate, other.chance.estimate) == pytest.approx((plain.alpha.estimate, plain.chance.estimate))
    assert other.quantiles["5th percentile"] == pytest.approx(-1000 * plain.quantiles["95th percentile"])


def test_identical_and_opposite_columns():
    result = conditional_extremes({"a": SEAS.wave_m, "same": 2 * SEAS.wave_m, "opposite": -SEAS.wave_m}, replicates=20)
    assert [(fit.alpha.estimate, fit.chance.estimate) for fit in result.fits] == [(1, 1), (-1, 0)]
    assert "same is identical in rank" in " ".join(result.notes)


@pytest.mark.parametrize(
    ("frame", "options", "message"),
    [
        (SEAS.assign(flat=1), {}, "flat is constant"),
        (SEAS[:40], {"level_p": 0.9}, "Too few extreme rows of wave_m"),
        (SEAS, {"given": "wind"}, "the columns are: wave_m, surge_m"),
        (SEAS, {"p": 0.8}, "lies inside the level 0.9"),
        (SEAS.clip(upper=3), {}, "are tied"),
        (np.ones((50, 21)), {}, "from 2 to 20"),
    ],
)
def test_the_cause_is_named(frame, options, message):
    with pytest.raises(TailcoreError, match=message):
        conditional_extremes(frame, **options)

import numpy as np
import pytest

from tailcore import stable_tail_dependence
from tailcore.dependence.margins import Margin
from tailcore.dependence.models import MODELS, contaminate
from tailcore.dependence.stable import ESTIMATORS
from tailcore.dependence.stdf import Ray
from tailcore.studies.coverage.joint import PERSISTING
from tests.support import data, reference

LOSSES = -np.log(data("eu_stock_indices.csv")).diff()[1:]


@pytest.mark.parametrize("known", reference("dependence.json")["stdf"]["DAX_CAC"])
def test_matches_the_reference(known):
    options = {key: known[key] for key in ("m", "alpha", "tau")}
    fit = stable_tail_dependence(LOSSES.DAX, LOSSES.CAC, (known["x"], known["y"]), replicates=0, **options)
    found = fit.robust.estimate, fit.delta, fit.empirical.estimate
    assert found == pytest.approx((known["robust"], known["delta"], known["empirical"]), abs=1e-6)


@pytest.mark.parametrize("name", MODELS)
def test_estimators_approach_each_models_truth(name):
    model = MODELS[name]
    fit = stable_tail_dependence(*model.sample(60_000, np.random.default_rng(1)), (0.4, 0.6), m=1500, replicates=0)
    assert [getattr(fit, key).estimate for key in ESTIMATORS] == pytest.approx([model.truth(0.4, 0.6)] * 5, abs=0.04)


def test_corrections_remove_most_of_the_empirical_bias():
    model = MODELS["logistic"]
    fit = stable_tail_dependence(*model.sample(100_000, np.random.default_rng(1)), m=50_000, tau="auto", replicates=0)
    bias = {key: abs(getattr(fit, key).estimate - model.truth(0.5, 0.5)) for key in ESTIMATORS}
    assert bias.pop("empirical") > 3 * max(bias.values())
    assert fit.tau == pytest.approx(1, abs=0.25)


def test_the_robust_estimator_resists_contamination():
    rng, model, m, errors = np.random.default_rng(1), MODELS["logistic"], np.array([600]), []
    for _ in range(200):
        ray = Ray(tuple(map(Margin.of, contaminate(*model.sample(1000, rng), 0.05, rng))), 0.5, 0.5)
        errors.append(np.r_[ray.robust(m, 0.25, 1)[0], ray.empirical(m)] - model.truth(0.5, 0.5))
    robust, empirical = np.mean(np.square(errors), axis=0)
    assert robust < empirical / 3


def test_joint_chances_match_the_gumbel_copula():
    u, v = MODELS["logistic"].sample(40_000, np.random.default_rng(2))
    chance = stable_tail_dependence(-u, v, tail="lower-upper", levels=(-0.99, 0.98), replicates=50).exceedance
    either = 1 - np.exp(-np.hypot(np.log(0.99), np.log(0.98)))
    assert (chance.either.estimate, chance.both.estimate) == pytest.approx((either, 0.03 - either), rel=0.1)
    assert chance.both.lower < chance.both.estimate < chance.both.upper


@pytest.mark.parametrize(("slope", "noise", "value"), [(1, 0, 0.5), (0, 1, 1), (-1, 0.5, 1)])
def test_boundaries(slope, noise, value):
    x, e = np.random.default_rng(2).normal(size=(2, 500))
    fit = stable_tail_dependence(x, slope * x + noise * e, replicates=20)
    assert (fit.robust.estimate, fit.tail_dependence.estimate) == (value, 2 - 2 * value)
    assert "boundary" in fit.notes[0]


def test_dependence_that_fades_in_the_tail_gets_a_note():
    rng = np.random.default_rng(1)
    normal = rng.normal(size=(2, 5000)) + 0.8 * rng.normal(size=5000)
    assert "overstates the dependence" in stable_tail_dependence(*normal, m=2500, replicates=0).notes[0]
    assert "overstates" not in " ".join(
        stable_tail_dependence(*MODELS["logistic"].sample(5000, rng), replicates=0).notes
    )


def test_the_default_m_falls_with_bias_stays_with_outliers_and_avoids_ties():
    rng, student = np.random.default_rng(3), PERSISTING["student"]
    x, y = student.sample(4000, rng)
    usual, half = (stable_tail_dependence(x, y, m=m, replicates=0) for m in (None, 2000))
    assert abs(usual.robust.estimate - student.truth(0.5, 0.5)) < 0.6 * abs(
        half.robust.estimate - student.truth(0.5, 0.5)
    )
    assert stable_tail_dependence(x, y, contamination=0.05, replicates=0).m == 2100
    dry = np.maximum([x, y], 0.65)
    assert stable_tail_dependence(*dry, replicates=0).m < np.sum(dry.min(axis=0) > 0.65)
    assert "reaches into a block of ties" in " ".join(stable_tail_dependence(*dry, m=2000, replicates=0).notes)

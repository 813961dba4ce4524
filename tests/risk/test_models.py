import numpy as np
import pytest
from scipy import integrate, stats

from tailcore.distributions.skewed_t import SkewedT
from tailcore.risk import models
from tailcore.risk.kernels import predictive_sums
from tailcore.risk.mixtures import Mixture
from tailcore.risk.target import Target
from tests.support import data, reference

IBM = data("us_stock_returns.csv").IBM.to_numpy()[:400]


@pytest.mark.parametrize(("key", "name"), [("agarch_skewed_t", "agarch-skew-t"), ("gas_t", "gas-t")])
def test_likelihoods_and_maxima_match_the_reference(key, name):
    known, x, model = (
        reference("risk.json", "external"),
        data("ibm_returns.csv").ret.to_numpy()[:1012],
        models.load(name),
    )
    scale = x.std(ddof=1)
    for limit, seen, value, best in (
        (np.inf, 1012, "loglik", "mle"),
        (known["threshold"], 303, "censored_loglik", "censored_mle"),
    ):
        target = Target(model, x / scale, np.full(x.size, limit / scale))
        for point in ("fixed_point", "mle", "censored_mle"):
            given = known[key][point]["params"]
            theta = [given[p] / scale ** (2 if p == "omega" else p.startswith("mu")) for p in model.names]
            ours = target.log_likelihood(np.array([theta]))[0] - seen * np.log(scale)
            assert ours == pytest.approx(known[key][point][value], abs=1e-6 if seen == 1012 else 1e-4)
        top = target.maximum_likelihood(target.mode(target.start()))
        assert target.log_likelihood(top[None])[0] - seen * np.log(scale) == pytest.approx(
            known[key][best][value], abs=0.01
        )


@pytest.mark.parametrize(("nu", "skew"), [(2.5, -0.4), (6.0, 0.0), (45.0, 0.3), (np.inf, 0.0)])
def test_the_skewed_t_against_quadrature(nu, skew):
    law = SkewedT(np.array([nu]), np.array([skew]))

    def mean(function, upto=np.inf):
        return integrate.quad(lambda z: function(z) * np.exp(law.log_density(z)[0]), -np.inf, upto, limit=200)[0]

    assert [mean(lambda z: 1), mean(lambda z: z), mean(lambda z: z * z)] == pytest.approx([1, 0, 1], abs=1e-5)
    for z in (-9.0, -2.0, 0.7, 6.0):
        chance = mean(lambda _: 1, z)
        fast = predictive_sums(
            np.array([[z]]), np.zeros((1, 1)), np.ones((1, 1)), np.array([nu]), np.array([skew])
        ).ravel()
        assert [law.cdf(z)[0], fast[0], fast[1]] == pytest.approx(
            [chance, chance, np.exp(law.log_density(z)[0])], abs=1e-7
        )
        assert law.shortfall(z)[0] == pytest.approx(mean(lambda x, z=z: z - x, z), abs=1e-6)
    assert law.cdf(law.quantile(0.01)) == pytest.approx(0.01)
    assert stats.kstest(law.sample((5000,), np.random.default_rng(0)), law.cdf).pvalue > 0.001


@pytest.mark.parametrize(
    ("name", "theta"), [("gas-skew-t", [0.1, 0.02, 0.2, 0.9, 5, -0.3]), ("gas-t", [0.1, 0.02, 0.1, 0.9, 5])]
)
def test_gas_updates_are_scaled_numerical_scores(name, theta):
    model, (mu, omega, a, b, nu) = models.load(name), theta[:5]
    h = model.moments(np.array([theta]), IBM)[1][0]
    law = SkewedT(*model.law(np.array([theta])))
    up, down = (law.log_density((IBM - mu) / np.sqrt(v)) - np.log(v) / 2 for v in h[:-1] * np.exp([[1e-5], [-1e-5]]))
    score = (up - down) / 2e-5  # for the log variance
    if name == "gas-t":
        assert h[1:] == pytest.approx(omega + a * 2 * (nu + 3) / nu * h[:-1] * score + b * h[:-1])
    else:
        assert np.log(h[1:]) == pytest.approx(omega + a * score + b * np.log(h[:-1]), abs=1e-8)


def test_joint_is_marginal_times_conditional():
    rng = np.random.default_rng(1)
    roots, centres, df = rng.normal(size=(3, 4, 4)), rng.normal(size=(3, 4)), np.array([1.5, 4, 9])
    scales, weights = roots @ roots.transpose(0, 2, 1) + np.eye(4), np.array([0.2, 0.3, 0.5])
    mixture, given = Mixture.of(weights, centres, scales, df), np.array([True, False, True, False])
    x = mixture.sample(20_000, rng)
    joint = np.log(
        sum(w * stats.multivariate_t(*part).pdf(x) for w, *part in zip(weights, centres, scales, df, strict=True))
    )
    conditional = mixture.conditional(given, x[:, given])
    assert mixture.marginal(given).log_density(x[:, given]) + conditional.log_density(x[:, ~given]) == pytest.approx(
        joint
    )
    again = conditional.sample(len(x), rng)
    assert stats.ks_2samp(x[:, 0] * x[:, 1], x[:, 0] * again[:, 0]).pvalue > 0.001

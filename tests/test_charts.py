"""What each chart draws, as Plotly receives it, against values worked out here with SciPy."""

from itertools import groupby

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import optimize, stats

from tailcore.analyses import load
from tailcore.data.roles import BATCH, COVARIATES, DATE, GROUP, TREND
from tailcore.figures.chart import COLOURS
from tailcore.figures.plot import figure
from tests.support import charts_of, data, reference, run_of


class Drawn:
    """The charts of a run. Each has to be looked at, so that a new one cannot go unchecked."""

    def __init__(self, run):
        self.result, self._charts, self._seen = run.result, charts_of(run), set()

    def traces(self, title, mode=None, name=None):
        """(x, y) of each trace that is a "line", "markers", a "band" or "bars", without the gaps."""
        self._seen.add(title)
        found = []
        for trace in figure(self._charts[title]).data:
            kind = "bars" if trace.type == "bar" else "band" if trace.fill else trace.mode.replace("lines", "line")
            if mode in (None, kind) and name in (None, trace.name):
                x, y = np.array(trace.x, float), np.array(trace.y, float)
                found.append((x[np.isfinite(x + y)], y[np.isfinite(x + y)]))
        assert all(x.size for x, _ in found[:1]) and found
        return found

    def __call__(self, *which):
        return self.traces(*which)[0]

    def rules(self, title):
        self._seen.add(title)
        return [shape.x0 if shape.yref == "paper" else shape.y0 for shape in figure(self._charts[title]).layout.shapes]

    def heat(self, title):
        self._seen.add(title)
        return np.array(figure(self._charts[title]).data[0].z)

    @property
    def unseen(self):
        return set(self._charts) - self._seen


def close(expected, rel=1e-6, abs=1e-9):
    return pytest.approx(np.asarray(expected), rel=rel, abs=abs)


def weibull_fit(x, m):
    x = np.sort(x)
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData(x[:m], right=np.full(x.size - m, x[m - 1])), floc=0)
    return stats.weibull_min(shape, scale=scale)


def paper(share):
    return np.log(-np.log(1 - share))


def test_lower_tail():
    x = np.sort(data("yarn_strength.csv").strength)
    drawn = Drawn(run_of("lower-tail", "yarn_strength.csv", "strength", r=0.3, replicates=2000))
    law = weibull_fit(x, 30)
    grid, density = drawn("Fitted density", "line", "Weibull")
    assert density[grid > 0] == close(law.pdf(grid[grid > 0]), 1e-3)
    assert drawn.rules("Fitted density") == close([x[29], law.ppf(0.05)], 1e-3)
    assert np.array(drawn("Weibull probability plot", "markers", "Uncensored")) == close(
        [x[:30], paper((np.arange(1, 31) - 0.3) / 100.4)]
    )
    line, heights = drawn("Weibull probability plot", "line")
    assert law.ppf(stats.gumbel_l.cdf(heights)) == close(line, 1e-3)
    r, estimates = drawn("Estimate against r (GAC curve)", "line")
    assert estimates[np.isin(r, [0.1, 0.7])] == close([weibull_fit(x, m).ppf(0.05) for m in (10, 70)], 1e-3)
    dots = [dot[0] for dot, _ in drawn.traces("Other estimators", "markers")]
    expected = law.ppf(0.05), weibull_fit(x, 100).ppf(0.05), np.quantile(x, 0.05, method="normal_unbiased")
    assert [dots[0], *dots[-2:]] == close(expected, 1e-3)
    colours = [layer.colour for layer in drawn._charts["Other estimators"].layers if layer.kind == "points"]
    assert colours[:4] == [COLOURS[name] for name in ("weibull", "lognormal", "gamma", "gumbel")]
    (known,) = (entry for entry in reference("censored_fits.json")["sets"] if entry["file"] == "yarn_strength.csv")
    r, slope = drawn("Graphical rule (GAC)", "line")
    assert r[np.argmax(slope > 0.15) - 1] == close(known["gac"]["chosen_m"] / 100)
    assert drawn("Bootstrap rule (BAC)", "markers", "Candidates")[1] == close(known["bac"]["rmse"], 0.07)
    assert not drawn.unseen


def test_design_values():
    frame = data("lumber_simulated.csv")
    drawn = Drawn(
        run_of("design-values", "lumber_simulated.csv", "strength_mpa", roles=((GROUP, ("grade",)),), replicates=50)
    )
    ends = drawn.traces("Every method, by group", "line")
    for place, (name, values) in enumerate(frame.groupby("grade").strength_mpa):
        x, n = np.sort(values), values.size
        rank, smaller = (int(stats.binom.ppf(0.25, size, 0.05)) for size in (n, n - 1))
        k = stats.nct.ppf(0.75, n - 1, stats.norm.isf(0.05) * n**0.5) / n**0.5
        assert [end[0] for end, _ in ends[4 * place : 4 * place + 2]] == close(
            [x[rank - 1], x.mean() - k * x.std(ddof=1)]
        )
        assert drawn(f"{name}: Weibull probability plot", "markers", "Uncensored")[0] == close(x[: n // 10])
        r, estimates = drawn(f"{name}: effect of r and the family", "line", "Lognormal")
        assert (r[-1], estimates[-1]) == close([1, stats.lognorm.ppf(0.05, *stats.lognorm.fit(x, floc=0))])
        without = [np.delete(x, i)[smaller - 1] for i in range(10)]
        assert drawn(f"{name}: effect of each of the lowest specimens", "line", "Nonparametric")[1] == close(
            [x[rank - 1], *without]
        )
    sizes, chances = drawn("No. 1: the chance of supporting 26", "line")
    below = weibull_fit(frame.strength_mpa[frame.grade == "No. 1"], 30).cdf(26)
    assert chances == close(100 * stats.binom.cdf(stats.binom.ppf(0.25, sizes, 0.05) - 1, sizes, below), 1e-3)
    assert not drawn.unseen


def test_batches_and_classes():
    frame, file = data("lumber_simulated.csv"), ("lumber_simulated.csv", "strength_mpa")
    drawn = Drawn(run_of("design-values", *file, roles=((BATCH, ("mill",)),), replicates=0))
    means = [y[0] for _, y in drawn.traces("all: the batches", "line")]
    assert means == close(frame.groupby("mill").strength_mpa.mean())
    roles = tuple(zip(load("strength-class").roles, [("stiffness_gpa",), ("density_kg_m3",)], strict=False))
    drawn = Drawn(run_of("strength-class", *file, roles=roles))
    place = np.interp(frame.stiffness_gpa.mean() * 0.88 / 0.95, [9.5, 10, 11, 11.5], [3, 4, 5, 6])
    assert drawn("Which property holds the class back", "markers", "Stiffness")[0] == close([place])
    assert not drawn.unseen


@pytest.mark.parametrize("sign", [1, -1])
def test_threshold(sign):
    x, known = data("danish.csv").loss_mdkk.to_numpy(), reference("extremes.json")["gpd"]["danish_u10"]
    options = {"transform": "negate", "tail": "lower"} if sign < 0 else {}
    drawn = Drawn(
        run_of("threshold", "danish.csv", "loss_mdkk", threshold=10 * sign, per_year=200, replicates=0, **options)
    )
    law, peaks = stats.genpareto(known["shape"], 10, known["scale"]), np.sort(x[x > 10])
    u, excess = drawn("Mean excess", "line")
    assert excess == close([np.mean(x[x > v] - v) for v in sign * u])
    level, share = drawn("Fitted tail", "line")
    assert share == close(law.sf(sign * level) * 109 / x.size, 1e-4)
    level, share = drawn("Fitted tail", "markers", "Data")
    assert share[:20] == close([np.sum(x >= v) / (x.size + 1) for v in sign * level[:20]])
    fitted, observed = drawn("Quantile-quantile (QQ) plot", "markers")
    assert sign * np.array([fitted[-20:], observed[-20:]]) == close(
        [law.ppf(np.arange(90, 110) / 110), peaks[-20:]], 1e-4
    )
    assert np.sort(drawn("Probability (PP) plot", "markers")) == close([law.cdf(peaks), np.arange(1, 110) / 110], 1e-4)
    years, level = drawn("Return levels", "markers")
    assert np.array([years, sign * level]) == close([110 / np.arange(1, 110) * x.size / (109 * 200), peaks[::-1]])
    years, level = drawn("Return levels", "line")
    assert sign * level == close(law.isf(np.minimum(x.size / (109 * 200 * years), 1)), 1e-4)
    for title, value in {"shape": known["shape"], "scale": known["scale"] - 10 * known["shape"]}.items():
        u, estimates = drawn(f"Stability of the {title}", "line")
        assert estimates[u == 10 * sign] == close([value], 1e-4)
    k, hill = drawn("Hill plot", "line")
    logs = np.log(np.sort(x)[::-1])
    assert hill == close([logs[:i].mean() - logs[i] for i in k.astype(int)])
    row, level = drawn("The values in order", "markers", "Exceedances")
    assert (np.sort(row), sign * level) == (close(np.flatnonzero(x > 10) + 1), close(x[row.astype(int) - 1]))
    runs = [list(run) for beyond, run in groupby(x, lambda value: value > 10) if beyond]
    assert np.sort(sign * drawn("The values in order", "markers", "Clusters")[1]) == close(
        sorted(max(run) for run in runs if len(run) > 1)
    )
    assert not drawn.unseen


@pytest.mark.parametrize("sign", [1, -1])
def test_block_maxima(sign):
    x, known = data("portpirie.csv").sea_level_m.to_numpy(), reference("extremes.json")["gev"]["portpirie"]
    options = {"transform": "negate", "tail": "lower"} if sign < 0 else {}
    drawn = Drawn(run_of("block-maxima", "portpirie.csv", "sea_level_m", interval="model", **options))
    law, shares, rising = (
        stats.genextreme(-known["shape"], known["loc"], known["scale"]),
        np.arange(1, 66) / 66,
        np.sort(x),
    )
    period, level = drawn("Return levels", "line")
    assert sign * level == close(law.isf(1 / period), 1e-5)
    period, level = drawn("Return levels", "markers")
    assert np.sort([period, sign * level]) == close([1 / (1 - shares), rising])
    period, band = drawn("Return levels", "band")
    at_100 = [
        np.interp(np.log(100), *np.sort([np.log(a), sign * b]))
        for a, b in zip(np.split(period, 2), np.split(band, 2), strict=True)
    ]
    assert sorted(at_100) == close(known["return_levels"][1]["profile_ci95"], 5e-3)
    assert drawn("The extreme of each block")[1] == close(sign * x)
    grid, density = drawn("Fitted density", "line")
    assert density == close(law.pdf(sign * grid), 1e-3)
    assert np.sort(sign * np.array(drawn("Quantile-quantile (QQ) plot", "markers"))) == close(
        [law.ppf(shares), rising], 1e-5
    )
    assert np.sort(drawn("Probability (PP) plot", "markers")) == close([law.cdf(rising), shares], 1e-4)
    period, level = drawn("The fits side by side", "line", "Gumbel, likelihood")
    assert sign * level == close(stats.gumbel_r.isf(1 / period, *stats.gumbel_r.fit(x)), 1e-5)
    assert not drawn.unseen


def test_trends_and_seasons():
    frame = data("venice.csv")
    drawn = Drawn(run_of("block-maxima", "venice.csv", "level1_cm", roles=((TREND, ("year",)),), at={"year": 2000}))

    def law(year):  # R's evd
        return stats.genextreme(0.027408, 125.7638 + 0.56437 * (year - 1981), 14.584)

    year, level = drawn("The data and their moving levels", "line", "100-block level")
    assert level == close(law(year).isf(0.01), 1e-4)
    period, level = drawn("Return levels", "line")
    assert level == close(law(2000).isf(1 / period), 1e-4)
    moved = np.sort(frame.level1_cm + 0.56437 * (2000 - frame.year))
    assert np.sort(drawn("Return levels", "markers")[1]) == close(moved, 1e-4)
    assert drawn("Residuals against year")[1] == close(law(frame.year).cdf(frame.level1_cm), 1e-3)

    wind, roles = data("irish_wind.csv"), ((DATE, ("date",)),)
    drawn = Drawn(
        run_of("threshold", "irish_wind.csv", "dublin_kn", roles=roles, threshold=20, seasonal=True, replicates=0)
    )
    angle = 2 * np.pi * wind.date.astype("datetime64[s]").dt.day_of_year.to_numpy() / 365.25
    design = np.column_stack([np.ones(angle.size), np.cos(angle), np.sin(angle)])
    assert drawn("Rate through the year")[1] == close(
        100 * sm.Logit(wind.dublin_kn > 20, design).fit(disp=0).predict()[:365], 1e-4
    )


def test_threshold_posterior():
    x = data("wavesurge.csv").surge_m.to_numpy()
    drawn = Drawn(run_of("threshold-posterior", "wavesurge.csv", "surge_m", p=0.999, degree=4, draws=4000))
    u, density = drawn("Posterior of the threshold", "bars")
    mass = np.cumsum(density) * (u[1] - u[0])
    assert mass[-1] == close(0.99, 0.015)
    assert np.interp(drawn.result.threshold.estimate, u + (u[1] - u[0]) / 2, mass) == close(0.5, 0.1)
    v, excess = drawn("Mean excess", "line")
    assert excess[v < 0.4] == close([np.mean(x[x > level] - level) for level in v[v < 0.4]], 0.03)  # ties are spread
    u, scale = drawn("Threshold and scale together")
    assert np.median([u, scale], axis=1) == close([drawn.result.threshold.estimate, drawn.result.scale.estimate], 0.05)
    grid, density = drawn("Fit of the centre", "line")
    assert np.trapezoid(density, grid) == close(np.mean(x < grid[-1]), 0.01)
    assert np.abs(density - stats.gaussian_kde(x)(grid)).max() < 0.15 * density.max()
    u, level = drawn("The answer at each threshold", "line")
    fit = stats.genpareto.fit(x[x > u[0]] - u[0], floc=0)
    assert level[0] == close(u[0] + stats.genpareto.isf(0.001 / np.mean(x > u[0]), *fit), 0.01)
    level, _ = drawn("Fitted tail", "markers", "Data")
    assert level[:20] == close(np.sort(x)[:-21:-1], 0.01)
    fitted, observed = drawn("Posterior predictive QQ plot", "markers")
    assert np.median(np.abs(fitted - observed)) < 0.01
    for title in ("Against fixed thresholds", "Effect of the centre's degree"):
        assert [dot[0] for dot, _ in drawn.traces(title, "markers")] == pytest.approx(
            [np.quantile(x, 0.999)] * 4, rel=0.15
        )
    assert not drawn.unseen


def normal_scores(frame):
    return stats.norm.ppf(stats.rankdata(frame, axis=0).T / (len(frame) + 1))


def test_tail_dependence():
    frame, known = data("wavesurge.csv"), reference("dependence.json")["copula"]["wavesurge"]
    drawn = Drawn(run_of("tail-dependence", "wavesurge.csv", "wave_m", "surge_m", replicates=0))
    scores, level = normal_scores(frame), stats.norm.ppf(1 - len(frame) ** -0.5)
    assert np.array(drawn("The data")) == close(scores)
    joint = scores[:, scores.min(axis=0) > level]
    assert np.sort(drawn("The four quadrants", "markers", "Joint tail")) == close(np.sort(joint))
    assert drawn.rules("The four quadrants") == close([level, level])
    for name in ("Galambos", "Gumbel", "Joe", "MTCJ"):
        z, estimates = drawn("λ against the censoring level", "line", name)
        assert np.interp(np.log10(len(frame)) / 2, z, estimates) == close(
            known["censored"][name.lower()]["lambda"], 1e-5
        )
    q, chi = drawn("χ plot", "line")
    assert chi == close(
        [2 - np.log(np.mean(scores.max(axis=0) < v)) / np.log(stats.norm.cdf(v)) for v in stats.norm.ppf(q)], 1e-2
    )
    q, chibar = drawn("χ̄ plot", "line")
    assert chibar == close(
        [2 * np.log(1 - v) / np.log(np.mean(scores.min(axis=0) > stats.norm.ppf(v))) - 1 for v in q], 1e-2
    )
    z, counted = drawn("The chance at each level", "markers")
    assert counted == close([100 * np.mean(scores.min(axis=0) > stats.norm.isf(s)) / s for s in 10**-z], 2e-3)
    assert drawn.rules("Where they meet") == close([level, level])
    (title,) = drawn.unseen
    simulated = np.array(drawn(title))
    assert stats.kstest(simulated[1], "norm").pvalue > 0.001
    assert np.mean(simulated.min(axis=0) > stats.norm.ppf(0.95)) / 0.05 == close(known["nonparametric"], 0.35)


def test_the_heatmaps():
    frame = data("us_stock_returns.csv")[["IBM", "GE", "Mobil"]]
    drawn = Drawn(run_of("tail-dependence", "us_stock_returns.csv", *frame, tail="lower", replicates=0))
    extreme = (normal_scores(-frame) > stats.norm.ppf(1 - len(frame) ** -0.5)).astype(float)
    counted, off = extreme @ extreme.T / len(frame) ** 0.5, ~np.eye(3, dtype=bool)
    assert drawn.heat("λ for every pair: nonparametric")[off] == close(counted[off])
    assert drawn.heat("λ for every pair: best censored fit")[off] == close(counted[off], abs=0.03)


def test_stable_dependence():
    known = reference("dependence.json")["stdf"]["DAX_CAC"]
    known = next(row for row in known if (row["x"], row["y"], row["alpha"], row["tau"]) == (0.5, 0.5, 0.25, 1))
    options = {"transform": "neg-log-returns", "m": known["m"], "replicates": 20}
    drawn = Drawn(run_of("stable-dependence", "eu_stock_indices.csv", "DAX", "CAC", **options))
    for name in ("Robust", "Empirical"):
        m, path = drawn("Each estimator against m", "line", name)
        t, pickands = drawn("Pickands function", "line", name)
        assert np.r_[path[m == known["m"]], pickands[t == 0.5]] == close([known[name.lower()]] * 2, abs=1e-6)
    t, convex = drawn("Pickands function", "line", "Robust, made convex")
    raw, sides = drawn("Pickands function", "line", "Robust")[1], np.maximum(t, 1 - t)
    bends = optimize.LinearConstraint(np.diff(np.eye(t.size), 2, axis=0), 0)
    nearest = optimize.minimize(
        lambda a: 1e3 * np.sum((a - raw) ** 2), sides, bounds=np.c_[sides, 0 * t + 1], constraints=bends, tol=1e-12
    )
    assert convex == close(nearest.x, abs=1e-4)
    assert np.diff(raw, 2).min() < -1e-3 < -1e-9 < np.diff(convex, 2).min()
    assert np.array(drawn("The data")) == close(
        normal_scores(-np.log(data("eu_stock_indices.csv")[["DAX", "CAC"]]).diff()[1:])
    )
    assert not drawn.unseen


def test_levels_and_conditional_extremes():
    frame, columns = data("wavesurge.csv"), ("wavesurge.csv", "wave_m", "surge_m")
    drawn = Drawn(run_of("stable-dependence", *columns, levels=(8, 0.5), replicates=0))
    assert drawn.rules("The two levels") == close([8, 0.5])
    drawn = Drawn(run_of("conditional-extremes", *columns, replicates=0))
    (fit,), title = drawn.result.fits, "surge_m when wave_m is extreme"
    wave, surge = drawn(title, "markers", "Simulated")
    assert drawn.rules(title) == close(frame.quantile(0.99), 0.03)
    assert wave.min() > drawn.result.level
    assert np.mean(surge > fit.level) == close(fit.chance.estimate, abs=0.07)
    level, alpha = drawn("surge_m: stability of the fit", "line", "α")
    assert alpha[level == 0.9] == close([0.6260], 1e-3)  # R's texmex
    x, y = stats.laplace.ppf(frame.rank().to_numpy().T / (len(frame) + 1))[
        :, frame.wave_m.rank() > 0.9 * (len(frame) + 1)
    ]
    assert drawn("surge_m: residuals")[1] == close((y - 0.6260 * x) / x**0.1469, abs=2e-3)
    assert not drawn.unseen


def test_risk():
    y = data("iid_split_normal.csv").y.to_numpy()
    drawn = Drawn(run_of("risk", "iid_split_normal.csv", "y", model="iid", posterior="regular", in_sample=500))

    def predictive(past):
        return stats.t(past.size - 1, past.mean(), past.std(ddof=1) * np.sqrt(1 + 1 / past.size))

    title = "Returns and their VaR"
    assert np.array(drawn(title, "line")) == close([np.arange(2, 1001), y[1:]])
    assert drawn(title, "line", "Censoring threshold")[1] == close(np.full(999, np.quantile(y, 0.1)))
    line = drawn(title, "line", "VaR")[1]
    assert line == close(np.full(999, predictive(y).ppf(0.01)), 0.01)
    assert drawn(title, "markers")[1] == close(y[1:][y[1:] < line])
    grid, density = drawn("The three left tails", "line", "Regular")
    assert density == close(predictive(y).pdf(grid), 0.03)
    assert drawn("Out of sample", "line", "Regular")[1] == close(np.full(500, predictive(y[:500]).ppf(0.01)), 0.01)
    moving = [np.quantile(y[i : i + 500], 0.01) for i in range(500)]
    assert drawn("Out of sample", "line", "Historical simulation")[1] == close(moving)
    posteriors = stats.norm(y.mean(), y.std() / 1000**0.5), stats.norm(y.std(), y.std() / 2000**0.5)
    for name, law in zip(("mu", "sigma"), posteriors, strict=True):
        grid, density = drawn(f"{name} (θ₂)", "line", "Regular")
        assert np.abs(density - law.pdf(grid)).max() < 0.15 * density.max()
    assert not drawn.unseen


def test_regression():
    frame, known = data("wavesurge.csv"), reference("regression.json")["wavesurge"]
    options = {"roles": ((COVARIATES, ("wave_m",)),), "replicates": 0, "splits": 0}
    drawn = Drawn(run_of("regression", "wavesurge.csv", "surge_m", **options))
    title = "Tail quantile lines"
    assert np.sort(drawn(title, "markers")) == close(np.sort([frame.wave_m, frame.surge_m]))
    lines = [np.polyfit(*line, 1)[::-1] for line in drawn.traces(title, "line")]
    assert np.array(lines[:5]) == close(known["rq_coef"])
    assert [slope for _, slope in lines[5:]] == close(known["owqae_slope"] * 5, 1e-4)
    place, slopes = drawn("The slope against the level", "line", "Each level's own")
    median = sm.QuantReg(frame.surge_m, sm.add_constant(frame.wave_m)).fit(0.5).params.iloc[1]
    assert np.interp(-np.log10([0.5, 0.01]), place, slopes) == close([median, known["rq_coef"][4][1]], 1e-3)
    dots = [dot[0] for dot, _ in drawn.traces("The five estimates", "markers")]
    assert dots[:3] == close(known["qae_slope"] + known["owqae_slope"] + known["crq"]["slope"], 1e-4)
    levels, weights = drawn("The weights", "line", "OWQAE")
    assert (levels, weights @ np.array(known["rq_coef"])[:, 1]) == (
        close(known["taus"]),
        close(known["owqae_slope"][0], 1e-4),
    )
    shapes, efficiency = drawn("Efficiency against the shape", "line", "QAE")
    rows = [row for row in reference("regression.json")["weights"]["rows"] if -0.5 <= row["xi"] <= 1]
    assert np.interp([row["xi"] for row in rows], shapes, efficiency) == close([row["are_QAE"] for row in rows], 5e-3)
    assert not drawn.unseen

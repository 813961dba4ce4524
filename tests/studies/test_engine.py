import numpy as np
import pytest

from tailcore import TailcoreError, lessons, studies
from tailcore._common.progress import listening
from tailcore.figures.plot import figure
from tailcore.lessons.lesson import box_chart
from tailcore.studies import engine
from tailcore.studies.study import Scenario, accuracy
from tests.support import data


@pytest.fixture
def study(cli, tmp_path):
    def run(*arguments):
        finished = cli("study", *arguments, "--checkpoints", tmp_path, "--json")
        assert finished.code == 0, finished.err
        return finished.json["results"]["rows"]

    return run


def test_results_do_not_depend_on_the_workers(study):
    from distributed import LocalCluster

    options = "regression", "--model", "example 1, t2", "--replicates", 510, "--n", 500
    alone = study(*options, "--jobs", 1)
    assert study(*options, "--jobs", 2) == alone
    with LocalCluster(n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address=None) as cluster:
        assert study(*options, "--scheduler", cluster.scheduler_address) == alone
        assert cluster.scheduler.n_tasks > 0
    mse = {row["estimator"]: row["mse"] for row in alone}
    assert mse["owqae"] < 0.4 * mse["qae"]


def test_an_interrupted_run_resumes_and_failures_are_counted(tmp_path):
    calls = []

    def replicate(rng):
        calls.append(value := rng.normal(size=1))
        if value[0] > 1:
            raise TailcoreError("Too large.")
        return value

    def run(notes):
        scenario = Scenario("toy", replicate, lambda errors: [accuracy("toy", "draw", errors[:, 0])])
        return engine.run([scenario], 100, 10, 1, tmp_path / "state", notes, jobs=1)

    def interrupt(task, fraction):
        if fraction >= 0.6:
            raise KeyboardInterrupt

    whole = run([])
    assert whole[0]["failed"] == 100 - whole[0]["replicates"] == np.sum(np.array(calls) > 1) > 0
    with pytest.raises(KeyboardInterrupt), listening(interrupt):
        run([])
    (tmp_path / "state").write_text((tmp_path / "state").read_text()[:-9])  # cut off in the middle of a line
    calls.clear()
    assert run(notes := []) == whole
    assert len(calls) == 50
    assert "Resumed" in notes[0]
    assert "Too large." in notes[1]


def test_censoring_reproduces_the_reference_errors(study):
    rows = {row["estimator"]: row for row in study("censoring", "--model", "gamma", "--replicates", 200, "--jobs", 1)}
    for name, rmse in {"empirical": 0.156, "gac": 0.131, "bac": 0.143, "average": 0.125}.items():
        assert rows[name]["rmse"] == pytest.approx(rmse, abs=3 * rows[name]["rmse_se"])


@pytest.mark.parametrize(
    ("name", "model"),
    [
        ("design-coverage", "gamma"),
        ("copula", "joe"),
        ("stable-dependence", "cauchy"),
        ("threshold-coverage", "weibull, n = 500, shape 0.2"),
        ("censored-posterior", "table 1"),
        ("censored-posterior", "left scale 2, n = 500"),
        ("censored-posterior", "table 8, left scale 2, n = 1000"),
        ("censored-var", "table 3, λ = 0.5, n = 1000"),
        ("censored-var", "table 9, λ = 0.1, n = 1000"),
        ("censored-var", "table 11, λ = 0,"),
    ],
)
def test_every_study_gives_its_columns(study, name, model):
    rows = study(name, "--model", model, "--replicates", 2, "--jobs", 1, *(["--n", 1000] if "table 8" in model else []))
    assert rows
    for row in rows:
        assert {"model", "estimator", "rmse", "rmse_se", *studies.load(name).columns} <= set(row)
        assert row["failed"] == 0


def test_wins_are_counted_on_the_returns_of_a_file(study, tmp_path):
    data("us_stock_returns.csv").GE[:400].to_csv(tmp_path / "returns.csv", index=False)
    options = "--model", "gas-t", "--n", 280, "--jobs", 1, "--returns", tmp_path / "returns.csv"
    rows = study("censored-returns", *options)
    for wins, clear, lost in zip(rows[::3], rows[1::3], rows[2::3], strict=True):
        assert clear["count"] <= wins["count"] <= wins["of"] - lost["count"]
    assert [row["of"] for row in rows[::3]] == [24, 24, 24, 12]


def test_the_box_plots_hold_the_quartiles():
    x = np.r_[np.arange(101.0), 500]
    _, whisker, box, median, far = box_chart("x", [("a", "#000")], x[:, None], 50).layers
    assert [*whisker.x, *box.x, *median.x, *box.x2, *whisker.x2, *far.x] == [0, 25.25, 50.5, 75.75, 100, 500]


@pytest.mark.parametrize("name", lessons.TITLES)
@pytest.mark.parametrize("end", [0, -1])
def test_lessons_draw_the_truth_at_both_ends_of_their_controls(name, end):
    lesson, rng = lessons.load(name), np.random.default_rng(1)
    settings = {key: list(control.options)[end] for key, control in lesson.controls.items()}
    estimates = np.array([lesson.replicate(rng, **settings) for _ in range(2)])
    charts = lesson.one_sample(rng, **settings) + lesson.many_samples(estimates, **settings)
    assert np.isfinite(estimates).all()
    assert all(figure(chart).data for chart in charts)
    assert any(layer.name.startswith("Tru") for chart in charts for layer in chart.layers)

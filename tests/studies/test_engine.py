import numpy as np
import pytest

from tailcore import TailcoreError, lessons, studies
from tailcore._common.progress import listening
from tailcore.figures.plot import figure
from tailcore.studies import engine
from tailcore.studies.study import Scenario, accuracy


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
    ],
)
def test_every_study_gives_its_columns(study, name, model):
    rows = study(name, "--model", model, "--replicates", 2, "--jobs", 1, *(["--n", 1000] if "table 8" in model else []))
    assert rows
    for row in rows:
        assert {"model", "estimator", "rmse", "rmse_se", *studies.load(name).columns} <= set(row)
        assert row["failed"] == 0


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

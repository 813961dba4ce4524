import json

import numpy as np
import pytest

from tailcore.export import upgrades
from tests.commands import arguments
from tests.support import ROOT, data_path

BAC = "lower-tail", data_path("yarn_strength.csv"), "--column", "strength", "--method", "bac", "--replicates", 200


@pytest.fixture
def saved(cli, tmp_path):
    def save(*command):
        assert cli(*command, "--save", tmp_path / "first.json").code == 0
        return json.loads((tmp_path / "first.json").read_bytes())

    return save


@pytest.fixture
def replay(cli, tmp_path):
    def run(record):
        (tmp_path / "a.json").write_text(json.dumps(record))
        done = cli("replay", tmp_path / "a.json")
        (verdict,) = (line[9:-1] for line in done.out.splitlines() if line.startswith("Verdict: "))
        return done.code, verdict, done.out

    return run


def with_other_streams(record, seed=1):
    """As if it had been saved where the seed 1 gave these random numbers."""
    record["settings"]["seed"] = record["results"]["seed"] = seed
    return record


def elsewhere(record):
    return record | {"environment": record["environment"] | {"numpy": "2.0.0"}}


def test_the_environment_is_recorded(saved):
    environment = saved(*BAC)["environment"]
    assert environment["numpy"] == np.__version__
    assert {"python", "scipy", "numba", "processor"} <= set(environment)


@pytest.mark.parametrize(
    "name", ["lower-tail", "design-values", "threshold-posterior", "stable-dependence", "regression"]
)
def test_other_random_numbers_agree_only_in_another_environment(saved, replay, name):
    record = with_other_streams(saved(*arguments(name), "--seed", 77))
    assert replay(record)[:2] == (1, "differs")
    code, verdict, text = replay(elsewhere(record))
    assert (code, verdict) == (0, "agrees within simulation error")
    assert f"numpy 2.0.0, now {np.__version__}" in text


def test_a_choice_made_at_random_is_repeated_and_then_held_to_the_digit(saved, replay):
    usual = saved(*BAC)["results"]["r"]
    others = (saved(*BAC, "--seed", seed) for seed in range(2, 60))
    record = with_other_streams(next(record for record in others if record["results"]["r"] != usual))
    del record["environment"]
    code, verdict, text = replay(record)
    assert (code, verdict) == (0, "agrees within simulation error")
    assert "saved choice was repeated" in text
    record["results"]["quantile"]["estimate"] *= 1.0001
    assert replay(record)[:2] == (1, "differs")


@pytest.mark.parametrize(
    ("key", "factor", "here", "there"),
    [
        ("estimate", 1 + 1e-10, "identical", "identical"),
        ("estimate", 1 + 3e-7, "differs", "identical"),
        ("estimate", 1 + 1e-5, "differs", "differs"),
        ("lower", 1.002, "differs", "agrees within simulation error"),
        ("lower", 1.2, "differs", "differs"),
    ],
)
def test_how_far_a_number_may_move(saved, replay, key, factor, here, there):
    record = saved(*arguments("lower-tail"), "--interval", "model")
    record["results"]["quantile"][key] *= factor
    assert (replay(record)[1], replay(elsewhere(record))[1]) == (here, there)


def test_a_corrected_result_is_named_with_both_numbers(saved, replay, monkeypatch):
    record = saved(*arguments("block-maxima"))
    fix = upgrades.Correction(record["format_version"] + 1, "block-maxima", r"results\.scale\.", "The scale was wrong.")
    monkeypatch.setattr(upgrades, "CORRECTIONS", (fix,))
    assert replay(record)[:2] == (0, "identical")
    right, record["results"]["scale"]["estimate"] = record["results"]["scale"]["estimate"], 12.5
    code, verdict, text = replay(record)
    assert (code, verdict) == (1, "corrected")
    assert f"The scale was wrong.\nresults.scale.estimate: saved 12.5, now {right}" in text
    record["results"]["shape"]["estimate"] = 0.3
    assert replay(record)[:2] == (1, "differs")


def test_an_old_default_is_spelled_out_and_todays_is_shown(cli, saved, replay, monkeypatch):
    command = BAC[:4]
    record, today = saved(*command, "--family", "gamma"), cli(*command).out.splitlines()[2]
    del record["settings"]["family"]
    assert replay(record)[1] == "differs"
    change = upgrades.NewDefault(
        record["format_version"] + 1, ("lower-tail",), "family", lambda old, _: None if "family" in old else "gamma"
    )
    monkeypatch.setattr(upgrades, "NEW_DEFAULTS", (change,))
    code, verdict, text = replay(record)
    assert (code, verdict) == (0, "identical")
    assert "with family = gamma" in text
    assert f"Today's default, family = weibull, gives {today}" in text


@pytest.mark.parametrize("name", ["lower-tail", "design-values"])
def test_files_saved_under_two_versions_of_numpy_both_replay(replay, name):
    """The first release saved each under NumPy 2.4.6 and 2.5.5, whose binomial streams differ."""
    records = [json.loads(path.read_bytes()) for path in ROOT.glob(f"tests/fixtures/other-numpy/*-{name}-*.json")]
    outcomes = {replay(record)[:2] for record in records}
    assert records[0]["results"] != records[1]["results"]
    assert outcomes - {(0, "identical")} == {(0, "agrees within simulation error")}


def test_a_guarded_limit_that_is_not_simulated_gets_no_leeway(saved, replay):
    record = saved(*arguments("lower-tail"))
    record["results"]["quantile"]["lower"] *= 1.002
    assert replay(elsewhere(record))[:2] == (1, "differs")

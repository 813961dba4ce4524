import copy
import json
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tailcore import TailcoreError, analyses
from tailcore.export.replay import replay
from tailcore.export.saved import load
from tests.support import ROOT

FIXTURES = sorted((ROOT / "tests" / "fixtures").glob("v*.json"))  # permanent: never regenerate these
DESIGN = json.loads((ROOT / "tests" / "fixtures" / "v1-design-values.json").read_text())


def test_every_analysis_has_a_permanent_file():
    assert {json.loads(path.read_bytes())["analysis"] for path in FIXTURES} == set(analyses.NAMES)


@pytest.mark.parametrize("path", FIXTURES, ids=lambda path: path.stem)
def test_every_released_format_replays(cli, path):
    run = cli("replay", path)
    if path.stem == "v1-threshold":  # it has a run length
        assert (run.code, "Verdict: corrected" in run.out) == (1, True)
        assert set(re.findall(r"results\.(\w+)", run.out)) == {"quantiles", "expected_shortfall"}
    else:
        assert run.code == 0, run.out
    assert bool(re.search("as it was saved, with .*interval = model", run.out)) == path.stem.startswith("v1-")


def test_a_first_format_file_keeps_the_pure_eqd_rule():
    record = json.loads((ROOT / "tests" / "fixtures" / "v1-threshold.json").read_bytes())
    record["settings"]["threshold"] = "auto"
    assert load(json.dumps(record).encode()).migrated == {"interval": "model", "threshold": "eqd"}


def test_a_messy_file_is_saved_as_it_was_understood(cli, tmp_path):
    rows = "".join(f"{'AB'[i % 2]};{1000 + 7 * i},5\n" for i in range(80))
    (tmp_path / "in.csv").write_text(f"grade;load\n{rows}B;7\na;1.234\nA;broke\nB;<900\n;5\nTotal;1\n")
    options = ["--group", "grade", "--bounds", "limit", "--exclude", "82=Cracked", "--save", tmp_path / "a.json"]
    first = cli("design-values", tmp_path / "in.csv", *options, "--json").json
    again = load((tmp_path / "a.json").read_bytes()).recompute()
    assert list(again.notes) == first["notes"]
    assert again.dataset.rows_left_out == first["input"]["rows_left_out"] == 4
    assert 1234 in again.dataset.values


@pytest.mark.parametrize(
    ("change", "code", "message"),
    [
        (lambda r: r["results"]["groups"][0].update(mean=r["results"]["groups"][0]["mean"] * 1.00001), 1, "mean"),
        (lambda r: r["data"]["columns"]["strength_mpa"]["numbers"]["values"].__setitem__(9, 1.0), 1, "differ"),
        (lambda r: r["settings"].update(divisor=2.0), 1, "design_value"),
        (lambda r: r.update(format_version=99), 2, "newer Tailcore"),
        (lambda r: r.pop("data"), 2, "damaged"),
        (lambda r: r.update(results={}), 2, "damaged"),
        (lambda r: r["settings"].update(replicates=10**12), 2, "100,000"),
    ],
)
def test_replay_notices_changes(cli, tmp_path, change, code, message):
    change(record := copy.deepcopy(DESIGN))
    (tmp_path / "a.json").write_text(json.dumps(record))
    run = cli("replay", tmp_path / "a.json")
    assert run.code == code
    assert message in run.out + run.err


def test_a_truncated_file_is_called_damaged():
    with pytest.raises(TailcoreError, match="damaged"):
        load(json.dumps(DESIGN).encode()[:-40])


JUNK = st.recursive(
    st.none() | st.booleans() | st.integers() | st.just(10**400) | st.floats() | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner, max_size=2),
    max_leaves=4,
)


@settings(max_examples=400, derandomize=True, deadline=None, database=None)
@given(st.data())
def test_damage_gives_a_result_or_a_plain_error(data):
    node = record = copy.deepcopy(DESIGN)
    while True:
        key = data.draw(st.sampled_from(list(node) if isinstance(node, dict) else range(len(node))))
        if not (isinstance(node[key], dict | list) and node[key]) or data.draw(st.integers(0, 5)) == 5:
            break
        node = node[key]
    node[key] = data.draw(JUNK)
    try:
        outcome = replay(load(json.dumps(record).encode()))
    except TailcoreError as error:
        assert len(str(error)) > 20
    else:
        assert outcome.lines
        assert outcome.run.dataset.rows_used > 0


@pytest.mark.parametrize("path", FIXTURES, ids=lambda path: path.stem)
def test_a_junk_or_boundless_setting_gets_a_plain_error(path):
    record = json.loads(path.read_bytes())
    switches = {"time_varying", "drop_incomplete", "global_modulus", "seed"}  # these have no upper bound to break
    switches |= {"candidates"} if record["settings"].get("method") == "fixed" else set()  # which is not read
    for name in sorted(record["settings"].keys() - switches):
        for junk in ("x", 10**400, [["x"]]):
            with pytest.raises(TailcoreError):
                load(json.dumps(record | {"settings": record["settings"] | {name: junk}}).encode()).recompute()

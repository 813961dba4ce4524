import hashlib
import os
import subprocess
import sys

import pytest

from tailcore import censored_quantile
from tests.support import data, data_path

LUMBER = data_path("lumber_simulated.csv")


def test_json_holds_the_functions_numbers(cli):
    run = cli(
        "lower-tail",
        LUMBER,
        "--column",
        "strength_mpa",
        "--where",
        "grade=No. 2",
        "--method",
        "bac",
        "--seed",
        7,
        "--json",
    )
    frame = data("lumber_simulated.csv")
    expected = censored_quantile(frame.strength_mpa[frame.grade == "No. 2"], method="bac", seed=7)
    assert run.code == 0
    assert list(run.json) == ["analysis", "version", "input", "settings", "results", "notes"]
    assert run.json["results"]["quantile"] == vars(expected.quantile)
    assert run.json["results"]["parameters"] == expected.parameters
    source = run.json["input"]
    assert (source["rows_used"], source["rows_left_out"]) == (360, 540)
    assert source["sha256"] == hashlib.sha256(LUMBER.read_bytes()).hexdigest()


def test_tables_go_to_standard_output_and_notes_to_standard_error(cli):
    run = cli("lower-tail", data_path("bofors_steel.csv"), "--unit", "kg/mm²")
    assert "42.36 kg/mm²" in run.out
    assert "distinct values" in run.err
    assert "distinct values" not in run.out


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("name\nab\ncd\n", [], "numeric"),
        ("x\n1\n2\n3\n", [], "at least 30"),
        ("x\n" + "1.5\n" * 40 + "inf\n", [], "infinit"),
        ("x\n" + "1.5\n2\n-1\n" * 20, [], "zero or negative"),
        ("x,y\n1,2\n3,4\n", [], "--column"),
        ("x,y\n1,2\n3,4\n", ["--column", "z"], "z"),
        ("x,y\n1,2\n3,4\n", ["--column", "x", "--column", "y"], "needs 1 column"),
        ("x,y\n1,2\n3,4\n", ["--where", "y"], "COLUMN=VALUE"),
    ],
)
def test_bad_input_exits_with_2_and_one_message(cli, tmp_path, content, options, message):
    (tmp_path / "in.csv").write_text(content)
    run = cli("lower-tail", tmp_path / "in.csv", *options)
    assert (run.code, run.out, run.err.count("\n")) == (2, "", 1)
    assert message in run.err


def test_redirected_output_is_utf8_whatever_the_code_page():
    command = [sys.executable, "-m", "tailcore", "block-maxima", data_path("portpirie.csv"), "--column", "sea_level_m"]
    printed = subprocess.run(command, env=os.environ | {"PYTHONIOENCODING": "cp1252"}, capture_output=True, check=True)
    assert "shape ξ" in printed.stdout.decode("utf-8")


def test_the_list_of_commands_needs_no_numpy():
    script = "import sys, atexit; atexit.register(lambda: print('numpy' in sys.modules)); import tailcore.__main__"
    printed = subprocess.run(
        [sys.executable, "-c", f"{script} as m; m.main()", "--help"], capture_output=True, text=True
    )
    assert "block-maxima" in printed.stdout
    assert printed.stdout.endswith("False\n")

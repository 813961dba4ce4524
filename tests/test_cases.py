"""The commands in `tests/cases/*.json`, each with the right values and where they come from."""

import json
import re
import shlex
from functools import reduce
from pathlib import Path

import pytest

from tests.support import CASES, data_path

LISTED = {
    f"{path.stem}-{number}": case
    for path in sorted(CASES.glob("*.json"))
    for number, case in enumerate(json.loads(path.read_text(encoding="utf-8")))
}


@pytest.mark.parametrize("key", LISTED)
def test_case(cli, key):
    case = LISTED[key]
    command, file, *options = shlex.split(case["run"])
    run = cli(command, data_path(Path(file).name), *options, "--json")
    if run.code:
        assert run.code == 2 and "or_asks" in case and re.search(case["or_asks"], run.err, re.I), run.err
        return
    notes = " ".join(run.json["notes"])
    if "or_says" in case and re.search(case["or_says"], notes, re.I):
        return
    assert case.keys() & {"values", "says", "never"}, case["what"]
    assert re.search(case.get("says", ""), notes, re.I)
    assert "never" not in case or not re.search(case["never"], run.out, re.I)
    for path, right in case.get("values", {}).items():
        found = reduce(lambda tree, step: tree[int(step) if step.isdigit() else step], path.split("."), run.json)
        if isinstance(right, list):
            assert right[0] <= found <= right[1], path
        elif right is None or isinstance(right, str):
            assert found == right, path
        else:
            assert found == pytest.approx(right, rel=case.get("rel", 1e-4)), path

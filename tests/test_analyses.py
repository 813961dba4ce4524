"""Every analysis, end to end: its command, its exports, its page, and data that do not suit it."""

import json
import re

import numpy as np
import pandas as pd
import pytest

from tailcore import TailcoreError, analyses
from tailcore.data import Selection, read_table
from tailcore.export.saved import load
from tailcore.export.spreadsheet import to_csv
from tailcore.export.summary import summary
from tailcore.figures.plot import figure
from tests import read_back
from tests.commands import arguments
from tests.support import charts_of, page, shown


@pytest.mark.parametrize("name", analyses.NAMES)
def test_command_exports_replay_and_page_agree(cli, tmp_path, name):
    files = {flag: tmp_path / flag for flag in ("report", "excel", "save")}
    run = cli(*arguments(name), "--seed", 5, "--json", *(f"--{k}={v}" for k, v in files.items()))
    assert run.code == 0, run.err
    assert run.json["input"]["sha256"] in files["report"].read_text(encoding="utf-8")
    replayed = cli("replay", files["save"])
    assert (replayed.code, replayed.out.splitlines()[1]) == (0, "Verdict: identical.")

    read_back.workbook(files["excel"].read_bytes(), run.json)
    read_back.report(files["report"].read_text(encoding="utf-8"), run.json)
    read_back.text(to_csv(load(files["save"].read_bytes()).recompute()), run.json)

    app = page("start")
    app.session_state["to_reopen"] = files["save"].read_bytes()
    assert json.loads(json.dumps(summary(shown(app.run()))))["results"] == run.json["results"]


@pytest.mark.parametrize("name", analyses.NAMES)
def test_the_page_opens_with_an_answer(name):
    run = shown(page(name).run())
    assert run.analysis.name == name
    assert re.fullmatch(r"[-C]?[\d.]+%?", run.analysis.answer(run).value)


RNG = np.random.default_rng(0)
AWKWARD = {
    "constant": np.ones(300),
    "three values": np.array([1, 2, 3.5]),
    "counts": RNG.poisson(3, 300),
    "huge": 1e40 * RNG.gamma(3, size=300),
    "one wild value": np.r_[RNG.gamma(3, size=300), 1e12],
    "capped": np.minimum(RNG.gamma(3, size=300), 4),
}


@pytest.mark.parametrize("kind", AWKWARD)
@pytest.mark.parametrize("name", analyses.NAMES)
def test_awkward_data_give_a_whole_result_or_a_plain_error(name, kind):
    x, analysis = AWKWARD[kind], analyses.load(name)
    frame = pd.DataFrame({"a": x, "b": x * np.random.default_rng(1).gamma(9, size=x.size)})
    frame["c"], needed = 100 * frame.a, [role for role in analysis.roles if role.needed]
    roles = tuple(zip(needed, [("b",), ("c",)], strict=False))
    selection = Selection(("a", "b")[: analysis.measurements.count], roles)
    dataset = analysis.select(read_table(frame.to_csv(index=False).encode(), "file"), selection)
    quick = {"replicates": 20, "draws": 1000, "splits": 2, "model": "ar1"}
    try:
        run = analysis.run(dataset, {key: quick[key] for key in quick.keys() & analysis.defaults})
    except TailcoreError as error:
        assert str(error).endswith(".")
    else:
        assert analysis.answer(run).value != "–"
        assert all(figure(chart).layout.height for chart in charts_of(run).values())

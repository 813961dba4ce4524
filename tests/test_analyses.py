"""Every analysis, end to end: its command, its exports, its page, and data that do not suit it."""

import io
import json

import numpy as np
import openpyxl
import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from tailcore import TailcoreError, analyses
from tailcore.data import Selection, read_table
from tailcore.export.summary import summary
from tailcore.figures.plot import figure
from tests.support import ROOT, data_path

COMMANDS = {  # the file and options, and the keys of `results` that are promised
    "lower-tail": ("yarn_strength.csv --column strength --method average", "quantile m log_likelihood parameters"),
    "design-values": (
        "lumber_simulated.csv --column strength_mpa --group grade --claimed 25 --replicates 50",
        "groups",
    ),
    "threshold": (
        "danish.csv --threshold 10 --date date --p 0.999 --p 0.99 --return-period 50 --run-length 1",
        "threshold exceedances shape scale quantiles return_levels",
    ),
    "threshold-posterior": (
        "yarn_strength.csv --column strength --degree 2 --draws 2000",
        "threshold shape scale quantiles",
    ),
    "block-maxima": ("rain.csv --block 365 --return-period 20", "location scale shape return_levels"),
    "tail-dependence": (
        "us_stock_returns.csv --tail lower --censor-level 0.95 --censor-level 0.9 --replicates 20",
        "pairs",
    ),
    "stable-dependence": (
        "wavesurge.csv --at 0.4 0.6 --m 600 --tau auto --levels 8 0.5 --replicates 20",
        "empirical robust",
    ),
    "risk": (
        "eu_stock_indices.csv --column DAX --transform log-returns --model ar1 --horizon 2 --in-sample 900 --draws "
        "2000 --censored-parameter sigma",
        "value_at_risk expected_shortfall",
    ),
    "regression": (
        "lumber_simulated.csv --column strength_mpa --covariate stiffness_gpa --covariate grade --tau 0.1 --tau 0.05 "
        "--at stiffness_gpa=11 --at grade=Select --replicates 20",
        "slopes shape equal_slopes_p",
    ),
}


def page(name):
    app = AppTest.from_file(str(ROOT / "pages" / "shell.py"), default_timeout=120).run()
    return app.switch_page(f"{name.replace('-', '_')}.py")


def shown(app):
    assert not app.exception
    assert not [error.value for error in app.error]
    return app.session_state["shown"]


@pytest.mark.parametrize("name", analyses.NAMES)
def test_command_exports_replay_and_page_agree(cli, tmp_path, name):
    (file, *options), keys = (text.split() for text in COMMANDS[name])
    files = {flag: tmp_path / flag for flag in ("report", "excel", "save")}
    run = cli(name, data_path(file), *options, "--seed", 5, "--json", *(f"--{k}={v}" for k, v in files.items()))
    assert run.code == 0, run.err
    assert set(keys) <= set(run.json["results"])
    assert run.json["input"]["sha256"] in files["report"].read_text(encoding="utf-8")
    assert "Settings" in openpyxl.load_workbook(io.BytesIO(files["excel"].read_bytes())).sheetnames
    assert cli("replay", files["save"]).code == 0

    app = page("start")
    app.session_state["to_reopen"] = files["save"].read_bytes()
    assert json.loads(json.dumps(summary(shown(app.run()))))["results"] == run.json["results"]


@pytest.mark.parametrize("name", analyses.NAMES)
def test_the_page_opens_with_an_answer(name):
    run = shown(page(name).run())
    assert run.analysis.name == name
    assert np.isfinite(float(run.analysis.answer(run).value))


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
    selection = Selection(("a", "b")[: analysis.columns], covariates=("b",) * (name == "regression"))
    dataset = analysis.select(read_table(frame.to_csv(index=False).encode(), "file"), selection)
    quick = {"replicates": 20, "draws": 1000, "splits": 2, "model": "ar1"}
    try:
        run = analysis.run(dataset, {key: quick[key] for key in quick.keys() & analysis.complete(dataset, {})})
    except TailcoreError as error:
        assert str(error).endswith(".")
    else:
        assert analysis.answer(run).value != "–"
        assert all(figure(chart).layout.height for chart in analysis.evidence(run).charts)

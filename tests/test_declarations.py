"""What follows from an analysis's one declaration."""

import ast
import dataclasses
import json
import pickle
import sys

import pytest
from streamlit.testing.v1 import AppTest

from tailcore import analyses
from tailcore._common.result import plain
from tailcore.analyses import block_maxima as declared
from tailcore.analyses.base import Step
from tailcore.analyses.run import Store
from tailcore.analyses.settings import CONFIDENCE, INTERVAL, Number, Setting
from tailcore.data.roles import DATE
from tailcore.export.record import settings_table
from tailcore.export.saved import load
from tailcore.extremes.maxima import block_maxima
from tests.support import ROOT, data_path

ESTIMATORS = ("censoring", "lumber", "extremes", "dependence", "risk", "regression", "distributions")


@pytest.mark.parametrize("name", analyses.NAMES)
def test_every_keyword_is_declared_once(name):
    analysis = analyses.load(name)
    assert sorted(setting.name for setting in analysis.settings) == sorted(analysis.defaults)
    assert all(setting.help.endswith(".") for setting in analysis.settings)
    assert (ROOT / "pages" / f"{name.replace('-', '_')}.py").exists()


def test_a_new_option_takes_the_function_and_one_declaration(monkeypatch, cli, tmp_path):
    def with_datum(values, dates=None, *, datum=0.0, interval="guarded", confidence=0.95):
        return block_maxima(values + datum, dates, interval=interval, confidence=confidence)

    datum = Setting("datum", "Datum", "Added to every value.", Number(0.1), place="main")
    changed = dataclasses.replace(
        declared.ANALYSIS, function=with_datum, settings=(datum, INTERVAL, CONFIDENCE), roles=(DATE,), rare=()
    )
    monkeypatch.setattr(declared, "ANALYSIS", changed)

    assert "Added to every value." in cli("block-maxima", "--help").out
    options = "--column", "sea_level_m", "--datum", 100, "--json", "--save", tmp_path / "saved"
    assert 103 < cli("block-maxima", data_path("portpirie.csv"), *options).json["results"]["location"]["estimate"] < 104
    assert settings_table(load((tmp_path / "saved").read_bytes()).recompute()).to_numpy().tolist()[0] == [
        "datum",
        "100.0",
        "Datum",
    ]

    app = AppTest.from_file(str(ROOT / "pages" / "shell.py"), default_timeout=120).run().switch_page("block_maxima.py")
    before = app.run().session_state["shown"].get(declared.CHECKS).charts[1].layers[1].y
    (control,) = (box for box in app.number_input if box.label == "Datum")
    after = control.set_value(100).run().session_state["shown"].get(declared.CHECKS).charts[1].layers[1].y
    assert after == pytest.approx(before + 100)


RARE = {"level": 3, "design_life": 20, "design_risk": 0.2}
OTHER = {  # a value for each setting that some step ignores, unlike that of any saved fixture
    "lower-tail": {"r": 0.2, "method": "average", "candidates": [0.2, 0.6], "span": 0.4, "cutoff": 0.3},
    "design-values": {
        "method": "normal",
        "divisor": 3,
        "factors": None,
        "claimed": 9,
        "claimed_as": "design",
        "data_confidence_factor": 0.5,
        "reliability_factor": 2,
    },
    "threshold": {**RARE, "p": 0.9, "per_year": 99, "return_period": 30, "threshold": 1.7, "run_length": 0},
    "threshold-posterior": {"p": 0.995, "centre": "normal", "level": 3, "per_year": 9},
    "block-maxima": {**RARE, "return_period": 30},
    "tail-dependence": {"level_p": 0.9},
    "conditional-extremes": {"p": 0.95},
    "stable-dependence": {"levels": None},
    "risk": {"horizon": 2, "estimator": "direct", "in_sample": None, "p": 0.02},
    "regression": {"at": {"stiffness_gpa": 11, "grade": "Select"}, "splits": 0},
}


def spelled(value):
    return json.dumps(plain(value), default=lambda table: table.to_csv())


class Recording(Store):
    def __init__(self):
        super().__init__()
        self.steps = []

    def keep(self, key, compute):
        if isinstance(key[0], tuple) and isinstance(key[0][0], Step):
            self.steps.append((key[0][0], ast.literal_eval(key[-1])))
        return super().keep(key, compute)


@pytest.mark.parametrize("name", OTHER)
def test_no_step_depends_on_a_setting_that_it_ignores(name):
    oldest = min((ROOT / "tests" / "fixtures").glob(f"v?-{name}.json"))
    run = load(oldest.read_bytes()).recompute(store := Recording())
    run.contents()
    steps = {
        step: {}
        for step in vars(sys.modules[f"tailcore.analyses.{name.replace('-', '_')}"]).values()
        if isinstance(step, Step)
    }
    steps = {step: view for step, view in (steps | dict(store.steps)).items() if step.ignores}
    others = {
        "interval": "model" if run.settings["interval"] == "guarded" else "guarded",
        "confidence": 0.8,
        "replicates": 30,
        "seed": 9,
    } | OTHER.get(name, {})
    assert steps
    for step, view in steps.items():
        changes = {key: others[key] for key in step.ignores}
        assert all(run.settings[key] != value for key, value in changes.items())
        fresh = run.analysis.run(run.dataset, run.settings | changes).get(step, **view)
        assert spelled(fresh) == spelled(run.get(step, **view)), step.build
        assert run.but(**changes).get(step, **view) is run.get(step, **view)


def test_the_other_analyses_ignore_no_setting():
    others = set(analyses.NAMES) - set(OTHER)
    assert not any(section.ignores for name in others for section in analyses.load(name).sections)


def test_a_new_level_reuses_the_risk_models_samples():
    run = load((ROOT / "tests" / "fixtures" / "v1-risk.json").read_bytes()).recompute()
    assert run.but(p=0.02, horizon=3, in_sample=None).result.sampler is run.result.sampler
    assert pickle.dumps(run.but(seed=2).result.sampler) != pickle.dumps(run.result.sampler)


def test_private_fields_are_read_only_in_their_own_package():
    def private(node):
        return isinstance(node, ast.Attribute) and node.attr.startswith("_") and not node.attr.startswith("__")

    def package(path):
        return path.relative_to(ROOT).parts[1] if path.is_relative_to(ROOT / "tailcore") else "pages"

    trees = {path: ast.parse(path.read_bytes()) for top in ("tailcore", "pages") for path in (ROOT / top).rglob("*.py")}
    own = {(package(path), name) for path in trees if package(path) in ESTIMATORS for name in _defined(trees[path])}
    reads = [
        f"{path.name}:{node.lineno} {node.attr}"
        for path, tree in trees.items()
        for node in filter(private, ast.walk(tree))
        if ast.unparse(node.value) != "self"
        and node.attr not in (*_defined(tree), "_asdict")
        and (package(path), node.attr) not in own
    ]
    assert ("extremes", "_working") in own
    assert reads == []


def _defined(tree):
    members = [item for node in ast.walk(tree) if isinstance(node, ast.ClassDef) for item in node.body]
    fields = [item.target.id for item in members if isinstance(item, ast.AnnAssign)]
    return fields + [item.name for item in members if isinstance(item, ast.FunctionDef)]

"""Data and reference values for the tests. External files are read from `../shared`, never copied."""

import json
from pathlib import Path

import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from tailcore import analyses
from tailcore.data import Selection, read_file

ROOT = Path(__file__).resolve().parents[1]
EXAMPLES = ROOT / "assets" / "examples"
CASES = ROOT / "tests" / "cases"
SHARED = ROOT.parent / "shared"


def _external(kind, name):
    path = SHARED / kind / "external" / name
    if not path.exists():
        pytest.skip(f"{name} may not be redistributed, and ../shared is absent")
    return path


def data_path(name):
    places = EXAMPLES / name, EXAMPLES / name.replace(".csv", "_simulated.csv"), CASES / name
    packaged = [path for path in places if path.exists()]
    return packaged[0] if packaged else _external("data", name)


def data(name):
    return pd.read_csv(data_path(name))


def reference(name, kind="packaged"):
    path = ROOT / "tests" / "reference" / name if kind == "packaged" else _external("reference", name)
    return json.loads(path.read_text(encoding="utf-8"))


def reference_sets(kind):
    """Each set of `censored_fits.json`, with its values."""
    for entry in reference("censored_fits.json", kind)["sets"]:
        frame = data(entry["file"])
        for column, value in (entry["subset"] or {}).items():
            frame = frame[frame[column] == value]
        yield entry, frame[entry["column"]].to_numpy()


def run_of(name, file, *columns, roles=(), transform=None, **settings):
    """A run on a bundled file."""
    analysis = analyses.load(name)
    selection = Selection(columns, roles, transform=transform)
    return analysis.run(analysis.select(read_file(data_path(file)), selection), settings)


def charts_of(run):
    """Every chart of its report, by title."""
    parts = [(*(part.live.charts if part.live else ()), *part.charts) for part in run.contents()]
    return {chart.title: chart for charts in parts for chart in charts}


def page(name):
    app = AppTest.from_file(str(ROOT / "pages" / "shell.py"), default_timeout=120).run()
    return app.switch_page(f"{name.replace('-', '_')}.py")


def shown(app):
    assert not app.exception
    assert not [error.value for error in app.error]
    return app.session_state["shown"]

"""The column that a page opens on. `guesses.json` follows the shared cases, and is otherwise model-labelled."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tailcore import analyses
from tailcore.data import read_file, read_table
from tailcore.data.guess import guess, nature, questions, unit_of
from tailcore.data.roles import GROUP
from tests.support import EXAMPLES, SHARED

RNG = np.random.default_rng(0)
N = 300
PRICE = 50 * np.exp(np.cumsum(RNG.normal(0, 0.02, N)))
DAYS = pd.date_range("2020", periods=N).strftime("%Y-%m-%d")


def noise(mean):
    return (mean * RNG.gamma(20, 0.05, N)).round(2)


def table_of(columns):
    return read_table(pd.DataFrame(columns).to_csv(index=False).encode(), "file.csv")


def test_the_shared_files_open_on_the_right_column():
    if not SHARED.exists():
        pytest.skip("../shared is absent")
    labels = json.loads(Path(__file__).with_name("guesses.json").read_text(encoding="utf-8"))
    right, wrong = [], []
    for path, (page, *wanted) in labels.items():
        analysis = analyses.load(page)
        found = guess(read_file(SHARED / path), analysis.topic)
        if found.sure or analysis.measurements.count > 1:
            (right if found.columns[0] in wanted else wrong).append(path)
    assert not wrong
    assert len(right) >= 0.9 * len(labels)


@pytest.mark.parametrize(
    ("topic", "columns", "wanted", "unit"),
    [
        (
            "strength",
            {"Probe": range(N), "Breite": [45, 70] * 150, "Rohdichte": noise(450), "Zugfestigkeit [MPa]": noise(30)},
            "Zugfestigkeit [MPa]",
            "MPa",
        ),
        (
            "strength",
            {"Modulus of elasticity (psi)": noise(1e6), "Modulus of rupture (psi)": noise(5e3)},
            "Modulus of rupture (psi)",
            "psi",
        ),
        ("strength", {"Charge max (kN)": noise(9), "Résistance_mpa": noise(30)}, "Résistance_mpa", "MPa"),
        (
            "extreme",
            {"Mes": np.arange(N) % 12 + 1, "Estación": 7, "temp": noise(9), "caudal_m3s": noise(80)},
            "caudal_m3s",
            "m³/s",
        ),
        ("extreme", {"x": np.arange(N) + 1700, "nr": RNG.permutation(N), "y": noise(3)}, "y", ""),
        (
            "market",
            {"Datum": DAYS, "Eröffnung": PRICE * 1.01, "Schlusskurs": PRICE, "Umsatz": noise(1e6)},
            "Schlusskurs",
            "",
        ),
        ("market", {"Open": PRICE, "Close": PRICE * 1.01, "Adj Close": PRICE * 0.9}, "Adj Close", ""),
    ],
)
def test_other_sources_and_languages(topic, columns, wanted, unit):
    table = table_of(columns)
    found = guess(table, topic)
    assert (found.columns[0], found.sure, unit_of(table, wanted)) == (wanted, True, unit)
    assert found.prices == (topic == "market")
    assert guess(table_of(dict(reversed(columns.items()))), topic).columns[0] == wanted


def test_names_that_say_nothing_leave_it_unsure():
    assert not guess(table_of({"a": noise(3), "b": noise(4)})).sure
    assert not guess(table_of({"id": range(N), "width": [45, 70] * 150})).sure


def test_what_is_no_measurement():
    table = table_of(
        {"k": range(N), "Month": np.arange(N) % 12 + 1, "site": 3, "depth": [90, 140] * 150, "v": noise(2)}
    )
    kinds = ["identifier", "part of a date", "constant", "nominal size", "measurement"]
    assert [nature(table, name) for name in table.names] == kinds


def test_the_grade_is_the_group_even_as_a_number():
    table = table_of({"lab": "A", "operator": ["x", "y"] * 150, "quality_class": [1, 2, 3] * 100, "mor": noise(40)})
    assert GROUP.guess(table, list(table.names[:3]), []) == ["quality_class"]


@pytest.mark.parametrize(
    ("file", "first"),
    [
        ("lumber_simulated", "design-values"),
        ("portpirie", "block-maxima"),
        ("danish", "threshold"),
        ("eu_stock_indices", "tail-dependence"),
        ("iid_split_normal_simulated", "risk"),
    ],
)
def test_the_questions_suit_the_data(file, first):
    found = questions(read_file(EXAMPLES / f"{file}.csv"))
    assert (found[0], len(found) in (2, 3)) == (first, True)

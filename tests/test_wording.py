"""Digits and notes, as people read them."""

import math
import re

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tailcore import analyses
from tailcore._common.digits import DesignValue, Limit, texts
from tailcore._common.result import readable
from tailcore.analyses.notes import for_page, ranked
from tests.support import ROOT, run_of


@pytest.mark.parametrize(
    ("numbers", "expected"),
    [
        ((93.954, 63.2, 186.4), ("94", "63", "187")),
        ((24.26, 22.78, 25.16), ("24.3", "22.7", "25.2")),
        ((2_021_345, 1_104_000, 5_870_000), ("2000000", "1100000", "5900000")),
        ((-0.0412, -0.0533, -0.0357), ("-0.041", "-0.054", "-0.035")),
        ((4.688, 4.49, None), ("4.69", "4.49", "")),
        ((12.0, 0.04, 1_234_567), ("12", "0.04", "1240000")),
        ((0.0003, -0.5, 0.6), ("0.0", "-0.5", "0.6")),
        ((1.23456, None, None), ("1.235", "", "")),
        ((1.0, 0.75, 1.0), ("1.00", "0.75", "1.00")),
    ],
)
def test_the_interval_sets_the_digits(numbers, expected):
    assert texts(*numbers) == expected


@given(st.floats(-1e4, 1e4), st.floats(1e-3, 1e3), st.floats(0.1, 10), st.integers(-30, 30))
def test_limits_round_outwards_and_the_estimate_moves_little(estimate, below, ratio, power):
    estimate, lower, upper = (x * 10.0**power for x in (estimate, estimate - below, estimate + below * ratio))
    shown, slack = list(map(float, texts(estimate, lower, upper))), 1e-11 * abs(estimate) + 1e-11 * (upper - lower)
    assert shown[1] - slack <= lower and upper <= shown[2] + slack
    assert abs(shown[0] - estimate) <= min(estimate - lower, upper - estimate) / 7.9
    assert shown[2] - shown[1] < 1.3 * (upper - lower)


def test_design_values_round_down_and_tables_follow_their_intervals():
    assert [DesignValue(x).text for x in (9.5799, 479.9, 1164.3, 13.1)] == ["9.57", "479", "1160", "13.1"]
    assert Limit(27.59).text == "27.59"
    frame = pd.DataFrame({"value": [1234.56], "estimate": 93.954, "lower": 63.2, "upper": 186.4, "se": 24.87})
    assert readable(frame).to_numpy().tolist() == [["1234.56", "94", "63", "187", "25"]]


def test_every_design_value_in_a_table_rounds_down():
    run = run_of("design-values", "lumber_simulated.csv", "strength_mpa", divisor=2.1001, replicates=0)
    (group,), tables = run.result.groups, [*run.analysis.tables(run).values(), run.analysis.cover(run)]
    cells = [cell for table in tables for cell in readable(table).to_numpy().ravel()]
    assert cells.count(f"{math.floor(group.design_value * 10) / 10:.1f}") == 3


def test_a_note_that_changes_the_conclusion_stands_out():
    routine, new, grave = "Left out 2 rows because x is missing.", "Something new.", "The test rejects a common slope."
    assert ranked([routine, new, grave]) == ([grave], [new, routine])
    assert ranked([routine, new]) == ([new], [routine])


def test_a_page_names_controls():
    labels = analyses.load("threshold").labels
    assert for_page("Type it (--per-year), or give dates.", labels) == "Type it under “Values per year”, or give dates."
    assert for_page("run_length must be whole.", labels) == "“Run length” must be whole."
    assert for_page("Say so (--other=1).", labels) == "Say so."


def test_no_message_names_a_flag_outside_brackets():
    sources = [path for path in (ROOT / "tailcore").rglob("*.py") if path.parent.name != "cli"]
    texts = [
        line
        for path in sources
        for line in path.read_text(encoding="utf-8").splitlines()
        if not re.search('"""|#', line)
    ]
    assert len(texts) > 1000
    assert [line for line in texts if re.search(r"[a-z,] --[a-z]", line)] == []

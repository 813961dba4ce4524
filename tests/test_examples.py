import pandas as pd
import pytest

from assets.make_lumber import simulate
from tailcore.data import Selection, read_table, select
from tailcore.data.examples import EXAMPLES
from tests import support


def test_the_lumber_file_is_what_its_script_makes():
    pd.testing.assert_frame_equal(support.data("lumber_simulated.csv"), simulate())


def test_every_bundled_file_has_a_credit():
    assert {path.name for path in support.EXAMPLES.iterdir()} == {example.file for example in EXAMPLES.values()}


@pytest.mark.parametrize("example", EXAMPLES.values(), ids=EXAMPLES)
def test_examples_read_whole(example):
    dataset = select(read_table(example.content(), example.file), Selection(example.columns))
    pd.testing.assert_frame_equal(dataset.frame, support.data(example.file)[list(example.columns)].astype(float))
    assert ("simulated" in example.file) == example.title.startswith("Simulated")

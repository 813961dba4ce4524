from tests.support import ROOT
from tests.surface import surface


def test_nothing_that_was_released_has_gone():
    records = sorted((ROOT / "tests" / "released").glob("*.txt"))
    released = {line for record in records for line in record.read_text(encoding="utf-8").splitlines()}
    assert len(released) > 1000
    assert sorted(released - surface()) == []

"""Generated tables read back exactly, and damaged files give a result or a `TailcoreError`."""

import io
import zipfile

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tailcore import TailcoreError
from tailcore.data import AmbiguityError, Selection, read_file, read_table, select, workbooks
from tailcore.data.roles import GROUP
from tests.data.test_forms import FORMS

SEEDED = settings(max_examples=300, derandomize=True, deadline=None, database=None)
PIECES = [
    b",",
    b";",
    b'"',
    b"\n",
    b"\r",
    b" ",
    b"\t",
    b"<",
    b"1e999",
    b"\xff",
    b"\x00",
    b"99/99/9999",
    b"Total",
    b"-",
    b"\xc2\xb2",
]


@SEEDED
@given(
    st.lists(st.integers(-(10**9), 10**9), min_size=3, max_size=30),
    st.integers(0, 4),
    st.sampled_from([",", ";", "\t", "|"]),
    st.sampled_from([(".", ""), (".", ","), (",", ""), (",", "."), (",", " "), (".", "'")]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from(["", "Report 2020\n\n"]),
)
def test_a_table_reads_back_or_asks(units, decimals, separator, marks, encoding, title):
    spelled = [f"{unit / 10**decimals:,.{decimals}f}" for unit in units]
    cells = [text.translate(str.maketrans({".": marks[0], ",": marks[1]})) for text in spelled]
    rows = [f'é{separator}"{cell}"' if separator in cell else f"é{separator}{cell}" for cell in cells]
    content = (title + "\n".join([f"name{separator}x", *rows])).encode(encoding)
    try:
        values = select(read_table(content, "file"), Selection(("x",))).values.tolist()
    except AmbiguityError:
        assert all(cell.count(".") + cell.count(",") <= 1 for cell in cells)
    else:
        # With points for thousands and nothing to show it, 1.234 is read as a decimal: docs/input-files.md says so.
        unmarked = marks[1] == "." and not decimals and separator != ";" and max(map(abs, units)) < 10**6
        assert unmarked or values == [float(text.replace(",", "")) for text in spelled]


@settings(SEEDED, max_examples=1000)
@given(
    st.sampled_from(list(FORMS)),
    st.lists(st.tuples(st.floats(0, 1), st.integers(0, 9), st.sampled_from(PIECES)), max_size=4),
)
def test_damage_gives_a_result_or_a_plain_error(form, edits):
    content = FORMS[form].encode() if isinstance(FORMS[form], str) else FORMS[form]
    for place, length, piece in edits:
        at = int(place * len(content))
        content = content[:at] + piece + content[at + length :]
    try:
        table = read_table(content, "file")
        dataset = select(table, Selection(tuple(table.default_columns(1)), ((GROUP, table.names[:1]),)), ordered=True)
    except TailcoreError as error:
        assert "\n" not in str(error)
    else:
        assert np.isfinite(dataset.values).all()
        assert dataset.rows_used + dataset.rows_left_out == table.lines.size + sum(i.count for i in table.left_out)


def test_files_past_a_limit_are_refused(tmp_path, monkeypatch):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(501 * 2**20)
    with pytest.raises(TailcoreError, match="limit of 500 MB"):
        read_file(tmp_path / "big.csv")
    with pytest.raises(TailcoreError, match="rows; the limit is 10,000,000"):
        read_table(b"1\n" * 11_000_000, "long")
    with pytest.raises(TailcoreError, match="columns; the limit is 2,000"):
        read_table((b"1.5," * 3000 + b"1\n") * 3, "wide")

    with zipfile.ZipFile(io.BytesIO(FORMS["xlsx"])) as source, zipfile.ZipFile(far := io.BytesIO(), "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b'r="C10"', b'r="ZZ1000000"'))
    with pytest.raises(TailcoreError, match="cells; the limit"):
        read_table(far.getvalue(), "far.xlsx")
    monkeypatch.setattr(workbooks, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(TailcoreError, match="unpacks to"):
        read_table(FORMS["xlsx"], "packed.xlsx")

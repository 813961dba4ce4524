"""Files as people save them give the same numbers as a clean one."""

import io
from datetime import date

import numpy as np
import openpyxl
import pandas as pd
import pytest

from tailcore import TailcoreError
from tailcore.data import AmbiguityError, ReadOptions, Selection, read_table, select
from tailcore.data.roles import DATE, GROUP

VALUES = [1234.5, -20.25, 987.0, 45678.125, 0.5, 12.0, 3000.75]
GRADES = ["Süd", "No. 2", "Süd", "No. 2", "Süd", "No. 2", "Süd"]
FRAME = pd.DataFrame({"grade": GRADES, "load": VALUES})


def text(separator=",", spell=str, header="grade{}load", end="\n"):
    rows = [f"{grade}{separator}{spell(value)}" for grade, value in zip(GRADES, VALUES, strict=True)]
    return end.join([header.format(separator), *rows]) + end


def load(content, column="load", selection=None, **options):
    table = read_table(content.encode() if isinstance(content, str) else content, "file", ReadOptions(**options))
    options = dict(selection or {})
    roles = tuple((role, (options.pop(role.name),)) for role in (GROUP, DATE) if role.name in options)
    return select(table, Selection((column,), roles, **options))


def continental(value):
    return f"{value:,}".removesuffix(".0").translate(str.maketrans(",.", ".,"))


def written(write):
    write(buffer := io.BytesIO())
    return buffer.getvalue()


def workbook(engine):
    def write(buffer):
        with pd.ExcelWriter(buffer, engine=engine) as book:
            pd.DataFrame({"About": ["Bending tests"]}).to_excel(book, sheet_name="Cover", index=False)
            FRAME.to_excel(book, sheet_name="Tests", index=False, startrow=2, startcol=1)

    return written(write)


def old_workbook():
    import xlwt

    book = xlwt.Workbook()
    sheet = book.add_sheet("Tests")
    for i, row in enumerate([("grade", "load"), *zip(GRADES, VALUES, strict=True)]):
        for j, cell in enumerate(row):
            sheet.write(i, j, cell)
    return written(book.save)


FORMS = {
    **{name: text().encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")},
    "crlf": text(end="\r\n"),
    "cr": text(end="\r"),
    "tab": text("\t"),
    "pipe": text("|"),
    "semicolon": text(";"),
    "aligned": text("    "),
    "spaces": FRAME.to_csv(sep=" ", index=False),
    "r row names": FRAME.set_axis(range(1, 8)).to_csv(sep=" ", index_label=False),
    "pandas index": FRAME.to_csv(),
    "decimal comma": text(";", lambda v: str(v).replace(".", ",")),
    "quoted decimal comma": text(",", lambda v: f'"{continental(v)}"'),
    "continental": text(";", continental),
    "thousands": text(",", lambda v: f'"{v:,}"'),
    "swiss": text(";", lambda v: f"{v:,}".replace(",", "'")),
    "narrow space": text("\t", lambda v: continental(v).replace(".", "\u202f")),
    "unicode minus": text(",", lambda v: str(v).replace("-", "−")),
    "accounting": text("\t", lambda v: f"${v:,}" if v > 0 else f"(${-v})"),
    "exponent": text(",", lambda v: f"{v:+.9E}"),
    "padded": text(" , ", lambda v: f' "{v}"  '),
    "titles": "Mill report, spring\nSamples:,7\n\n" + text(),
    "excel hint": "sep=;\n" + text(";"),
    "units": text(header="grade,load\n,kN"),
    "units in every cell": text(header="grade,load\n[-],[kN]"),
    "unit in the name": text(header="grade,load (kN)"),
    "empty rows and columns": "\n,,\n" + text(",,", end=",\n,,,\n"),
    "repeated name": text(spell=lambda v: f"{v},1", header="grade,load,load"),
    "summary rows": text() + "\nTotal,50892.6\nMean:,7270.4\nSource: our lab\n",
    "case and spaces": text(header=" GRADE , Load "),
    "cell over two lines": text(spell=lambda v: f'{v},"split\nend"', header="grade,load,remark"),
    "xlsx": workbook("openpyxl"),
    "ods": workbook("odf"),
    "xls": old_workbook(),
    "parquet": written(FRAME.to_parquet),
}


@pytest.mark.parametrize("form", FORMS)
def test_form_reads_like_the_clean_file(form):
    dataset = load(FORMS[form], selection={"group": "grade"})
    assert dataset.values.tolist() == VALUES
    assert dataset.roles[GROUP].tolist() == GRADES


@pytest.mark.parametrize("spell", [str, continental, lambda v: f"{v:,}", lambda v: f"{v:,}".replace(",", " ")])
@pytest.mark.parametrize("top", ["", "load\n", "Bending load\nkN\n", "Mill report, spring\n\nload\n"])
def test_a_lone_column(spell, top):
    table = read_table((top + "\n".join(map(spell, VALUES))).encode(), "pasted")
    assert select(table, Selection(table.names)).values.tolist() == VALUES


@pytest.mark.parametrize("irregular", ["", "broken\n", 'x,"1"\n'])
def test_a_long_file_keeps_every_row_and_its_line(irregular):
    x = np.random.default_rng(1).normal(size=8000)
    rows = [f"a,{value!r}\n" for value in x.tolist()]
    dataset = load("Title\n\ng,load\n" + "".join(rows[:5000]) + "\n" + irregular + "".join(rows[5000:]) + "Total,9\n")
    mine = dataset.lines != 5005 if irregular else slice(None)
    assert (dataset.values[mine] == x).all()
    assert dataset.lines[[0, -1]].tolist() == [4, 8004 + bool(irregular)]


def test_units_and_summary_rows_are_reported():
    assert load(FORMS["units"]).table.units == load(FORMS["units in every cell"]).table.units == {"load": "kN"}
    assert 'summary row (line 10, 11: "Total", "Mean:")' in load(FORMS["summary rows"]).notes[0]


def test_a_group_called_average_is_no_summary():
    assert load("quality,load\nAverage,1.5\nGood,2.5\nAverage,3.5").rows_used == 3


def test_missing_and_stray_entries_are_counted_and_listed():
    dataset = load("g,load\n" + "".join(f"a,{cell}\n" for cell in ["NA", 1, "N/A", "", "-", "#DIV/0!", "broke", 2, 3]))
    assert dataset.values.tolist() == [1, 2, 3]
    assert [(item.count, item.lines) for item in dataset.left_out] == [(1, (8,)), (5, (2, 4, 5, 6, 7))]
    assert '"broke"' in dataset.notes[0]


def test_an_early_stray_word_is_not_a_header():
    assert load("load\n1.5\nbroke\n2.5\n3.5\n4.5").values.tolist() == [1.5, 2.5, 3.5, 4.5]
    assert load("load\nbroke\n2.5\n3.5\n4.5").rows_left_out == 1


def test_a_sentinel_is_flagged_until_it_is_declared():
    content = "load\n4.5\n-999.0\n5.5\n"
    assert "--missing=-999" in load(content).notes[0]
    assert load(content, missing=("-999",)).values.tolist() == [4.5, 5.5]
    assert not load("load\n400\n999\n1500\n").notes


@pytest.mark.parametrize(
    ("content", "option", "readings"),
    [
        ('g,load\na,"1,234"\na,"2,500"', "decimal", {"point": [1234, 2500], "comma": [1.234, 2.5]}),
        ("g;load\na;1.234\na;987", "decimal", {"point": [1.234, 987], "comma": [1234, 987]}),
        ("load\n<0.5\n2.5", "bounds", {"limit": [0.5, 2.5], "drop": [2.5], "censored": [0.5, 2.5]}),
        ("load, kN\n12,5\n13,25", "delimiter", {"none": [12.5, 13.25], "comma": [12, 13]}),
    ],
)
def test_ambiguity_is_put_to_the_user(content, option, readings):
    def values(**options):
        table = read_table(content.encode(), "file", ReadOptions(**options))
        return select(table, Selection((table.of_kind("number")[0],))).values.tolist()

    with pytest.raises(AmbiguityError, match=f"--{option}") as raised:
        values()
    assert {choice: values(**{option: choice}) for choice in raised.value.choices} == readings


def test_another_column_can_settle_the_decimal_mark():
    assert load("size;load\n1,5;1,234\n2,5;2,500").values.tolist() == [1.234, 2.5]
    assert load('size,load\n1.5,"1,234"\n2.5,"2,500"').values.tolist() == [1234, 2500]


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%d",
        "%Y/%m/%d",
        "%Y%m%d",
        "%d/%m/%Y",
        "%m/%d/%Y",
        "%d.%m.%Y",
        "%d-%b-%Y",
        "%B %d, %Y",
        "%a, %d %b %Y",
    ],
)
@pytest.mark.parametrize("time", ["", " 00:00", "T00:00:00.000+01:00", " 12:00 AM"])
def test_dates(spelling, time):
    days = [date(1659, 4, 3), date(1999, 12, 31), date(2020, 2, 29)]
    content = "day\tload\n" + "".join(f"{day.strftime(spelling)}{time}\t1.5\n" for day in days)
    assert (load(content, selection={"date": "day"}).dates == np.array(days, "datetime64[s]")).all()


def test_ambiguous_dates_matter_only_when_used():
    content = "day,load\n03/04/2020,1.5\n05/06/2020,2.5"
    assert load(content).rows_used == 2
    with pytest.raises(AmbiguityError, match="03/04/2020"):
        load(content, selection={"date": "day"})
    assert str(load(content, selection={"date": "day"}, date_order="mdy").dates[0]).startswith("2020-03-04")


def test_labels_ignore_case_and_spaces_but_stay_text():
    content = "id,g,load\n1.1,No. 2,1\n1.10, no.  2 ,2\n1.2,No. 2,3\n1.3,B,4"
    assert load(content, selection={"filter_column": "G", "filter_values": ("NO. 2",)}).values.tolist() == [
        1,
        2,
        3,
    ]
    assert load(content).table.levels("id") == ["1.1", "1.2", "1.3", "1.10"]


def test_returns_run_in_date_order():
    dataset = load("day,load\n2020-01-03,4\n2020-01-02,2\n2020-01-01,8", selection={"transform": "neg-log-returns"})
    assert dataset.values == pytest.approx(np.log([4, 0.5]))
    assert (dataset.lines.tolist(), dataset.rows_left_out) == ([3, 2], 1)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("g,load\n", "no rows"),
        ("g,load\na,1.5\nb,1,234.5\nc,2.5\nd,3.5\ne,4.5", "Line 3 has 3 cells"),
        ('g,load\na,1.5\n"b,2.5\nc,3.5\nd,4.5', "quotation mark on line 3"),
        ('g,load\na,1.5\n"b,2.5\nc,3.5\nd",4.5\ne,5.5', "quotation mark on line 3"),
        ("g load size\na 1.5 2\nb 3\nc 2.5 4\nd 1 2\ne 1 2\nf 1 2", "Line 3 has 2 cells"),
        ("load\n1\n1e999\n", "infinite value, the first on line 3"),
        ("g,size\na,1", "The columns are: g, size"),
        (b"\x1f\x8b\x08\x00" + bytes(range(256)), "archive .* damaged"),
        (b"\x89PNG" + bytes(range(256)), "not text"),
        (b"PK\x03\x04 and no more", "damaged"),
    ],
)
def test_unreadable_files_are_explained(content, message):
    with pytest.raises(TailcoreError, match=message):
        load(content)


def test_a_workbook_with_one_of_excels_newer_errors_opens():
    book = openpyxl.Workbook()
    for cell in ("load", 1.5, "#SPILL!", 2.5):
        book.active.append([cell])
    book.active["A3"].data_type = "e"
    book.save(content := io.BytesIO())
    assert load(content.getvalue()).values.tolist() == [1.5, 2.5]

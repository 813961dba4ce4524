"""Layouts, dates and values as laboratories, agencies and download sites write them."""

import gzip
import io
import json
import lzma
import runpy
import tracemalloc
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import tailcore
from tailcore import TailcoreError
from tailcore.data import Selection, containers, read_table, select
from tailcore.data.roles import DATE, GROUP
from tailcore.export.record import lines_table
from tests.data import tables
from tests.data.test_forms import FORMS, load, written
from tests.support import SHARED

X = np.random.default_rng(1).normal(45, 9, 30).round(1)
ROWS = "".join(f"B{i:02},{x}\n" for i, x in enumerate(X))


def notes(dataset):
    return " ".join(dataset.notes)


@pytest.mark.parametrize("listing", ["cases/files", "data/external/raw"])
def test_the_shared_cases_hold(listing, monkeypatch):
    if not (path := SHARED / listing / "cases.json").exists():
        pytest.skip("../shared is absent")
    fault = runpy.run_path(str(SHARED / "cases" / "check"))["fault"]
    monkeypatch.chdir(path.parent)
    monkeypatch.setattr("sys.argv", [])
    assert {case["what"]: reason for case in json.loads(path.read_bytes()) if (reason := fault(case))} == {}


@pytest.mark.parametrize("seed", range(4))
def test_a_clean_table_loses_no_row(seed):
    rng = np.random.default_rng([1, seed])
    for frame, x in (tables.clean(rng) for _ in range(25)):
        assert load(frame.to_csv(index=False), decimal="point").values.tolist() == x.tolist(), frame


@pytest.mark.parametrize("seed", range(4))
def test_any_mix_of_layouts_reads_like_the_clean_table(seed):
    rng = np.random.default_rng([2, seed])
    for frame, x in (tables.clean(rng, 40) for _ in range(25)):
        if frame.columns[0] == "load":
            frame.insert(0, "id", [f"P-{i}" for i in range(40)])
        content, used = tables.wrapped(frame, rng)
        assert load(content, decimal="point").values.tolist() == x.tolist(), used


@pytest.mark.parametrize("seed", range(4))
def test_any_bytes_give_a_table_or_a_plain_error(seed):
    rng = np.random.default_rng([3, seed])
    alphabet = [*b',,;\t\n\n\n    ""#*.-:/019', *b"aeT", 0, 255]
    forms = [form.encode() if isinstance(form, str) else form for form in FORMS.values()]
    for _ in range(100):
        sources = tables.wrapped(tables.clean(rng, 12)[0], rng)[0], forms[rng.integers(len(forms))], b""
        content = bytearray(sources[rng.integers(3)])
        for _ in range(rng.integers(1, 12)):
            at = rng.integers(len(content) + 1)
            content[at : at + rng.integers(9)] = bytes(
                rng.choice(alphabet[: -2 if rng.random() < 0.9 else None], rng.integers(12)).tolist()
            )
        try:
            table = read_table(bytes(content), "file")
            chosen = Selection(tuple(table.default_columns(2)), ((DATE, table.names[:1]),) * (seed % 2), stack=seed > 1)
            dataset = select(table, chosen)
        except TailcoreError as error:
            assert "\n" not in str(error)
        else:
            assert np.isfinite(dataset.values).all()
            assert "used" in set(lines_table(dataset)["read as"]) or dataset.rows_left_out


@pytest.mark.parametrize(
    "rows",
    [
        f"Keskiarvo,{X.mean():.1f}\nHajonta,{X.std(ddof=1):.1f}\nPienin,{X.min()}\nOminaisarvo,27.1\n",
        f"B30,{X.mean():.3f}\n",
        f"\n,{X.mean():.2f}\n,{100 * X.std(ddof=1) / X.mean():.1f}\n",
        f"Lkm,30\nPienin,{X.min()}\nSuurin,{X.max()}\nKeskiarvo,{X.mean():.1f}\n",
        "\nTest speed:,5.0\nSpan:,1800\n",
        f"Yhteensä,{X.sum():.1f}\n",
    ],
)
def test_a_summary_is_known_by_its_arithmetic(rows):
    dataset = load(f"id,load\n{ROWS}{rows}")
    assert dataset.values.tolist() == X.tolist()
    assert "summary row" in notes(dataset)


@pytest.mark.parametrize(
    "row", ["B30,2.4", "\nB30,2.4", "retest,2.4", ",2.4", f"B30,{X.min()}", f"B30,{X.mean():.1f}", "B30,2.4,max"]
)
def test_an_outlier_at_the_end_is_kept(row):
    assert load(f"id,load,remark\n{ROWS}{row}").rows_used == 31


def test_summaries_between_groups_need_no_known_word():
    blocks = (
        "".join(f"C{k},{x}\n" for x in part) + f"Ortalama,{part.mean():.1f}\nSapma,{part.std(ddof=1):.1f}\n"
        for k, part in enumerate(X.reshape(3, 10))
    )
    assert load("class,load\n" + "".join(blocks)).values.tolist() == X.tolist()
    assert load("load\n" + "\n".join(map(str, X)) + f"\nMean\n{X.mean():.2f}").values.tolist() == X.tolist()


def test_a_short_table_of_settings_comes_before_the_data_and_years_can_be_names():
    assert load(f"station,lat,lon\nA1,52.1,5.2\n\nid,load\n{ROWS}").rows_used == 30
    assert read_table(("id,2019,2020\n" + ROWS.replace("\n", ",1.5\n")).encode(), "file").names == (
        "id",
        "2019",
        "2020",
    )


def test_a_row_that_may_be_the_mean_is_kept_with_a_note():
    x = np.random.default_rng(1).normal(450, 90, 30).round(1)
    dataset = load("load\n" + "\n".join(f"{value:.1f}" for value in [*x, x.mean()]))
    assert (dataset.rows_used, "(line 32) may be a summary" in notes(dataset)) == (31, True)


@pytest.mark.parametrize("row", ["B99,broke", "\nB99,broke", "retest,broke", "Batch 2,\n", "id,load"])
def test_a_row_of_text_does_not_start_another_table(row):
    assert load(f"id,load\n{ROWS}{row}\n{ROWS.replace('B', 'C')}").rows_used == 60


def test_the_table_is_chosen_by_number_or_by_the_column_asked_for():
    content = f"id,load\n{ROWS}\nCurve\nTime,Force\n" + "".join(f"{i / 2},{i * 1.5}\n" for i in range(200))
    assert "holds 2 tables" in notes(load(content))
    assert load(content, "Force", table=2).rows_used == load(content, "Force", wanted=("force",)).rows_used == 200
    with pytest.raises(TailcoreError, match=r"other tables: .*2: Time, Force"):
        load(content, "Force")
    assert load(f"id,load\n,kN\n{ROWS}\nid,load\n,lbf\n{ROWS}").rows_used == 30


def test_a_header_of_two_rows_is_joined_and_the_old_names_still_work():
    content = ",Bending,,Tension,\nid,MOR,MOE,MOR,MOE\n" + "".join(
        f"B{i},{x},1.{i},{x + 1},2.{i}\n" for i, x in enumerate(X)
    )
    table = read_table(content.encode(), "file")
    assert table.names == ("id", "Bending MOR", "Bending MOE", "Tension MOR", "Tension MOE")
    assert (table.resolve("MOR"), table.resolve("mor (2)")) == ("Bending MOR", "Tension MOR")


def test_fixed_width_keeps_blank_cells_and_spaces():
    rows = "".join(f"{'No. 1' if i % 3 else 'Select':<10}{i if i % 4 else '':>9}{x:>8.1f}\n" for i, x in enumerate(X))
    dataset = load(f"Mill 7, 3 May\n\ngrade     knot size    load\n{rows}")
    assert dataset.table.names == ("grade", "knot size", "load")
    assert dataset.values.tolist() == X.tolist()


def test_every_line_is_accounted_for_and_can_be_overruled():
    content = f"Report\nid,load\n{ROWS}B77,broke\nMean,{X.mean():.2f}\n"
    lines = lines_table(load(content)).set_index("line")
    assert lines.loc[[1, 2, 3, 33, 34], "read as"].tolist() == [
        "title",
        "header",
        "used",
        "left out: load is not a number",
        "left out: it is a summary row",
    ]
    assert lines.loc[33, "text"] == "B77,broke"
    assert load(content, keep_lines=(34,)).rows_used == 31
    with pytest.raises(TailcoreError, match="Line 99 cannot be kept"):
        load(content, keep_lines=(99,))


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["3. März 2020", "14. Okt. 2021"], ["2020-03-03", "2021-10-14"]),
        (["1er août 2020", "mardi 14 juil. 2020"], ["2020-08-01", "2020-07-14"]),
        (["3 de enero de 2020", "14-dic-2021"], ["2020-01-03", "2021-12-14"]),
        (["3 mrt 2020", "14 października 2021"], ["2020-03-03", "2021-10-14"]),
        (["2020-12-31 24:00", "2020-01-01 01:30"], ["2021-01-01", "2020-01-01T01:30"]),
        (["1889-00-00", "1902-03-00"], ["1889-01-01", "1902-03-01"]),
        (["1999/00", "2003/04"], ["2000-01-01", "2004-01-01"]),
        (["2003/04", "2003/05"], ["2003-04-01", "2003-05-01"]),
        (["2020123123", "2021010100"], ["2020-12-31T23:00", "2021-01-01"]),
        (["198101", "198112"], ["1981-01-01", "1981-12-01"]),
        (["1797552000000", "1797465600000"], ["2026-12-18", "2026-12-17"]),
        (["2020Q1", "2020Q4"], ["2020-01-01", "2020-10-01"]),
    ],
)
def test_more_dates(cells, expected):
    dataset = load("when;load\n" + "".join(f"{cell};1.5\n" for cell in cells), selection={"date": "when"})
    assert dataset.dates.tolist() == np.array(expected, "datetime64[s]").tolist()


@pytest.mark.parametrize(
    "parts",
    ["%Y %m %d %H", "%d %m %Y %H", "%m %d %Y %H", "%Y %b %d %H:%M", "%Y %j %H", "%Y-%m-%d %H:%M", "%y %m %d %H00"],
)
def test_a_date_split_over_columns(parts):
    times, names = pd.date_range("1999-12-20", periods=300, freq="7h"), tuple("abcd"[: len(parts.split())])
    content = ",".join(names) + ",load\n" + "".join(f"{t.strftime(parts).replace(' ', ',')},1.5\n" for t in times)
    dataset = load(content, selection={"date": " + ".join(names)}, date_parts=names)
    assert (dataset.dates == times.to_numpy()).all()
    if parts.endswith("%H"):
        assert read_table(content.encode(), "file").of_kind("date") == [" + ".join(names)]


def test_returns_without_dates_state_their_order_and_a_split_is_flagged():
    prices = 80 * np.exp(np.cumsum(np.random.default_rng(1).normal(0, 0.01, 200))) / np.repeat([1, 4], 100)
    dataset = load("load\n" + "\n".join(f"{p:.2f}" for p in prices), selection={"transform": "log-returns"})
    assert "oldest first" in notes(dataset)
    assert "on line 102, which looks like a share split of 4 to 1" in notes(dataset)


def test_flags_and_traces_are_read_but_magnitudes_are_not():
    dataset = load("load\n" + "\n".join(["0.0", "1.5", "2.5", "3.5", "4.5", "6", "T", "5.1E", "12.3*", "e7.5", "1.2K"]))
    assert dataset.values.tolist() == [0, 1.5, 2.5, 3.5, 4.5, 6, 0, 5.1, 12.3, 7.5]
    assert all(words in notes(dataset) for words in ("3 flagged values", "1 trace", 'not a number (line 12: "1.2K")'))


@pytest.mark.parametrize("code", ["99.0", "32767", "9999.99", "9.97e36", "-1", "-9.9", "8888", "0"])
def test_a_code_is_flagged_with_its_remedy(code):
    content = "load\n" + "\n".join([*map(str, X[:15]), code, code, code, *map(str, X[15:])])
    (remedy,) = load(content).remedies
    assert (remedy.option, float(remedy.value)) == ("missing", float(code))
    assert load(content, missing=(remedy.value,)).values.tolist() == X.tolist()


@pytest.mark.parametrize("values", [[*X, 2.4], [*X, 263.3], [*(X + 45), 99.0], [*(X - 45), -1.0], [0] * 40 + [*X]])
def test_a_real_value_is_no_code(values):
    assert load("load\n" + "\n".join(f"{x:.1f}" for x in values)).remedies == ()


def test_a_group_is_filled_down_only_if_it_is_written_once():
    def groups(cells):
        return load(
            "grade,load\n" + "".join(f"{g},{x}\n" for g, x in zip(cells, X, strict=False)), selection={"group": "grade"}
        ).roles[GROUP]

    assert "".join(groups("A   B  C  ")) == "AAAABBBCCC"
    assert "".join(groups("AAA ABB BB")) == "AAAABBBB"


def test_stacked_months_are_dated_and_survive_saving(cli, tmp_path):
    months = ["Okt", "Nov", "Dez", "Jan", "Feb", "Mär"]
    x = np.random.default_rng(1).gumbel(50, 9, (20, 6)).round(1)
    pd.DataFrame(x, pd.RangeIndex(1991, 2011, name="Jahr"), months).to_csv(tmp_path / "wide.csv")
    flags = [word for month in months for word in ("--column", month)]
    run = cli(
        "block-maxima",
        tmp_path / "wide.csv",
        "--stack",
        *flags,
        "--date",
        "Jahr",
        "--block",
        "water-year",
        "--json",
        "--save",
        tmp_path / "saved",
    )
    assert run.json["results"]["location"]["estimate"] == tailcore.block_maxima(x.max(axis=1)).location.estimate
    assert "Verdict: identical" in cli("replay", tmp_path / "saved").out
    assert "cannot be stacked" in cli("tail-dependence", tmp_path / "wide.csv", "--stack", *flags).err


def test_archives_open_and_a_bomb_is_refused_in_little_memory(monkeypatch):
    content = f"id,load\n{ROWS}".encode()
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("__MACOSX/._a.csv", bytes(5000))
        archive.writestr("a.csv", content)
        archive.writestr("b.xlsx", FORMS["xlsx"])
    assert load(packed.getvalue(), sheet="a.csv").rows_used == load(lzma.compress(content)).rows_used == 30
    assert load(packed.getvalue()).rows_used == 7
    monkeypatch.setattr(containers, "MAX_FILE_BYTES", 200 << 20)
    bomb = gzip.compress(bytes(1 << 24), 1) * 200
    tracemalloc.start()
    with pytest.raises(TailcoreError, match="unpacks to more than the limit"):
        read_table(bomb, "bomb.gz")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100 << 20


def test_what_excel_hides_or_dresses_up_is_said():
    book = openpyxl.Workbook()
    book.active.append(["load"])
    book.active.sheet_state, sheet = "hidden", book.create_sheet("Tests & results")
    for row in [("id", "load"), *enumerate(X / 100)]:
        sheet.append(row)
        sheet.cell(sheet.max_row, 2).number_format = "0.0%"
    sheet.row_dimensions[5].hidden, book.active = True, 1
    dataset = load(content := written(book.save))
    assert all(words in notes(dataset) for words in ("Sheet (hidden)", "hides 1 row", "formatted as percent"))
    assert load(content, hidden_rows="drop").values == pytest.approx(np.delete(X, 3) / 100)


def test_parquet_periods_and_indexes_are_dates():
    frame = pd.DataFrame({"load": X}, pd.period_range("1981-01", periods=30, freq="M"))
    assert (load(written(frame.to_parquet), selection={"date": "date"}).dates == frame.index.to_timestamp()).all()


def test_overlapping_downloads_and_several_stations_are_noted():
    frame = pd.DataFrame({"day": pd.date_range("2020-01-01", periods=30).astype(str), "load": X})
    twice = pd.concat([frame, frame[20:]]).to_csv(index=False)
    assert "10 rows duplicate an earlier row" in notes(load(twice))
    assert load(twice, duplicates="drop").values.tolist() == X.tolist()
    both = pd.concat([frame.assign(gauge="Upper"), frame.assign(gauge="Lower", load=X[::-1])]).to_csv(index=False)
    assert "told apart by gauge" in notes(load(both, selection={"date": "day"}))


def test_blanks_count_towards_the_values_in_a_year_unless_they_are_the_step():
    rng, days = np.random.default_rng(1), pd.date_range("2001-01-01", periods=1461)
    x = rng.exponential(size=days.size)
    for kept, expected in ((rng.random(x.size) > 0.3, 365.25), (np.arange(x.size) % 3 == 0, 365.25 / 3)):
        fit = tailcore.peaks_over_threshold(np.where(kept, x, np.nan), 2, dates=days, replicates=0)
        assert fit.per_year == pytest.approx(expected, rel=0.002)


def test_years_are_whole_at_a_longer_step_and_water_years_are_not_merged():
    days = pd.date_range("2001-01-01", "2006-12-31").append(pd.date_range("2007-01-01", "2010-12-31", freq="3D"))
    fit = tailcore.block_maxima(np.random.default_rng(1).gumbel(size=days.size), days)
    assert (fit.blocks, fit.incomplete_blocks) == (10, ())
    dates = [f"{1980 + i - (i % 5 == 1)}-{11 if i % 5 == 1 else 4:02}-15" for i in range(30)]
    assert (tailcore.block_maxima(X, dates).blocks, tailcore.block_maxima(X, dates).block) == (30, "water-year")
    assert any("look like maxima already" in note for note in tailcore.block_maxima(X, dates, block="year").notes)

import csv

import numpy as np
import openpyxl
from playwright.sync_api import expect

from tests.browser.driver import choose, click, download, fill, settle, tab, type_into, upload, visit
from tests.support import CASES

GROUPS = ["<b>bold</b>", "$x$ :red[a]", "=1+1"]
COLUMN, UNIT, REASON = "*load* <i>$y$</i>", "</script><u>kN", "=HYPERLINK(1) **wet**"


def test_upload_report_save_and_reopen_with_hostile_looking_text(page, url, tmp_path):
    x = 40 * np.random.default_rng(0).weibull(5, 180)
    path = tmp_path / "_mill_ [a](b) :smile:.csv"
    path.write_text(f"grade,{COLUMN}\n" + "".join(f"{GROUPS[i % 3]},{value:.2f}\n" for i, value in enumerate(x)))
    visit(page, f"{url}/design-values")
    upload(page, path)
    fill(page, "Unit", UNIT)
    fill(page, "Divisor", "2.5")
    choose(page, "Route", "Lognormal tolerance limit")
    tab(page, "Test a claim")
    type_into(page, "claimed", 0, 1, "15")
    expect(page.get_by_text("to have it tested")).to_be_visible()
    choose(page, "The claim is a", "Percentile")
    expect(page.get_by_text("fell below 15")).to_be_visible()
    tab(page, "Working")
    type_into(page, "factors", 0, 1, "0.9")
    expect(page.locator(".tc-answer")).to_contain_text("× 0.9")
    tab(page, "How firm is it?")
    expect(page.locator("button:visible", has_text="Leave it out")).to_be_disabled()
    reason = page.get_by_role("combobox", name="Reason")
    reason.fill(REASON)
    reason.press("Enter")
    click(page, "Leave it out")
    expect(page.get_by_role("button", name=f"Put back line {x.argmin() + 2}")).to_be_visible()
    settle(page)
    expect(page.get_by_role("cell", name=REASON)).to_be_visible()
    tab(page, "Limits")
    answer = page.locator(".tc-answer").inner_text()

    def shows_everything_as_typed():
        text = page.locator("body").inner_text().replace("\u2060", "")
        assert all(typed in text for typed in (*GROUPS, UNIT, path.name))
        assert page.locator("u, .katex, td b").count() == 0

    shows_everything_as_typed()
    report, saved, book, table = (download(page, name, tmp_path) for name in ("Report", "Save", "Excel", "CSV"))
    cells = [cell for sheet in openpyxl.load_workbook(book) for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if cell.value in ("=1+1", REASON)} == {"s"}
    entries = [entry for row in csv.reader(table.read_text(encoding="utf-8-sig").splitlines()) for entry in row]
    assert "'=1+1" in entries
    assert not any(entry.startswith("=") for entry in entries)

    page.goto(report.as_uri())
    expect(page.locator(".drawing.js-plotly-plot")).to_have_count(11)
    expect(page.get_by_text(REASON).first).to_be_visible()
    expect(page.get_by_text("Checked by")).to_be_visible()
    assert f"{COLUMN} ({UNIT})" in page.locator(".xtitle").all_text_contents()
    assert f"{GROUPS[1]}: normal" in page.locator(".ytick").all_text_contents()
    shows_everything_as_typed()

    visit(page, f"{url}/lower-tail")  # a new session, on another page
    upload(page, saved)
    expect(page.get_by_text("every number matches")).to_be_visible()
    expect(page.locator(".tc-answer")).to_have_text(answer, use_inner_text=True)
    assert download(page, "Save", tmp_path / "again").read_bytes() == saved.read_bytes()


def test_a_status_column_is_one_click_from_being_used(page, url):
    visit(page, f"{url}/design-values")
    upload(page, CASES / "proof_low.csv")
    expect(page.get_by_text("looks like a status")).to_be_visible()
    click(page, "as censored")
    page.locator(".tc-notes summary").click()
    expect(page.get_by_text("273 values came censored")).to_be_visible()

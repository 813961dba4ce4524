import csv
import re
import xml.etree.ElementTree as ET

import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.browser.driver import choose, click, point, settle, tab, visit
from tests.support import data

BOARDS = data("lumber_simulated.csv").query("grade == 'No. 1'")


def test_hover_leave_out_undo_and_drag_the_line(page, url):
    visit(page, f"{url}/lower-tail?p=0.01")
    expect(page.locator(".tc-title")).to_contain_text("1st percentile")
    row, rows = BOARDS.strength_mpa.idxmin(), page.locator(".st-key-beside")
    page.mouse.move(*point(page, 1, 0))
    named = f"{BOARDS.strength_mpa[row]} MPa · line {row + 2} ({BOARDS.specimen[row]})"
    expect(page.locator(".tc-readout").nth(1)).to_have_text(named)
    page.mouse.click(*point(page, 1, 0))
    choose(page, "Reason", "Recording error")
    click(page, "Leave it out")
    expect(rows).to_contain_text("299 rows")
    click(page, "Undo")
    expect(rows).to_contain_text("300 rows")

    page.locator(".tc-plot").nth(1).press("ArrowRight")
    page.keyboard.press("Enter")
    expect(page.locator(".st-key-picked-bar")).to_contain_text(named)
    click(page, "Close")

    box = page.locator(".tc-plot").first.bounding_box()
    page.mouse.move(box["x"] + 0.4 * box["width"], box["y"] + 50)
    page.mouse.down()
    page.mouse.move(box["x"] + 0.6 * box["width"], box["y"] + 50, steps=4)
    page.mouse.up()
    expect(page).to_have_url(re.compile(r"example=lumber&p=0\.01&r=0\.[3-9]"))


def test_charts_of_both_kinds_save_as_png_svg_and_csv(page, url, tmp_path):
    def saved(index, kind):
        with page.expect_download() as started:
            page.locator(f"[data-save={kind}]").nth(index).press("Enter")
        started.value.save_as(path := tmp_path / started.value.suggested_filename)
        return path

    visit(page, f"{url}/lower-tail")
    tab(page, "Do other estimators agree?")
    expect(page.locator(".js-plotly-plot .point").first).to_be_attached()
    settle(page)
    for index, words in ((1, {"Uncensored", "Share below"}), (3, {"Other estimators", "Censored Gamma"})):
        assert words <= set(ET.parse(saved(index, "SVG")).getroot().itertext())
        colours = {colour[:3] for _, colour in Image.open(saved(index, "PNG")).getcolors(1 << 20)}
        assert {(255, 255, 255), (0x2A, 0x86, 0xC9)} <= colours
    live, still = (list(csv.reader(saved(i, "CSV").read_text(encoding="utf-8-sig").splitlines())) for i in (1, 3))
    assert [float(row[1]) for row in live if row[0] == "Uncensored"] == pytest.approx(sorted(BOARDS.strength_mpa)[:30])
    (empirical,) = (float(row[1]) for row in still if (row[0], row[3]) == ("markers", "Empirical quantile"))
    assert empirical == pytest.approx(BOARDS.strength_mpa.quantile(0.05), rel=0.01)


def test_the_comparison_leads_to_a_page_with_the_same_answer(page, url):
    visit(page, f"{url}/compare?example=portpirie")
    estimate = page.locator("tr", has_text="Gumbel").locator("td").nth(1).inner_text()
    click(page, "Gumbel")
    expect(page.locator(".tc-meaning")).to_contain_text("A Gumbel fit to 65 years")
    expect(page.locator(".tc-value")).to_have_text(estimate)

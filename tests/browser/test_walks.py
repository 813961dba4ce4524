"""Three tasks, each in at most five clicks and with no typing. Set TAILCORE_SHOTS to a folder to see each step."""

import os
from itertools import product

import numpy as np
from playwright.sync_api import expect

from tests.browser.driver import click, download, drag, settle, tab, visit

OVERFLOW = "[...document.querySelectorAll('[data-testid=stMain], html')].some(e => e.scrollWidth > e.clientWidth + 1)"


def look(page, step, main):
    """What matters is on the first screen, at both sizes and in both themes."""
    settle(page)
    for (width, height), scheme in product(((1920, 1080), (1366, 768)), ("dark", "light")):
        page.set_viewport_size({"width": width, "height": height})
        page.emulate_media(color_scheme=scheme)
        expect(page.get_by_test_id("stApp")).to_have_css("color-scheme", scheme)
        page.get_by_test_id("stMain").evaluate("main => main.scrollTo(0, 0)")
        expect(page.locator(main).first).to_be_in_viewport(ratio=0.99)
        assert not page.evaluate(OVERFLOW)
        if folder := os.environ.get("TAILCORE_SHOTS"):
            page.wait_for_timeout(1000)
            page.screenshot(path=f"{folder}/{step}-{width}-{scheme}.png")


def drop(page, url, path, lines):
    path.write_text("\n".join(lines), encoding="utf-8")
    visit(page, url)
    page.locator("input[type=file]").set_input_files(path)
    expect(page.locator(".tc-bars").first).to_be_attached()


def ask(page, question):
    page.locator(".st-key-questions").get_by_role("link", name=question).click()
    expect(page.locator(".tc-answer")).to_be_visible()


def test_an_engineer_from_a_test_export_to_a_report(page, url, tmp_path):
    x = (np.tile([38, 50], 60) * np.random.default_rng(1).weibull(5, 120)).round(1)
    rows = [
        f"{i + 1};{('C18', 'C24')[i % 2]};45;{400 + 2 * v + i % 17:.0f};{v}".replace(".", ",") for i, v in enumerate(x)
    ]
    head = "Simulated bending tests", "", "Nr.;Grade;Width;Density;Bending strength", ";;mm;kg/m³;MPa"
    drop(page, url, tmp_path / "simulated export.csv", [*head, *rows, f"Mean;;;;{x.mean():.2f}".replace(".", ",")])
    look(page, "engineer-1", ".st-key-questions")
    ask(page, "What design value")
    expect(page.locator(".st-key-beside")).to_contain_text("Bending strength (MPa), group by Grade: 120 rows")
    assert 0 <= np.sort(x[::2])[1] / 2.1 - float(page.locator(".tc-value").inner_text()) < 0.1  # rank 2 of 60
    look(page, "engineer-2", ".tc-answer")
    assert "Checked by" in download(page, "Report", tmp_path).read_text(encoding="utf-8")


def test_a_hydrologist_from_a_usgs_file_to_a_100_year_flood(page, url, tmp_path):
    flows = np.random.default_rng(1).gumbel(30_000, 9_000, 80).round(-2)
    rows = [
        f"USGS\t00000001\t{1941 + i - (i % 4 == 0)}-{11 if i % 4 == 0 else 4:02}-15\t{q:.0f}\t{q**0.3:.2f}"
        for i, q in enumerate(flows)
    ]
    head = (
        "# Simulated, in the layout of the USGS",
        "agency_cd\tsite_no\tpeak_dt\tpeak_va\tgage_ht",
        "5s\t15s\t10d\t8s\t8s",
    )
    drop(page, url, tmp_path / "simulated peaks.txt", [*head, *rows])
    look(page, "hydrologist-1", ".st-key-questions")
    ask(page, "What is the 100-year level")
    expect(page.locator(".tc-answer")).to_contain_text("100-year level of peak_va")
    expect(page.locator(".tc-unit")).to_have_text("ft³/s")
    expect(page.locator(".tc-meaning")).to_contain_text("80 years")
    look(page, "hydrologist-2", ".tc-answer")


def test_a_teacher_showing_gac(page, url):
    visit(page, url)
    look(page, "teacher-1", ".st-key-drop")
    page.get_by_role("link", name="How weak are the weakest few?").click()
    expect(page.locator(".tc-control")).to_be_visible()
    settle(page)
    drag(page, 0.1, 0.8)
    page.mouse.up()
    expect(page.locator(".tc-moving")).to_have_count(0)
    click(page, "GAC")
    expect(page.locator(".tc-meaning")).to_contain_text("as chosen by GAC")
    look(page, "teacher-2", ".tc-plot")
    tab(page, "How the rules choose r")
    expect(page.get_by_text("Graphical rule (GAC)")).to_be_visible()

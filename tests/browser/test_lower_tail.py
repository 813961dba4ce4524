import json

import pytest
from playwright.sync_api import expect

from tests.browser.driver import click, download, drag, settle, upload, visit
from tests.support import data_path


@pytest.mark.parametrize(
    ("file", "column", "standard", "gac"),
    [
        ("douglas_fir_tension.csv", "uts_psi", 1164.3, 1151.9),
        ("yarn_strength.csv", "strength", 4.5360, 4.6156),
    ],
)
def test_upload_drag_and_gac(page, url, tmp_path, file, column, standard, gac):
    path = data_path(file)
    visit(page, f"{url}/lower-tail")
    value = page.locator(".tc-value")
    expect(page.get_by_text("Simulated by Tailcore")).to_be_visible()
    upload(page, path)
    expect(page.locator(".st-key-beside")).to_contain_text(f"Tailcore chose {column}")
    standard_text = value.inner_text()
    assert float(standard_text) == pytest.approx(standard, rel=0.02)

    pictures = "[...document.querySelectorAll('.tc-plot canvas + canvas')].map(c => c.toDataURL())"
    before = page.evaluate(pictures)
    drag(page, 0.08, 0.7)
    expect(value).not_to_have_text(standard_text)  # the mouse is still down
    assert len(before) == 3
    assert all(old != new for old, new in zip(before, page.evaluate(pictures), strict=True))
    dragged = value.inner_text()
    page.mouse.up()
    expect(page.locator(".tc-moving")).to_have_count(0)
    expect(page.locator(".tc-interval")).to_contain_text("95% guarded interval")
    expect(value).to_have_text(dragged)

    position = page.locator(".tc-position").inner_text()
    page.keyboard.press("ArrowRight")
    expect(page.locator(".tc-position")).not_to_have_text(position)
    expect(page.locator(".tc-moving")).to_have_count(0)
    settle(page)

    click(page, "GAC")
    expect(page.locator(".tc-meaning")).to_contain_text("as chosen by GAC")
    saved = json.loads(download(page, "JSON", tmp_path).read_text())
    assert saved["results"]["quantile"]["estimate"] == pytest.approx(gac, rel=5e-5)
    assert "5th percentile" in download(page, "CSV", tmp_path).read_text(encoding="utf-8")


def test_a_pasted_column_that_is_too_short_is_explained(page, url):
    visit(page, f"{url}/lower-tail")
    click(page, "Or paste a column")
    page.get_by_role("textbox", name="Values").fill("3.1\n4.2\n5.5\n6.1")
    click(page, "Use these values")
    expect(page.get_by_text("needs at least 30, not 4")).to_be_visible()

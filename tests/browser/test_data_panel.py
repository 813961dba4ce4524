import numpy as np
from playwright.sync_api import expect

from tests.browser.driver import click, settle, upload, visit


def test_a_code_is_mended_and_a_line_overruled_with_clicks(page, url, tmp_path):
    x = np.random.default_rng(1).normal(45, 9, 60).round(1)
    rows = "".join(f"B{i},{value}\n" for i, value in enumerate([*x, -999, -999]))
    (tmp_path / "tests.csv").write_text(f"id,strength\nMean,{x.mean():.2f}\n{rows}")
    visit(page, f"{url}/lower-tail")
    upload(page, tmp_path / "tests.csv")
    click(page, "as missing")
    page.get_by_text("60 rows used, 3 left out").click()
    settle(page)
    page.get_by_test_id("stDataFrame").locator(".dvn-scroller").click(position={"x": 16, "y": 35 * 2 + 17})
    click(page, "Use line 2 as data")
    expect(page.get_by_text("61 rows used, 2 left out")).to_be_visible()

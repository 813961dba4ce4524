from playwright.sync_api import expect

from tests.browser.driver import click, drag, settle, upload, visit
from tests.support import data_path


def test_prices_to_returns_then_a_heatmap_cell_and_a_drag(page, url):
    visit(page, f"{url}/tail-dependence")
    upload(page, data_path("eu_stock_indices.csv"))
    click(page, "These look like prices")
    cell = page.locator(".st-key-heatmap .scatterlayer .point").nth(1)  # DAX and CAC
    cell.scroll_into_view_if_needed()
    cell.hover(force=True)
    page.wait_for_timeout(300)
    cell.click(force=True)
    expect(page.locator(".tc-title")).to_contain_text("DAX and CAC")
    expect(page.locator(".tc-value")).to_have_text("0.517")
    settle(page)
    counts = page.locator(".tc-position").inner_text()
    drag(page, 0.6, 0.2)
    expect(page.locator(".tc-position")).not_to_have_text(counts)
    dragged = page.locator(".tc-value").inner_text()
    page.mouse.up()
    expect(page.locator(".tc-interval")).to_contain_text("guarded")
    expect(page.locator(".tc-value")).to_have_text(dragged)

from playwright.sync_api import expect

from tests.browser.driver import click, fill, nav, settle, tab, upload, visit
from tests.support import data_path


def test_prices_are_noticed_and_a_run_can_be_cancelled_left_and_reused(page, url):
    visit(page, f"{url}/lower-tail")
    upload(page, data_path("eu_stock_indices.csv"))
    click(page, "DAX")
    nav(page, "How extreme?", "Risk")
    page.get_by_role("button", name="Cancel").first.click()
    page.get_by_role("button", name="Run again").first.click()
    expect(page.get_by_role("button", name="Cancel").first).to_be_visible()
    page.get_by_role("link", name="Start", exact=True).click()
    settle(page)
    nav(page, "How extreme?", "Risk")
    expect(page.locator(".st-key-beside")).to_contain_text("as log-returns")
    tab(page, "Does censoring help")
    expect(page.get_by_text("on these data")).to_be_visible()
    tab(page, "Do the three posteriors agree?")
    samplers = page.locator("table", has_text="effective draws").locator("td:nth-last-child(-n+3)")
    before = samplers.all_inner_texts()
    fill(page, "Levels p", "0.025")
    expect(page.locator(".tc-title")).to_contain_text("97.5% Value-at-Risk")
    assert len(before) == 9
    assert samplers.all_inner_texts() == before

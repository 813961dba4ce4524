import re

from playwright.sync_api import expect

from tests.browser.driver import visit


def test_a_lesson_sharpens_and_its_link_restores_it(page, url):
    visit(page, url)
    page.get_by_role("link", name="Pooling").click()
    expect(page.locator("h1")).to_contain_text("pooling")
    count = page.get_by_text(re.compile("Simulated data: .* samples"))
    expect(count).not_to_have_text(count.inner_text())
    page.locator("button", has_text="Normal").click()
    expect(page).to_have_url(re.compile("tail=normal"))
    page.locator("button:visible", has_text="New sample").click()
    expect(page).to_have_url(re.compile("sample=2"))

    page.goto(f"{page.url}&n=1000000000")
    expect(page.get_by_text("must be one of 500, 1000, 2000")).to_be_visible()
    expect(page.locator("button", has_text="Normal")).to_have_attribute("aria-checked", "true")
    expect(page.locator(".js-plotly-plot")).to_have_count(2)

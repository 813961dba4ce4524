import re

from playwright.sync_api import expect

from tests.browser.driver import visit

WATCH = """() => {
  const look = () => {
    const drawn = [...document.querySelectorAll(".tc-panel")].filter((figure) => figure.panel.position);
    window.fewest = Math.min(window.fewest ?? 9, drawn.length);
    requestAnimationFrame(look);
  };
  look();
}"""


def test_a_lesson_sharpens_and_its_link_restores_it(page, url):
    visit(page, url)
    page.get_by_role("link", name="Pooling").click()
    expect(page.locator("h1")).to_contain_text("pooling")
    count = page.get_by_text(re.compile("Simulated data: .* samples"))
    expect(count).not_to_have_text(count.inner_text())
    expect(page.locator(".tc-plot")).to_have_count(2)
    page.evaluate(WATCH)
    page.locator("button", has_text="Normal").click()
    expect(page).to_have_url(re.compile("tail=normal"))
    for _ in range(2):
        expect(count).not_to_have_text(count.inner_text())
    assert page.evaluate("window.fewest") == 2
    page.locator("button:visible", has_text="New sample").click()
    expect(page).to_have_url(re.compile("sample=2"))

    page.goto(f"{page.url}&n=1000000000")
    expect(page.get_by_text("must be one of 500, 1000, 2000")).to_be_visible()
    expect(page.locator("button", has_text="Normal")).to_have_attribute("aria-checked", "true")
    expect(page.locator(".tc-plot")).to_have_count(2)

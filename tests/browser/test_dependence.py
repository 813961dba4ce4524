from playwright.sync_api import expect

from tests.browser.driver import drag, settle, tab, upload, visit
from tests.support import data_path


def test_prices_to_returns_then_a_heatmap_cell_and_a_drag(page, url):
    visit(page, f"{url}/tail-dependence")
    upload(page, data_path("eu_stock_indices.csv"))
    expect(page.locator(".st-key-beside")).to_contain_text("Tailcore chose DAX to FTSE, as losses")
    tab(page, "Every pair")
    cell = page.locator(".st-key-heatmap .scatterlayer .point").nth(1)  # DAX and CAC
    cell.scroll_into_view_if_needed()
    cell.hover(force=True)
    page.wait_for_timeout(300)
    cell.click(force=True)
    expect(page.locator(".tc-title").first).to_have_text("When DAX is in its top 2.3%, CAC is too")
    tab(page, "The limit")
    expect(page.locator(".tc-value").last).to_have_text("0.52")
    for which in (0, 1):
        settle(page)
        label, value = page.locator(".tc-position").nth(which), page.locator(".tc-value").nth(which)
        before = label.inner_text()
        drag(page, 0.6, 0.2, which=which)
        expect(label).not_to_have_text(before)
        dragged = value.inner_text()
        page.mouse.up()
        expect(page.locator(".tc-moving")).to_have_count(0)
        expect(value).to_have_text(dragged)


def test_both_levels_are_dragged_on_the_scatterplot(page, url):
    visit(page, f"{url}/stable-dependence")
    meaning, labels = page.locator(".tc-meaning").first, page.locator(".tc-position")
    drag(page, 0.5, 0.2)  # and back to where it was
    page.mouse.up()
    expect(page.locator(".tc-moving")).to_have_count(0)
    settle(page)
    before, box = labels.all_inner_texts()[:2], page.locator(".tc-plot").first.bounding_box()
    page.mouse.move(box["x"] + 0.6 * box["width"], box["y"] + 0.3 * box["height"])
    page.mouse.down()
    page.mouse.move(box["x"] + 0.5 * box["width"], box["y"] + 0.42 * box["height"], steps=4)
    for label, old in zip(labels.all(), before, strict=False):
        expect(label).not_to_have_text(old)
    levels = [text.split(" = ")[1] for text in labels.all_inner_texts()[:2]]
    page.mouse.up()
    expect(meaning).to_contain_text(f"above {levels[0]} and SMI log-loss above {levels[1]}")

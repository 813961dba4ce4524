import re

from playwright.sync_api import expect

from tests.browser.driver import choose, click, drag, fill, point, settle, visit


def test_from_a_note_to_a_moving_trend_and_a_rare_value(page, url):
    visit(page, f"{url}/block-maxima")
    choose(page, "Example", "Venice sea levels, rising")
    expect(page.get_by_text("There is a trend")).to_be_visible()
    page.mouse.click(*point(page, 1, 35))  # 1966
    expect(page.locator(".tc-sentence")).to_contain_text(["194 cm is passed", "194 cm · line 37 (1966)"])
    click(page, "Close")
    click(page, "Fit the trend")
    expect(page.locator(".tc-value")).to_have_text(re.compile(r"1[89]\d"))
    fill(page, "How rare is this value?", "150")
    expect(page.locator(".tc-sentence")).to_contain_text("with a chance of 17%")
    drag(page, 0.6, 0.999)
    expect(page.locator(".tc-position")).to_have_text("year = 2006")
    moving = page.locator(".tc-value").inner_text()
    page.mouse.up()
    expect(page.locator(".tc-meaning")).to_contain_text("year = 2006")
    settle(page)
    expect(page.locator(".tc-value")).to_have_text(moving)

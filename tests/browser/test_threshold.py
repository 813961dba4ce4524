from playwright.sync_api import expect

from tests.browser.driver import click, drag, fill, tab, visit


def test_drag_suggest_and_recover_from_a_bad_threshold(page, url):
    visit(page, f"{url}/threshold")
    value = page.locator(".tc-value")
    fill(page, "Threshold", "10")
    expect(value).to_have_text("94")  # R's 99.9th percentile of the Danish losses is 94.339
    drag(page, 0.55, 0.2)
    expect(value).not_to_have_text("94")
    dragged = value.inner_text()
    interval = page.locator(".tc-interval").inner_text()
    assert interval.startswith("95% guarded interval")
    page.mouse.up()
    expect(page.locator(".tc-moving")).to_have_count(0)
    expect(value).to_have_text(dragged)
    tab(page, "Is the threshold far enough out?")
    click(page, "EQD")
    expect(page.locator(".tc-interval")).not_to_have_text(interval)
    fill(page, "Threshold", "999")
    expect(page.get_by_text("the maximum is 263.25")).to_be_visible()
    fill(page, "Threshold", "4")
    expect(value).to_have_text("150")  # 146.26


def test_the_check_runs_on_request_and_goes_with_its_settings(page, url):
    visit(page, f"{url}/block-maxima")
    found = page.get_by_text("Tails that fit your data", exact=True).first
    expect(found).to_have_count(0)
    click(page, "Check this interval")
    expect(found).to_be_visible()
    click(page, "Lower")
    expect(found).to_have_count(0)

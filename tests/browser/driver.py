"""Starts the dashboard on loopback and drives it in Chromium. The benchmarks use this too."""

import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).resolve().parents[2]
CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome", "chrome"))), None)
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
expect.set_options(timeout=int(os.environ.get("TAILCORE_TEST_PATIENCE", 90)) * 1000)


@contextmanager
def dashboard(command=(sys.executable, "-m", "tailcore", "--no-browser", "--port"), cwd=ROOT, env=None):
    """Yields the server's URL and process. `command` is completed with a free port."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    server = subprocess.Popen([*command, str(port)], cwd=cwd, env=env, stdout=subprocess.DEVNULL)
    url = f"http://127.0.0.1:{port}"
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        for _ in range(3000):
            assert server.poll() is None, "the dashboard stopped"
            try:
                direct.open(f"{url}/_stcore/health", timeout=5).close()
                break
            except OSError:
                time.sleep(0.02)
        yield url, server
    finally:
        server.terminate()
        try:
            server.wait(10)
        except subprocess.TimeoutExpired:
            server.kill()


@contextmanager
def chromium():
    root = hasattr(os, "geteuid") and os.geteuid() == 0  # Chromium's sandbox cannot run as root
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=FLAGS, chromium_sandbox=not root)
        yield browser
        browser.close()


def settle(page):
    """Wait until the script has finished, and stayed finished for a moment."""
    idle = page.locator(
        '[data-testid="stApp"][data-test-script-state="notRunning"][data-test-connection-state="CONNECTED"]'
    )
    while True:
        expect(idle).to_be_attached()
        page.wait_for_timeout(250)
        if idle.count():
            return


def visit(page, url):
    page.goto(url)
    expect(page.locator("h1")).to_be_visible()
    settle(page)


def upload(page, path):
    page.get_by_test_id("stSidebar").locator("input[type=file]").first.set_input_files(path)
    expect(page.get_by_role("button", name="Back to the examples").first).to_be_visible()
    settle(page)


def choose(page, label, option):
    box = page.get_by_role("combobox", name=label, exact=True)
    box.scroll_into_view_if_needed()
    page.wait_for_timeout(200)  # a scroll closes the list
    box.click()
    page.get_by_role("option", name=option, exact=True).click()
    settle(page)


def fill(page, label, text):
    field = page.locator(f'input[aria-label="{label}"]:not([type=range])')
    field.fill(text)
    field.press("Enter")
    settle(page)


def click(page, text):
    page.locator("button:visible", has_text=text).first.click()
    settle(page)


def drag(page, start, end, steps=8, which=0):
    """Press the live slider and move it between two fractions of its length, without letting go."""
    slider = page.locator(".tc-control input").nth(which)
    slider.scroll_into_view_if_needed()
    box = slider.bounding_box()
    y = box["y"] + box["height"] / 2
    page.mouse.move(box["x"] + start * box["width"], y)
    page.mouse.down()
    page.mouse.move(box["x"] + end * box["width"], y, steps=steps)


def download(page, label, folder):
    with page.expect_download(timeout=90_000) as started:
        page.get_by_test_id("stDownloadButton").locator("button:visible", has_text=label).first.click()
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path


def nav(page, menu, name):
    page.get_by_test_id("stHeader").get_by_text(menu, exact=True).first.click()
    page.get_by_role("menuitem", name=name, exact=True).click()


def point(page, chart, index):
    """Where a live chart draws one of its observations, counted from the left."""
    plot = page.locator(".tc-panel").nth(chart)
    plot.scroll_into_view_if_needed()
    found = plot.evaluate("(p, i) => p.panel.pointer.points().sort((a, b) => a.x - b.x).at(i)", index)
    box = plot.locator(".tc-plot").bounding_box()
    return box["x"] + found["x"], box["y"] + found["y"]


def tab(page, name):
    page.get_by_role("tab", name=name).click()
    settle(page)


def type_into(page, table, row, column, text):
    """Type into a cell of an editable table of two columns. The row after the last adds one."""
    grid = page.locator(f".st-key-table-{table} canvas").first
    expect(grid).to_be_visible()
    box = grid.bounding_box()
    page.mouse.click(box["x"] + box["width"] * (0.3 + 0.55 * column), box["y"] + 35 * (row + 1.5))
    settle(page)
    editor = page.locator(".gdg-input")
    if not editor.count():
        page.keyboard.press("Enter")
    editor.fill(text)
    editor.press("Enter")
    settle(page)

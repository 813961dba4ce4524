"""What a user waits for: `python -m benchmarks.waiting`. Each page is timed on a warm server that has not served it."""

import statistics
import subprocess
import sys
import time
from typing import Any

from benchmarks.timing import best_time
from tailcore._common.paths import ASSETS
from tailcore.analyses import PAGES
from tests.browser.driver import chromium, dashboard, drag, settle

IDLE = (
    """() => document.querySelector('[data-test-script-state=notRunning]') && !document.querySelector('.tc-moving')"""
)
DRAWN = f"""() => ({IDLE})() && [...document.querySelectorAll('.tc-panel')].some(figure => figure.panel.position)"""
ANSWER = "() => document.querySelector('.tc-value')?.textContent"
START = f"() => ({IDLE})() && document.querySelector('[data-testid=stFileUploader]')"


def first_visit(browser: Any, address: str, *conditions: str) -> tuple[Any, list[float]]:
    """In a browser with nothing cached: the page, and the time until each condition holds."""
    page, times = browser.new_context(viewport={"width": 1366, "height": 768}).new_page(), []
    start = time.perf_counter()
    page.goto(address, wait_until="commit")
    for condition in conditions:
        page.wait_for_function(condition, polling=20, timeout=120_000)
        times.append(time.perf_counter() - start)
    return page, times


def release(page: Any, to: float) -> float:
    drag(page, 0.5, to)
    start = time.perf_counter()
    page.mouse.up()
    page.wait_for_function(IDLE, polling=10)
    elapsed = time.perf_counter() - start
    settle(page)
    return elapsed


def run(*arguments: str) -> float:
    return best_time(lambda: subprocess.run([sys.executable, *arguments], check=True, capture_output=True), 7)


ours = run("-m", "tailcore", "lower-tail", str(ASSETS / "examples" / "yarn_strength.csv"), "--column", "strength")
peer = run("-c", "import pandas")
print(f"A whole command: {ours:.2f} s, {ours / peer:.1f} times importing pandas (target 2.5)")

with dashboard() as (url, _), chromium() as browser:
    starts = []
    for visit in range(4):
        page, (elapsed,) = first_visit(browser, url, START)
        starts.append(elapsed)
        page.wait_for_timeout(0 if visit else 8000)  # the server loads its kernels
        page.context.close()
    unit = statistics.median(starts[1:])
    print(f"A visit to the start page: {unit:.2f} s. In such visits (targets 1.5, 3 and 0.5):")
    for name in PAGES:
        page, (answer, whole) = first_visit(browser, f"{url}/{name}", ANSWER, DRAWN)
        line = f"{name}: answer {answer / unit:.1f}, last chart {whole / unit:.1f}"
        if page.locator(".tc-control").count():
            settle(page)
            line += f", a slider's release {statistics.median(release(page, to) for to in (0.2, 0.3, 0.4)) / unit:.2f}"
        print(line)
        page.context.close()

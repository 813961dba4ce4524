"""The first answer, a million rows, and a class of twenty: `python -m benchmarks.serving [EARLIER_CHECKOUT]`."""

import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from benchmarks.timing import faster
from tests.browser.driver import ROOT, chromium, dashboard
from tests.browser.session import Session


def cold_start(browser: Any, path: str, selector: str, **server: Any) -> float:
    """From starting the server to seeing its content."""
    page, start = browser.new_page(), time.perf_counter()
    with dashboard(**server) as (url, _):
        page.goto(url + path)
        page.wait_for_function("s => document.querySelector(s)?.textContent", arg=selector, timeout=120_000)
        elapsed = time.perf_counter() - start
    page.close()
    return elapsed


def strengths(n: int, seed: int) -> bytes:
    return "\n".join(["strength", *map("{:.6f}".format, 50 * np.random.default_rng(seed).weibull(5, n))]).encode()


def student(url: str, seed: int) -> bool:
    with Session(url) as session:
        session.run("lower-tail")
        return b'"5th percentile of strength"' in session.upload("data.csv", strengths(2000, seed))


with tempfile.TemporaryDirectory() as folder, chromium() as browser:
    Path(folder, "empty.py").write_text("import streamlit as st\nst.title('Empty')\n")
    options = "--server.address 127.0.0.1 --server.headless true --browser.gatherUsageStats false --server.port"
    command = sys.executable, "-m", "streamlit", "run", "empty.py", *options.split()
    empty = min(cold_start(browser, "", "h1", command=command, cwd=folder) for _ in range(3))
    ours = min(cold_start(browser, "/lower-tail", ".tc-value") for _ in range(3))
    print(f"First answer: {ours:.1f} s against {empty:.1f} s for an empty app, {ours / empty:.1f} times (target 3)")


def million(name: str, checkout: Path) -> tuple[float, int]:
    with dashboard(cwd=checkout) as (url, _), Session(url) as session:
        session.run(name)
        time.sleep(10)  # the server loads its kernels
        content, start = strengths(1_000_000, 0), time.perf_counter()
        sent = session.upload("million.csv", content)
        return time.perf_counter() - start, len(sent)


def classes(count: int, checkout: Path) -> float:
    """The median time of a class after the first."""
    times = []
    with dashboard(cwd=checkout) as (url, server), ThreadPoolExecutor(20) as pool:
        for wave in range(count):
            start = time.perf_counter()
            answered = sum(pool.map(partial(student, url), range(20 * wave, 20 * wave + 20)))
            times.append(time.perf_counter() - start)
            memory = psutil.Process(server.pid).memory_info().rss / 2**20
            print(f"Class {wave + 1}: {answered} of 20 answered in {times[-1]:.1f} s; the server holds {memory:.0f} MB")
    return float(np.median(times[1:]))


earlier = Path(sys.argv[1]) if sys.argv[1:] else None
elapsed, size = million("lower-tail", ROOT)
print(f"The lower-tail page on a million rows: {elapsed:.1f} s, {size / 1e6:.2f} MB sent")
if earlier:
    faster("Against the earlier checkout", elapsed, million("lower-tail", earlier)[0], 3)
elapsed = classes(12, ROOT)
if earlier:
    faster("A class, against the earlier checkout", elapsed, classes(3, earlier), 3)

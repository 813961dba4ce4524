import os
from urllib.parse import urlsplit

import pytest

from tests.browser import driver


@pytest.fixture(scope="session")
def browser():
    if driver.CHROMIUM is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on the PATH")
    with driver.chromium() as opened:
        yield opened


@pytest.fixture(scope="session")
def url(browser):
    with driver.dashboard() as (address, _):
        yield address


@pytest.fixture
def page(browser):
    """A fresh session. Every test fails if a script does, or if anything is asked of another host."""
    context = browser.new_context(viewport={"width": 1280, "height": 1000})
    faults = []

    def outside(address):
        parts = urlsplit(address)
        return parts.scheme in ("http", "https") and parts.hostname != "127.0.0.1"

    context.route(outside, lambda route: (faults.append(route.request.url), route.abort()))
    opened = context.new_page()
    opened.on("pageerror", lambda error: faults.append(error))
    yield opened
    context.close()
    assert not faults

import os
import subprocess
import sys
import zipfile

from playwright.sync_api import expect

from tests.browser.driver import ROOT, dashboard, visit


def test_the_wheel_serves_its_examples_and_theme_from_any_directory(page, tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    site, elsewhere = tmp_path / "site", tmp_path / "elsewhere"
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(site)
    elsewhere.mkdir()
    with dashboard(cwd=elsewhere, env={**os.environ, "PYTHONPATH": str(site)}) as (url, _):
        visit(page, f"{url}/lower-tail")
        expect(page.locator(".tc-unit")).to_have_text("MPa")
        expect(page.locator(".tc-control input")).to_have_css("accent-color", "rgb(31, 111, 171)")
    assert list(site.rglob("gumbel_kernels.*.pyc")) or sys.dont_write_bytecode, "the checkout ran, not the wheel"

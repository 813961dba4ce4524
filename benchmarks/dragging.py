"""Frames a second while each live slider moves on every frame: `python -m benchmarks.dragging`."""

from tests.browser.driver import chromium, dashboard, visit

SWEEP = """async (moving) => {
  const slider = document.querySelector(".tc-control input");
  const start = performance.now();
  for (let frame = 0; frame < 240; frame++) {
    if (moving) {
      slider.value = frame % slider.max;
      slider.dispatchEvent(new Event("input"));
    }
    await new Promise(requestAnimationFrame);
  }
  return 240000 / (performance.now() - start);
}"""

with dashboard() as (url, _), chromium() as browser:
    page = browser.new_page(viewport={"width": 1920, "height": 1080})
    for name in (
        "lower-tail",
        "threshold",
        "threshold-posterior",
        "block-maxima?example=venice&covariates=year",
        "tail-dependence",
        "stable-dependence",
        "conditional-extremes",
    ):
        visit(page, f"{url}/{name}")
        page.wait_for_timeout(2000)
        idle, moving = page.evaluate(SWEEP, False), page.evaluate(SWEEP, True)
        print(f"{name}: {moving:.0f} frames a second, against {idle:.0f} when idle (target 25, aim 50)")

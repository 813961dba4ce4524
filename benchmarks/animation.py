"""Records the README's picture of a drag: `python -m benchmarks.animation`."""

import io

import numpy as np
from PIL import Image

from tests.browser.driver import ROOT, chromium, dashboard, drag, visit

frames = []
with dashboard() as (url, _), chromium() as browser:
    page = browser.new_page(viewport={"width": 1280, "height": 760})
    visit(page, f"{url}/lower-tail")
    drag(page, 0.095, 0.1)
    box = page.locator(".tc-control input").bounding_box()
    for share in 0.1 + 0.8 * np.sin(np.linspace(0, np.pi / 2, 16)) ** 2:
        page.mouse.move(box["x"] + share * box["width"], box["y"] + box["height"] / 2)
        page.wait_for_timeout(100)
        frames.append(Image.open(io.BytesIO(page.screenshot())).convert("RGB"))
palette = frames[8].quantize(96, Image.Quantize.FASTOCTREE)
first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames + frames[-2:0:-1])
first.save(ROOT / "docs" / "drag.gif", save_all=True, append_images=rest, duration=[900] + [130] * len(rest), loop=0)

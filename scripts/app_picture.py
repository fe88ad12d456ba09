"""Remakes docs/images/app.png. Run it with .venv/bin/python, after `scripts/setup dev`."""

import io
import re
import shutil
import subprocess
import sys
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

PICTURE = Path(__file__).parents[1] / "docs" / "images" / "app.png"
PRICES = {
    "fix_in_test": "100",
    "fix_in_field": "1000",
    "fix_in_field_high": "3000",
    "per_time": "1500",
    "life_cycle": "104",
}


def screenshot(address: str) -> bytes:
    with sync_playwright() as playwright:
        installed = map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))
        browser = playwright.chromium.launch(executable_path=next(filter(None, installed), None))
        tab = browser.new_page(viewport={"width": 1320, "height": 860})
        tab.set_default_timeout(300_000)
        tab.goto(address)
        tab.select_option("#example", "jira.csv")
        tab.click("#open-example")
        for name, price in PRICES.items():
            tab.fill(f"[name={name}]", price)
        tab.click("#ask")
        tab.frame_locator("#report").locator("footer").wait_for()
        # The frame ends below the key figures, and cuts no line of text in two.
        figures = tab.frame_locator("#report").locator(".key-figures").first
        height = figures.evaluate("list => list.getBoundingClientRect().bottom") + 12
        tab.locator("#report").evaluate("(frame, px) => frame.style.height = px", f"{height}px")
        tab.evaluate("document.activeElement.blur()")
        tab.locator("#step-answer").evaluate("step => scrollTo(0, step.offsetTop + 2)")
        tab.wait_for_timeout(500)
        report = tab.locator("#report").bounding_box()
        bottom = report["y"] + report["height"] + 12
        return tab.screenshot(clip={"x": 0, "y": 0, "width": 1320, "height": bottom})


command = [sys.executable, "-m", "bayes_srgm", "app", "--no-browser"]
with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as app:
    try:
        picture = screenshot(re.search(r"http\S+", app.stdout.readline())[0])
    finally:
        app.terminate()
few_colours = (
    Image.open(io.BytesIO(picture)).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE)
)
few_colours.save(PICTURE, optimize=True)
print(f"The picture is in {PICTURE}")

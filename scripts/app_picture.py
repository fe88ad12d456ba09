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
        tab = browser.new_page(viewport={"width": 1320, "height": 800})
        tab.set_default_timeout(300_000)
        tab.goto(address)
        tab.select_option("#example", "jira.csv")
        tab.click("#open-example")
        for name, price in PRICES.items():
            tab.fill(f"[name={name}]", price)
        tab.click("#ask")
        tab.frame_locator("#report").locator("footer").wait_for()
        tab.evaluate("document.activeElement.blur(); scrollTo(0, 0)")
        top, report = (tab.locator(part).bounding_box() for part in ("#step-answer", "#report"))
        height = report["y"] + report["height"] - top["y"] + 14
        tab.evaluate("top => scrollTo(0, top)", top["y"] + 2)
        tab.wait_for_timeout(500)
        return tab.screenshot(clip={"x": 0, "y": 0, "width": 1320, "height": height})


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

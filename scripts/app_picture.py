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
WIDTH, HEIGHT = 1440, 860


def screenshot(address: str) -> bytes:
    with sync_playwright() as playwright:
        installed = map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))
        browser = playwright.chromium.launch(executable_path=next(filter(None, installed), None))
        tab = browser.new_page(viewport={"width": WIDTH, "height": HEIGHT})
        tab.set_default_timeout(300_000)
        tab.goto(address)
        tab.wait_for_selector("body[data-ready]")
        tab.select_option("#example", "jira.csv")
        tab.click("#open-example")
        tab.click("#ask")
        tab.frame_locator("#report").locator("footer").wait_for()
        # The frame ends below the key figures, and cuts no line of text in two.
        figures = tab.frame_locator("#report").locator(".key-figures").first
        wanted = figures.evaluate("list => list.getBoundingClientRect().bottom") + 12
        short = round(wanted - tab.locator("#report").bounding_box()["height"])
        tab.set_viewport_size({"width": WIDTH, "height": HEIGHT + short})
        tab.evaluate("document.activeElement.blur()")
        tab.mouse.move(0, 0)
        tab.wait_for_timeout(500)
        return tab.screenshot()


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

"""Remakes docs/images/story.png. Run it with .venv/bin/python, and the folder of real exports."""

import shutil
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

import bayes_srgm as srgm

exports = Path(sys.argv[1])
data = srgm.read(
    exports / "qpid.csv",
    release="0.22",
    shipped=exports / "qpid.shipped.csv",
    severity="severity",
    until="2013-05-16",
)
day = srgm.fit(data, seed=1).ship_on("2013-06-13", srgm.OpenFaults(0, severity="Blocker"))
with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
    installed = map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))
    browser = playwright.chromium.launch(executable_path=next(filter(None, installed), None))
    tab = browser.new_page(viewport={"width": 1100, "height": 735})
    tab.goto(day.report(Path(folder, "release.html")).as_uri())
    tab.screenshot(path=Path(__file__).parents[1] / "docs" / "images" / "story.png")

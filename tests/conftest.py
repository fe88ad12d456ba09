import os
import shlex
import shutil
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from support import history

import bayes_srgm as srgm
from bayes_srgm.cli import main
from bayes_srgm.studies import memory

settings.register_profile(
    "quick",
    derandomize=True,
    max_examples=30,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("quick")


def pytest_configure(config):
    """Compiled models are kept with pytest's own cache, and not among the user's."""
    memory.tune()
    os.environ.setdefault("BAYES_SRGM_CACHE", str(config.rootpath / ".pytest_cache" / "models"))


def pytest_runtest_setup():
    """A report that ran in this process has told the collector that the process will soon end."""
    memory.collect_seldom()


@pytest.fixture(scope="session")
def sampled():
    """One real Goel-Okumoto fit, for every test that needs the sampler's own output."""
    return srgm.fit(history(), "goel-okumoto", seed=1, progress=False)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs a whole command line in `tmp_path`, checks its exit code and gives what it printed."""
    monkeypatch.chdir(tmp_path)

    def run(line, code=0):
        monkeypatch.setattr(sys, "argv", shlex.split(line))
        with pytest.raises(SystemExit) as exit:
            main()
        printed = capsys.readouterr()
        assert exit.value.code == code, printed.err
        return printed

    return run


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    """Chromium, or the Firefox whose path is in the variable FIREFOX."""
    sync_api = pytest.importorskip("playwright.sync_api", reason="needs Playwright")
    with sync_api.sync_playwright() as playwright:
        if path := os.environ.get("FIREFOX"):
            folder = tmp_path_factory.mktemp("downloads")
            prefs = {"browser.download.folderList": 2, "browser.download.dir": str(folder)}
            prefs["browser.download.alwaysOpenPanel"] = False  # It would take the focus.
            firefox = playwright.firefox.launch(
                channel="moz-firefox", executable_path=path, firefox_user_prefs=prefs
            )
            firefox.downloads = folder
            yield firefox
            firefox.close()
            return
        installed = map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))
        paths = [*filter(None, installed), playwright.chromium.executable_path]
        if not Path(paths[0]).exists():
            pytest.skip("needs Chromium on the PATH, or from `playwright install chromium`")
        yield (chromium := playwright.chromium.launch(executable_path=paths[0]))
        chromium.close()

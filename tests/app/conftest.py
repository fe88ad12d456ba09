import http.client
import json
import os
import re
import subprocess
import sys
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

import pytest
from app_tab import Tab


@dataclass
class App:
    """The command `app`, running with a folder of its own for temporary files."""

    process: subprocess.Popen
    port: int
    temporary: Path

    @property
    def address(self):
        return f"http://127.0.0.1:{self.port}/"

    def send(self, method, path, body=None, **headers):
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)) as connection:
            connection.request(method, path, body, headers)
            reply = connection.getresponse()
            return reply.status, reply.read()

    def post(self, path, **form):
        return json.loads(self.send("POST", path, json.dumps(form))[1])

    def upload(self, name, content):
        return json.loads(self.send("POST", f"/upload?name={quote(name)}", content)[1])


@pytest.fixture(scope="session")
def started(tmp_path_factory):
    @contextmanager
    def started(*arguments):
        temporary = tmp_path_factory.mktemp("temporary")
        with subprocess.Popen(
            [sys.executable, "-m", "bayes_srgm", "app", "--no-browser", *arguments],
            env=os.environ | {"TMPDIR": str(temporary)},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        ) as process:
            try:
                found = re.search(r"http://127\.0\.0\.1:(\d+)/", process.stdout.readline())
                assert found, process.stderr.read()
                yield App(process, int(found[1]), temporary)
            finally:
                process.terminate()

    return started


@pytest.fixture(scope="session")
def app(started):
    with started() as app:
        yield app


@pytest.fixture
def visit(browser, app):
    """Opens the app in a new browser. An error, a dialog or a request elsewhere fails the test."""
    events, requests, contexts = [], [], []

    def open_tab(width=1280):
        contexts.append(browser.new_context(viewport={"width": width, "height": 800}))
        contexts[-1].set_default_timeout(120_000)
        contexts[-1].on("request", lambda request: requests.append(request.url))
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: events.append(error))
        page.on("dialog", lambda dialog: (events.append(dialog.message), dialog.dismiss()))
        page.goto(app.address)
        page.wait_for_selector("body[data-ready]")
        return Tab(page, getattr(browser, "downloads", None))

    yield open_tab
    for context in contexts:
        context.close()
    assert not events
    assert all(url.startswith((app.address, "data:", "blob:")) for url in requests)

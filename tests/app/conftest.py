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

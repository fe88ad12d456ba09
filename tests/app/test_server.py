"""Starting, stopping and guarding the app."""

import signal
import socket
import subprocess
import sys

import psutil
import pytest
from support import ROOT

from bayes_srgm.app.uploads import LIMIT

BUGS = ROOT / "examples" / "bugs.csv"


def test_it_listens_on_loopback_alone(app):
    connections = psutil.Process(app.process.pid).net_connections()
    assert [tuple(c.laddr) for c in connections if c.status == "LISTEN"] == [
        ("127.0.0.1", app.port)
    ]


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({}, 200),
        ({"Host": "localhost:{port}", "Origin": "http://localhost:{port}"}, 200),
        ({"Origin": "http://127.0.0.1:{port}"}, 200),
        ({"Host": "other.example:{port}"}, 403),
        ({"Host": "other.example:{port}", "Origin": "http://other.example:{port}"}, 403),
        ({"Host": "127.0.0.1"}, 403),
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
    ],
)
def test_only_its_own_page_is_answered(app, headers, status):
    headers = {name: value.format(port=app.port) for name, value in headers.items()}
    assert app.send("GET", "/", **headers)[0] == status
    assert app.send("POST", "/start", **headers)[0] == status


def test_an_upload_over_the_limit_is_refused(app):
    declared = app.send("POST", "/upload", **{"Content-Length": str(LIMIT + 1)})
    streamed = app.send("POST", "/upload", iter([*[bytes(LIMIT // 100)] * 100, b"x"]))
    assert declared == streamed
    assert declared[0] == 413
    assert b"over 100 MB" in declared[1]


def test_no_path_from_the_browser_is_read(app, tmp_path):
    (table := tmp_path / "5.3=2025-11-10").write_text("version,shipped\n5.3,2025-01-01\n")
    assert app.post("/read", file=str(BUGS))["messages"][0]["fields"] == ["file"]
    assert "Unknown example" in str(app.post("/example?name=../examples/bugs.csv"))
    assert "history" not in app.post("/read", file=app.upload(str(BUGS), b"")["token"])
    jira = app.post("/example?name=jira.csv")["token"]
    fields = {"release": "5.4", "shipped": str(table), "effort_file": str(table)}
    fields[f"shipped:{tmp_path / '5.3'}"] = "2025-11-10"
    assert "shipped" not in str(app.post("/read", file=jira, fields=fields)["history"])


@pytest.mark.parametrize("body", ["", "[]", '{"fields": 3}', '{"file": []}'])
def test_a_malformed_request_is_bad_input(app, body):
    assert app.send("POST", "/answer", body)[0] == 400


def test_a_port_in_use_is_a_clear_error(run):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        printed = run(f"bayes-srgm app --no-browser --port {port}", 2)
    assert f"Port {port} is in use. Give another --port" in printed.err


@pytest.mark.parametrize(
    ("words", "message"),
    [("absent.csv", "Cannot read 'absent.csv'"), ("--port 70000", "from 1 to 65535")],
)
def test_bad_arguments_are_clear_errors(run, words, message):
    assert message in run(f"bayes-srgm app --no-browser {words}", 2).err


@pytest.fixture
def heard():
    """A background job ignores some signals, and a process that it starts inherits that."""
    if sys.platform == "win32":
        pytest.skip("sends POSIX signals")
    usual = {n: signal.signal(n, signal.SIG_DFL) for n in (signal.SIGINT, signal.SIGHUP)}
    yield
    for number, handler in usual.items():
        signal.signal(number, handler)


def test_ctrl_c_during_a_fit_leaves_nothing(started, heard):
    with started(str(BUGS)) as app:
        file = app.post("/start")["file"]
        assert file["name"] == str(BUGS)
        assert "step" in app.post("/answer", file=file["token"])
        assert app.send("GET", "/")[0] == 200
        (worker,) = psutil.Process(app.process.pid).children()
        app.process.send_signal(signal.SIGINT)
        assert app.process.communicate(timeout=60)[1] == ""
    assert app.process.returncode == 130
    assert not list(app.temporary.iterdir())
    assert not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE


def test_closing_the_terminal_leaves_nothing(started, heard):
    with started() as app:
        assert list(app.temporary.iterdir())
        app.process.send_signal(signal.SIGHUP)
        app.process.wait(60)
    assert not list(app.temporary.iterdir())


def test_other_commands_do_not_load_the_app():
    code = "import sys, bayes_srgm.cli; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "bayes_srgm.cli.commands" in loaded
    assert not {"starlette", "uvicorn", "bayes_srgm.app"} & set(loaded)

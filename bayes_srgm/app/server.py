"""Listens on the loopback address until Ctrl-C, and leaves nothing behind."""

import contextlib
import errno
import signal
import socket
import sys
import tempfile
import threading
import webbrowser
from pathlib import Path

import uvicorn

from bayes_srgm.app import uploads
from bayes_srgm.app.answers import Desk
from bayes_srgm.app.routes import application
from bayes_srgm.errors import InputError

_LOOPBACK = "127.0.0.1"


def serve(file: str | None, port: int | None, *, browser: bool) -> None:
    """Print the address, and answer requests until the process is told to stop."""
    if sys.platform != "win32" and signal.getsignal(signal.SIGHUP) is signal.SIG_DFL:
        # Closing the terminal must clean up as Ctrl-C does.
        signal.signal(signal.SIGHUP, lambda *_: signal.raise_signal(signal.SIGTERM))
    with (
        _listener(port or 0) as listener,
        tempfile.TemporaryDirectory(prefix="bayes-srgm-", ignore_cleanup_errors=True) as scratch,
        contextlib.closing(Desk(Path(scratch))) as desk,
    ):
        first = None if file is None else uploads.opened(file)
        port = listener.getsockname()[1]
        app = application(desk, port, first)
        config = uvicorn.Config(
            app, log_level="error", lifespan="off", ws="none", proxy_headers=False
        )
        # On the main thread, Uvicorn would take the signals, and wait for every request to end.
        server = threading.Thread(target=uvicorn.Server(config).run, args=[[listener]], daemon=True)
        server.start()
        address = f"http://{_LOOPBACK}:{port}/"
        print(f"The app is at {address}\nPress Ctrl-C to stop it.", flush=True)
        if browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        while server.is_alive():
            server.join(0.2)  # On Windows, Ctrl-C does not end a wait with no limit.
    raise RuntimeError("the app's server stopped by itself")


def _listener(port: int) -> socket.socket:
    if not 0 <= port <= 65535:
        raise InputError(f"--port is {port}. Give a number from 1 to 65535, or leave it out.")
    try:
        return socket.create_server((_LOOPBACK, port))
    except OSError as error:
        cause = "is in use" if error.errno == errno.EADDRINUSE else f"is refused ({error.strerror})"
        raise InputError(
            f"Port {port} {cause}. Give another --port, or leave it out to use a free one."
        ) from None

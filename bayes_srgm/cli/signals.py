"""Ctrl-C and SIGTERM end a command quickly, in silence and with their own exit codes."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_GRACE_SECONDS = 1.0


@contextmanager
def stopping() -> Iterator[None]:
    """Either signal unwinds the block, which removes partial files and workers, and then exits."""
    codes: list[int] = []

    def stop(number: int, _: object) -> None:
        codes.append(128 + number)
        # A second press must not break into the cleaning up.
        for each in _SIGNALS:
            signal.signal(each, signal.SIG_IGN)
        # Python drops an exception that is raised in a finalizer or in a callback from C.
        sys.unraisablehook = lambda _: None
        backstop = threading.Timer(_GRACE_SECONDS, os._exit, codes[:1])
        backstop.daemon = True
        backstop.start()
        raise KeyboardInterrupt

    usual = {}
    if threading.current_thread() is threading.main_thread():
        heard = (each for each in _SIGNALS if signal.getsignal(each) is not signal.SIG_IGN)
        usual = {each: signal.signal(each, stop) for each in heard}
    try:
        yield
    finally:
        if codes:
            sys.exit(codes[0])
        for each, handler in usual.items():
            signal.signal(each, handler)

"""Ctrl-C in code that can lose it, or that must not be left half done."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType


@contextmanager
def never_lost() -> Iterator[None]:
    """A Ctrl-C in this block comes out of it as itself, at the latest when the block ends.

    Python drops an exception that is raised in a callback from C or in a finalizer, and LLVM's
    bindings have both. An interrupted import can also turn it into an ImportError.
    """
    usual, raised = signal.getsignal(signal.SIGINT), list[BaseException]()
    if threading.current_thread() is not threading.main_thread() or not callable(usual):
        yield
        return

    def remember(number: int, frame: FrameType | None) -> None:
        try:
            usual(number, frame)
        except BaseException as error:
            raised.append(error)
            raise

    signal.signal(signal.SIGINT, remember)
    try:
        yield
    finally:
        if signal.getsignal(signal.SIGINT) is remember:
            signal.signal(signal.SIGINT, usual)
        if raised:
            raise raised[0]


@contextmanager
def held() -> Iterator[None]:
    """Python's handlers of Ctrl-C and SIGTERM run when this block ends, and not inside it."""
    heard: list[int] = []
    usual = {}
    try:
        if threading.current_thread() is threading.main_thread():
            for each in (signal.SIGINT, signal.SIGTERM):
                if callable(handler := signal.getsignal(each)):
                    usual[each] = handler
                    signal.signal(each, lambda number, _: heard.append(number))
        yield
    finally:
        for each, handler in usual.items():
            signal.signal(each, handler)
        if heard:
            signal.raise_signal(heard[0])

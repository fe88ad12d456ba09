"""Standard output and error on Windows, where they go to a pipe or a file.

Python would write the local code page there, which loses most of the world's names, so they get
UTF-8. But PowerShell and `more` read a pipe in yet another code page, and so the rules, bars and
dashes that the command draws are written in ASCII, which reads the same in all of them.
"""

import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO

_IN_ASCII = str.maketrans(
    {
        **dict(zip("▁▂▃▄▅▆▇█", ".,:-=+*#", strict=True)),
        **dict.fromkeys("─━–−", "-"),
        **dict.fromkeys("│┃", "|"),
        **dict.fromkeys("┌┐└┘╭╮╰╯", "+"),
        **{"…": "...", "≤": "<=", "≥": ">=", "·": "*"},
    }
)


class Redirected(io.TextIOWrapper):
    """A stream of UTF-8 whose drawing is ASCII."""

    def write(self, text: str) -> int:
        with _closed_pipes_by_name():
            super().write(str.translate(text, _IN_ASCII))
        return len(text)

    def flush(self) -> None:
        with _closed_pipes_by_name():
            super().flush()


def make_readable() -> None:
    """Replace each redirected stream, unless the user has chosen its encoding."""
    if sys.platform == "win32" and not os.environ.get("PYTHONIOENCODING"):
        sys.stdout = _readable(sys.stdout, sys.__stdout__)
        sys.stderr = _readable(sys.stderr, sys.__stderr__)


def _readable(stream: TextIO, original: TextIO | None) -> TextIO:
    if stream is None or stream is not original or stream.isatty():
        return stream
    stream.flush()
    buffer = open(stream.fileno(), "wb", closefd=False)  # noqa: SIM115
    return Redirected(buffer, "utf-8", "backslashreplace", line_buffering=True)


@contextmanager
def _closed_pipes_by_name() -> Iterator[None]:
    """Windows reports a pipe whose reader has gone as an invalid argument."""
    try:
        yield
    except OSError as error:
        if error.errno != errno.EINVAL:
            raise
        raise BrokenPipeError(errno.EPIPE, os.strerror(errno.EPIPE)) from error

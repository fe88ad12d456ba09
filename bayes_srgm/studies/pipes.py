"""A worker's process, and the two pipes that carry its tasks and its results.

They are not its standard streams. Anything may print to those as Python starts, and on Windows a
thread that waits on standard input stops NumPy and SciPy from loading (numpy/numpy#24290).
"""

import contextlib
import os
import subprocess
import sys
from dataclasses import dataclass
from typing import Any, BinaryIO

if sys.platform == "win32":
    import msvcrt

# Not multiprocessing's start, which would run the user's script again in each worker.
_START = (
    "import sys; sys.path[:] = sys.argv[3:]; from bayes_srgm.studies import worker as w; w.serve()"
)


@dataclass(frozen=True)
class Child:
    """The pool's end."""

    process: subprocess.Popen[bytes]
    tasks: BinaryIO
    results: BinaryIO

    def dismiss(self) -> None:
        """A worker ends when its tasks do."""
        with contextlib.suppress(OSError):
            self.tasks.close()
        self.results.close()
        self.process.wait()


def start() -> Child:
    """A new worker. What it prints goes to this process's standard error."""
    with contextlib.ExitStack() as ours, contextlib.ExitStack() as theirs:
        their_tasks, tasks = _pipe(theirs, ours)
        results, their_results = _pipe(ours, theirs)
        numbers, options = _handed_over(their_tasks.fileno(), their_results.fileno())
        printed = sys.__stderr__ or subprocess.DEVNULL
        process = subprocess.Popen(
            [sys.executable, "-c", _START, *map(str, [*numbers, *sys.path])],
            stdin=subprocess.DEVNULL,
            stdout=printed,
            stderr=printed,
            **options,
        )
        ours.pop_all()
    return Child(process, tasks, results)


def inherited() -> tuple[BinaryIO, BinaryIO]:
    """The worker's end: its tasks and its results."""
    numbers = [int(argument) for argument in sys.argv[1:3]]
    if sys.platform == "win32":
        numbers = [msvcrt.open_osfhandle(handle, 0) for handle in numbers]
    for number in numbers:
        # A program that a task starts must not keep a dead worker's pipe open.
        os.set_inheritable(number, False)
    return os.fdopen(numbers[0], "rb"), os.fdopen(numbers[1], "wb")


def _pipe(
    reading: contextlib.ExitStack, writing: contextlib.ExitStack
) -> tuple[BinaryIO, BinaryIO]:
    """Both ends of a new pipe, each to be closed by its own stack."""
    reader, writer = map(_past_the_standard_streams, os.pipe())
    return (
        reading.enter_context(os.fdopen(reader, "rb")),
        writing.enter_context(os.fdopen(writer, "wb")),
    )


def _past_the_standard_streams(number: int) -> int:
    """Where one of them is closed, a new pipe gets its number."""
    if number > 2:
        return number
    try:
        return _past_the_standard_streams(os.dup(number))
    finally:
        os.close(number)


def _handed_over(*numbers: int) -> tuple[list[int], dict[str, Any]]:
    """What the worker will know these files by, and the options of `Popen` that pass them on."""
    if sys.platform == "win32":
        handles = [msvcrt.get_osfhandle(number) for number in numbers]
        for handle in handles:
            os.set_handle_inheritable(handle, True)
        return handles, {
            "startupinfo": subprocess.STARTUPINFO(lpAttributeList={"handle_list": handles}),
            # A group of its own does not hear Ctrl-C.
            "creationflags": subprocess.CREATE_NEW_PROCESS_GROUP,
        }
    return list(numbers), {"pass_fds": numbers}

"""The far end of a `Pool`: pickled tasks come through one pipe, and results go through another."""

import atexit
import contextlib
import gc
import os
import pickle
import queue
import signal
import threading
import traceback
from typing import BinaryIO

from bayes_srgm.studies import memory, pipes


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    memory.tune()
    source, results = pipes.inherited()
    tasks: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(source, tasks), daemon=True).start()
    while True:
        try:
            answer = pickle.dumps((pickle.loads(tasks.get())(), None))
        except Exception as error:
            answer = _failure(error)
        with contextlib.suppress(OSError):
            pickle.dump(answer, results)
            results.flush()
        # A task's tables refer to each other, and `memory.tune` has made collections rare.
        gc.collect(1)


def _listen(source: BinaryIO, tasks: queue.SimpleQueue[bytes]) -> None:
    """The pipe ends when the pool's process does, however that comes about."""
    try:
        while True:
            tasks.put(pickle.load(source))
    except (EOFError, OSError, pickle.UnpicklingError):
        # The main thread may be deep in a fit, so end here, with the temporary folders removed.
        atexit._run_exitfuncs()
    finally:
        os._exit(0)


def _failure(error: Exception) -> bytes:
    error.add_note("In the worker:\n" + "".join(traceback.format_tb(error.__traceback__)))
    try:
        pickle.loads(answer := pickle.dumps((None, error)))
    except Exception:
        return pickle.dumps((None, RuntimeError(repr(error))))
    return answer

"""The far end of a `Pool`: pickled tasks come on standard input, and results go to its output."""

import atexit
import contextlib
import os
import pickle
import queue
import signal
import sys
import threading
import traceback

from bayes_srgm.studies import memory


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    memory.tune()
    # Whatever a task prints must stay out of the results.
    results = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    tasks: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(tasks,), daemon=True).start()
    while True:
        try:
            answer = pickle.dumps((pickle.loads(tasks.get())(), None))
        except Exception as error:
            answer = _failure(error)
        with contextlib.suppress(OSError):
            pickle.dump(answer, results)
            results.flush()


def _listen(tasks: queue.SimpleQueue[bytes]) -> None:
    """The input ends when the pool's process does, however that comes about."""
    try:
        while True:
            tasks.put(pickle.load(sys.stdin.buffer))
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

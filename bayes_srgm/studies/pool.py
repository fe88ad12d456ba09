"""Worker processes that stop at once when asked, and that may die without losing any work.

The pools of the standard library and of loky break as a whole when one worker dies, cannot say
which task killed it, and leave their workers running if their own process is killed. Here each
worker has its own pipe and its own thread, so a death costs one task one attempt.
"""

import contextlib
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future
from functools import partial
from typing import Any

from bayes_srgm.errors import WorkerError

MOST_JOBS = 256
_ATTEMPTS = 3
# A process grows by a few megabytes with each fit, and a new one starts in a second.
_TASKS_PER_PROCESS = 100
# Not multiprocessing's start, which would run the user's script again in each worker.
_START = (
    "import sys; sys.path[:] = sys.argv[1:]; from bayes_srgm.studies import worker as w; w.serve()"
)


class Pool(Executor):
    """Up to `jobs` processes. Leaving its block by an exception kills them."""

    def __init__(self, jobs: int) -> None:
        self.lost = 0
        """How many tasks were given up, because each attempt ended their process."""
        self._jobs = jobs
        self._tasks: queue.SimpleQueue[tuple[Future[Any], Callable[[], Any]] | None]
        self._tasks = queue.SimpleQueue()
        self._threads: list[threading.Thread] = []
        self._processes: list[subprocess.Popen[bytes]] = []
        self._starting = threading.Lock()
        self._killed = False

    def submit[T](self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        future: Future[T] = Future()
        self._tasks.put((future, partial(fn, *args, **kwargs)))
        if len(self._threads) < self._jobs:
            thread = threading.Thread(target=self._supervise, daemon=True)
            thread.start()
            self._threads.append(thread)
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """With `cancel_futures`, the tasks that are running are stopped too."""
        if cancel_futures:
            with self._starting:
                self._killed = True
            for process in self._processes:
                process.kill()
        for _ in self._threads:
            self._tasks.put(None)
        for thread in self._threads if wait else ():
            thread.join()

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self.shutdown(cancel_futures=kind is not None)

    def _supervise(self) -> None:
        if hasattr(signal, "pthread_sigmask"):
            # Ctrl-C reaches every process. A worker inherits this, so it is deaf from its start.
            signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        idle: list[subprocess.Popen[bytes]] = []
        for count, (future, work) in enumerate(iter(self._tasks.get, None)):
            if idle and count % _TASKS_PER_PROCESS == 0:
                _dismiss(idle.pop())
            if self._killed:
                future.cancel()
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(self._attempts(pickle.dumps(work), idle))
                except Exception as error:
                    future.set_exception(error)
        for process in idle:
            _dismiss(process)

    def _attempts(self, work: bytes, idle: list[subprocess.Popen[bytes]]) -> Any:
        for _ in range(_ATTEMPTS):
            process = idle.pop() if idle else self._start()
            assert process.stdin and process.stdout
            try:
                pickle.dump(work, process.stdin)
                process.stdin.flush()
                answer = pickle.load(process.stdout)
            except (OSError, EOFError, pickle.UnpicklingError):
                _dismiss(process)
                continue
            idle.append(process)
            result, error = pickle.loads(answer)
            if error:
                raise error
            return result
        self.lost += 1
        raise WorkerError(
            f"Its worker process died {_ATTEMPTS} times, the last with the code "
            f"{process.returncode}. If memory ran out, use fewer jobs or draws."
        )

    def _start(self) -> subprocess.Popen[bytes]:
        with self._starting:
            if self._killed:
                raise WorkerError("The work was stopped.")
            command = [sys.executable, "-c", _START, *map(str, sys.path)]
            process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
            self._processes.append(process)
            return process


def _dismiss(process: subprocess.Popen[bytes]) -> None:
    """A worker ends when its input does."""
    with contextlib.suppress(OSError), process:
        pass
    process.wait()

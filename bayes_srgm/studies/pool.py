"""Worker processes that stop at once when asked, and that may die without losing any work.

The pools of the standard library and of loky break as a whole when one worker dies, cannot say
which task killed it, and leave their workers running if their own process is killed. Here each
worker has its own pipe and its own thread, so a death costs one task one attempt.
benchmarks/libraries.py compares the three.
"""

import concurrent.futures
import pickle
import queue
import signal
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future
from functools import partial
from typing import Any

from bayes_srgm.errors import WorkerError
from bayes_srgm.studies import pipes

MOST_JOBS = 256
_ATTEMPTS = 3
# A process grows a little with each fit, and a new one takes as long to start as three fits.
_TASKS_PER_PROCESS = 500


class _Interruptible[T](Future[T]):
    """On Windows, Ctrl-C does not end a wait on a lock, so this waits in short spells."""

    def result(self, timeout: float | None = None) -> T:
        while timeout is None and not self.done():
            concurrent.futures.wait([self], 0.2)
        return super().result(timeout)


class Pool(Executor):
    """Up to `jobs` processes. Leaving its block by an exception kills them."""

    def __init__(self, jobs: int) -> None:
        self.lost = 0
        """How many tasks were given up, because each attempt ended their process."""
        self._jobs = jobs
        self._tasks: queue.SimpleQueue[tuple[Future[Any], Callable[[], Any]] | None]
        self._tasks = queue.SimpleQueue()
        self._threads: list[threading.Thread] = []
        self._children: list[pipes.Child] = []
        self._starting = threading.Lock()
        self._killed = False

    def submit[T](self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        future: Future[T] = _Interruptible()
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
            for child in self._children:
                child.process.kill()
        for _ in self._threads:
            self._tasks.put(None)
        for thread in self._threads if wait else ():
            thread.join()

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self.shutdown(cancel_futures=kind is not None)

    def _supervise(self) -> None:
        if sys.platform != "win32":
            # Ctrl-C reaches every process. A worker inherits this, so it is deaf from its start.
            signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        idle: list[pipes.Child] = []
        for count, (future, work) in enumerate(iter(self._tasks.get, None)):
            if idle and count % _TASKS_PER_PROCESS == 0:
                idle.pop().dismiss()
            if self._killed:
                future.cancel()
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(self._attempts(pickle.dumps(work), idle))
                except Exception as error:
                    future.set_exception(error)
        for child in idle:
            child.dismiss()

    def _attempts(self, work: bytes, idle: list[pipes.Child]) -> Any:
        for _ in range(_ATTEMPTS):
            child = idle.pop() if idle else self._start()
            try:
                pickle.dump(work, child.tasks)
                child.tasks.flush()
                answer = pickle.load(child.results)
            except (OSError, EOFError, pickle.UnpicklingError):
                child.dismiss()
                continue
            idle.append(child)
            result, error = pickle.loads(answer)
            if error:
                raise error
            return result
        self.lost += 1
        raise WorkerError(
            f"Its worker process died {_ATTEMPTS} times, the last with the code "
            f"{child.process.returncode}. If it printed no reason, memory may have run out: use "
            "fewer jobs or draws."
        )

    def _start(self) -> pipes.Child:
        with self._starting:
            if self._killed:
                raise WorkerError("The work was stopped.")
            self._children.append(pipes.start())
            return self._children[-1]

"""Independent pieces of work, here or on any executor, with results that depend on neither."""

import hashlib
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import closing

from bayes_srgm.errors import InputError
from bayes_srgm.studies.pool import Pool
from bayes_srgm.studies.spill import Results
from bayes_srgm.text.progress import Progress


def seed_for(seed: int, label: object) -> int:
    """A task's own seed, which no other task and no order of work affects."""
    return int.from_bytes(hashlib.sha256(f"{seed} {label}".encode()).digest()[:4])


def run[T](
    tasks: Sequence[Callable[[], T]], executor: Executor | None, step: str, progress: bool
) -> list[T | Exception]:
    """Each task's result, in order. A task that fails gives its error and loses no other's work."""
    if not isinstance(executor, Executor | None):
        raise InputError(
            f"executor must be a concurrent.futures.Executor, not a {type(executor).__name__}. "
            "For Dask, give client.get_executor()."
        )
    finished = _elsewhere(tasks, executor) if executor else (_outcome(task) for task in tasks)
    with Progress(progress) as display, Results() as results, closing(finished):
        display.say(f"{step} ({len(tasks)} fits)")
        for count, result in enumerate(finished, 1):
            results.append(result)
            display.advance(count / len(tasks))
        return results.all()


def _elsewhere[T](tasks: Sequence[Callable[[], T]], executor: Executor) -> Generator[T | Exception]:
    """When a dying worker breaks the caller's pool, what it lost is done in a pool of our own."""
    futures = deque(_submitted(task, executor) for task in tasks)
    try:
        for place in range(len(tasks)):
            result = _outcome(futures[0].result)
            if isinstance(result, BrokenExecutor) and not isinstance(executor, Pool):
                with Pool(getattr(executor, "_max_workers", 1)) as spare:
                    yield from _again(tasks[place:], futures, spare)
                return
            # A future holds on to its result, which may be large.
            futures.popleft()
            yield result
    finally:
        for future in futures:
            future.cancel()


def _again[T](
    tasks: Sequence[Callable[[], T]], futures: deque[Future[T]], spare: Pool
) -> Iterator[T | Exception]:
    for place, task in enumerate(tasks):
        if isinstance(futures[place].exception(), BrokenExecutor):
            futures[place] = spare.submit(task)
    while futures:
        yield _outcome(futures.popleft().result)


def _submitted[T](task: Callable[[], T], executor: Executor) -> Future[T]:
    try:
        return executor.submit(task)
    except BrokenExecutor as error:
        future: Future[T] = Future()
        future.set_exception(error)
        return future


def _outcome[T](work: Callable[[], T]) -> T | Exception:
    try:
        return work()
    except Exception as error:
        return error


def raising[T](results: Sequence[T | Exception]) -> list[T]:
    """The results, or the first error among them."""
    for result in results:
        if isinstance(result, Exception):
            raise result
    return [result for result in results if not isinstance(result, Exception)]

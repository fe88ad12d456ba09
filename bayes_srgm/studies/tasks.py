"""Independent pieces of work, here or on any executor, with results that depend on neither."""

import hashlib
from collections.abc import Callable, Sequence
from concurrent.futures import Executor

from bayes_srgm.errors import InputError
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
    futures = [executor.submit(task) for task in tasks] if executor else []
    results: list[T | Exception] = []
    with Progress(progress) as display:
        display.say(f"{step} ({len(tasks)} fits)")
        try:
            for result in [future.result for future in futures] or tasks:
                try:
                    results.append(result())
                except Exception as error:
                    results.append(error)
                display.advance(len(results) / len(tasks))
        finally:
            for future in futures:
                future.cancel()
    return results


def raising[T](results: Sequence[T | Exception]) -> list[T]:
    """The results, or the first error among them."""
    for result in results:
        if isinstance(result, Exception):
            raise result
    return [result for result in results if not isinstance(result, Exception)]

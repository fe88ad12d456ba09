"""Workers that die, and results that are too large to hold."""

import _thread
import gc
import multiprocessing
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import psutil
import pytest
from support import history, made_up

from bayes_srgm.errors import WorkerError
from bayes_srgm.studies import spill, tasks
from bayes_srgm.studies.pool import Pool

# Windows has no SIGKILL, and ends a process at once for any other number.
DIE = partial(eval, "(os := __import__('os')).kill(os.getpid(), 9)")


def run(work, executor):
    return tasks.run(work, executor, "Working", False)


def dies_once(mark):
    """A task that any process can unpickle, also one that cannot import this file."""
    kill = "os.mkdir(mark) or os.kill(os.getpid(), 9)"
    code = f"'done' if (os := __import__('os')).path.exists(mark) else {kill}"
    return partial(eval, code, {"mark": mark})


def test_results_and_errors_come_in_order_and_printing_does_no_harm():
    with Pool(2) as pool:
        work = [partial(pow, 2, 3), partial(int, "x"), partial(print, "noise"), lambda: 0]
        power, error, printed, unpicklable = run(work, pool)
    assert (power, type(error), printed) == (8, ValueError, None)
    assert isinstance(unpicklable, Exception)


def test_a_task_whose_worker_dies_is_done_again(tmp_path):
    with Pool(2) as pool:
        assert run([dies_once(tmp_path / "mark"), partial(abs, -1)], pool) == ["done", 1]
    assert not pool.lost


@pytest.mark.parametrize("fatal", [DIE, partial(sys.exit, 0)], ids=["killed", "exits"])
def test_a_task_that_kills_every_worker_loses_only_itself(fatal):
    with Pool(1) as pool:
        before, lost, after = run([partial(abs, -1), fatal, partial(abs, -2)], pool)
    assert (before, type(lost), after, pool.lost) == (1, WorkerError, 2, 1)


def test_what_the_callers_own_pool_loses_is_done_again(tmp_path):
    work = [dies_once(tmp_path / "mark"), *(partial(abs, -n) for n in range(5))]
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as broken:
        assert run(work, broken) == ["done", 0, 1, 2, 3, 4]
        assert run(work[-1:], broken) == [4]


def test_an_exception_kills_the_workers_and_cancels_the_rest():
    with pytest.raises(KeyboardInterrupt), Pool(1) as pool:
        worker = pool.submit(os.getpid).result()
        futures = [pool.submit(time.sleep, 3600) for _ in range(3)]
        raise KeyboardInterrupt
    assert futures[-1].cancelled()
    assert not psutil.pid_exists(worker)


def test_a_worker_loads_numpy_and_scipy_while_it_waits_for_more_work():
    with Pool(1) as pool:
        fit = pool.submit(partial(made_up, history(), a=120, r=0.15)).result(timeout=300)
    assert fit.posterior.equals(made_up(history(), a=120, r=0.15).posterior)


def test_what_python_prints_as_it_starts_does_no_harm(tmp_path, monkeypatch, capfd):
    (tmp_path / "sitecustomize.py").write_text("print('Welcome', flush=True)")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with Pool(1) as pool:
        assert pool.submit(pow, 2, 3).result() == 8
    out, err = capfd.readouterr()
    assert (out, err.split()) == ("", ["Welcome"])


def test_a_task_that_reads_standard_input_takes_no_other_task():
    with Pool(1) as pool:
        assert run([partial(os.read, 0, 100), partial(abs, -1)], pool) == [b"", 1]


def test_a_pool_works_where_standard_input_and_output_are_closed():
    code = (
        "import os; from bayes_srgm.studies.pool import Pool; os.close(0); os.close(1)\n"
        "with Pool(1) as pool: os._exit(pool.submit(pow, 2, 3).result())"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 8


def test_ctrl_c_ends_the_wait_for_a_result():
    """As on Windows, this Ctrl-C is only noted, and wakes no thread that waits on a lock."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt), Pool(1) as pool:
            future = pool.submit(time.sleep, 300)
            threading.Timer(0.5, _thread.interrupt_main).start()
            future.result()
    finally:
        signal.signal(signal.SIGINT, before)
    assert not future.done() or future.cancelled() or type(future.exception()) is WorkerError


def owner(array):
    while isinstance(array, np.ndarray) and array.base is not None:
        array = array.base
    return type(getattr(array, "obj", array)).__name__


@pytest.mark.parametrize("room", [True, False])
def test_large_results_lie_on_the_disk_if_it_has_room(room, tmp_path, monkeypatch):
    monkeypatch.setattr(spill, "_IN_MEMORY", 40_000)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path if room else tmp_path / "absent"))
    work = [partial(made_up, history(), size=2000, a=a, r=0.15) for a in (110, 120, 130)]
    fits = run(work, None)
    assert all(fit.posterior.equals(task().posterior) for fit, task in zip(fits, work, strict=True))
    mapped = [owner(fit.posterior["a"].to_numpy()) == "mmap" for fit in fits]
    assert mapped == [False, room, room]
    if sys.platform == "win32":
        # There a file keeps its name for as long as it is in use.
        del fits
        gc.collect()
    assert not list(tmp_path.iterdir())

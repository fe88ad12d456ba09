"""Why the pool of workers and R-hat are not left to a library.

For each pool, the tasks that one dying worker takes with it, and the workers that outlive a killed
parent. For R-hat, the time of a new process that works it out, as a ratio to ours.

python benchmarks/libraries.py
"""

import contextlib
import multiprocessing
import os
import statistics
import subprocess
import sys
import time
from concurrent.futures import Executor, ProcessPoolExecutor

import psutil
from joblib.externals import loky

from bayes_srgm.studies.pool import Pool

POOLS = {
    "ours": lambda: Pool(2),
    "concurrent.futures": lambda: ProcessPoolExecutor(2, multiprocessing.get_context("spawn")),
    "loky": lambda: loky.ProcessPoolExecutor(2),
}
TASKS = 20
# A fit has loaded these before it needs R-hat.
DRAWS = """
import time, numpy, scipy.special, xarray, bayes_srgm.sampling.diagnostics
draws = numpy.random.default_rng(0).normal(size=(40, 4, 1000))
start = time.process_time()
"""
R_HAT = {
    "ours": "from bayes_srgm.sampling.mixing import mixing; mixing(draws)",
    "arviz-stats": (
        "from arviz_stats.base import array_stats as s; s.rhat(draws); s.ess(draws); "
        "s.ess(draws, method='tail', prob=(0.05, 0.95))"
    ),
}


def lost(pool: Executor) -> int:
    """Of the sound tasks that follow one which ends its process."""
    with pool:
        futures = [pool.submit(os._exit, 1), *(pool.submit(time.sleep, 0.1) for _ in range(TASKS))]
        return sum(future.exception() is not None for future in futures[1:])


def orphans(name: str) -> int:
    """Whether a busy worker is still running three seconds after its parent was killed."""
    with subprocess.Popen(
        [sys.executable, __file__, name], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as parent:
        assert parent.stdout is not None
        workers = [psutil.Process(int(parent.stdout.readline()))]
        family = psutil.Process(parent.pid).children(recursive=True)
        parent.kill()
    time.sleep(3)
    left = [w for w in workers if w.is_running() and w.status() != psutil.STATUS_ZOMBIE]
    for process in family:
        with contextlib.suppress(psutil.NoSuchProcess):
            process.kill()
    return len(left)


def seconds(code: str) -> float:
    program = f"{DRAWS}{code}\nprint(time.process_time() - start)"
    return float(subprocess.check_output([sys.executable, "-c", program]))


def main() -> None:
    if sys.argv[1:]:
        pool = POOLS[sys.argv[1]]()
        worker = pool.submit(os.getpid).result()
        for _ in range(2):
            pool.submit(time.sleep, 60)
        print(worker, flush=True)
        time.sleep(60)
        return
    for name, make in POOLS.items():
        print(f"{name}: {lost(make())} of {TASKS} tasks lost, {orphans(name)} of 1 worker left")
    ours, theirs = zip(*([*map(seconds, R_HAT.values())] for _ in range(5)), strict=True)
    ours, theirs = statistics.median(ours), statistics.median(theirs)
    print(f"R-hat: {ours:.2f} s; by arviz-stats {theirs:.2f} s, or {theirs / ours:.0f} times")


if __name__ == "__main__":
    main()

"""Settings of Python's collector, the allocator and BLAS, for a process that is ours alone."""

import atexit
import contextlib
import ctypes
import gc
import os
import sys

# glibc's names are M_TRIM_THRESHOLD and M_MMAP_THRESHOLD.
_KEEP_FREED = {-1: 128 * 2**20, -3: 32 * 2**20}


def collect_seldom(is_one_report: bool = False) -> None:
    """Imports make many objects and no garbage. One report is over before it makes much either."""
    gc.set_threshold(1_000_000 if is_one_report else 100_000)


def tune() -> None:
    """Call it before NumPy is imported. A library call must leave these settings alone."""
    # The matrices are small, and BLAS's idle threads would spin on the cores that others need.
    if "OMP_NUM_THREADS" not in os.environ:
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    collect_seldom()
    # At the exit, no garbage need be looked for.
    atexit.register(gc.freeze)
    if sys.platform == "linux":
        # Otherwise each of NumPy's temporary arrays comes from the kernel, a page at a time.
        with contextlib.suppress(OSError, AttributeError):
            for setting, size in _KEEP_FREED.items():
                ctypes.CDLL(None).mallopt(setting, size)

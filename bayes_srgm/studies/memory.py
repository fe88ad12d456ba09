"""Settings of Python's collector and of the allocator, for a process that is ours alone."""

import atexit
import contextlib
import ctypes
import gc
import sys

# glibc's names are M_TRIM_THRESHOLD and M_MMAP_THRESHOLD.
_KEEP_FREED = {-1: 128 * 2**20, -3: 32 * 2**20}


def tune() -> None:
    """Spend less time on managing memory. A library call must leave these settings alone."""
    # Imports make many objects and no garbage, and at the exit none need be looked for.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    if sys.platform == "linux":
        # Otherwise each of NumPy's temporary arrays comes from the kernel, a page at a time.
        with contextlib.suppress(OSError, AttributeError):
            for setting, size in _KEEP_FREED.items():
                ctypes.CDLL(None).mallopt(setting, size)

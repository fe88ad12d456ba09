"""Imports PyMC and nutpie, also on a machine where they cannot write to the home folder."""

import atexit
import os
import shutil
import sys
import tempfile
from pathlib import Path


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def _find_a_cache() -> None:
    """PyTensor fails on import if it cannot make its cache, so lend it one for this run."""
    flags = os.environ.get("PYTENSOR_FLAGS", "")
    if "pytensor" in sys.modules or "compiledir" in flags:
        return
    if not _is_writable(Path("~/.pytensor").expanduser()):
        spare = tempfile.mkdtemp(prefix="bayes-srgm-")
        atexit.register(shutil.rmtree, spare, ignore_errors=True)
        os.environ["PYTENSOR_FLAGS"] = f"{flags},base_compiledir={spare}".lstrip(",")


_find_a_cache()

import nutpie  # noqa: E402
import pymc as pm  # noqa: E402
import pytensor  # noqa: E402
import pytensor.tensor as pt  # noqa: E402
from nutpie.compiled_pyfunc import from_pyfunc  # noqa: E402

__all__ = ["from_pyfunc", "nutpie", "pm", "pt", "pytensor"]

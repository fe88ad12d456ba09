"""Imports and sets up PyMC, also where PyTensor has no C compiler or no folder to write to."""

import atexit
import configparser
import logging
import os
import shlex
import shutil
import sys
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def _usual_folder() -> Path:
    if sys.platform == "win32" and (local := os.environ.get("LOCALAPPDATA")):
        return Path(local) / "PyTensor"
    return Path(os.path.expanduser("~/.pytensor"))  # noqa: PTH111 (Path's own may raise)


def _is_configured() -> bool:
    """Whether the user has told PyTensor where to compile."""
    files = os.environ.get("PYTENSORRC", os.pathsep.join(["~/.pytensorrc", "~/.pytensorrc.txt"]))
    settings = configparser.ConfigParser()
    settings.read(map(os.path.expanduser, files.split(os.pathsep)))
    in_file = any(settings.has_option("global", key) for key in ("base_compiledir", "compiledir"))
    return in_file or "compiledir" in os.environ.get("PYTENSOR_FLAGS", "")


def flags_with_folder(flags: str, folder: str) -> str:
    """PyTensor splits its flags as a POSIX shell does, so a backslash or a comma needs quotes."""
    return f"{flags},base_compiledir={shlex.quote(folder)}".lstrip(",")


@contextmanager
def _no_word_of_compilers() -> Iterator[None]:
    """PyTensor looks for g++ and complains of its absence, but nothing here needs one."""

    def matters(record: logging.LogRecord) -> bool:
        return "g++" not in record.getMessage()

    log = logging.getLogger("pytensor.configdefaults")
    log.addFilter(matters)
    try:
        yield
    finally:
        log.removeFilter(matters)


@contextmanager
def own_settings(**more: object) -> Iterator[None]:
    """PyTensor's settings for compiling a density, whatever the user has chosen for other work."""
    flags = {"floatX": "float64", "warn_float64": "ignore", "cxx": "", **more}
    with _no_word_of_compilers(), pytensor.config.change_flags(**flags), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Loop fusion failed")
        # Some releases of PyMC say this of a truncated prior's random draws, which are not used.
        warnings.filterwarnings("ignore", "RandomVariables .* were found in the derived graph")
        # PyTensor works out both sides of a choice, as for a distribution function at 0.
        warnings.filterwarnings("ignore", category=RuntimeWarning, module="pytensor")
        yield


# PyTensor fails on import if it cannot make its folder, so lend it one for this run.
if not ("pytensor" in sys.modules or _is_configured() or _is_writable(_usual_folder())):
    _spare = tempfile.mkdtemp(prefix="bayes-srgm-")
    atexit.register(shutil.rmtree, _spare, ignore_errors=True)
    os.environ["PYTENSOR_FLAGS"] = flags_with_folder(os.environ.get("PYTENSOR_FLAGS", ""), _spare)

with _no_word_of_compilers():
    import pymc as pm
    import pytensor
    import pytensor.tensor as pt

__all__ = ["own_settings", "pm", "pt", "pytensor"]

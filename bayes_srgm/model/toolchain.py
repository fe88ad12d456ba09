"""Imports PyMC, also on a machine where PyTensor cannot write to its usual folder."""

import atexit
import configparser
import os
import shlex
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


# PyTensor fails on import if it cannot make its folder, so lend it one for this run.
if not ("pytensor" in sys.modules or _is_configured() or _is_writable(_usual_folder())):
    _spare = tempfile.mkdtemp(prefix="bayes-srgm-")
    atexit.register(shutil.rmtree, _spare, ignore_errors=True)
    os.environ["PYTENSOR_FLAGS"] = flags_with_folder(os.environ.get("PYTENSOR_FLAGS", ""), _spare)

import pymc as pm  # noqa: E402
import pytensor  # noqa: E402
import pytensor.tensor as pt  # noqa: E402

__all__ = ["pm", "pt", "pytensor"]

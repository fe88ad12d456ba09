"""Compiled densities, kept between processes.

The files hold machine code, so only a folder that no one else can write to is used. Each file
appears whole or not at all, and begins with a checksum. Nothing here ever stops a fit.
"""

import contextlib
import functools
import hashlib
import os
import tempfile
import threading
from importlib.metadata import version
from pathlib import Path

import platformdirs

from bayes_srgm.sampling import machine_code
from bayes_srgm.sampling.privacy import is_private

VARIABLE = "BAYES_SRGM_CACHE"
"""Names the folder, or is "off"."""

_SOURCES = (
    "prior.py",
    "curves/**/*.py",
    "model/**/*.py",
    "sampling/compiler/*.py",
    "sampling/machine_code.py",
)
_MOST_FILES = 500
_WRITING = threading.Lock()
# The second is raised for a user who has no home.
_NO_STORE = (OSError, RuntimeError)


def fetch(structure: str) -> bytes | None:
    """The code for this structure of model, unless it is absent or damaged."""
    with contextlib.suppress(*_NO_STORE):
        if (path := _path(structure)) and path.is_file():
            # The open file is judged, so that no one can swap it after the check.
            with path.open("rb") as file:
                content = file.read() if is_private(file.fileno()) else b""
            if content[:32] == _checksum(path, content[32:]):
                return content[32:]
    return None


def keep(structure: str, code: bytes) -> None:
    """A whole file stays, because on Windows no one can read a file while it is replaced."""
    with _WRITING, contextlib.suppress(*_NO_STORE):
        if (path := _path(structure)) and fetch(structure) is None:
            with tempfile.NamedTemporaryFile(dir=path.parent, delete_on_close=False) as file:
                file.write(_checksum(path, code) + code)
                file.close()
                Path(file.name).replace(path)
            # What earlier versions left is never read again.
            files = sorted(path.parent.glob("*.density"), key=lambda old: -old.stat().st_mtime)
            for old in files[_MOST_FILES:]:
                old.unlink()


def _path(structure: str) -> Path | None:
    chosen = os.environ.get(VARIABLE)
    if chosen == "off":
        return None
    root = Path(chosen or platformdirs.user_cache_dir("bayes-srgm", appauthor=False)).expanduser()
    folder = root / "densities"
    folder.mkdir(0o700, parents=True, exist_ok=True)
    name = hashlib.sha256(f"{structure} {_versions()}".encode()).hexdigest()[:40]
    return folder / f"{name}.density" if is_private(folder) else None


def _checksum(path: Path, code: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + code).digest()


@functools.cache
def _versions() -> str:
    """All that the code depends on. The source counts, since a checkout keeps its version."""
    root, source = Path(__file__).parents[1], hashlib.sha256()
    for path in sorted(path for pattern in _SOURCES for path in root.glob(pattern)):
        source.update(path.read_bytes())
    packages = map(version, ("bayes-srgm", "pymc", "pytensor", "llvmlite", "scipy"))
    return " ".join([source.hexdigest(), machine_code.processor(), *packages])

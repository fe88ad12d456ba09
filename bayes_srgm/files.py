"""Writing files so that a reader finds the old one or the whole new one, and nothing between."""

import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from bayes_srgm.errors import InputError

type PathLike = str | os.PathLike[str]

# A file with one of these suffixes is replaced only by another of its kind.
_PRECIOUS = {
    ".csv",
    ".tsv",
    ".txt",
    ".xls",
    ".xlsx",
    ".ods",
    ".json",
    ".jsonl",
    ".toml",
    ".nc",
    ".html",
}


def is_saved_fit(file: str) -> bool:
    path = Path(file)
    try:
        if not path.is_file():
            return False
        with path.open("rb") as stream:
            return holds_a_fit(file, stream.read(4))
    except OSError:
        return False  # The reader says what is wrong with it.


def holds_a_fit(name: str, content: bytes) -> bool:
    return name.lower().endswith(".nc") or content.startswith(b"\x89HDF")


def destination(path: PathLike, kind: str, inputs: Iterable[PathLike] = ()) -> Path:
    """`path`, if a file of the `kind` ".html" or ".nc" can go there and replace no `inputs`."""
    target = Path(path)
    try:
        target = target.expanduser()
        problem = _problem(target, kind, [Path(os.path.expanduser(name)) for name in inputs])  # noqa: PTH111 (Path's own may raise)
    except (OSError, RuntimeError, ValueError) as error:
        problem = f"{_reason(error)}. Choose another path"
    if problem:
        raise InputError(f"Cannot write {target}: {problem}.")
    return target


def _reason(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error).rstrip(".")


def _problem(target: Path, kind: str, inputs: list[Path]) -> str | None:
    folder = target.resolve().parent
    if target.is_dir():
        return "it is a folder. Give a file name"
    if not folder.is_dir():
        return f"there is no folder {target.parent}. Create it first"
    if target.exists():
        if any(source.exists() and target.samefile(source) for source in inputs):
            return "it is an input of this run. Choose another name"
        if target.suffix.lower() in _PRECIOUS - {kind} or not target.is_file():
            return "it exists, and is another kind of file. Choose another name"
    if not os.access(folder, os.W_OK) or (target.exists() and not os.access(target, os.W_OK)):
        return "it is read-only. Choose another place"
    return None


@contextmanager
def replacing(path: PathLike, kind: str) -> Iterator[Path]:
    """A temporary file, which takes the place of `path` only if the block ends well."""
    target = destination(path, kind).resolve()
    partial = target.with_name(f".{secrets.token_hex(6)}.partial")
    try:
        yield partial
        # Some file systems report a full disk only now.
        with partial.open("rb+") as file:
            os.fsync(file)
        if target.exists():
            partial.chmod(target.stat().st_mode)
        partial.replace(target)
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {_reason(error)}. Make room there, or choose another place."
        ) from error
    finally:
        partial.unlink(missing_ok=True)

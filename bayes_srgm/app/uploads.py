"""The files that the app holds. A browser gives their bytes, and never a path."""

import hashlib
import io
import secrets
import tempfile
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import bayes_srgm as srgm
from bayes_srgm.app.study_text import as_fields
from bayes_srgm.errors import InputError, unknown
from bayes_srgm.files import holds_a_fit, is_saved_fit
from bayes_srgm.readers import ship_days
from bayes_srgm.readers.formats.source import content_of
from bayes_srgm.readers.quoting import quote

LIMIT = 100_000_000
_SMALL = 5_000_000
TOO_LARGE = (
    f"The file is over {LIMIT // 10**6} MB, which is the limit for the page. Export fewer "
    "columns, compress it, or start the app with it: bayes-srgm app FILE."
)
EXAMPLES = {
    "jira.csv": "a made-up Jira export of five releases",
    "bugs.csv": "a made-up Jira export of one release",
}


@dataclass(frozen=True, eq=False)
class Upload:
    """A file's `content`, or else a saved `fit` or a `bundled` history. `name` is only text."""

    name: str
    content: bytes = b""
    fit: "srgm.Fit | None" = None
    bundled: "srgm.FaultData | None" = None
    token: str = field(default_factory=secrets.token_urlsafe)

    def stream(self) -> io.BytesIO:
        stream = io.BytesIO(self.content)
        stream.name = self.name
        return stream

    @property
    def argument(self) -> str:
        """The name, written so that a command takes it for this file and nothing else."""
        is_flag = self.name.startswith(("-", "~")) and self.name != "-"
        is_taken = self.bundled is None and self.name in srgm.datasets.names()
        return f"./{self.name}" if is_flag or is_taken else self.name

    @property
    def is_table(self) -> bool:
        return not (self.fit or self.bundled)

    @cached_property
    def digest(self) -> str:
        """The same for the same export, whatever its name."""
        return hashlib.sha256(self.content or self.token.encode()).hexdigest()[:32]

    @property
    def kind(self) -> str:
        """Where the page puts it, when it comes in one drop with others."""
        name, is_small = self.name.lower(), 0 < len(self.content) < _SMALL
        if self.fit:
            return "fit"
        if name.endswith(".toml") or self.content.startswith(b"# Drop this file on the app"):
            return "model"
        if b"<footer>Written by bayes-srgm " in self.content:
            return "report"
        return "shipped" if is_small and ship_days.is_table(self.stream()) else "export"

    def about(self) -> dict[str, Any]:
        about: dict[str, Any] = {"token": self.token, "name": self.name, "kind": self.kind}
        about |= {"digest": self.digest, "is_table": self.is_table}
        if self.fit and (data := self.fit.data):
            date = data.timeline.date(data.end)
            order = date.toordinal() if date else data.end
            about |= {"end": data.timeline.label(data.end), "order": order}
        return about | (as_fields(self.name, self.content) if about["kind"] == "model" else {})


def received(name: str, content: bytes, scratch: Path) -> Upload:
    """A file from the browser."""
    if not holds_a_fit(name, content):
        return Upload(name, content)
    with tempfile.TemporaryDirectory(dir=scratch) as folder:
        (path := Path(folder, "fit.nc")).write_bytes(content)
        try:
            return Upload(name, fit=srgm.load(path))
        except InputError as error:
            raise InputError(str(error).replace(str(path), quote(name))) from None


def opened(file: str) -> Upload:
    """The FILE that the app was started with."""
    if is_saved_fit(file):
        return Upload(file, fit=srgm.load(file))
    if file in srgm.datasets.names() and not Path(file).exists():
        return example(file)
    content, path = content_of(file), Path(file).expanduser()
    return Upload(str(path), content.encode() if isinstance(content, str) else content)


def example(name: str) -> Upload:
    """A bundled export or history."""
    if name in srgm.datasets.names():
        return Upload(name, bundled=srgm.datasets.load(name))
    if name not in (*EXAMPLES, "versions.csv"):
        raise unknown("example", name, [*EXAMPLES, *srgm.datasets.names()])
    # A wheel has the examples beside this file, and a checkout at its top.
    here = Path(__file__).parent
    folder = here / "examples" if (here / "examples").is_dir() else here.parents[1] / "examples"
    return Upload(name, (folder / name).read_bytes())

import io
import json
import re
import shlex
from textwrap import dedent

import pytest

from bayes_srgm.cli import app
from bayes_srgm.errors import DataError
from bayes_srgm.readers.read import read, read_by
from bayes_srgm.text.flags import as_flags


def as_file(content):
    if isinstance(content, str):
        content = dedent(content).lstrip("\n").encode()
    return io.BytesIO(content)


@pytest.fixture(scope="session")
def load():
    """Read a file given as its text or bytes, by group if `by` is among the keywords."""

    def load(content, **keywords):
        if "effort_file" in keywords:
            keywords["effort_file"] = as_file(keywords["effort_file"])
        return (read_by if "by" in keywords else read)(as_file(content), **keywords)

    return load


@pytest.fixture(scope="session")
def refusal(load):
    """The message with which a file is refused."""

    def refusal(content, **keywords):
        with pytest.raises(DataError) as caught:
            load(content, **keywords)
        return str(caught.value)

    return refusal


@pytest.fixture
def inspect(tmp_path, capsys):
    """The JSON of the command `inspect` for a path, or for a file given as its text or bytes.

    A refusal is raised in the words that the command prints.
    """

    def inspect(file, *flags):
        if isinstance(file, str | bytes):
            content, file = file, tmp_path / "input"
            file.write_bytes(as_file(content).getvalue())
        try:
            app(["inspect", str(file), *flags, "--json"], standalone_mode=False)
        except DataError as error:
            raise DataError(as_flags(str(error))) from None
        return json.loads(capsys.readouterr().out)

    return inspect


@pytest.fixture
def advised(inspect):
    """What a file gives with the flags that its warning or its refusal spells out."""

    def advised(file, *flags, only=""):
        try:
            (message,) = inspect(file, *flags)["warnings"]
        except DataError as error:
            message = str(error).rpartition("that may be")[2]
        pattern = r"--(?:where|since|identifier|time|detected|corrected) (?:'[^']*'|\S+)|--new"
        advice = [text.rstrip(".,;") for text in re.findall(pattern, message) if only in text]
        assert advice, message
        return inspect(file, *flags, *shlex.split(" ".join(advice)))

    return advised


@pytest.fixture(scope="session")
def numbers():
    """What a history holds, without its name and notes."""
    return lambda data: data.to_dict() | {"name": "", "notes": []}

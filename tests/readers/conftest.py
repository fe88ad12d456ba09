import io
from textwrap import dedent

import pytest

from bayes_srgm.errors import DataError
from bayes_srgm.readers.read import read, read_by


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


@pytest.fixture(scope="session")
def numbers():
    """What a history holds, without its name and notes."""
    return lambda data: data.to_dict() | {"name": "", "notes": []}

"""The words of trackers and languages, from the files in `words/`, whose README gives the keys."""

import tomllib
from collections import defaultdict
from functools import cache
from importlib import resources

from bayes_srgm.readers.quoting import squash


@cache
def words(*meanings: str) -> frozenset[str]:
    """Every word for any of some meanings, such as "column.status", as `keyword` spells it."""
    return frozenset(keyword(word) for meaning in meanings for word in written(meaning))


def written(meaning: str) -> list[str]:
    """The words for one meaning, as and in the order in which the files give them."""
    table, key = meaning.split(".")
    return _tables()[table][key]


def keys(table: str) -> list[str]:
    """The keys of a table."""
    return list(_tables()[table])


def keyword(text: str) -> str:
    """The form in which words are compared: squashed, unless it is a lone sign such as "#"."""
    return squash(text) or text.strip()


@cache
def _tables() -> dict[str, dict[str, list[str]]]:
    tables: dict[str, dict[str, list[str]]] = defaultdict(dict)
    folder = resources.files("bayes_srgm.readers").joinpath("words")
    for file in sorted(folder.iterdir(), key=lambda file: file.name):
        if file.name.endswith(".toml"):
            for table, entries in tomllib.loads(file.read_text("utf-8")).items():
                for key, text in entries.items():
                    tables[table].setdefault(key, []).extend(map(str.strip, text.split(",")))
    return dict(tables)

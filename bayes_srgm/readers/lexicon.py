"""The words of trackers and languages, from the files in `words/`.

Each file has tables such as `[column]` and `[value]`, whose keys are meanings and whose values list
the words for them, with commas between. Words are compared squashed, so case, accents, spaces and
punctuation do not matter.
"""

import tomllib
from collections import defaultdict
from functools import cache
from importlib import resources

from bayes_srgm.readers.quoting import squash


@cache
def words(*meanings: str) -> frozenset[str]:
    """Every word for any of some meanings, such as "column.status"."""
    return frozenset(word for meaning in meanings for word in ordered(meaning))


@cache
def ordered(meaning: str) -> tuple[str, ...]:
    """The words for one meaning, in the order in which the files give them."""
    listed = (word for text in _entries()[meaning] for word in text.split(","))
    return tuple(filter(None, map(squash, listed)))


@cache
def _entries() -> dict[str, list[str]]:
    entries = defaultdict(list)
    folder = resources.files("bayes_srgm.readers").joinpath("words")
    for file in sorted(folder.iterdir(), key=lambda file: file.name):
        for table, meanings in tomllib.loads(file.read_text("utf-8")).items():
            for meaning, text in meanings.items():
                entries[f"{table}.{meaning}"].append(text)
    return dict(entries)

"""A column of severity classes, and their order."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from bayes_srgm.data.severities import MOST_CLASSES
from bayes_srgm.errors import DataError
from bayes_srgm.readers import lexicon
from bayes_srgm.readers.columns import names
from bayes_srgm.readers.options import Options
from bayes_srgm.readers.quoting import (
    NO_VALUE,
    Log,
    clean,
    fold,
    is_blank,
    listing,
    quote,
    squash,
    tally,
)
from bayes_srgm.readers.raw_table import Column, Rows, Table

_LEVELS = ("blocker", "critical", "major", "normal", "minor", "slight", "trivial")
_BESIDE_CLASS = names.FAULTS | names.FOUND | names.NEW | names.COUNT | names.CUMULATIVE
_NUMBERED = re.compile(r"(?:p|s|sev|severity|prio|priority|level|class)?\W*(\d{1,3})(?!\d)")


@dataclass(frozen=True)
class Classes:
    """The classes, most severe first, and each row's place among them."""

    names: tuple[str, ...]
    codes: Rows


def classify(table: Table, options: Options, rows: Rows, log: Log) -> Classes | None:
    """The classes that occur in `rows`, if the user named a column of them."""
    if options.severity is None:
        return None
    column = table.one(options.severity, "severity")
    is_linear = any(names.is_field(other.name, "linear") for other in table.columns)
    if is_linear := is_linear and names.field(column.name) == "priority" and "0" in column.values:
        column = replace(column, cells=np.where(column.cells == "0", "", column.cells))
    spellings: dict[str, str] = {}
    for cell, _ in Counter(column.cells[rows]).most_common():
        spellings.setdefault(_key(cell), NO_VALUE if is_blank(cell) else clean(cell))
        if len(spellings) > MOST_CLASSES:
            raise DataError(
                f"{column} has more than {MOST_CLASSES} values, too many for severity classes: "
                f"{tally(column.cells[rows])}. Name the column of severities with `severity`."
            )
    if set(spellings) <= {NO_VALUE}:
        raise DataError(f"{column} is empty. Name another column with `severity`.")
    order = _most_severe_first([key for key in spellings if key != NO_VALUE])
    log.notes.append(f"{column} is the severity.{' In Linear, 0 means no priority.' * is_linear}")
    if unknown := [quote(spellings[key]) for key in order if min(_ranks(key)) == math.inf]:
        log.notes.append(
            "These classes are on no known scale, so they count as the least severe: "
            f"{listing(unknown)}."
        )
    order += [NO_VALUE] * (NO_VALUE in spellings)
    places = {key: place for place, key in enumerate(order)}
    codes = column.map(lambda cell: places.get(_key(cell), -1), np.intp)
    return Classes(tuple(spellings[key] for key in order), codes)


def is_class(cell: str) -> bool:
    """Whether a cell is on one of the known scales of severity."""
    return squash(cell) in _scale()


def heads_class(name: str) -> bool:
    """Whether a column is named for a class, as "Critical", "P1" and "Major bugs" are."""
    words = [word for word in names.words(name) if word not in _BESIDE_CLASS]
    is_numbered = re.fullmatch(r"(?:p|s|sev|severity|priority)\d", "".join(words[:2]))
    return bool(is_numbered) or is_class("".join(words))


def of_columns(columns: Iterable[Column]) -> list[Column]:
    """Columns that are named for classes, the most severe first. Unknown ones keep their order."""
    columns = list(columns)
    keys = [_key(column.name) for column in columns]
    order = _most_severe_first([key for key in keys if min(_ranks(key)) < math.inf]) + keys
    return sorted(columns, key=lambda column: order.index(_key(column.name)))


def _key(cell: str) -> str:
    return NO_VALUE if is_blank(cell) else fold(cell)


def _most_severe_first(keys: list[str]) -> list[str]:
    ranks = {key: _ranks(key) for key in keys}
    both = sorted((number, word) for number, word in ranks.values() if max(number, word) < math.inf)
    # 1 is the worst, unless words beside the numbers say otherwise, as in "1 - Low".
    way = -1 if both and both[0][1] > both[-1][1] else 1

    def place(key: str) -> tuple[float, float, str]:
        number, word = ranks[key]
        return way * number if number < math.inf else number, word, key

    return sorted(keys, key=place)


def _ranks(key: str) -> tuple[float, float]:
    """A class's number and its word's place on the known scales, infinite where it has none."""
    match = _NUMBERED.match(key)
    rest = key[match.end() :] if match else key
    known = (_scale().get(squash(text)) for text in (rest, *re.findall(r"\w+", rest)))
    word = next((place for place in known if place is not None), math.inf)
    return int(match[1]) if match else math.inf, word


@cache
def _scale() -> dict[str, int]:
    known = [squash(word) for level in _LEVELS for word in lexicon.written(f"severity.{level}")]
    return {word: known.index(word) for word in known}

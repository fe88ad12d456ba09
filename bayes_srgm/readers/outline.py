"""What a file holds, so that a form can offer it as choices even where reading fails."""

import io
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from bayes_srgm.errors import DataError
from bayes_srgm.readers.columns import dates, lists
from bayes_srgm.readers.formats.source import load, sheet_names
from bayes_srgm.readers.layouts import roles
from bayes_srgm.readers.options import Options
from bayes_srgm.readers.quoting import clean
from bayes_srgm.readers.raw_table import Column

# More values than this are free text, and no list to choose from.
_MOST_VALUES = 40


@dataclass
class Outline:
    """`values` has the rows of each value, for the columns that hold a few, such as a status."""

    sheets: list[str] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)
    values: dict[str, list[tuple[str, int]]] = field(default_factory=dict)


def outline(content: bytes, **keywords: Any) -> Outline:
    """As much as can be seen of a file with these keywords of `read`, which says what is wrong."""
    found = Outline()
    with suppress(DataError):
        found.sheets = sheet_names(io.BytesIO(content))
        options = Options.checked(**keywords)
        try:
            table = load(io.BytesIO(content), options, lambda table: roles.detect(table, options))
        except DataError:
            # The only sheet with a table may be one whose columns have yet to be named.
            if not found.sheets:
                raise
            table = load(io.BytesIO(content), options, lambda _: None)
        found.columns = list(dict.fromkeys(column.name for column in table.columns))
        for name in found.columns:
            counts = sum(map(_counts, table.find(name)), Counter[str]())
            if 0 < len(counts) <= _MOST_VALUES and counts.total() > len(counts):
                found.values[name] = counts.most_common()
    return found


def _counts(column: Column) -> Counter[str]:
    counts: Counter[str] = Counter()
    is_list = lists.holds_lists(column)
    if (is_list or len(column.values) <= 2 * _MOST_VALUES) and not column.mostly(dates.is_date):
        for cell, rows in Counter(column.cells).items():
            for value in filter(None, map(clean, lists.items(cell) if is_list else [cell])):
                counts[value] += rows
    return counts

"""What a file holds, so that a form can offer it as choices even where reading fails."""

import io
from collections import Counter, defaultdict
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from bayes_srgm.errors import DataError
from bayes_srgm.readers.columns import dates, lists
from bayes_srgm.readers.formats.source import load, sheet_names
from bayes_srgm.readers.layouts import roles
from bayes_srgm.readers.options import Options
from bayes_srgm.readers.quoting import clean
from bayes_srgm.readers.raw_table import Column, Rows, Table
from bayes_srgm.readers.read import counted
from bayes_srgm.readers.trackers.releases import Releases

# More values than a few are free text, unless most of them are used again.
_FEW_VALUES, _MOST_VALUES = 40, 2000


@dataclass
class Outline:
    """The choices that a file offers.

    Attributes:
        values: For each column such as a status, the rows of each value that count in the history
            but for the conditions on that column.
        releases: The faults of each release, or None if the file cannot be read that far.
        absent: Those of the versions asked about that name no release.
    """

    sheets: list[str] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)
    values: dict[str, list[tuple[str, int]]] = field(default_factory=dict)
    releases: dict[str, int] | None = None
    absent: list[str] = field(default_factory=list)


def outline(content: bytes, versions: Iterable[str] = (), **keywords: Any) -> Outline:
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
        read, rows, releases = _counted(table, options)
        for name in found.columns:
            others = tuple(c for c in options.where if table.find(c.column) != table.find(name))
            is_free = others == options.where
            own = (read, rows) if is_free else _counted(table, replace(options, where=others))[:2]
            if values := _values(own[0].find(name), own[1]):
                found.values[name] = values
        if releases:
            found.releases = {name: about["faults"] for name, about in releases.summary().items()}
        found.absent = [name for name in versions if not (releases and releases.named(name))]
    return found


def _counted(table: Table, options: Options) -> tuple[Table, Rows, Releases | None]:
    """A choice that the file does not allow must not hide the others."""
    unchosen = replace(options, release=None, place_unversioned=False)
    for attempt in (options, unchosen, replace(unchosen, where=())):
        with suppress(DataError):
            return counted(table, attempt)
    return table, np.arange(len(table)), None


def _values(columns: list[Column], rows: Rows) -> list[tuple[str, int]]:
    everywhere, here = Counter[str](), defaultdict[str, int](int)
    for column in columns:
        is_list = lists.holds_lists(column)
        if (is_list or len(column.values) <= _MOST_VALUES) and not column.mostly(dates.is_date):
            counts = Counter(column.cells[rows])
            for cell, times in Counter(column.cells).items():
                for value in filter(None, map(clean, lists.items(cell) if is_list else [cell])):
                    everywhere[value] += times
                    here[value] += counts[cell]
    least = len(everywhere) * (1 if len(everywhere) <= _FEW_VALUES else 2)
    if everywhere.total() <= least or len(everywhere) > _MOST_VALUES:
        return []
    return sorted(here.items(), key=lambda item: (-item[1], -everywhere[item[0]]))

"""Ship days as a user gives them: pairs of version and date, one date, or a small table."""

import datetime as dt
import math
import numbers
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from bayes_srgm.errors import DataError, as_data_error, plain
from bayes_srgm.readers import lexicon
from bayes_srgm.readers.columns import dates, names
from bayes_srgm.readers.formats.source import load
from bayes_srgm.readers.options import Options, moment_of, release_name
from bayes_srgm.readers.quoting import Log, clean, fold, is_blank, listing, quote, squash
from bayes_srgm.readers.raw_table import Column, Mask, Table, pack

_FORMS = "Give VERSION=DATE, such as 5.3=2025-11-10, a date alone, or a table of both."


@dataclass(frozen=True)
class ShipDay:
    """When a version shipped. Without a `version`, it is that of the history being read.

    A table may list versions of which the export knows nothing, so its rows are not `is_typed`.
    `text` is how a moment without a version was written.
    """

    version: str | None
    moment: float | dt.date
    is_typed: bool = True
    text: str = ""
    is_planned: bool = False


def read(options: Options) -> list[ShipDay]:
    """Every ship day in `options.shipped`."""
    with as_data_error():
        return list(_entries(options.shipped, options))


def exported(table: Table, options: Options) -> list[ShipDay]:
    """The ship days that an export gives itself, unless the user wants none."""
    if any(isinstance(given, str) and fold(given) == "none" for given in _each(options.shipped)):
        return []
    return [
        ShipDay(version, dates.from_days(day).date(), is_typed=False, is_planned=not is_out)
        for version, (text, is_out) in table.ship_days.items()
        if not math.isnan(day := dates.parse(text, True))
    ]


def is_table(source: Any) -> bool:
    """Whether a file is a table of ship days, with a row for each version, and no history."""
    try:
        version, _ = _columns(_split(load(source, Options(), _columns)))
    except DataError:
        return False
    if len(set(filled := [cell for cell in version.cells if cell])) < 0.9 * len(filled):
        return False
    if names.is_field(version.name, "version", "tag"):
        return True
    # Bugs have a name or a title too.
    may_be = version.name.startswith("column ") or names.is_field(version.name, "release_name")
    return may_be and version.mostly(lambda cell: bool(re.search(r"\d\.\d", cell)))


def _each(given: Any) -> list[Any]:
    return list(given) if isinstance(given, list | tuple) else [given]


def _entries(given: Any, options: Options) -> Iterator[ShipDay]:
    match given := plain(given):
        case None:
            return
        case str() if fold(given) == "none":
            return
        case ShipDay():
            yield given
        case Mapping():
            for version, day in given.items():
                if day is not None:
                    yield ShipDay(release_name(version), _moment(day, options))
        case list() | tuple():
            for item in given:
                is_pair = isinstance(item, tuple) and len(item) == 2
                yield from _entries(dict([item]) if is_pair else item, options)
        case dt.date() | numbers.Real():
            yield ShipDay(None, _moment(given, options))
        case str() if not _is_file(given) and "=" in given:
            # A comma within a date, as in "Nov 10, 2025", separates nothing.
            for pair in re.split(r"[,;](?=[^,;]*=)", given.strip(",; ")):
                version, _, day = pair.rpartition("=")
                if not version.strip():
                    raise DataError(f"`shipped` is {quote(given)}. {_FORMS}")
                yield ShipDay(version.strip(), _moment(day, options))
        case str() if not _is_file(given) and _is_moment(given):
            yield ShipDay(None, _moment(given, options), text=given)
        case _:
            with as_data_error("In the table of ship days: "):
                yield from _rows(given, options)


def _is_file(text: str) -> bool:
    try:
        return Path(text).is_file()
    except OSError:
        return False  # A long list of pairs is too long for a file's name.


def _is_moment(text: str) -> bool:
    return dates.is_date(text) or bool(re.fullmatch(r"[-\d./: ]*", text) and text != "-")


def _moment(value: Any, options: Options) -> float | dt.date:
    if isinstance(value, str) and len(days := dates.readings(value, options.day_first)) == 1:
        return dates.from_days(days[0]).date()
    return moment_of("`shipped`", value)


def _rows(source: Any, options: Options) -> Iterator[ShipDay]:
    table = _split(load(source, Options(), _columns))
    version, day = _columns(table)
    days = dates.DateReader([day], options, Log()).read(day)
    is_listed, is_planned = ~version.map(is_blank), np.zeros(len(table), bool)
    for column in table.columns:
        # Jira lists the days that are planned too, and GitHub its drafts.
        if names.is_field(column.name, "is_shipped"):
            is_planned |= _says(column, "value.no", "value.unshipped")
        elif names.is_field(column.name, "is_unshipped"):
            is_listed &= ~_says(column, "value.yes")
    is_listed &= ~_says(day, "value.unshipped")
    day.refuse(np.flatnonzero(dates.unreadable(day, days) & is_listed & ~is_planned), dates.ADVICE)
    for row in np.flatnonzero(is_listed & ~np.isnan(days)):
        # Git writes "tags/v5.3" where a branch has the same name.
        name = clean(version.cells[row]).removeprefix("refs/").removeprefix("tags/")
        date = dates.from_days(days[row]).date()
        yield ShipDay(name, date, is_typed=False, is_planned=bool(is_planned[row]))


def _says(column: Column, *meanings: str) -> Mask:
    return column.map(lambda cell: squash(cell) in lexicon.words(*meanings))


def _split(table: Table) -> Table:
    """The table with its first row among the data if that has a date, and split at any spaces."""
    columns, lines = table.columns, table.lines
    if len(columns) == 1 and any(" " in cell for cell in columns[0].sample):
        rows = [[*clean(cell).split(" ", 1), ""] for cell in (columns[0].name, *columns[0].cells)]
        columns = [Column(rows[0][n], pack([row[n] for row in rows[1:]]), lines) for n in (0, 1)]
    if any(dates.is_date(column.name) for column in columns):
        lines = np.append(lines[0] - 1 if len(lines) else 1, lines)
        columns = [
            Column(f"column {place}", pack([column.name, *column.cells]), lines)
            for place, column in enumerate(columns, 1)
        ]
    return replace(table, columns=columns, lines=lines)


def _columns(table: Table) -> tuple[Column, Column]:
    """The columns of versions and of days: by name, or else the only ones that can be."""
    dated = [column for column in table.columns if column.mostly(dates.is_date)]
    named = [
        column
        for column in names.filled(table, "shipped")
        if column.mostly(lambda cell: dates.is_date(cell, serial=True))
    ]
    days = named or dated
    others = [column for column in table.columns if column not in (*days, *dated) and column.sample]
    is_version = (("version", "affected_version", "fix_version", "tag"), ("release_name",))
    known = ([c for c in others if names.is_field(c.name, *keys)] for keys in is_version)
    versions = next(filter(None, known), others)
    for found, what, name in ((days, "ship day", "shipped"), (versions, "version", "version")):
        if len(found) != 1:
            problem = f"Any of {listing(map(str, found))} could" if found else "No column seems to"
            raise DataError(
                f"{problem} hold the {what}. Give a version and a date on each row, and name "
                f"that column '{name}'. {table.contents()}"
            )
    return versions[0], days[0]

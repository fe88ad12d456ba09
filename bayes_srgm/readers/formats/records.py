"""Tables from typed values: JSON, JSON Lines and DataFrames."""

import datetime as dt
import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import batched, chain, repeat
from typing import TYPE_CHECKING, Any

import numpy as np

from bayes_srgm.data.timeline import naive
from bayes_srgm.errors import DataError
from bayes_srgm.readers import limits
from bayes_srgm.readers.formats.paging import Paging
from bayes_srgm.readers.quoting import Log, clean, quote
from bayes_srgm.readers.raw_table import Cells, Table, pack

if TYPE_CHECKING:
    import pandas as pd

_LISTS = (
    *("issues", "bugs", "value", "items", "nodes", "edges", "data", "results", "records"),
    *("result", "values", "tickets", "workItems", "Results"),
)
_ENVELOPE_KEYS = frozenset(_LISTS)
_WRAPPERS = ("fields", "node", "_links")
_CUSTOM = ("customFields", "custom_fields")
_NESTED = frozenset((*_WRAPPERS, *_CUSTOM))
_NAMES = ("name", "title", "value", "login", "displayName", "nodes", "edges", "node")
_VERSIONS = ("versions", "fixVersions")
_SPACE = re.compile(r"\s*")


def cell_text(value: Any) -> str:
    """A spreadsheet's value as a cell. A duration over a day may come as a date in 1900."""
    if isinstance(value, dt.date) and (value.year, value.month) < (1900, 3):
        value = naive(value) - dt.datetime(1899, 12, 31)
    return text_of(value)


def text_of(value: Any, depth: int = 0) -> str:
    """A typed value as a cell. An object is its name, and a list its items with commas."""
    match value:
        case str():
            return value
        case None:
            return ""
        case float():
            return "" if value != value else str(value).removesuffix(".0")
        case dt.datetime() if value.time() == dt.time():
            # Typed dates often come as midnight, which a zone must not move to the day before.
            return value.date().isoformat()
        case dt.timedelta() if value >= dt.timedelta(0):
            minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
            clock = f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
            return clock.removesuffix(".000")
        case dict() | list() | tuple() | np.ndarray():
            limits.check(depth, limits.NESTING, "levels of nesting")
            if isinstance(value, dict):
                key = next((key for key in _NAMES if key in value), None)
                return text_of(value[key], depth + 1) if key else "yes" if value else ""
            return ", ".join(filter(None, (text_of(item, depth + 1) for item in value)))
    return str(value)


def from_frame(frame: "pd.DataFrame") -> Table:
    """A DataFrame's columns, and its index where that means something."""
    limits.check_shape(*frame.shape)
    if frame.index.dtype.kind not in "iu" or any(frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    columns = []
    for name, series in frame.items():
        values = series.astype(object).where(series.notna(), None)
        label = " ".join(map(str, name)) if isinstance(name, tuple) else str(name)
        columns.append((clean(label), pack(list(map(text_of, values)))))
    return Table.of(columns, np.arange(1, len(frame) + 1))


def from_json(text: str, log: Log) -> Table:
    """The records of one JSON document, or of several in a row as JSON Lines and paging give."""
    paging = Paging()
    records = _records(_documents(text), -1, paging)
    return replace(tabulate(records, paging, log), is_json=True)


def tabulate(records: Iterable[dict[str, Any]], paging: Paging, log: Log) -> Table:
    """A row for each record, and a column for each key that any of them has."""
    columns: dict[str, list[Cells]] = {}
    ship_days: dict[str, tuple[str, bool]] = {}
    count = 0
    for batch in batched(records, 500):
        for key in dict.fromkeys(chain.from_iterable(batch)):
            if key not in columns:
                limits.check_shape(count + len(batch), len(columns) + 1)
                columns[key] = [np.full(count, "", object)]
        count += len(batch)
        limits.check_shape(count, len(columns))
        for key, column in columns.items():
            values = list(map(dict.get, batch, repeat(key), repeat("")))
            if set(map(type, values)) != {str}:
                if key in _VERSIONS:
                    ship_days.update(_dated(values))
                values = [v if type(v) is str else text_of(v) for v in values]
            column.append(pack(values))
    named = ((clean(key), np.concatenate(parts)) for key, parts in columns.items())
    about = {"is_whole": paging.is_whole(count, log), "ship_days": ship_days, "log": log}
    return Table.of(named, np.arange(1, count + 1), **about)


def _dated(values: list[Any]) -> Iterator[tuple[str, tuple[str, bool]]]:
    """Each version's name, its day and whether it has shipped. Jira dates the planned ones too."""
    for version in chain.from_iterable(value for value in values if isinstance(value, list)):
        if isinstance(version, dict) and (day := version.get("releaseDate")):
            yield text_of(version), (text_of(day), version.get("released") is True)


def _documents(text: str) -> Iterator[Any]:
    decoder, position = json.JSONDecoder(), 0
    while (space := _SPACE.match(text, position)) and space.end() < len(text):
        try:
            document, position = decoder.raw_decode(text, space.end())
        except json.JSONDecodeError as error:
            raise DataError(
                f"The JSON is not valid at line {error.lineno}, column {error.colno}, before "
                f"{quote(text[error.pos : error.pos + 30])}: {error.msg}. "
                "Correct it, or export the file again if it was cut short."
            ) from None
        except (RecursionError, ValueError):
            raise DataError(
                f"The JSON has more than {limits.NESTING} levels of nesting, or a number with "
                "thousands of digits. Give a list of issues or periods."
            ) from None
        yield document


def _records(value: Any, depth: int, paging: Paging) -> Iterator[dict[str, Any]]:
    """The records in a value."""
    limits.check(depth, limits.NESTING, "levels of nesting")
    if isinstance(value, list | Iterator):
        for item in value:
            if isinstance(item, dict) and _is_record(item):
                yield _unwrapped(item)
            else:
                yield from _records(item, depth + 1, paging)
    elif not isinstance(value, dict):
        raise DataError(
            f"The JSON has {quote(value)} where a record should be. Give a list of objects, "
            'such as [{"week": 1, "new faults": 4}].'
        )
    elif isinstance(value.get("columns"), list) and isinstance(value.get("data"), list):
        header = list(map(text_of, value["columns"]))
        rows = (row if isinstance(row, list) else [row] for row in value["data"])
        yield from (dict(zip(header, row, strict=False)) for row in rows)
    elif (items := _find_list(value, depth, paging)) is not None:
        yield from _records(items, depth + 1, paging)
    else:
        yield from (_by_column(value) if depth == 0 else None) or [_unwrapped(value)]


def _is_record(value: dict[str, Any]) -> bool:
    """A quick test that passes most records and no envelope."""
    is_plain = isinstance(next(iter(value.values()), None), (str, int))
    return is_plain and _ENVELOPE_KEYS.isdisjoint(value)


def _find_list(envelope: dict[str, Any], depth: int, paging: Paging) -> list[Any] | None:
    """The records inside an API's answer, such as Jira's {"total": 9, "issues": [...]}."""
    limits.check(depth, limits.NESTING, "levels of nesting")
    lone = list(envelope) if len(envelope) == 1 else []
    for key in lone or filter(envelope.__contains__, _LISTS):
        found = envelope[key]
        if isinstance(found, dict):
            found = _find_list(found, depth + 1, paging)
        if isinstance(found, list) and all(isinstance(item, dict) for item in found):
            paging.take_from(envelope, found is envelope[key], len(found))
            return found
    return None


def _unwrapped(record: dict[str, Any]) -> dict[str, Any]:
    """The record with its nested and custom fields beside the others."""
    if _NESTED.isdisjoint(record):
        return record
    for key in _WRAPPERS:
        if isinstance(record.get(key), dict):
            record = record | record[key]
            del record[key]
    for key in (*_CUSTOM, "fields"):
        if isinstance(listed := record.get(key), list):
            fields = (item for item in listed if isinstance(item, dict))
            custom = {text_of(f.get("name") or f.get("field")): f.get("value") for f in fields}
            record = {name: value for name, value in record.items() if name != key}
            record |= {name: value for name, value in custom.items() if name not in record}
    return record


def _by_column(document: dict[str, Any]) -> list[dict[str, Any]]:
    """The records of an object that holds a list for each column, or pandas' object for each."""
    if all(isinstance(column, dict) for column in document.values()):
        rows = dict.fromkeys(row for column in document.values() for row in column)
        limits.check_shape(len(rows), len(document))
        return [{key: column.get(row) for key, column in document.items()} for row in rows]
    lists = {
        key: column
        for key, column in document.items()
        if isinstance(column, list) and column and isinstance(column[0], int | float)
    }
    # A bug that lists the bugs that it blocks is one record, with one identifier.
    if not lists or any(isinstance(document.get(key), str | int | float) for key in ("id", "key")):
        return []
    lists = {key: column for key, column in document.items() if isinstance(column, list)}
    if len(set(map(len, lists.values()))) > 1:
        raise DataError(
            "The JSON's lists differ in length. Each must have one value for every row."
        )
    return [dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=True)]

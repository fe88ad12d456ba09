"""Tables from typed values: JSON, JSON Lines and DataFrames."""

import datetime as dt
import json
import re
from collections.abc import Iterator
from itertools import batched, chain, repeat
from typing import TYPE_CHECKING, Any

import numpy as np

from bayes_srgm.errors import DataError
from bayes_srgm.readers import limits
from bayes_srgm.readers.quoting import Log, clean, quote
from bayes_srgm.readers.raw_table import Cells, Table, pack

if TYPE_CHECKING:
    import pandas as pd

_LISTS = ("issues", "bugs", "value", "items", "nodes", "edges", "data", "results", "records")
_TOTALS = ("total", "total_count")
_WRAPPERS = ("fields", "node")
_NAMES = ("name", "title", "value", "login", "displayName", "nodes")
_SPACE = re.compile(r"\s*")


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
    columns: dict[str, list[Cells]] = {}
    count, totals = 0, [0]
    records = (record for document in _documents(text) for record in _records(document, 0, totals))
    for batch in batched(records, 500):
        for key in dict.fromkeys(chain.from_iterable(batch)):
            if key not in columns:
                limits.check_shape(count + len(batch), len(columns) + 1)
                columns[key] = [np.full(count, "", object)]
        count += len(batch)
        limits.check_shape(count, len(columns))
        for key, column in columns.items():
            values = map(dict.get, batch, repeat(key))
            column.append(pack([v if type(v) is str else text_of(v) for v in values]))
    if max(totals) > count:
        log.warnings.append(
            f"The file holds {count:,} of {max(totals):,} issues, by its own total. "
            "Export every page."
        )
    named = ((clean(key), np.concatenate(parts)) for key, parts in columns.items())
    return Table.of(named, np.arange(1, count + 1), is_json=True, log=log)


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


def _records(value: Any, depth: int, totals: list[int]) -> Iterator[dict[str, Any]]:
    """The records in a value. How many an API says there are in all is added to `totals`."""
    if isinstance(value, dict) and _is_record(value):
        yield _unwrapped(value)
        return
    limits.check(depth, limits.NESTING, "levels of nesting")
    if isinstance(value, list):
        for item in value:
            yield from _records(item, depth + 1, totals)
    elif not isinstance(value, dict):
        raise DataError(
            f"The JSON has {quote(value)} where a record should be. Give a list of objects, "
            'such as [{"week": 1, "new faults": 4}].'
        )
    elif isinstance(value.get("columns"), list) and isinstance(value.get("data"), list):
        header = list(map(text_of, value["columns"]))
        rows = (row if isinstance(row, list) else [row] for row in value["data"])
        yield from (dict(zip(header, row, strict=False)) for row in rows)
    elif (items := _find_list(value, depth)) is not None:
        totals += [value[key] for key in _TOTALS if isinstance(value.get(key), int)]
        yield from _records(items, depth + 1, totals)
    else:
        yield from (_by_column(value) if depth == 0 else None) or [_unwrapped(value)]


def _is_record(value: dict[str, Any]) -> bool:
    """A quick test that passes most records and no envelope."""
    is_plain = isinstance(next(iter(value.values()), None), str | int)
    return is_plain and value.keys().isdisjoint(_LISTS)


def _find_list(envelope: dict[str, Any], depth: int) -> list[Any] | None:
    """The records inside an API's answer, such as Jira's {"total": 9, "issues": [...]}."""
    limits.check(depth, limits.NESTING, "levels of nesting")
    lone = list(envelope) if len(envelope) == 1 else []
    for key in lone or filter(envelope.__contains__, _LISTS):
        inner = envelope[key]
        if isinstance(inner, list) and all(isinstance(item, dict) for item in inner):
            return inner
        if isinstance(inner, dict) and (found := _find_list(inner, depth + 1)) is not None:
            return found
    return None


def _unwrapped(record: dict[str, Any]) -> dict[str, Any]:
    for key in _WRAPPERS:
        if isinstance(record.get(key), dict):
            record = record | record[key]
            del record[key]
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
    if not lists:
        return []
    lists = {key: column for key, column in document.items() if isinstance(column, list)}
    if len(set(map(len, lists.values()))) > 1:
        raise DataError("The JSON's lists differ in length. Give one value a row in each.")
    return [dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=True)]

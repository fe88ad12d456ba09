"""Lengths of time that are written as a clock shows them, such as 37:30, or as "7h 30m"."""

import re
from dataclasses import replace

from bayes_srgm.data.timeline import UNIT_DAYS
from bayes_srgm.readers.columns import dates, names
from bayes_srgm.readers.options import Options
from bayes_srgm.readers.raw_table import Column, Table

_CLOCK = re.compile(r"(?:(\d{1,6}) days?,? )?(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_SINCE_START = names.FAULTS | names.CUMULATIVE | {"elapsed"}
_SPELT = re.compile(r"(?i)(?:(\d{1,9}(?:[.,]\d+)?) ?h(?:rs?|ours?)?)? ?(?:(\d{1,9}) ?m(?:ins?)?)?")


def as_numbers(table: Table, options: Options) -> Table:
    """The table with its durations as numbers, in the unit of their header or else in hours."""
    named = [column for name in options.columns for column in table.find(name)]
    columns = list(table.columns)
    for place, column in enumerate(columns):
        name = column.name
        # "Time" beside a date is the time of day.
        is_time = names.has(name, names.CLOCK) and names.has(name, _SINCE_START)
        is_time = is_time and not any(other.mostly(dates.is_date) for other in table.columns)
        is_length = is_time or names.has(name, names.EFFORT | names.GAP | names.LENGTH)
        if (is_length or names.measures_effort(name) or column in named) and column.mostly(
            _is_duration
        ):
            columns[place] = _converted(column)
            table.log.notes.append(f"{column} holds durations, read in {columns[place].unit}s.")
    return replace(table, columns=columns)


def _converted(column: Column) -> Column:
    unit = names.unit(column.name) or "hour"
    unit = unit if unit in ("second", "minute") else "hour"

    def number(cell: str) -> str:
        if (hours := _hours(cell, in_minutes=unit != "hour")) is None:
            return cell
        # Nine decimals cannot be thousands, as the three of 1.125 could.
        return f"{hours * UNIT_DAYS['hour'] / UNIT_DAYS[unit]:.9f}"

    return replace(column, cells=column.map(number, object), unit=unit)


def _is_duration(cell: str) -> bool:
    return _hours(cell) is not None


def _hours(cell: str, in_minutes: bool = False) -> float | None:
    if match := _CLOCK.fullmatch(cell.strip()):
        days, hours, minutes, seconds = (float(part or 0) for part in match.groups())
        length = 24 * days + hours + minutes / 60 + seconds / 3600
        return length / 60 if in_minutes and match[4] is None else length
    if (match := _SPELT.fullmatch(cell.strip())) and any(match.groups()):
        return float((match[1] or "0").replace(",", ".")) + float(match[2] or 0) / 60
    return None

"""What a column's cells suggest about its part, whatever its name."""

import numpy as np

from bayes_srgm.readers.columns import dates, names, numbers
from bayes_srgm.readers.options import Options
from bayes_srgm.readers.raw_table import Column, Floats

# The words of names such as "Working days" and "Days in period".
_SPANS = names.PERIOD | names.CLOCK | {"working", "work", "calendar", "tested", "in", "per"}


def holds_dates(column: Column) -> bool:
    """Whether a column holds dates. Under the name of one, serial numbers count too."""
    serial = names.has(column.name, names.DATE | names.FOUND | names.FIXED | names.CLOSED)
    serial = serial or names.is_field(column.name, "found", "fixed", "closed")
    serial = serial or names.dates_event(column.name, names.CHANGED)
    if serial and column.mostly(numbers.is_number):
        # Large counts pass through the range of serial dates, but do not begin there.
        numeric = [numbers.parse(cell) for cell in column.sample if numbers.is_number(cell)]
        small = np.nanmax([0, *numeric]) < 1e8 and any(0 < number < 20_000 for number in numeric)
        return (
            not small
            and column.mostly(lambda c: c == "0" or dates.is_date(c, serial=True))
            and any(numeric)
        )
    return column.mostly(dates.is_date)


def steps(column: Column) -> Floats:
    """The changes from each of the first numbers to the next."""
    values = np.array([numbers.parse(cell) for cell in column.cells[:200]])
    return np.diff(values[np.isfinite(values)])


def numbers_rows(column: Column) -> bool:
    """Whether a column counts up or down by one, as row numbers do."""
    changes = steps(column)
    return len(changes) > 1 and bool(np.all(changes == 1) or np.all(changes == -1))


def orders_rows(column: Column) -> bool:
    """Whether a column moves one way only, and in most rows."""
    ways = np.sign(steps(column))
    return bool(len(ways) and np.ptp(ways) < 2 and abs(ways.mean()) > 0.5)


def is_amount(column: Column) -> bool:
    """Whether a column holds, or is named as if it held, numbers that are not identifiers."""
    if names.is_field(column.name, "censored", "failed") and len(set(column.sample)) < 3:
        return False
    if names.counts_found(column.name) == 2 and not names.has(column.name, names.ONE_FAULT):
        return True
    is_label = names.is_tracker_field(column.name) or names.field(column.name) == "fn"
    if is_label or numbers_rows(column):
        return False
    return column.mostly(numbers.is_number) and not names.has(column.name, frozenset({"id", "#"}))


def lengths(time: Column | None, others: list[Column], options: Options) -> Column | None:
    """The column of lengths: `time` itself, or one of `others` if `time` only numbers the rows."""
    is_placed = time is not None and (holds_dates(time) or names.unit(time.name))
    candidates = [time] if is_placed or options.time else [time, *others]
    for column in filter(None, candidates):
        if not column.mostly(numbers.is_number) or names.has(column.name, names.FIXED):
            continue
        is_effort = column is not time and names.measures_effort(column.name)
        if names.has(column.name, names.LENGTH):
            if not is_effort or "length" in names.words(column.name):
                return column
            continue
        is_bare = column is time or names.only(column.name, _SPANS)
        if (
            is_bare
            and not is_effort
            and names.is_plural_unit(column.name)
            and _wanders(column, others)
        ):
            return column
    return None


def _wanders(column: Column, others: list[Column]) -> bool:
    """Whether a column stays level or goes up and down, as no count of days does."""
    changes = steps(column)
    # Several components that each count their days from 1 go up and down too.
    is_series = any(
        len(set(zip(other.cells, column.cells, strict=True))) == len(column.cells)
        and 2 * len(other.values) <= len(column.cells)
        for other in others
        if not other.mostly(numbers.is_number)
    )
    return (
        len(changes) > 1
        and not is_series
        and bool(max((changes > 0).mean(), (changes < 0).mean()) < 0.6)
    )

"""What to tell a user whose table fits no layout: the options that would make it fit."""

import re
from collections.abc import Iterable

import numpy as np

from bayes_srgm.errors import DataError
from bayes_srgm.readers import lexicon
from bayes_srgm.readers.columns import classes, dates, names, numbers, periods
from bayes_srgm.readers.layouts import evidence
from bayes_srgm.readers.quoting import listing, setting
from bayes_srgm.readers.raw_table import Column, Table

_LOST = re.compile(r"\ufffd|\?\?|锟斤拷|ï¿½")
_GH = (
    ", as with: gh issue list --state all --limit 10000 --json "
    "number,state,stateReason,labels,createdAt,closedAt"
)


def unknown_layout(table: Table) -> DataError:
    """The refusal of a table in which no column is known to hold the faults."""
    dated = [column for column in table.columns if column.mostly(dates.is_date)]
    if lost := [column for column in table.columns if _LOST.search(column.name)]:
        return DataError(
            f"The letters of {listing(map(str, lost), most=4)} were lost when the file was saved "
            "in another encoding, and cannot be restored. In your tracker, export again as UTF-8, "
            "and do not save the file in an editor or a spreadsheet first. If you gave "
            "`encoding`, check that instead."
        )
    has_fields = names.filled(table, "status", "resolution", "kind", "severity", "labels")
    is_gh = (
        table.is_json and table.find("number") and names.filled(table, "prose", "labels", "status")
    )
    if all(map(comes_later, dated)) and (
        is_gh or (has_fields and names.filled(table, "prose", "fault_identifier"))
    ):
        later = f" The dates in {listing(map(str, dated))} come later." * bool(dated)
        return DataError(
            f"No column says when each bug was found.{later} Add the day of creation to the "
            f"columns in your tracker, and export again{_GH * bool(is_gh)}. If the file has it "
            f"under another name, give that with `detected`. {table.contents()}"
        )
    if not table.has_header:
        problem = "The first row holds values, not names, so the columns are numbered from 1."
    else:
        problem = f"No column is known to hold the faults found. {table.contents()}"
    return DataError(
        f"{problem} Use `detected` to name the one with the number of faults, or with the date on "
        f"which each bug was found; use `time` for a column of failure times.{_guess(table)}"
    )


def unknown_periods(table: Table, column: Column) -> DataError:
    """The refusal of a table of counts in which `column` could be saying which period a row is."""
    named = ""
    if column.mostly(periods.is_period):
        named = f"Name it with {setting('time', column.name)}, or use"
    return DataError(
        f"No column is known to hold the periods; it may be {column}. {named or 'Use'} "
        f'`time="none"` if each row is one period, oldest first. {table.contents()}'
    )


def several_columns(columns: list[Column], what: str, option: str) -> DataError:
    """The refusal of a table in which several columns have an equal claim to one part."""
    remedy = f"Choose one with `{option}`."
    if option == "detected" and len(parts := classes_like(columns[0], columns)) > 1:
        remedy = f"To add up the classes, give {summing(parts)}."
    return DataError(
        f"Several columns could hold the {what}: {listing(map(str, columns))}. {remedy}"
    )


def classes_like(first: Column, columns: list[Column]) -> list[Column]:
    """If a column counts a severity class, those that count classes in the same way."""
    is_total = names.has(first.name, names.CUMULATIVE)
    alike = (c for c in columns if names.has(c.name, names.CUMULATIVE) == is_total)
    return [c for c in alike if classes.heads_class(first.name) and classes.heads_class(c.name)]


def summing(columns: Iterable[Column]) -> str:
    """The option that reads the sum of some columns."""
    return setting("detected", *(column.name for column in columns))


def own_clocks(table: Table, time: str | None) -> tuple[Column, Column] | None:
    """A column of units and one of times that begin again for each, if the table has those."""
    named = table.find(time or "")
    clocks = named or [c for c in table.columns if names.has(c.name, names.CLOCK)]
    for clock in (column for column in clocks[:5] if column.mostly(numbers.is_number)):
        times = clock.map(numbers.parse, float)
        rows = np.flatnonzero(~np.isnan(times))
        # Series that share their periods have the same times over again.
        if (np.diff(times[rows]) >= 0).all() or len(np.unique(times[rows])) < 0.8 * len(rows):
            continue
        for unit in (c for c in table.columns[:50] if 1 < len(set(c.cells[rows])) <= len(rows) / 3):
            ordered = rows[np.argsort(unit.cells[rows], kind="stable")]
            is_same = unit.cells[ordered[1:]] == unit.cells[ordered[:-1]]
            if (np.diff(times[ordered])[is_same] >= 0).all():
                return unit, clock
    return None


def several_units(unit: Column, clock: Column) -> DataError:
    """The refusal of a table in which each unit has its own clock."""
    first = unit.where(unit.sample[0])
    return DataError(
        f"{clock} begins again for each value of {unit}, so each runs on its own clock. Read one "
        f"with {setting('time', clock.name)} {first}, or each in turn with "
        f"{setting('by', unit.name)} in srgm.read_by in place of `where`."
    )


def comes_later(column: Column) -> bool:
    """Whether a column is named for an event after a bug is found, such as its last change."""
    events = (names.CHANGED, names.FIXED, names.CLOSED)
    is_later = any(names.dates_event(column.name, event) for event in events)
    is_later = is_later or names.has(column.name, frozenset({"due", "deadline"}))
    return is_later and not names.dates_event(column.name, names.FOUND)


def _guess(table: Table) -> str:
    late = lexicon.words("word.planned") | names.CHANGED | names.FIXED | names.CLOSED
    dated = [c for c in table.columns if c.mostly(dates.is_date) and not names.has(c.name, late)]
    numeric = [c for c in table.columns if c.mostly(numbers.is_number)]
    amounts = list(filter(evidence.is_amount, numeric))
    has_text = len(dated) + len(numeric) < len(table.columns) - 1
    if dated and (has_text or not amounts):
        # Every bug was found, while other events have yet to come for some.
        found = min(dated, key=lambda column: (column.cells == "").sum())
        return f" For a bug in each row, that may be {setting('detected', found.name)}."
    ordered = dated or list(filter(evidence.orders_rows, numeric))
    if ordered and (counts := [c for c in amounts if c is not ordered[0] and _is_whole(c)]):
        new = [c for c in counts if not names.has(c.name, names.STILL_OPEN)]
        if not new:
            return (
                f" The faults in {listing(map(str, counts))} are those open at each time, which "
                "are not new ones. Add a column of the faults found, or export a list of bugs."
            )
        parts = max((classes_like(column, new) for column in new[:30]), key=len) or new[:1]
        options = f"{setting('time', ordered[0].name)} {summing(parts)}"
        return f" For a period in each row, that may be {options}."
    if len(amounts) == 1:
        gaps = "" if evidence.orders_rows(amounts[0]) else " `cumulative=False`"
        return f" For a failure in each row, that may be {setting('time', amounts[0].name)}{gaps}."
    return ""


def _is_whole(column: Column) -> bool:
    return all(
        numbers.parse(cell).is_integer() for cell in column.sample if numbers.is_number(cell)
    )

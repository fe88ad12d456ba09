"""What to tell a user whose table fits no layout: the flags that would make it fit."""

from bayes_srgm.errors import DataError
from bayes_srgm.readers import lexicon
from bayes_srgm.readers.columns import dates, names, numbers, periods
from bayes_srgm.readers.layouts import evidence
from bayes_srgm.readers.quoting import flag, listing
from bayes_srgm.readers.raw_table import Column, Table


def unknown_layout(table: Table) -> DataError:
    """The refusal of a table in which no column is known to hold the faults."""
    dated = [column for column in table.columns if column.mostly(dates.is_date)]
    is_bug_list = names.filled(table, "prose", "fault_identifier") and names.filled(
        table, "status", "resolution", "kind", "severity"
    )
    if is_bug_list and all(map(comes_later, dated)):
        later = f" The dates in {listing(map(str, dated))} come later." * bool(dated)
        return DataError(
            f"No column says when each bug was found.{later} Add the day of creation to the "
            "columns in your tracker, and export again. If the file has it under another name, "
            f"give that with --detected. {table.contents()}"
        )
    if not table.has_header:
        problem = "The first row holds values, not names, so the columns are numbered from 1."
    else:
        problem = f"No column is known to hold the faults found. {table.contents()}"
    return DataError(
        f"{problem} Use --detected to name the one with the number of faults, or with the date on "
        f"which each bug was found; use --time for a column of failure times.{_guess(table)}"
    )


def unknown_periods(table: Table, column: Column) -> DataError:
    """The refusal of a table of counts in which `column` could be saying which period a row is."""
    named = ""
    if column.mostly(periods.is_period):
        named = f"Name it with {flag('--time', column.name)}, or use"
    return DataError(
        f"No column is known to hold the periods; it may be {column}. {named or 'Use'} --time none "
        f"if each row is one period, oldest first. {table.contents()}"
    )


def several_columns(columns: list[Column], what: str, name: str) -> DataError:
    """The refusal of a table in which several columns have an equal claim to one part."""
    return DataError(
        f"Several columns could hold the {what}: {listing(map(str, columns))}. "
        f"Choose one with {name}."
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
        return f" For a bug in each row, that may be {flag('--detected', found.name)}."
    ordered = dated or list(filter(evidence.orders_rows, numeric))
    if ordered and (counts := [c for c in amounts if c is not ordered[0] and _is_whole(c)]):
        flags = f"{flag('--time', ordered[0].name)} {flag('--detected', counts[0].name)}"
        return f" For a period in each row, that may be {flags}."
    if len(amounts) == 1:
        gaps = "" if evidence.orders_rows(amounts[0]) else " --new"
        return f" For a failure in each row, that may be {flag('--time', amounts[0].name)}{gaps}."
    return ""


def _is_whole(column: Column) -> bool:
    return all(
        numbers.parse(cell).is_integer() for cell in column.sample if numbers.is_number(cell)
    )

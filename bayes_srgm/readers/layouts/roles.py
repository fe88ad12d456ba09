"""Tell what a table holds, and which column plays which part."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from bayes_srgm.errors import DataError
from bayes_srgm.readers.columns import dates, names, numbers, periods
from bayes_srgm.readers.layouts import advice, censoring, evidence
from bayes_srgm.readers.options import Options
from bayes_srgm.readers.quoting import fold, is_blank, squash
from bayes_srgm.readers.raw_table import Column, Table


@dataclass(frozen=True)
class BugColumns:
    """A bug per row. Each row's fix date is the first of `fixed` that it has."""

    found: Column
    fixed: list[Column]


@dataclass(frozen=True)
class CountColumns:
    """A period per row.

    `running_total` repeats `detected` cumulatively. With `lengths`, `time` is how long a period
    lasts, and `indicator` marks one more failure at its end, as in pysrat. `detected` may be
    the sum of `parts`, which are severity classes.
    """

    time: Column | None
    detected: Column
    corrected: Column | None
    effort: Column | None
    running_total: Column | None = None
    lengths: bool = False
    indicator: Column | None = None
    parts: tuple[Column, ...] = ()


@dataclass(frozen=True)
class FailureColumns:
    """A failure per row, unless `indicator` is 0. `gaps` is None where the name does not say."""

    time: Column
    gaps: bool | None
    indicator: Column | None = None


type Layout = BugColumns | CountColumns | FailureColumns


def detect(table: Table, options: Options) -> Layout:
    """The layout that the options and the columns' names and cells point to."""
    if not len(table):
        raise DataError("The input has a header but no rows of data. Check the export's filter.")
    time = table.optional(options.time, "time")
    if censoring.is_surpyval(table):
        return FailureColumns(table.one("x", "time"), False)
    if options.detected:
        detected, *others = parts = table.several(options.detected, "detected")
        if others:
            return _summed(table, options, time, parts)
        if evidence.holds_dates(detected):
            return _bugs(table, options, detected)
        return _counts(table, options, time, [detected])

    taken = [*map(table.find, options.columns), table.several(options.covariates, "covariates")]
    free = [column for column in table.columns if not any(column in group for group in taken)]
    itemised = any(map(_tells_items_apart, table.columns))
    created = _event_dates([time] if time else table.columns, names.FOUND)
    counts = _count_columns(free, itemised or bool(created))
    if created and (itemised or not counts):
        return _bugs(table, options, created[0])
    if created:
        return _counts(table, options, created[0], counts)
    if failures := _failure_column([time] if time else free, counts):
        return (
            _bugs(table, options, failures.time)
            if evidence.holds_dates(failures.time)
            else failures
        )
    if not time and itemised and (planned := _planned_start(free, counts)):
        return _bugs(table, options, planned)
    if counts and not (itemised and names.counts_found(counts[0].name) < 2):
        return _counts(table, options, time, counts)
    if not counts and (column := time or time_column(free)):
        # Rows are single events only if nothing suggests periods whose counts went unrecognised.
        amounts = any(evidence.is_amount(other) for other in free if other is not column)
        is_period = names.has(column.name, names.PERIOD) and not time
        is_plain = time is not None or names.only(column.name, names.DATE | names.CLOCK)
        if evidence.holds_dates(column) and is_plain and (itemised or not amounts):
            return _bugs(table, options, column)
        is_chosen = time is not None and len(set(evidence.steps(time))) > 1
        if column.mostly(numbers.is_number) and not is_period and (is_chosen or not amounts):
            return FailureColumns(column, None)
    raise advice.unknown_layout(table)


def check_options(layout: Layout, options: Options) -> None:
    """Refuse the options that a table of this kind would otherwise ignore."""
    if options.covariates and not isinstance(layout, CountColumns):
        raise DataError(
            "Covariates have a value for each period, but each row here is one fault. Give a table "
            "with a row for each period, and name its column of counts with `detected`."
        )
    if options.place_unversioned and not options.release:
        raise DataError(
            "`place_unversioned=True` works only when one release is read. Choose it with "
            "`release`."
        )
    if (options.release or options.release_column) and not isinstance(layout, BugColumns):
        raise DataError(
            "`release` needs a list of bugs, each with its date and version. To choose rows of "
            'this table, use `where="COLUMN=VALUE"`.'
        )


def time_column(columns: list[Column]) -> Column | None:
    """The column that best says which period a row is: dates before numbers."""
    named = [c for c in columns if names.places_period(c.name) and c.mostly(periods.is_period)]
    dated = [c for c in columns if c.mostly(dates.is_date) and not names.has(c.name, names.CHANGED)]

    def merit(column: Column) -> tuple[bool, bool, bool, bool, int]:
        return (
            evidence.holds_dates(column),
            names.has(column.name, names.ENDS),
            names.has(column.name, names.PERIOD),
            names.only(column.name, names.DATE),
            len(set(column.sample)),
        )

    return max(named, key=merit) if named else dated[0] if len(dated) == 1 else None


def effort_columns(columns: list[Column]) -> list[Column]:
    """The columns most likely to be testing effort."""
    return _best(columns, names.measures_effort)


def _tells_items_apart(column: Column) -> bool:
    """Whether a column is one that single bugs have. Any table may number its rows with "No"."""
    is_plain = len(names.field(column.name)) < 4 and names.field(column.name) not in ("id", "key")
    is_numbering = is_plain and names.field(column.name) != "iid"
    return names.is_field(column.name, "prose", "kind", *["identifier"] * (not is_numbering))


def _planned_start(columns: list[Column], counts: list[Column]) -> Column | None:
    """The start date of a list of bugs that has no better one."""
    dated = list(filter(evidence.holds_dates, columns))
    if counts or any(names.only(column.name, names.DATE | names.CLOCK) for column in dated):
        return None
    return next((column for column in dated if names.is_start(column.name)), None)


def _event_dates(columns: list[Column], event: frozenset[str]) -> list[Column]:
    """The columns named as an event's date. Dates in an unknown form count, to be refused."""

    def is_figures(cell: str) -> bool:
        return sum(map(str.isdigit, cell)) >= 4 and not numbers.is_number(cell)

    named = [column for column in columns if names.dates_event(column.name, event)]
    return [column for column in named if evidence.holds_dates(column) or column.mostly(is_figures)]


def _bugs(table: Table, options: Options, found: Column) -> BugColumns:
    if options.effort and options.effort_file is None and fold(options.effort) != "none":
        raise DataError(
            "A list of bugs has no testing effort per period. Give a table of it with "
            "`effort_file`, and name its column with `effort`."
        )
    if options.corrected:
        named = table.optional(options.corrected, "corrected")
        return BugColumns(found, [named] if named else [])
    fixed = _event_dates(table.columns, names.FIXED) + _event_dates(table.columns, names.CLOSED)
    return BugColumns(found, [column for column in fixed if column is not found])


def _failure_column(columns: list[Column], counts: list[Column]) -> FailureColumns | None:
    if not all(map(evidence.numbers_rows, counts)):
        return None
    gaps = [c for c in columns if names.names_gaps(c.name) and c.mostly(numbers.is_number)]
    for column in columns:
        words = set(names.words(column.name))
        is_time_of_day = column.mostly(lambda cell: re.fullmatch(r"\d\d?:\d\d.{0,7}", cell))
        if column in gaps or words & names.FIXED or is_time_of_day or not column.sample:
            continue
        is_time = words & names.FAULTS and words & {"time", "times"}
        if is_time or names.is_field(column.name, "failure_time"):
            # "Time to failure" is used in both senses.
            return FailureColumns(column, None if words & {"to", "ttf"} else False)
    return FailureColumns(gaps[0], True) if gaps else None


def _count_columns(columns: list[Column], like_bug_list: bool) -> list[Column]:
    def is_identifier(column: Column) -> bool:
        """A column named "Bug" numbers the bugs more often than it counts them."""
        if squash(column.name) not in names.ONE_FAULT - {"fault"}:
            return False
        distinct = len(set(column.sample)) == len(column.sample)
        large = all(len(cell.strip()) > 2 for cell in column.sample)
        return evidence.numbers_rows(column) or (distinct and (large or like_bug_list))

    candidates = [c for c in columns if names.counts_found(c.name) and not evidence.holds_dates(c)]
    return _best([c for c in candidates if c.sample and not is_identifier(c)], names.counts_found)


def _counts(
    table: Table,
    options: Options,
    time: Column | None,
    found: list[Column],
    parts: Sequence[Column] = (),
) -> Layout:
    taken = [time, *found, *parts, *table.several(options.covariates, "covariates")]
    taken += table.find(options.severity or "")
    free = [column for column in table.columns if column not in taken]
    if not options.time:
        time = time or time_column(free) or _hours_as_time(free, options)
    free = [column for column in free if column is not time]
    detected, running_total = _one_of(found, "faults found", "detected")
    corrected = effort = None
    if options.corrected:
        corrected = table.optional(options.corrected, "corrected")
    elif fixed := _best([c for c in free if not evidence.holds_dates(c)], names.counts_fixed):
        corrected, _ = _one_of(fixed, "faults corrected", "corrected")
    if options.effort and options.effort_file is None:
        effort = table.optional(options.effort, "effort")
    elif options.effort_file is None and (spent := effort_columns(free)):
        effort = spent[0] if len(spent) == 1 else next(iter(_as_twins(spent)), None)

    if length := evidence.lengths(time, [c for c in free if c is not corrected], options):
        effort = None if effort is length else effort
        return CountColumns(length, detected, corrected, effort, running_total, True)
    if not (time or options.time):
        _require_row_order(table, [*taken, corrected, effort])
    elif time and (squash(time.name), squash(detected.name)) == ("time", "fault"):
        indicator = next((c for c in free if squash(c.name) in ("indicator", "type")), None)
        indicator = indicator if indicator and indicator.mostly(numbers.is_number) else None
        if indicator and not (detected.map(numbers.parse, float) > 0).any():
            return FailureColumns(time, True, indicator)
        if indicator or (
            not evidence.orders_rows(time) and all(c.mostly(numbers.is_number) for c in free)
        ):
            return CountColumns(time, detected, corrected, effort, None, True, indicator)
    return CountColumns(time, detected, corrected, effort, running_total)


def _summed(table: Table, options: Options, time: Column | None, parts: list[Column]) -> Layout:
    """Counts with a column for each class."""
    if options.severity or any(map(evidence.holds_dates, parts)):
        raise DataError(
            "Several columns for `detected` are added up as severity classes, so each must hold "
            "counts, and `severity` is not needed. Give one column, or leave `severity` out."
        )
    values = np.array([numbers.read(part, table, options.decimal, whole=True) for part in parts])
    cells = np.array([f"{total:.15g}" for total in np.nansum(values, axis=0)], object)
    cells[np.all([part.map(is_blank) for part in parts], axis=0)] = ""
    total = replace(parts[0], name=" + ".join(part.name for part in parts), cells=cells)
    layout = _counts(table, options, time, [total], parts)
    return replace(layout, parts=tuple(parts)) if isinstance(layout, CountColumns) else layout


def _hours_as_time(columns: list[Column], options: Options) -> Column | None:
    """Hours are effort beside a column of periods, and the time itself without one."""
    hours = [
        column
        for column in effort_columns(columns)
        if names.has(column.name, names.CLOCK) and evidence.orders_rows(column)
    ]
    return hours[0] if hours and not options.effort else None


def _require_row_order(table: Table, used: list[Column | None]) -> None:
    """Rows count as periods in order only if no column could be saying otherwise."""
    for column in table.columns:
        labels_rows = column is table.columns[0] or not column.mostly(numbers.is_number)
        if column not in used and (labels_rows or evidence.orders_rows(column)):
            raise advice.unknown_periods(table, column)


def _best(columns: list[Column], merit: Callable[[str], int]) -> list[Column]:
    numeric = [c for c in columns if merit(c.name) and c.mostly(numbers.is_number)]
    top = max((merit(column.name) for column in numeric), default=0)
    return [column for column in numeric if merit(column.name) == top]


def _one_of(columns: list[Column], what: str, option: str) -> tuple[Column, Column | None]:
    if len(columns) == 1:
        return columns[0], None
    if twins := _as_twins(columns):
        return twins[0], twins[1]
    raise advice.several_columns(columns, what, option)


def _as_twins(columns: list[Column]) -> list[Column]:
    """Two columns as one per period and its running total, or nothing if they are not that."""
    for new, total in (columns, columns[::-1]) if len(columns) == 2 else ():
        if names.says_cumulative(new.name):
            continue
        amounts, totals = (column.map(numbers.parse, float) for column in (new, total))
        adds_up = any(np.allclose(np.nancumsum(amounts[::way]), totals[::way]) for way in (1, -1))
        is_new = names.says_cumulative(new.name) is False
        if adds_up or names.says_cumulative(total.name) or (is_new and _is_total(total)):
            return [new, total]
    return []


def _is_total(column: Column) -> bool:
    return names.has(column.name, names.TOTAL)

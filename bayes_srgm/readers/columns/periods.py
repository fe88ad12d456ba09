"""Place the rows of a table of counts or effort on a time axis."""

import datetime as dt
import math
import re
from dataclasses import dataclass

import numpy as np

from bayes_srgm.data.timeline import UNIT_DAYS, Timeline
from bayes_srgm.errors import DataError
from bayes_srgm.readers import lexicon
from bayes_srgm.readers.columns import dates, names, numbers, strays
from bayes_srgm.readers.options import Options
from bayes_srgm.readers.quoting import Log, squash, unaccented
from bayes_srgm.readers.raw_table import Column, Floats, Rows, Table, pack

_LABEL = re.compile(r"([^\W\d_]+)[ .#_-]*(\d{1,6})")
_ISO_WEEK = re.compile(r"(\d{4})[ -]?w(\d{1,2})")
_MONTH = re.compile(r"(?P<year>\d{4})[-/](?P<month>\d\d?)|(?P<name>\w+)\.?[ /-](?P<of>\d{4})")
_SHORT_MONTH = re.compile(r"([a-z]+)-(\d\d)")
_ONE_MONTH = np.timedelta64(1, "M")


@dataclass(frozen=True)
class Marks:
    """What each row says about its period: a number, or if `dated` a day. NaN is unreadable.

    `starts` says that they mark beginnings, and `counted` that they were added up, not read.
    """

    column: Column
    values: Floats
    dated: bool = False
    starts: bool = False
    counted: bool = False
    unit: str | None = None

    def require(self, rows: Rows) -> None:
        """Refuse the first of `rows` whose period cannot be read."""
        advice = dates.ADVICE if self.dated else ". Give the period's number or date there."
        self.column.refuse(rows[np.isnan(self.values[rows])], advice)


@dataclass(frozen=True)
class Axis:
    """The `ends` of the periods, counted from 0, and the `index` among them of each row."""

    index: Rows
    ends: Floats
    timeline: Timeline


def is_period(cell: str) -> bool:
    """Whether a cell could name a period."""
    labelled = not math.isnan(_label(cell)) or not math.isnan(_first_day(cell))
    return labelled or numbers.is_number(cell) or dates.is_date(cell)


def is_carry_over(label: str) -> bool:
    """Whether a period's label is one such as "Carried over" or "B/F"."""
    carried = lexicon.words("word.carried")
    return names.has(label, carried) or squash(label) in carried


def read_marks(column: Column, table: Table, options: Options, log: Log) -> Marks:
    """Read numbers, labels such as "Week 3", calendar weeks or months, or dates."""
    starts = names.has(column.name, names.STARTS) or squash(column.name) == "weekof"
    calendar = names.has(column.name, names.DATE | names.PERIOD | names.ENDS | names.FOUND)
    if (days := _calendar_periods(column, table)) is not None:
        return Marks(column, days, dated=True, starts=True)
    if column.mostly(lambda cell: dates.is_date(cell, serial=calendar)):
        days = dates.DateReader([column], options, log).read(column)
        _place_carry_over(column, days)
        return Marks(column, days, dated=True, starts=starts)
    if column.mostly(numbers.is_number):
        values = numbers.read(column, table, options.decimal)
        values[(values < 0) | (values > 1e14)] = np.nan
        _place_carry_over(column, values)
        return Marks(column, values, starts=starts, unit=column.unit or names.unit(column.name))
    label = re.sub(r"\d", " ", column.sample[0]) if column.sample else ""
    _place_carry_over(column, values := column.map(_label, float))
    return Marks(column, values, unit=names.unit(f"{column.name} {label}"))


def lay_out(marks: Marks, rows: Rows, options: Options, log: Log) -> Axis:
    """The axis on which `rows`, which are all readable, lie."""
    values = marks.values.copy()
    if not marks.dated:
        values[rows] = _unwrapped(marks, rows)
    distinct = np.unique(values[rows])
    steps = np.diff(values[rows])
    if len(distinct) == len(rows) and (steps < 0).any():
        _check_order(marks, rows, steps, distinct)
        log.notes.append("The rows are put in order of time.")
        if (
            not marks.dated
            and names.is_plural_unit(marks.column.name)
            and np.ptp(np.diff(distinct)) > 1e-9
        ):
            log.warnings.append(
                f"{marks.column} falls in every row, and is read as the end of each period, newest "
                "first. If it says how long each lasted, put 'length' in its name."
            )
    index = np.searchsorted(distinct, values)
    if marks.dated:
        marks.column.refuse(
            rows[strays.far_off(values[rows])],
            ", years away from the other dates. Correct the date or remove the row.",
        )
        start, ends = _dated_periods(marks, distinct, log)
        unit = options.unit or "week"
        return Axis(index, (ends - start) / UNIT_DAYS[unit], Timeline(unit, dates.from_days(start)))
    ends = distinct if marks.counted else _numbered_periods(marks, distinct, log)
    return Axis(index, *in_unit(ends, marks.unit, options, log))


def in_unit(times: Floats, unit: str | None, options: Options, log: Log) -> tuple[Floats, Timeline]:
    """Times in the unit asked for, converted if the header gives another."""
    if unit and options.unit and unit != options.unit:
        log.notes.append(f"Times are converted from {unit}s to {options.unit}s.")
        times = times * UNIT_DAYS[unit] / UNIT_DAYS[options.unit]
    return times, Timeline(options.unit or unit)


def edges(start: float, end: float, period: str) -> Floats:
    """The days that end each period from `start`. The last is `end`, whether whole or not."""
    if period == "month":
        first, last = (np.datetime64(dates.from_days(day), "M") for day in (start, end))
        months = (np.arange(first, last) + _ONE_MONTH).astype("M8[D]")
        inner = (months - np.datetime64("0001-01-01")).astype(float) + 1
    else:
        count, _, unit = period.rpartition(" ")
        length = int(count or 1) * UNIT_DAYS[unit.removesuffix("s")]
        inner = np.arange(start + length, end, length)
    return np.append(inner[inner < end - 1e-6], end)


def _place_carry_over(column: Column, values: Floats) -> None:
    """Make a first row such as "Carried over" the period before the first."""
    if len(values) > 2 and np.isnan(values[0]) and is_carry_over(column.cells[0]):
        before = 2 * values[1] - values[2]
        values[0] = before if 0 <= before < values[1] else np.nan


def _label(cell: str) -> float:
    text = unaccented(cell)
    if match := _LABEL.fullmatch(text):
        return math.nan if match[1] in dates.MONTHS else float(match[2])
    return dates.MONTHS.get(text, math.nan)


def _calendar_periods(column: Column, table: Table) -> Floats | None:
    """The first days of calendar weeks or months, whose year may be in a column of its own."""
    unit = names.unit(column.name)
    years = [c for c in table.columns if squash(c.name) == "year" and c is not column]
    if years and unit in ("week", "month") and not column.mostly(dates.is_date):
        form = "{0}-w{1}" if unit == "week" else "{1} {0}"
        joined = pack(list(map(form.format, years[0].cells, column.cells)))
        if (days := _calendar_periods_in(Column(column.name, joined, column.lines))) is not None:
            return days
    return _calendar_periods_in(column)


def _calendar_periods_in(column: Column) -> Floats | None:
    if not column.mostly(lambda cell: not math.isnan(_first_day(cell))):
        return None
    days = column.map(_first_day, float)
    gaps = np.diff(np.unique(days[~np.isnan(days)]))
    if len(gaps) and np.median(gaps) > 300 and _SHORT_MONTH.fullmatch(unaccented(column.sample[0])):
        column.refuse(np.flatnonzero(~np.isnan(days)), ", a day without its year. Add the year.")
    return days


def _first_day(cell: str) -> float:
    """The first day of a calendar week or month, such as "2026-W10" or "Mar 2026"."""
    text = unaccented(cell)
    try:
        if match := _ISO_WEEK.fullmatch(text):
            return dt.date.fromisocalendar(int(match[1]), int(match[2]), 1).toordinal()
        if match := _SHORT_MONTH.fullmatch(text):
            return dt.date(2000 + int(match[2]), dates.MONTHS[match[1]], 1).toordinal()
        if match := _MONTH.fullmatch(text):
            month = match["month"] or match["name"]
            number = dates.MONTHS.get(month) or int(month)
            return dt.date(int(match["year"] or match["of"]), number, 1).toordinal()
    except (KeyError, ValueError):
        pass
    return math.nan


def _unwrapped(marks: Marks, rows: Rows) -> Floats:
    """Calendar weeks or months that begin again at 1, counted on across the new year."""
    values = marks.values[rows]
    for way in (1, -1):
        ordered = values[::way]
        wraps = (ordered[1:] == 1) & np.isin(ordered[:-1], (12, 52, 53))
        # Several components, each numbered from 1, are not several years.
        if ordered[0] > 1 and wraps.any() and np.all(wraps | (np.diff(ordered) == 1)):
            return (ordered[0] + np.arange(len(values)))[::way]
    return values


def _check_order(marks: Marks, rows: Rows, steps: Floats, distinct: Floats) -> None:
    """Sort only what cannot be lengths of periods or a slip of the pen."""
    if not (marks.dated or (steps < 0).all() or np.ptp(np.diff(distinct)) < 1e-9):
        marks.column.refuse(
            rows[1:][steps < 0],
            ", less than in the row before. The column must give the end of each period, "
            "counted from the start of testing. Correct it, name another with `time`, or put "
            "'length' in its name if it says how long each period lasted.",
        )


def _numbered_periods(marks: Marks, ends: Floats, log: Log) -> Floats:
    steps = np.diff(ends)
    step = float(np.median(steps)) if len(steps) else 1.0
    is_counter = names.has(marks.column.name, names.PERIOD) and step == 1
    if marks.starts:
        log.notes.append(f"{marks.column} is the start of each period.")
        return np.append(ends[1:], ends[-1] + step) - ends[0]
    log.notes.append(f"{marks.column} is the end of each period.")
    if len(steps) > 3 and steps.max() > 4 * step and np.isclose(steps, step).mean() >= 0.75:
        after = int(steps.argmax())
        log.warnings.append(
            f"{marks.column} jumps from {ends[after]:g} to {ends[after + 1]:g}, and all the time "
            "between them counts as testing. Check both numbers."
        )
    elif is_counter and (steps > 1).any():
        log.notes.append(
            "Some period numbers are skipped. Each skipped period is read as part of the next one."
        )
    if is_counter and len(steps) and ends[0] > 1:
        log.warnings.append(
            f"{marks.column} begins at {ends[0]:g}. That is taken as the first period of testing, "
            f"so times in the results are {ends[0] - 1:g} less than those in the file."
        )
        return ends - ends[0] + 1
    return ends


def _dated_periods(marks: Marks, days: Floats, log: Log) -> tuple[float, Floats]:
    """The start of the first period and the end of each. It is as long as is usual for the rest."""
    if len(days) < 2:
        raise DataError(
            f"{marks.column} has one date only, so the length of its period is unknown. "
            "Give at least two periods."
        )
    gaps = np.diff(days)
    if np.median(gaps) > 0.9 and len(np.unique(np.floor(days))) == len(days):
        days = np.floor(days)
        gaps = np.diff(days)
    step = float(np.sort(gaps)[(len(gaps) - 1) // 2])
    if gaps.max() > max(60, 8 * step):
        after = int(gaps.argmax())
        log.warnings.append(
            f"{marks.column} jumps from {dates.show(days[after])} to "
            f"{dates.show(days[after + 1])}. Check the years."
        )
    monthly = 28 <= step <= 31 and bool(np.ptp(gaps))
    if all(dates.from_days(day).day == 1 for day in days):
        monthly, starts = step <= 31, not names.has(marks.column.name, names.ENDS)
    else:
        starts = marks.starts
    log.notes.append(f"{marks.column} is the {'first' if starts else 'last'} day of each period.")
    if starts:
        return days[0], np.append(days[1:], _shifted(days[-1], 1) if monthly else days[-1] + step)
    ends = days + np.all(days == np.floor(days))
    return _shifted(ends[0], -1) if monthly else ends[0] - step, ends


def _shifted(day: float, months: int) -> float:
    """The same day of the next or the previous month."""
    month = np.datetime64(dates.from_days(day), "M")
    return day + float(
        ((month + months * _ONE_MONTH).astype("M8[D]") - month.astype("M8[D]")).astype(int)
    )

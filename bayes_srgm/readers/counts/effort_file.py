"""Testing effort from a second file, such as a timesheet."""

from dataclasses import dataclass, replace

import numpy as np

from bayes_srgm.data.faults import FaultData
from bayes_srgm.data.timeline import UNIT_DAYS, Timeline
from bayes_srgm.errors import DataError, as_data_error
from bayes_srgm.readers import selection
from bayes_srgm.readers.columns import dates, numbers, periods
from bayes_srgm.readers.counts import measures
from bayes_srgm.readers.formats import source
from bayes_srgm.readers.layouts import roles
from bayes_srgm.readers.options import Options, Source
from bayes_srgm.readers.quoting import Log
from bayes_srgm.readers.raw_table import Column, Floats, Table

_WEEKEND = 3
_DAY = 1 / 7


@dataclass(frozen=True)
class Effort:
    """The effort `spent` by each of `times`, which begin at 0, and at a steady rate between."""

    times: Floats
    spent: Floats
    timeline: Timeline

    def added_to(self, data: FaultData, log: Log) -> FaultData:
        """The history with this effort in each of its periods."""
        times, axis = self._on(data.timeline), data.timeline
        weekend = _WEEKEND / UNIT_DAYS[axis.unit] if axis.start and axis.unit else 1e-9
        uncovered = max(times[0], data.end - times[-1])
        if uncovered > weekend:
            span = f"{self.timeline.label(0)} to {self.timeline.label(self.times[-1])}"
            problem = (
                f"The effort file covers {span}, but the faults cover {axis.label(0)} to "
                f"{axis.label(data.end)}. Add the missing effort, or use `since` and `until`."
            )
            if uncovered > 0.999 * np.median(np.diff(times)):
                raise DataError(problem)
            log.warnings.append(problem)
        spent = np.interp([0, *data.time], times, self.spent)
        if (outside := self.spent[-1] - spent[-1] + spent[0]) > 1e-6:
            log.notes.append(
                f"Left out {outside:,.6g} units of effort from before or after the history of the "
                "faults."
            )
        return replace(data, effort=(spent[1:] - spent[0]).round(9))

    def _on(self, axis: Timeline) -> Floats:
        own = self.timeline
        scale = UNIT_DAYS[own.unit] / UNIT_DAYS[axis.unit] if own.unit and axis.unit else 1
        if not own.start:
            return self.times * scale
        if not (axis.start and axis.unit):
            raise DataError(
                "The effort file has dates, but the faults have none. Give dates in both files, "
                "or period numbers in both."
            )
        offset = dates.to_days(own.start) - dates.to_days(axis.start)
        return self.times * scale + offset / UNIT_DAYS[axis.unit]


def read(file: Source, given: Options, log: Log) -> Effort:
    """Read an effort file. Rows of the same day or period are added up."""
    options = Options(effort=given.effort, day_first=given.day_first, decimal=given.decimal)
    with as_data_error("In the effort file: "):
        table = source.load(file, options, lambda table: _columns(table, options))
        effort = _read(table, options)
    log.notes += [f"In the effort file: {note}" for note in table.log.notes]
    log.warnings += [f"In the effort file: {warning}" for warning in table.log.warnings]
    return effort


def _columns(table: Table, options: Options) -> tuple[Column, Column]:
    named = [table.one(options.effort, "effort")] if options.effort else []
    time = roles.time_column([column for column in table.columns if column not in named])
    if time is None:
        raise DataError(
            "No column says when the effort was spent. Name one 'Date' or 'Week'. "
            f"{table.contents()}"
        )
    others = [c for c in table.columns if c is not time and c.mostly(numbers.is_number)]
    candidates = named or roles.effort_columns(others) or others
    if len(candidates) != 1:
        raise DataError(f"Name the column of effort with `effort`. {table.contents()}")
    return time, candidates[0]


def _read(table: Table, options: Options) -> Effort:
    log = table.log
    time, column = _columns(table, options)
    marks = periods.read_marks(time, table, options, log)
    aside = selection.totals(table) | selection.margins(table, time, np.isnan(marks.values))
    rows = selection.data_rows(table, aside, (), log)
    marks.require(rows)
    values = numbers.read(column, table, options.decimal)
    filled = rows[~np.isnan(values[rows])]
    if not len(filled):
        raise DataError(f"{column} has no numbers. Name another column with `effort`.")
    rows = rows[marks.values[rows] <= marks.values[filled].max()]
    axis = periods.lay_out(marks, rows, options, log)
    rows = rows[np.argsort(axis.index[rows], kind="stable")]
    measure = measures.Measure(column, values, [rows], whole=False)
    once_each = len(rows) == len(axis.ends)
    cumulative = once_each and measures.effort_is_cumulative(measure, None, log)
    amounts = measure.per_period(rows, cumulative, False, Log())
    log.notes.append(f"{column} is the effort, {'cumulative' if cumulative else 'per period'}.")
    times = np.append(0, axis.ends)
    spent = np.append(0, np.bincount(axis.index[rows], amounts).cumsum())
    effort = Effort(times, spent, axis.timeline)
    return _on_own_days(effort) if axis.timeline.start and np.isclose(times[1], _DAY) else effort


def _on_own_days(effort: Effort) -> Effort:
    """In a daily record a missing day had no effort, rather than a share of the next day's."""
    ends = effort.times[1:]
    times = np.column_stack([ends - _DAY, ends]).ravel()
    spent = np.column_stack([effort.spent[:-1], effort.spent[1:]]).ravel()
    times, first = np.unique(times.round(12), return_index=True)
    return Effort(times, spent[first], effort.timeline)

"""A table with a bug per row, as trackers export it."""

import math
from dataclasses import replace

import numpy as np

from bayes_srgm.data.faults import FaultData
from bayes_srgm.data.timeline import UNIT_DAYS, Timeline
from bayes_srgm.errors import DataError
from bayes_srgm.readers import selection
from bayes_srgm.readers.columns import dates, names, strays
from bayes_srgm.readers.options import Options
from bayes_srgm.readers.quoting import Log
from bayes_srgm.readers.raw_table import Column, Mask, Rows, Table
from bayes_srgm.readers.roles import BugColumns
from bayes_srgm.readers.trackers import findings, fixes, span, triage
from bayes_srgm.readers.trackers.findings import Finding

_OUTSIDE = "Left out {rows} found outside --since and --until."
_UNDATED = "Left out {rows} without a date. {first}."
_STRAY = "Left out {rows} dated years away from the rest. {first}. Correct the date."
_LONE = (
    "Counted {rows} dated months away from the rest. {first}. Check the year, or set the span "
    "of testing with --since and --until."
)
# The numbers of rows at which Jira, Bugzilla, Redmine and GitHub stop by default.
_EXPORT_CAPS = (500, 1000, 10_000)
_API_PAGES = (30, 100)


class BugList:
    """The bugs of an export, and the periods shared by the histories of all its groups."""

    def __init__(self, table: Table, layout: BugColumns, options: Options, log: Log) -> None:
        self._layout, self._unit = layout, options.unit or "week"
        changed = [
            column
            for column in table.columns
            if names.dates_event(column.name, names.CHANGED) and column.mostly(dates.is_date)
        ]
        _describe_columns(layout, changed, options, log)
        reader = dates.DateReader([layout.found, *layout.fixed, *changed], options.day_first, log)
        self._found = reader.read(layout.found)
        aside = selection.margins(table, layout.found, np.isnan(self._found))
        self.rows = selection.data_rows(table, aside, options.where, log)

        garbled = dates.unreadable(layout.found, self._found)
        self._fixes = fixes.read(table, layout.fixed, self._found, reader)
        self._unreadable = [(layout.found, garbled), *self._fixes.unreadable]
        self._remarks = [*triage.unmarked(table, options), *self._fixes.remarks]
        self._omissions = [*triage.repeats(table), *triage.non_faults(table, options)]
        since, until = span.bounds(options)
        self._omit_by_date(since, until, garbled)

        found = self._found[findings.without(self._omissions, self.rows, Log())]
        found = found[~np.isnan(found)]
        if not len(found):
            self._faults(self.rows, log)
        self._start = since if math.isfinite(since) else math.floor(found.min())
        if not math.isfinite(until):
            events = [self._found, self._fixes.days, *map(reader.read, changed)]
            footers = [" ".join(table.row(row)) for row in np.flatnonzero(aside)[-20:]]
            until = span.export_end(found, events, [*table.title, *footers], log)
        self._edges = span.divide(self._start, until, options.period, log)
        span.check_quiet_ends(found, self._start, until, log)
        _check_completeness(table, int((~aside).sum()), log)

    def history(self, rows: Rows, log: Log) -> FaultData:
        """The history of some of the table's rows."""
        rows = self._faults(rows, log)
        for remark in self._remarks:
            remark.report(rows, log)
        detected, corrected = (
            np.searchsorted(np.sort(days[rows]), self._edges)
            for days in (self._found, self._fixes.days)
        )
        time = (self._edges - self._start) / UNIT_DAYS[self._unit]
        data = FaultData.from_counts(time, detected, corrected if self._layout.fixed else None)
        return replace(data, timeline=Timeline(self._unit, dates.from_days(self._start)))

    def _faults(self, rows: Rows, log: Log) -> Rows:
        """The rows that count, provided that there are some and their dates can be read."""
        reasons = Log()
        rows = findings.without(self._omissions, rows, reasons)
        for column, unreadable in self._unreadable:
            column.refuse(rows[unreadable[rows]], dates.ADVICE)
        if not len(rows):
            raise DataError(" ".join(["No faults are left.", *reasons.notes, *reasons.warnings]))
        log.notes += reasons.notes
        log.warnings += reasons.warnings
        return rows

    def _omit_by_date(self, since: float, until: float, garbled: Mask) -> None:
        column, found = self._layout.found, self._found
        self._omissions += [
            Finding((found < since) | (found >= until), _OUTSIDE),
            Finding(np.isnan(found) & ~garbled, _UNDATED, column, alarming=True),
        ]
        rest = np.full(len(found), np.nan)
        rows = findings.without(self._omissions, self.rows, Log())
        rest[rows] = found[rows]
        # A date within bounds that the user set is no stray, however lonely.
        stray = strays.far_off(rest) & math.isinf(until - since)
        lone = strays.isolated(np.where(stray, np.nan, rest), 120)
        self._omissions.append(Finding(stray, _STRAY, column, alarming=True))
        self._remarks.append(Finding(lone, _LONE, column, alarming=True))


def _describe_columns(
    layout: BugColumns, changed: list[Column], options: Options, log: Log
) -> None:
    log.notes.append(f"Each row is a bug, found on the date in {layout.found}.")
    if layout.fixed:
        columns = ", or else ".join(map(str, layout.fixed))
        log.notes.append(f"It is corrected on the date in {columns}.")
    elif not options.corrected:
        other = f" {changed[0]} is the last change, not the fix." if changed else ""
        log.notes.append(f"No fix dates were found.{other} --corrected names their column.")


def _check_completeness(table: Table, count: int, log: Log) -> None:
    if count in _EXPORT_CAPS or (table.is_json and count in _API_PAGES):
        log.warnings.append(
            f"The file has exactly {count:,} rows, where trackers often cut an export off. "
            "Check that it is complete."
        )
    if count >= 5 and triage.is_open(table).sum() >= count:
        log.warnings.append(
            "Every bug in the file is open. If closed ones were not exported, the history is "
            "wrong: export all states."
        )

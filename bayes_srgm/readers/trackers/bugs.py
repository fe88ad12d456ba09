"""A table with a bug per row, as trackers export it."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from bayes_srgm.data.faults import FaultData
from bayes_srgm.data.severities import Severities
from bayes_srgm.data.timeline import UNIT_DAYS, Timeline
from bayes_srgm.errors import DataError
from bayes_srgm.readers import selection
from bayes_srgm.readers.columns import dates, names, periods, severity, strays
from bayes_srgm.readers.options import Options
from bayes_srgm.readers.quoting import Log
from bayes_srgm.readers.raw_table import Column, Floats, Mask, Rows, Table
from bayes_srgm.readers.roles import BugColumns
from bayes_srgm.readers.trackers import findings, fixes, releases, span, triage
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

        faults = self._counted(self._omissions)
        if not len(faults):
            self._faults(self.rows, log)
        if not math.isfinite(until):
            events = [self._found, self._fixes.days, *map(reader.read, changed)]
            footers = [" ".join(table.row(row)) for row in np.flatnonzero(aside)[-20:]]
            until = span.export_end(self._found[faults], events, [*table.title, *footers], log)
        self._end = until
        # An enhancement in Bugzilla's severities is no class of fault.
        graded = table.find(options.severity or "")
        ungraded = [omission for omission in self._omissions if omission.column in graded]
        known = findings.without(ungraded, np.flatnonzero(self._found < until), Log())
        self._classes = severity.classify(table, options, known, log)

        # The releases before this one are read from their own starts, whatever --since says.
        late = Finding(self._found >= until, _OUTSIDE)
        self._in_any_release = [late if o.text == _OUTSIDE else o for o in self._omissions]
        self._in_any_release.append(Finding(strays.impossible(self._found), _STRAY))
        counted = self._counted(self._in_any_release)
        self._releases = releases.find(table, options, self._found, counted, until, log)
        self._chosen = None
        if self._releases and options.release is not None:
            self._chosen = self._releases.choose(options.release, since, log)
            self._omissions = self._chosen.omissions(self._omissions)
            since, faults = self._chosen.start, self._counted(self._omissions)
            if not len(faults):
                self._faults(self.rows, log)
        found = self._found[faults]
        self._start = since if math.isfinite(since) else math.floor(found.min())
        self._period = span.period(self._start, until, options.period, log)
        # Reports on a release dry up once the next is out, and that is no flaw in the file.
        said = log.notes if self._chosen else log.warnings
        said += span.quiet_ends(found, self._start, until)
        _check_completeness(table, int((~aside).sum()), log)

    def history(self, rows: Rows, log: Log) -> FaultData:
        """The history of some of the table's rows."""
        faults = self._faults(rows, log)
        for remark in self._remarks:
            remark.report(faults, log)
        data = self._count(faults, self._start)
        if not (self._releases and self._chosen):
            return data
        faults = findings.without(self._in_any_release, rows, Log())
        earlier = []
        for name, start, own in self._releases.before(self._chosen, faults):
            self._require_dates(own)
            earlier.append(replace(self._count(own, start), name=name))
        return replace(data, name=self._chosen.name, earlier=tuple(earlier))

    def releases(self) -> dict[str, Any]:
        """The faults and the first day of each release that the table names."""
        return self._releases.summary() if self._releases else {}

    def _count(self, rows: Rows, start: float) -> FaultData:
        edges = periods.edges(start, self._end, self._period)
        events = [self._found, self._fixes.days] if self._layout.fixed else [self._found]

        def counts(days: Floats, rows: Rows) -> Rows:
            return np.searchsorted(np.sort(days[rows]), edges)

        split = None
        if classes := self._classes:
            members = [rows[classes.codes[rows] == code] for code in range(len(classes.names))]
            tables = (np.transpose([counts(days, each) for each in members]) for days in events)
            split = Severities(classes.names, *tables)
        time = (edges - start) / UNIT_DAYS[self._unit]
        data = FaultData.from_counts(time, *(counts(days, rows) for days in events))
        return replace(data, severity=split, timeline=Timeline(self._unit, dates.from_days(start)))

    def _counted(self, omissions: list[Finding]) -> Rows:
        rows = findings.without(omissions, self.rows, Log())
        return rows[~np.isnan(self._found[rows])]

    def _require_dates(self, rows: Rows) -> None:
        for column, unreadable in self._unreadable:
            column.refuse(rows[unreadable[rows]], dates.ADVICE)

    def _faults(self, rows: Rows, log: Log) -> Rows:
        """The rows that count, provided that there are some and their dates can be read."""
        reasons = Log()
        rows = findings.without(self._omissions, rows, reasons)
        self._require_dates(rows)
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

"""A table with a bug per row, as trackers export it."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bayes_srgm.data.bugs import Bugs
from bayes_srgm.data.description import STATUS_IS_LATER
from bayes_srgm.data.faults import FaultData
from bayes_srgm.data.severities import Severities
from bayes_srgm.data.timeline import UNIT_DAYS, Timeline
from bayes_srgm.errors import DataError
from bayes_srgm.readers import selection
from bayes_srgm.readers.columns import classes, dates, names, periods, strays
from bayes_srgm.readers.layouts import advice, evidence
from bayes_srgm.readers.layouts.roles import BugColumns
from bayes_srgm.readers.options import Options
from bayes_srgm.readers.quoting import Log, listing, setting
from bayes_srgm.readers.raw_table import Column, Floats, Mask, Rows, Table
from bayes_srgm.readers.trackers import (
    completeness,
    false_quiet,
    findings,
    fixes,
    releases,
    span,
    updates,
)
from bayes_srgm.readers.trackers.fields import Fields
from bayes_srgm.readers.trackers.findings import Finding
from bayes_srgm.readers.trackers.triage import Triage

_OUTSIDE = "Left out {rows} found outside `since` and `until`."
_UNDATED = "Left out {rows} without a date. {first}."
_STRAY = "Left out {rows} dated years away from the rest. {first}. Correct the date."
_LONE = (
    "Counted {rows} dated months away from the rest. {first}. Check the year, or set the span "
    "of testing with `since` and `until`."
)
_STILL_OPEN = (
    "The most severe class has {rows} with an open status. The file has no fix dates, so nothing "
    "shows how soon such bugs get fixed. Export the date of resolution too."
)
_RENAMED = (
    "If that is the same release under another name, choose both names with `where`, in place of "
    "`release`. If this release has shipped, say when with `shipped`."
)
_MOVED = "If the same bugs are now filed there, choose both values with `where`."
_DISMISSED = "If they are faults all the same, name them with `where`, or use `all_rows=True`."


class BugList:
    """The bugs of an export, and the periods shared by the histories of all its groups."""

    def __init__(self, table: Table, layout: BugColumns, options: Options, log: Log) -> None:
        self.table = updates.merged(table, layout.found, options)
        same = dict(zip(table.columns, self.table.columns, strict=True))
        layout = BugColumns(same[layout.found], [same[column] for column in layout.fixed])
        self._layout, self._options, self._unit = layout, options, options.unit or "week"
        changed = [
            column
            for column in self.table.columns
            if names.dates_event(column.name, names.CHANGED) and evidence.holds_dates(column)
        ]
        _describe_columns(self.table, layout, changed, options, log)
        reader = dates.DateReader([layout.found, *layout.fixed, *changed], options, log)
        self._found = reader.read(layout.found)
        aside = selection.margins(self.table, layout.found, np.isnan(self._found))
        aside |= selection.bare_numbers(self.table, np.isnan(self._found))
        self._is_data = ~aside
        self.rows = selection.data_rows(self.table, aside, options.where, log)
        margins = [" ".join(self.table.row(row)) for row in np.flatnonzero(aside)[-20:]]
        margins += table.title

        fields = Fields(self.table)
        triage = Triage(fields, layout.found, options)
        garbled = dates.unreadable(layout.found, self._found)
        self._fixes = fixes.read(fields, layout.fixed, self._found, reader)
        self._unreadable = [(layout.found, garbled), *self._fixes.unreadable]
        self._remarks = [*triage.doubts, *self._fixes.remarks]
        self._triaged, self._omissions = triage.omissions, [*triage.omissions]
        since, self._end = span.bounds(options)
        self._omit_by_date(since, self._end, garbled)
        self._fixed = np.where(self._undated, self._fixes.written, self._fixes.days)
        events = [self._found, self._fixes.days, *map(reader.read, changed)]
        if not math.isfinite(self._end):
            self._end = span.export_end(self._days_of_faults(), events, margins, log)
        self._is_open = None if layout.fixed or options.corrected else fields.unsettled()
        self._is_current = self._is_open is not None and (
            span.export_end(self._days_of_faults(), events, margins, Log()) <= self._end
        )
        self._classes = self._classify(options, log)
        since = self._choose_release(since, options, log)
        self._check_filter(triage, log)

        found = self._days_of_faults()
        self._start = since if math.isfinite(since) else math.floor(found.min())
        self._span = false_quiet.Span.of(self._found, self._start, self._end, options.holidays)
        self._created = self._span.daily(self._is_data)
        self._period = span.period(self._start, self._end, options.period, log)
        # One release or component falls quiet while reports on others go on, which is no flaw.
        is_part = self._chosen or (options.where and (self._found > self._end - 14).any())
        said = log.notes if is_part else log.warnings
        said += false_quiet.idle_ends(self._span, self._counted(self._omissions))
        completeness.cut_off(table, len(table) - int(aside.sum()), self._found, margins, log)
        log.warnings += completeness.all_open(fields, int((~aside).sum()))
        log.warnings += completeness.imported(found)
        self._closed = self._days_all_closed(fields, events[1 if layout.fixed else -1])

    def history(self, rows: Rows, log: Log) -> FaultData:
        """The history of some of the table's rows."""
        faults = self.faults(rows, log)
        for remark in self._remarks:
            remark.report(faults, log)
        data = self._count(faults, self._start)
        data = replace(data, left_out=self._left_out(np.setdiff1d(rows, faults, True)))
        if self._is_open is not None and data.open_now is None:
            log.notes.append(STATUS_IS_LATER)
        if self._is_open is not None and self._classes:
            worst = Finding(self._is_open & (self._classes.codes == 0), _STILL_OPEN, alarming=True)
            worst.report(faults, log)
        if not (self.releases and self._chosen):
            return data
        faults = findings.without(self._in_any_release, rows)
        earlier = []
        for name, start, own in self.releases.before(self._chosen, faults):
            self._require_dates(own)
            earlier.append(replace(self._count(own, start), name=name))
        return replace(data, name=self._chosen.line.name, earlier=tuple(earlier))

    def check_quiet(self, rows: Rows, has_shipped: bool, log: Log) -> None:
        """Log the signs that the history of some rows ends more quietly than testing did."""
        days, own = self._span, findings.without(self._omissions, rows)
        said: list[str] = []
        # Rows from after `until` show that the export does not stop before it.
        if not ((self._found >= self._end) & ~strays.far_off(self._found)).any():
            said += false_quiet.stopped_dead(days, own, self._created)
        if self.releases and self._chosen:
            faults = findings.without(self._in_any_release, rows)
            said += false_quiet.unversioned(days, own, faults, self.releases)
        log.false_quiet += said or false_quiet.moved(days, own, self._rivals(rows, has_shipped))
        log.false_quiet += (in_bulk := [*false_quiet.bulk_closure(days, own, self._fixes.days)])
        if not in_bulk:
            false_quiet.closed_only(days, own, self._closed, log)

    def _check_filter(self, triage: Triage, log: Log) -> None:
        """Warn of the faults that would count but for one of the choices of `where`."""
        where = self._options.where
        for column, _, met in selection.rules(self.table, (c for c in where if not c.negated)):
            others = [c for c in where if c.negated or column not in self.table.find(c.column)]
            rows = selection.data_rows(self.table, ~self._is_data, others, Log())
            for finding in triage.filtered(column, met):
                finding.report(findings.without(self._omissions, rows), log)

    def _days_all_closed(self, fields: Fields, days: Floats) -> Floats:
        """The `days` of the rows if none is open, or `where` chose none that is, and else NaN."""
        rows = self._is_data & ~np.isnan(self._found)
        for column, _, met in selection.rules(self.table, self._options.where):
            if any(field.column is column for field in fields.states):
                rows &= met
        is_open = np.isnan(self._fixes.days)
        if (unsettled := fields.unsettled()) is not None:
            is_open &= unsettled
        return np.where(rows & ~is_open[rows].any(), days, np.nan)

    def _rivals(self, rows: Rows, has_shipped: bool) -> Iterator[false_quiet.Rival]:
        """For each way of choosing the rows that count, those that it leaves out."""
        others = self._chosen.others if self._chosen else []
        # Reports on a release that has shipped do move on to the next.
        if self.releases and others and not has_shipped:
            faults = findings.without(self._triaged, rows)
            yield false_quiet.Rival(faults[others[-1].rows[faults]], self.releases.column, _RENAMED)
        rows = findings.without(others, rows)
        for omission in self._triaged:
            if omission.column:
                left_out = rows[omission.rows[rows]]
                yield false_quiet.Rival(left_out, omission.column, _DISMISSED, is_faults=False)
        faults = findings.without([*others, *self._triaged], np.flatnonzero(self._is_data))
        for column, _, met in selection.rules(self.table, self._options.where):
            yield false_quiet.Rival(faults[~met[faults]], column, _MOVED)
        if self._options.by:
            column = self.table.find(self._options.by)[0]
            rest = np.setdiff1d(np.intersect1d(faults, self.rows), rows)
            yield false_quiet.Rival(rest, column, _MOVED)

    def _classify(self, options: Options, log: Log) -> classes.Classes | None:
        # An enhancement among Bugzilla's severities is no class of fault.
        graded = self.table.find(options.severity or "")
        ungraded = [omission for omission in self._omissions if omission.column in graded]
        is_known = (self._found < self._end) | (self._undated & self._open_after(self._end))
        known = findings.without(ungraded, np.flatnonzero(is_known & self._is_data))
        return classes.classify(self.table, options, known, log)

    def _open_after(self, day: float) -> Mask:
        """The rows that the file shows not to have been closed before a day."""
        if self._layout.fixed:
            return ~(self._fixed < day) & ~self._fixes.undated
        return np.zeros(len(self.table), bool) if self._is_open is None else self._is_open

    def _left_out(self, rows: Rows) -> dict[str, Bugs]:
        """Of some rows that do not count as found, the faults that were open during the history."""
        rows = findings.without(self._triaged, rows)
        is_seen = (self._found < self._end) | self._undated
        rows = rows[(is_seen & self._open_after(self._start))[rows]]
        # Without a release, nothing says whether a bug from before `since` is in this one.
        kinds = {"carried": self._undated, "unversioned": ~self._undated}
        if own := self._chosen:
            kinds = {"carried": own.naming, "unversioned": own.unversioned, "earlier": own.earlier}
        if self._options.ignore_unversioned:
            del kinds["unversioned"]
        edges = periods.edges(self._start, self._end, self._period)
        parts = {kind: rows[mask[rows]] for kind, mask in kinds.items()}
        return {k: self._bugs(part, self._start, edges) for k, part in parts.items() if len(part)}

    def _choose_release(self, since: float, options: Options, log: Log) -> float:
        """Leave out the rows of other releases, if one is asked for, and give the first day."""
        # The releases before this one are read from their own starts, whatever `since` says.
        late = Finding((self._found >= self._end) | strays.impossible(self._found), _OUTSIDE)
        self._in_any_release = [late if o.text == _OUTSIDE else o for o in self._omissions]
        faults = self._counted(self._in_any_release)
        self.releases = releases.find(self.table, options, self._found, faults, self._end, log)
        self._chosen: releases.Choice | None = None
        if not self.releases or options.release is None:
            return since
        self._chosen = self.releases.choose(options.release, since, log)
        # In this order, each reason is reported only for this release's rows.
        self._omissions = [*self._chosen.others, *self._omissions, *self._chosen.strays]
        placed = (
            "Counted {rows} without a version, because this was the latest release on their day."
        )
        self._remarks.append(Finding(self.releases.placed, placed))
        return self._chosen.start

    def _days_of_faults(self) -> Floats:
        """When each fault was found. A table without any is refused, with the reasons."""
        rows = self._counted(self._omissions)
        return self._found[rows if len(rows) else self.faults(self.rows, Log())]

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
        timeline = Timeline(self._unit, dates.from_days(start))
        return replace(data, severity=split, timeline=timeline, bugs=self._bugs(rows, start, edges))

    def _bugs(self, rows: Rows, start: float, edges: Floats) -> Bugs:
        def times(days: Floats) -> Floats:
            """The end of each day, or of its period if that comes first."""
            period = np.append(edges, np.inf)[np.searchsorted(edges, days, side="right")]
            ends = (np.minimum(np.floor(days) + 1, period) - start) / UNIT_DAYS[self._unit]
            return np.where(days < self._end, ends, np.inf)

        fixed, has_status = np.full(len(rows), np.nan), False
        if self._layout.fixed:
            fixed = np.where(self._fixes.undated[rows], np.nan, times(self._fixed[rows]))
            has_status = True
        elif self._is_open is not None:
            fixed[self._is_open[rows]] = np.inf
            has_status = self._is_current or bool(self._is_open[rows].all())
        ones = np.ones(len(rows), np.int64)
        severity = self._classes.codes[rows] if self._classes else 0 * ones
        found = np.where(self._undated[rows], start - 1, self._found[rows])
        return Bugs.merged(times(found), fixed, severity, ones, has_status)

    def _counted(self, omissions: list[Finding]) -> Rows:
        rows = findings.without(omissions, self.rows)
        return rows[~np.isnan(self._found[rows])]

    def _require_dates(self, rows: Rows) -> None:
        for column, unreadable in self._unreadable:
            column.refuse(rows[unreadable[rows]], dates.ADVICE)

    def faults(self, rows: Rows, log: Log) -> Rows:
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
        rows = findings.without(self._omissions, self.rows)
        rest[rows] = found[rows]
        # A date within bounds that the user set is no stray, however lonely.
        stray = strays.far_off(rest) & math.isinf(until - since)
        lone = strays.isolated(np.where(stray, np.nan, rest), 120)
        self._undated = np.isnan(found) | stray | (strays.impossible(found) & (found >= until))
        self._omissions.append(Finding(stray, _STRAY, column, alarming=True))
        self._remarks.append(Finding(lone, _LONE, column, alarming=True))


def _describe_columns(
    table: Table, layout: BugColumns, changed: list[Column], options: Options, log: Log
) -> None:
    log.notes.append(f"Each row is a bug, found on the date in {layout.found}.")
    if names.is_start(layout.found.name) and not (options.detected or options.time):
        log.warnings.append(
            f"No column says when each bug was created, so {layout.found} is used instead. That "
            "is when work on it was to begin, which may be long after it was found. Export the "
            "date of creation too, or confirm this one with "
            f"{setting('detected', layout.found.name)}."
        )
    if advice.comes_later(layout.found):
        log.warnings.append(
            f"{layout.found} is read as the day on which each bug was found, but it seems to date "
            "a later event. That moves old bugs into recent weeks, so the trend may be wrong. "
            "Export the day of creation, and use that."
        )
    if layout.fixed:
        columns = ", or else ".join(map(str, layout.fixed))
        log.notes.append(f"It is corrected on the date in {columns}.")
    elif not options.corrected:
        other = f" {changed[0]} is the last change, not the fix." if changed else ""
        dated = (c for c in table.columns if c.mostly(dates.is_date))
        unused = [str(c) for c in dated if c is not layout.found and c not in changed]
        other += f" Dates not used: {listing(unused)}." * bool(unused)
        log.notes.append(
            f"No fix dates were found.{other} If the file has fix dates, name their column with "
            "`corrected`."
        )

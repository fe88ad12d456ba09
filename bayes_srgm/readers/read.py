"""Read a fault history from the file that a team already has."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from bayes_srgm.data.calendar import Holidays, WorkingDays
from bayes_srgm.data.faults import FaultData
from bayes_srgm.data.timeline import Moment
from bayes_srgm.errors import DataError, as_data_error
from bayes_srgm.readers import selection, ship_days, ship_matching
from bayes_srgm.readers.counts import effort_file as effort_files
from bayes_srgm.readers.counts.failures import FailureList
from bayes_srgm.readers.counts.period_table import CountsTable
from bayes_srgm.readers.formats.source import load, name_of
from bayes_srgm.readers.layouts import advice, roles
from bayes_srgm.readers.options import Options, Shipped, Source, Where
from bayes_srgm.readers.quoting import Log
from bayes_srgm.readers.raw_table import Rows, Table
from bayes_srgm.readers.trackers.bug_list import BugList
from bayes_srgm.readers.trackers.releases import Releases

__all__ = ["read", "read_by"]

_TRUST = " If you have checked that no bugs are missing, add `trust_quiet=True`."


def read(
    source: Source,
    *,
    sheet: str | int | None = None,
    time: str | None = None,
    detected: str | Iterable[str] | None = None,
    corrected: str | None = None,
    effort: str | None = None,
    effort_file: Source | None = None,
    where: Where | None = None,
    since: Moment | None = None,
    until: Moment | None = None,
    period: str | None = None,
    unit: str | None = None,
    all_rows: bool = False,
    day_first: bool | None = None,
    cumulative: bool | None = None,
    decimal: str | None = None,
    release: str | None = None,
    release_column: str | None = None,
    severity: str | None = None,
    covariates: str | Iterable[str] | None = None,
    identifier: str | None = None,
    encoding: str | None = None,
    time_zone: str | dt.tzinfo | None = None,
    shipped: Shipped | None = None,
    place_unversioned: bool = False,
    ignore_unversioned: bool = False,
    trust_quiet: bool = False,
    working_days: WorkingDays | None = None,
    holidays: Holidays | None = None,
) -> FaultData:
    """Read a tracker's export, a table of counts per period, or a list of failure times.

    The result's `notes` say how the file was read, and its `warnings` what should lower trust.

    Args:
        source: A path, "-" for standard input, an open file or a DataFrame. Files may be CSV,
            TSV, Excel, OpenDocument, JSON, JSON Lines, XML or HTML, and may be compressed.
        sheet: A workbook's sheet, by name or by number from 1.
        time: The column of each period's number or date, or of the failure times; "none" if
            the rows are periods in order.
        detected: The column of faults found, or of the date on which each bug was found. Several
            columns of counts are added up, and kept as severity classes.
        corrected: The column of faults corrected, or of fix dates; "none" to use none.
        effort: The column of testing effort; "none" to use none.
        effort_file: A second table, with effort by date or period.
        where: The rows to keep: `{"Type": "Bug"}`, `{"Priority": ["High", "Blocker"]}`, or
            texts such as `"Type=Bug"` and `"Component!=Docs"`.
        since: The first day of testing, or for undated data the time to count from.
        until: The end of observation. A bare date includes that day.
        period: "day", "week", "month" or a length such as "2 weeks", by which to count dated data.
        unit: The unit of the time axis. Dated data is in weeks unless this says otherwise.
        all_rows: Keep the rows of other issue types, duplicates and rejected reports.
        day_first: Whether 01/02/2026 is 1 February, where no date in the file shows it.
        cumulative: Whether counts are running totals, or failure times count from the start.
        decimal: "." or ",", where no number in the file shows the decimal mark.
        release: The release to read from a list of bugs, such as "5.4". Its patch versions
            count with it, and the result's `earlier` holds the releases before it.
        release_column: The column of affected versions, where its name does not tell.
        severity: The column of each fault's severity class.
        covariates: The columns of a table of counts that drive detection.
        identifier: The column that tells bugs apart, so that several rows of one count once;
            "none" if every row is a bug of its own.
        encoding: The encoding of a text file, such as "cp1250", where the guess is wrong.
        time_zone: The team's zone, such as "Asia/Tokyo", for an export in UTC. Without it, a
            time counts on the day that is written.
        shipped: When releases shipped: `{"5.3": "2025-11-10"}`, a table with a version and a
            date on each row, or a date or time alone for the history that is read.
            Jira's JSON gives its own, unless this is "none".
        place_unversioned: Give each bug without a version to the release of its day.
        ignore_unversioned: Take it that no open bug without a version, or without `release` none
            from before `since`, is in this release. The result's `open_unversioned` is then 0.
        trust_quiet: Make plain warnings of the signs that the export's quiet end is false. The
            result's `false_quiet` is then empty.
        working_days: The days on which the team tests, such as "Sun-Thu", or "all". By default
            a fit of `auto` looks for them in the history.
        holidays: Dates and ranges such as "2026-12-24..2027-01-01", past and future.

    Raises:
        DataError: If the file cannot be read with certainty. The message says what to do.

    Examples:
        ```python
        data = srgm.read("bugs.csv", where={"Component": "Search"}, severity="Priority")
        print(data)
        ```
    """
    keywords = dict(locals())
    options = Options.checked(**{key: v for key, v in keywords.items() if key != "source"})
    file = _File(_load(source, options), options)
    return file.history(file.contents.rows, name_of(source))


def read_by(source: Source, by: str, **keywords: Any) -> dict[str, FaultData | DataError]:
    """One history for each value of the column `by`, all with the same start, periods and end.

    A value whose rows cannot be read gets its error in place of a history. Rows without a value
    are under "(none)", and a row with several counts in each. Units that run on their own
    clocks keep their own periods and ends.

    Args:
        source: The file, as for `read`.
        by: The column to split by.
        **keywords: Those of `read`.

    Examples:
        ```python
        for component, history in srgm.read_by("bugs.csv", "Component").items():
            print(component, history.total)
        ```
    """
    options = Options.checked(by=by, **keywords)
    table, file = _load(source, options), None
    try:
        file = _File(table, options)
        groups = selection.groups(file.table, by, file.contents.rows, file.log)
    except DataError:
        clocks = advice.own_clocks(table, options.time)
        if file or not clocks or clocks[0] not in table.find(by):
            raise
        chosen = selection.data_rows(table, selection.totals(table), options.where, Log())
        groups = selection.groups(table, by, chosen, Log())
    histories: dict[str, FaultData | DataError] = {}
    for name, rows in groups.items():
        try:
            own = file or _File(table.take(rows), replace(options, by=None, where=()))
            histories[name] = own.history(rows if file else own.contents.rows, name)
        except DataError as error:
            histories[name] = error
    return histories


def read_with_releases(source: Source, **keywords: Any) -> tuple[FaultData, dict[str, Any]]:
    """What `read` gives, and the faults and first day of each release that the file names."""
    options = Options.checked(**keywords)
    file = _File(_load(source, options), options)
    data = file.history(file.contents.rows, name_of(source))
    return data, file.releases.summary() if file.releases else {}


def counted(table: Table, options: Options) -> tuple[Table, Rows, Releases | None]:
    """The table as it is read, its rows that count, and the releases that it names."""
    file = _File(table, replace(options, shipped=None))
    rows = file.contents.rows
    return file.table, file.bugs.faults(rows, Log()) if file.bugs else rows, file.releases


def _load(source: Source, options: Options) -> Table:
    return load(source, options, lambda table: roles.detect(table, options))


class _File:
    """A file read as far as all its groups of rows have in common."""

    def __init__(self, table: Table, options: Options) -> None:
        self.log = table.log.copy()
        table = replace(table, log=self.log)
        where = (selection.spelt_out(table, condition) for condition in options.where)
        options = replace(options, where=tuple(where))
        self.contents = _contents(table, options, self.log)
        self.bugs = self.contents if isinstance(self.contents, BugList) else None
        self.table = self.bugs.table if self.bugs else table
        self.releases = self.bugs.releases if self.bugs else None
        self._ship_days = ship_days.read(options), ship_days.exported(self.table, options)
        self._options, self._effort = options, None
        if options.effort_file is not None:
            self._effort = effort_files.read(options.effort_file, options, self.log)

    def history(self, rows: Rows, name: str) -> FaultData:
        log, options = self.log.copy(), self._options
        with as_data_error():
            data = self.contents.history(rows, log)
            data = data.with_calendar(options.working_days, options.holidays)
            data = ship_matching.dated(data, *self._ship_days, self.releases, log)
            if self.bugs:
                self.bugs.check_quiet(rows, data.shipped is not None, log)
        if self._effort:
            data = self._effort.added_to(data, log)
        quiet = () if options.trust_quiet else tuple(text + _TRUST for text in log.false_quiet)
        warnings = (*(quiet or log.false_quiet), *log.warnings)
        data = replace(data, notes=tuple(log.notes), warnings=warnings, false_quiet=quiet)
        return _named(data, name)


def _contents(table: Table, options: Options, log: Log) -> BugList | CountsTable | FailureList:
    layout = None
    try:
        layout = roles.detect(table, options)
        roles.check_options(layout, options)
        match layout:
            case roles.BugColumns():
                return BugList(table, layout, options, log)
            case roles.CountColumns():
                return CountsTable(table, layout, options, log)
            case roles.FailureColumns():
                return FailureList(table, layout, options, log)
    except DataError:
        clocks = not isinstance(layout, roles.BugColumns) and advice.own_clocks(table, options.time)
        if not clocks or clocks[0] in table.named_in(options.where):
            raise
        raise advice.several_units(*clocks) from None


def _named(data: FaultData, name: str) -> FaultData:
    """The history and its earlier releases, with `name` before each one's release line."""
    earlier = tuple(_named(release, name) for release in data.earlier)
    return replace(data, name=f"{name} {data.name}".strip(), earlier=earlier)

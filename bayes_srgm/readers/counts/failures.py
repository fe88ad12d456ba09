"""A table with a failure per row: its time, or the time since the one before."""

from dataclasses import replace

import numpy as np

from bayes_srgm.data.faults import FaultData
from bayes_srgm.data.severities import Severities
from bayes_srgm.errors import DataError
from bayes_srgm.readers import selection
from bayes_srgm.readers.columns import names, numbers, periods, severity
from bayes_srgm.readers.counts import window
from bayes_srgm.readers.options import Options
from bayes_srgm.readers.quoting import Log, squash
from bayes_srgm.readers.raw_table import Floats, Rows, Table
from bayes_srgm.readers.roles import FailureColumns

_NUMBERINGS = ("fn", "n", "no", "failure", "failureno", "failurenumber")


class FailureList:
    """The failure times of a table, watched for the same time in all its groups."""

    def __init__(self, table: Table, layout: FailureColumns, options: Options, log: Log) -> None:
        self._layout, self._options = layout, options
        column = layout.time
        if options.effort or options.corrected or options.effort_file is not None:
            raise DataError(
                f"{column} is read as failure times, which take neither corrections nor effort. "
                "For counts per period, name their column with --detected."
            )
        values = numbers.read(column, table, options.decimal)
        aside = selection.totals(table) | selection.margins(table, column, np.isnan(values))
        self.rows = selection.data_rows(table, aside, options.where, log)
        rows = _oldest_first(table, np.flatnonzero(~aside))
        self._classes = severity.classify(table, options, rows, log)
        gaps = self._holds_gaps(values, rows)
        # A gap runs from the row before, so every row counts, whether it is chosen or not.
        if gaps:
            numbers.require(column, values, rows)
            values[rows] = values[rows].cumsum().round(9)
        meaning = "time since the failure before" if gaps else "time of each failure"
        log.notes.append(f"{column} is the {meaning}.")
        self._times, self._timeline = periods.in_unit(values, names.unit(column.name), options, log)
        self._end = float(np.nanmax(self._times[rows], initial=0))
        self._failed = np.ones(len(table), bool)
        if layout.indicator:
            marks = layout.indicator.map(numbers.parse, float)
            layout.indicator.refuse(rows[~np.isin(marks[rows], (0, 1))], ". Give 1 or 0.")
            log.notes.append(f"{layout.indicator} is 0 where a row's time ends without a failure.")
            self._failed = marks == 1
        elif options.until is None:
            log.notes.append(
                "Observation ends at the last failure. If testing went on, say for how long "
                "with --until."
            )

    def history(self, rows: Rows, log: Log) -> FaultData:
        """The history of some of the table's rows."""
        numbers.require(self._layout.time, self._times, rows)
        rows = rows[self._failed[rows]]
        rows = rows[np.argsort(self._times[rows], kind="stable")]
        times = self._times[rows]
        data, kept = window.of_failures(times, self._end, self._timeline, self._options, log)
        if not self._classes:
            return data
        member = np.eye(len(self._classes.names), dtype=np.int64)[self._classes.codes[rows[kept]]]
        return replace(data, severity=Severities(self._classes.names, member.cumsum(axis=0)))

    def _holds_gaps(self, values: Floats, rows: Rows) -> bool:
        column = self._layout.time
        if self._options.cumulative is not None:
            return not self._options.cumulative
        if self._layout.gaps or names.says_cumulative(column.name):
            return bool(self._layout.gaps)
        rows = self.rows[~np.isnan(values[self.rows])]
        steps = np.diff(values[rows])
        falls = rows[1:][steps < 0]
        newest_first = (steps <= 0).all() and (self._layout.gaps is False or len(steps) > 3)
        if (
            len(falls)
            and not newest_first
            and not (self._options.by and self._layout.gaps is False)
        ):
            raise DataError(
                f"{column.cite(falls[0])}, less than in the row before. Use --new if the column "
                "holds the time between failures, or --cumulative if it holds failure times "
                "that are out of order (cumulative=False or True)."
            )
        return False


def _oldest_first(table: Table, rows: Rows) -> Rows:
    """The rows in the order of the failures' numbers, if the table has those."""
    for column in table.columns:
        if squash(column.name) in _NUMBERINGS or column.name == "#":
            order = column.map(numbers.parse, float)[rows]
            if len(np.unique(order[~np.isnan(order)])) == len(rows):
                return rows[np.argsort(order)]
    return rows

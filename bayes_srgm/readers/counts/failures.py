"""A table with a failure per row: its time, or the time since the one before."""

import re
from dataclasses import replace

import numpy as np

from bayes_srgm.data.faults import FaultData
from bayes_srgm.data.severities import Severities
from bayes_srgm.errors import DataError
from bayes_srgm.readers import limits, selection
from bayes_srgm.readers.columns import classes, names, numbers, periods
from bayes_srgm.readers.counts import oddities, window
from bayes_srgm.readers.layouts import advice, censoring
from bayes_srgm.readers.layouts.roles import FailureColumns
from bayes_srgm.readers.options import Options
from bayes_srgm.readers.quoting import Log, is_blank, squash
from bayes_srgm.readers.raw_table import Column, Floats, Mask, Rows, Table

# Survival analysis writes 900+ for a time that ends without a failure.
_OPEN_ENDED = re.compile(r"\s*>\s*(.*)|(.*\d)\s*[+*]\s*")
_NUMBERINGS = ("fn", "n", "no", "failure", "failureno", "failurenumber")


class FailureList:
    """The failure times of a table, watched for the same time in all its groups."""

    def __init__(self, table: Table, layout: FailureColumns, options: Options, log: Log) -> None:
        self._layout, self._options = layout, options
        self._is_surpyval = censoring.is_surpyval(table)
        column = layout.time
        if options.effort or options.corrected or options.effort_file is not None:
            raise DataError(
                f"{column} is read as failure times, and those cannot be combined with "
                "corrections or effort. For counts per period, name their column with `detected`."
            )
        bare = replace(column, cells=column.map(_without_mark, object))
        values = numbers.read(bare, table, options.decimal)
        aside = selection.totals(table) | selection.margins(table, column, np.isnan(values))
        aside |= _unlabelled_total(table, layout, values, aside, log)
        self.rows = selection.data_rows(table, aside, options.where, log)
        rows = _oldest_first(table, np.flatnonzero(~aside))
        self._failures = self._count_failures(table, rows, log)
        ended = bare.cells != column.cells
        if layout.gaps and len(rows) > 1 and values[rows[-1]] < 0:
            # Musa's data sets end with the time without a failure, made negative.
            values[rows[-1]], ended[rows[-1]] = -values[rows[-1]], True
        for row in np.flatnonzero(ended & ~aside)[:1]:
            log.notes.append(f"{column.cite(row)}, a time that ends without a failure.")
        self._failures[ended] = 0
        self._classes = classes.classify(table, options, rows, log)
        gaps = self._holds_gaps(values, rows)
        # A gap runs from the row before, so every row counts, whether it is chosen or not.
        if gaps:
            numbers.require(column, values, rows)
            values[rows] = values[rows].cumsum().round(9)
        meaning = "time since the failure before" if gaps else "time of each failure"
        log.notes.append(f"{column} is the {meaning}.")
        self._times, self._timeline = periods.in_unit(
            values, column.unit or names.unit(column.name), options, log
        )
        clocks = not gaps and advice.own_clocks(table, column.name)
        if clocks and clocks[0] in table.named_in(options.where):
            rows = self.rows
        self._end = float(np.nanmax(self._times[rows], initial=0))
        if options.until is None and self._failures[rows].all():
            log.notes.append(
                "Observation ends at the last failure. If testing went on after it, give the "
                "time at which it ended with `until`."
            )

    def history(self, rows: Rows, log: Log) -> FaultData:
        """The history of some of the table's rows."""
        numbers.require(self._layout.time, self._times, rows)
        rows = np.repeat(rows, self._failures[rows])
        rows = rows[np.argsort(self._times[rows], kind="stable")]
        times = self._times[rows]
        data, kept = window.of_failures(times, self._end, self._timeline, self._options, log)
        if not self._classes:
            return data
        member = np.eye(len(self._classes.names), dtype=np.int64)[self._classes.codes[rows[kept]]]
        return replace(data, severity=Severities(self._classes.names, member.cumsum(axis=0)))

    def _count_failures(self, table: Table, rows: Rows, log: Log) -> Rows:
        """The failures in each row: none where it only ends the observation."""
        time, indicator = self._layout.time, self._layout.indicator
        failures, is_data = np.ones(len(table), np.intp), np.isin(np.arange(len(table)), rows)
        if indicator:
            marks = indicator.map(numbers.parse, float)
            indicator.refuse(rows[~np.isin(marks[rows], (0, 1))], ". Give 1 or 0.")
            log.notes.append(f"{indicator} is 0 where a row's time ends without a failure.")
            return (marks == 1).astype(np.intp)
        if self._is_surpyval:
            failures = _surpyval_counts(table, rows, self._options, log)
        if censored := censoring.find(table, time, is_data):
            column, ended = censored
            log.notes.append(f"{column} marks the times that end without a failure.")
            failures[ended] = 0
            return failures
        for column in _numberings(table) if len(rows) > 2 else ():
            *earlier, before, last = map(str.strip, column.cells[rows])
            if last in ("", before) and len({"", *earlier, before}) == len(rows):
                said = log.notes if last else log.warnings
                said.append(
                    f"{column.cite(rows[-1])}, so that row is read as the end of observation. If "
                    "it is a failure, give it the next number."
                )
                failures[rows[-1]] = 0
                return failures
        odd = censoring.suspect(table, time, is_data, rows[-1]) if len(rows) else None
        if odd and odd not in table.named_in(self._options.where):
            drop = odd.where(odd.cells[rows[-1]], sign="!=")
            log.warnings.append(
                f"{odd.cite(rows[-1])}, unlike in every other row. It counts as a failure. If "
                f"it only marks the end of observation, use {drop}."
            )
        return failures

    def _holds_gaps(self, values: Floats, rows: Rows) -> bool:
        column = self._layout.time
        if self._is_surpyval:
            return False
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
                f"{column.cite(falls[0])}, less than in the row before. Use `cumulative=False` if "
                "the column holds the time between failures, or `cumulative=True` if it holds "
                "failure times that are out of order."
            )
        return False


def _without_mark(cell: str) -> str:
    match = _OPEN_ENDED.fullmatch(cell[:80])
    return match[1] or match[2] or cell if match else cell


def _surpyval_counts(table: Table, rows: Rows, options: Options, log: Log) -> Rows:
    """The failures in each row, in surpyval's layout: `n` counts them, and `i` is the system."""
    for column in table.find("i"):
        if len(set(column.cells[rows])) > 1 and not (options.where or options.by):
            log.warnings.append(
                f"{column} names several systems, whose failures are read as those of one. Choose "
                f"one, as in {column.where(column.cells[rows[0]])}."
            )
    counts = np.ones(len(table))
    for column in table.find("n"):
        counts = column.map(numbers.parse, float)
        numbers.require(column, counts, rows, whole=True)
        limits.check(int(counts[rows].sum()), limits.ROWS, "failures")
    return np.where(np.isin(np.arange(len(table)), rows), counts, 0).astype(np.intp)


def _unlabelled_total(
    table: Table, layout: FailureColumns, values: Floats, aside: Mask, log: Log
) -> Mask:
    """A last row that holds the sum of the gaps above it."""
    rows, found = np.flatnonzero(~aside), np.zeros(len(table), bool)
    if layout.gaps and oddities.ends_with_total(values[rows]):
        found[rows[-1]] = all(is_blank(c.cells[rows[-1]]) for c in _numberings(table))
        if not _numberings(table):
            log.warnings.append(
                f"{layout.time.cite(rows[-1])}, the sum of the rows above, and is left out as "
                "their total. If it is a failure, add a column 'FN' that numbers them."
            )
    return found


def _numberings(table: Table) -> list[Column]:
    return [c for c in table.columns if squash(c.name) in _NUMBERINGS or c.name == "#"]


def _oldest_first(table: Table, rows: Rows) -> Rows:
    """The rows in the order of the failures' numbers, if the table has those."""
    for column in _numberings(table):
        order = column.map(numbers.parse, float)[rows]
        if len(np.unique(order[~np.isnan(order)])) == len(rows):
            return rows[np.argsort(order)]
    return rows

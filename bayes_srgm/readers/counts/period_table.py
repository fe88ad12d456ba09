"""A table with a period per row."""

from dataclasses import replace
from itertools import combinations

import numpy as np

from bayes_srgm.data.faults import FaultData
from bayes_srgm.data.severities import Severities
from bayes_srgm.errors import DataError
from bayes_srgm.readers import selection
from bayes_srgm.readers.columns import classes, names, numbers, periods
from bayes_srgm.readers.counts import measures, oddities, window
from bayes_srgm.readers.counts.measures import Measure
from bayes_srgm.readers.layouts.roles import CountColumns
from bayes_srgm.readers.options import Options
from bayes_srgm.readers.quoting import Log, fold, is_blank, listing, setting, squash
from bayes_srgm.readers.raw_table import Column, Floats, Mask, Rows, Table
from bayes_srgm.text import rounding

_MEANINGS = {"detected": "faults found", "corrected": "faults corrected", "effort": "effort"}


class CountsTable:
    """The periods of a table, shared by the histories of all its groups.

    A long table has several series of rows, such as one for each component.
    """

    def __init__(self, table: Table, layout: CountColumns, options: Options, log: Log) -> None:
        layout = oddities.without_carried_fixes(table, layout, options, log)
        self._table, self._layout, self._options = table, layout, options
        self._covariates = table.several(options.covariates, "covariates")
        aside = selection.totals(table)
        self._marks = self._read_marks(aside, log)
        unreadable = np.isnan(self._marks.values)
        aside |= selection.margins(table, self._marks.column, unreadable)
        aside |= self._unlabelled_totals(aside, unreadable, log)
        self.rows = self._already_run(selection.data_rows(table, aside, options.where, log), log)
        placed = self.rows[~unreadable[self.rows]]
        if not len(placed):
            self._marks.require(self.rows)
        self._axis = periods.lay_out(self._marks, placed, options, log)
        self._classes = classes.classify(table, options, np.flatnonzero(~aside), log)
        self._series = self._find_series(placed, log)
        series = self._split(placed)
        self._measures = self._read_measures(series)
        self._parts = [self._part(c, series, log) for c in classes.of_columns(layout.parts)]
        self._cumulative = self._judge_measures(log)
        if not self._cumulative["detected"] or names.has(layout.detected.name, names.STILL_OPEN):
            log.warnings += oddities.open_counts(self._measures["detected"], table.title)
        self._count_from_one(placed, log)
        if layout.running_total and len(series) == 1:
            self._check_running_total(layout.running_total, series[0], log)
        self._note_unused(log)

    def history(self, rows: Rows, log: Log) -> FaultData:
        """The history of some of the table's rows."""
        self._marks.require(rows)
        series = self._split(rows)
        parts = [self._totals(each, log) for each in series]
        totals = {role: np.sum([part[role] for part in parts], axis=0) for role in self._measures}
        efforts = [part["effort"] for part in parts if "effort" in part]
        if len(efforts) > 1 and not np.ptp(efforts, axis=0).any():
            totals["effort"] = efforts[0]
            log.notes.append("Every series has the same effort, which is counted once.")
        ends = self._axis.ends
        if len(rows) < len(ends) * len(parts):
            log.notes.append("A period without a row counts as one in which nothing happened.")
        corrected, effort = totals.get("corrected"), totals.get("effort")
        data = FaultData.from_counts(
            ends,
            totals["detected"],
            corrected,
            effort,
            severity=self._by_class(series, parts),
            covariates={column.name: self._covariate(column, rows) for column in self._covariates},
        )
        placed, first = replace(data, timeline=self._axis.timeline), series[0][0]
        if self._options.since is None:
            is_said = oddities.says_carried(self._marks.column.cells[first], self._table.row(first))
            is_said &= bool(self._measures["detected"].values[first])
            log.warnings += oddities.carried_over(placed, is_said)
        if self._options.until is None and len(series) == 1 and not self._options.by:
            log.warnings += oddities.numbered_total(placed)
        return window.of_counts(data, self._axis.timeline, self._options, log)

    def _by_class(self, series: list[Rows], parts: list[dict[str, Floats]]) -> Severities | None:
        if self._parts:
            found = np.sum([part["classes"] for part in parts], axis=0).round().astype(np.int64)
            return Severities(tuple(part.column.name for part in self._parts), found.T)
        if not self._classes:
            return None
        member = np.eye(len(self._classes.names))[self._classes.codes[[s[0] for s in series]]]
        tables = (
            (np.transpose([part[role] for part in parts]) @ member).round().astype(np.int64)
            for role in ("detected", "corrected")
            if role in self._measures
        )
        return Severities(self._classes.names, *tables)

    def _covariate(self, column: Column, rows: Rows) -> Floats:
        """A covariate's value in each period, on which the period's rows must agree."""
        values, index = self._numbers(column, whole=False), self._axis.index[rows]
        column.refuse(rows[~np.isfinite(values[rows])], ". A covariate needs a number there.")
        found = np.full(len(self._axis.ends), np.nan)
        found[index] = values[rows]
        column.refuse(
            rows[found[index] != values[rows]],
            ", unlike in another row of that period. Choose one series with `where` or `by`.",
        )
        if np.isnan(found).any():
            raise DataError(
                f"A period has no row, so its value of {column} is unknown. Add a row for every "
                "period."
            )
        return found

    def _read_marks(self, totals: Mask, log: Log) -> periods.Marks:
        layout, options = self._layout, self._options
        if layout.time and not layout.lengths:
            return periods.read_marks(layout.time, self._table, options, log)
        if layout.time:
            log.notes.append(f"{layout.time} is the length of each period.")
            lengths = self._numbers(layout.time, whole=False)
            lengths[totals | (lengths < 0) | (lengths > 1e12)] = np.nan
            ends = np.where(np.isnan(lengths), np.nan, np.nancumsum(lengths))
            return periods.Marks(
                layout.time,
                ends,
                counted=True,
                unit=layout.time.unit or names.unit(layout.time.name),
            )
        log.notes.append("No column gives the time, so each row is one period, oldest first.")
        # Every row up to the last count is a period, so that a missing count is noticed.
        last = np.flatnonzero(layout.detected.map(numbers.is_number) & ~totals).max(initial=0)
        is_period = (np.arange(len(totals)) <= last) & ~totals
        places = np.where(is_period, np.cumsum(is_period), np.nan)
        return periods.Marks(layout.detected, places, counted=True)

    def _unlabelled_totals(self, aside: Mask, unreadable: Mask, log: Log) -> Mask:
        """The rows at either end that have no period, and the sum or the mean of the faults."""
        found = np.zeros(len(aside), bool)
        counts = self._numbers(self._layout.detected, whole=True)
        placed = np.flatnonzero(~aside & ~unreadable)
        if self._marks.counted and oddities.ends_with_total(counts[placed]):
            log.warnings.append(
                f"{self._layout.detected.cite(placed[-1])}, the sum of the rows above, and is "
                "left out as their total. If it is a period, add a column that numbers them."
            )
            found[placed[-1]] = True
        for row in np.flatnonzero(~aside & unreadable)[:20] if len(placed) else ():
            label, count = self._marks.column.cells[row], self._layout.detected.cells[row]
            if any(map(str.isdigit, label)):
                # "12 weeks" heads a total, but "wek 12" is a slip.
                found[row] = row > placed[-1] and oddities.ends_with_total(counts[[*placed, row]])
            elif not placed[0] < row < placed[-1]:
                found[row] = oddities.is_summary(counts[row], counts[placed])
                found[row] |= is_blank(label) and is_blank(count)
        return found

    def _already_run(self, rows: Rows, log: Log) -> Rows:
        """Without the periods at the end that are planned but have no counts yet."""
        counts = filter(None, (self._layout.detected, self._layout.corrected))
        filled = np.any([~column.map(is_blank)[rows] for column in counts], axis=0)
        if not filled.any():
            raise DataError(f"{self._layout.detected} has no counts. Name another with `detected`.")
        marks = self._marks.values[rows]
        planned = ~filled & (marks > np.nan_to_num(marks[filled]).max())
        if planned.any():
            log.notes.append(
                f"Left out {rounding.count(int(planned.sum()), 'row')} not yet filled in."
            )
        return rows[~planned]

    def _find_series(self, rows: Rows, log: Log) -> Rows:
        """A number for each row that tells apart the rows of one period."""
        index = self._axis.index[rows]
        given = filter(None, (self._options.by, self._options.severity))
        by = [column for name in given for column in self._table.find(name)[:1]]
        # A period or two given twice is a mistake, not a second series.
        if self._layout.lengths or len(rows) < 1.4 * len(self._axis.ends):
            return _codes(by, len(self._table))
        labels = [c for c in self._unused() if not c.mostly(numbers.is_number) and c not in by]
        for extra in (c for size in (0, 1, 2) for c in combinations(labels[:12], size)):
            codes = _codes([*by, *extra], len(self._table))
            count = len(set(codes[rows]))
            if len(set(zip(codes[rows], index, strict=True))) == len(rows) >= 2 * count:
                if extra:
                    log.notes.append(f"Rows are added up over {listing(map(str, extra))}.")
                return codes
        return _codes(by, len(self._table))

    def _split(self, rows: Rows) -> list[Rows]:
        """The rows of each series, in order of time."""
        rows = rows[np.lexsort((self._axis.index[rows], self._series[rows]))]
        return np.split(rows, np.flatnonzero(np.diff(self._series[rows])) + 1)

    def _read_measures(self, series: list[Rows]) -> dict[str, Measure]:
        found = {}
        for role in _MEANINGS:
            if column := getattr(self._layout, role):
                whole = role != "effort"
                found[role] = Measure(column, self._numbers(column, whole), series, whole)
        if self._layout.indicator:
            found["detected"].values[:] += self._numbers(self._layout.indicator, whole=True)
        return found

    def _part(self, column: Column, series: list[Rows], log: Log) -> Measure:
        """A class's counts. Beside those of other classes, an empty cell is 0."""
        is_none = column.map(lambda cell: not cell.strip("- ")) & ~self._layout.detected.map(
            is_blank
        )
        if len(rows := self.rows[is_none[self.rows]]):
            log.warnings.append(
                f"{column.cite(rows[0])}. Such cells count as 0 in "
                f"{rounding.count(len(rows), 'row')}. Write 0 where nothing was found, or else "
                "fill the counts in."
            )
        return Measure(column, np.where(is_none, 0, self._numbers(column, True)), series, True)

    def _judge_measures(self, log: Log) -> dict[str, bool]:
        """Which of the measures are cumulative."""
        detected, given = self._measures["detected"], self._options.cumulative
        corrected, effort = self._measures.get("corrected"), self._measures.get("effort")
        is_clock = self._may_tie() and not self._layout.lengths
        if given is not None:
            like = given
        elif self._layout.running_total or squash(detected.column.name) == "fault":
            like = False
        elif (
            is_clock
            and detected.said is None
            and len(detected.steps) > 2
            and (detected.steps == 1).all()
        ):
            like = True  # Beside the time of each failure, the column numbers them.
        else:
            like = measures.detected_is_cumulative(detected, corrected)
        kinds = {"detected": like}
        if corrected:
            follows = given is not None and corrected.said is None
            kinds["corrected"] = (
                like if follows else measures.corrected_is_cumulative(corrected, like)
            )
        if effort:
            kinds["effort"] = measures.effort_is_cumulative(effort, like, log)
        for role, cumulative in kinds.items():
            kind = "cumulative" if cumulative else "per period"
            log.notes.append(f"{self._measures[role].column} is the {_MEANINGS[role]}, {kind}.")
        return kinds

    def _count_from_one(self, rows: Rows, log: Log) -> None:
        """Move the axis on by a period if something happened in one numbered 0."""
        ends, first = self._axis.ends, rows[self._axis.index[rows] == 0]
        if ends[0] == 0 and any(m.values[first].any() for m in self._measures.values()):
            self._axis = replace(self._axis, ends=ends + (ends[1] if len(ends) > 1 else 1))
            log.notes.append("Periods are numbered from 0, so the first ends one period later.")

    def _totals(self, rows: Rows, log: Log) -> dict[str, Floats]:
        """The cumulative values of one series at the end of every period."""
        index = self._axis.index[rows]
        if not self._may_tie():
            self._marks.column.refuse(
                rows[1:][np.diff(index) == 0],
                ", as in another row. Give each period once, or choose rows with `where`. If the "
                "column says how long each period lasted, put 'length' in its name.",
            )

        def running(measure: Measure, role: str) -> Floats:
            amounts = measure.per_period(
                rows, self._cumulative[role], self._options.cumulative, log
            )
            return np.bincount(index, amounts, len(self._axis.ends)).cumsum().round(9)

        totals = {}
        if self._parts:
            totals["classes"] = np.array([running(part, "detected") for part in self._parts])
            totals["detected"] = totals["classes"].sum(axis=0)
        totals |= {r: running(each, r) for r, each in self._measures.items() if r not in totals}
        if corrected := self._layout.corrected:
            fixed, found = totals["corrected"][index], totals["detected"][index]
            for place in np.flatnonzero(fixed > found)[:1]:
                raise DataError(
                    f"{corrected.cite(rows[place])}, which makes {fixed[place]:,.0f} faults "
                    f"corrected when only {found[place]:,.0f} had been found. Check that the "
                    'columns count the same faults, or leave it out with `corrected="none"`.'
                )
        return totals

    def _may_tie(self) -> bool:
        """Whether rows can share a time: two failures can come at once, unlike two weeks."""
        name, steps = self._marks.column.name, np.diff(self._axis.ends)
        is_clock = not (self._marks.dated or names.has(name, names.PERIOD))
        is_irregular = len(steps) > 2 and len(set(steps.round(9))) > len(steps) / 2
        in_order = (np.diff(self._axis.index[self.rows]) >= 0).all()
        return self._layout.lengths or bool(is_clock and is_irregular and in_order)

    def _check_running_total(self, column: Column, rows: Rows, log: Log) -> None:
        stated = self._numbers(column, whole=True)[rows]
        added = np.cumsum(self._measures["detected"].values[rows])
        for place in np.flatnonzero(np.abs(stated - added) > 0.5)[:1]:
            log.warnings.append(
                f"{column.cite(rows[place])}, but {self._layout.detected} adds up to "
                f"{added[place]:,.0f} by then. To use {column}, name it with `detected`."
            )

    def _numbers(self, column: Column, whole: bool) -> Floats:
        return numbers.read(column, self._table, self._options.decimal, whole=whole)

    def _unused(self) -> list[Column]:
        used = [value for value in vars(self._layout).values() if isinstance(value, Column)]
        used += [
            *self._layout.parts,
            *self._covariates,
            *self._table.find(self._options.severity or ""),
        ]
        return [column for column in self._table.columns if column not in used]

    def _note_unused(self, log: Log) -> None:
        if unused := [column for column in self._unused() if column.mostly(numbers.is_number)]:
            log.warnings += oddities.other_classes(self._layout, unused)
            fixes = [c for c in unused if names.may_count_fixed(c.name)]
            if fixes and not (
                self._layout.corrected
                or self._options.corrected
                or any(names.is_field(c.name, "carried") for c in unused)
            ):
                log.warnings.append(
                    f"{fixes[0]} is not used. If it counts the faults corrected, say so with "
                    f'{setting("corrected", fixes[0].name)}; otherwise with `corrected="none"`.'
                )
            has_effort = self._layout.effort or self._options.effort_file is not None
            hint = " If one measures the testing, name it with `effort` or `covariates`."
            hint = "" if has_effort else hint
            log.notes.append(f"Columns of numbers not used: {listing(map(str, unused))}.{hint}")


def _codes(columns: list[Column], length: int) -> Rows:
    """One number for each distinct combination of the columns' values."""
    seen: dict[tuple[str, ...], int] = {}
    keys = zip(*(column.map(fold, object) for column in columns), strict=True)
    codes = [seen.setdefault(key, len(seen)) for key in keys]
    return np.array(codes, np.intp) if columns else np.zeros(length, np.intp)

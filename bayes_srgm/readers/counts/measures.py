"""Columns of counts or effort, and whether they hold values per period or running totals."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bayes_srgm.errors import DataError
from bayes_srgm.readers.columns import names, numbers
from bayes_srgm.readers.quoting import Log, squash
from bayes_srgm.readers.raw_table import Column, Floats, Rows

# Values per period fall somewhere in this many steps, unless they are nearly all the same.
_CONVINCING = 7
# The package's own names for its cumulative columns.
_OWN_NAMES = ("detected", "corrected", "effort")


@dataclass(frozen=True)
class Measure:
    """A column's numbers. Each of `series` lists some of its rows in order of time."""

    column: Column
    values: Floats
    series: list[Rows]
    whole: bool

    @cached_property
    def steps(self) -> Floats:
        return np.concatenate([np.diff(self.values[rows]) for rows in self.series])

    @property
    def rises(self) -> int:
        return int((self.steps > 0).sum())

    @property
    def falls(self) -> int:
        return int((self.steps < 0).sum())

    @property
    def rows(self) -> Rows:
        return np.concatenate(self.series)

    @property
    def said(self) -> bool | None:
        """Whether the name says cumulative, per period, or neither."""
        return names.says_cumulative(self.column.name)

    @property
    def has_own_name(self) -> bool:
        return squash(self.column.name) in _OWN_NAMES

    def per_period(self, rows: Rows, cumulative: bool, is_sure: bool | None, log: Log) -> Floats:
        """The amount of each period in `rows`, which are in order of time.

        If the user `is_sure` that counts are running totals, they may dip by a few withdrawals.
        """
        numbers.require(self.column, self.values, rows, whole=self.whole)
        if not cumulative:
            return self.values[rows]
        totals = self.values[rows]
        if len(falls := rows[np.diff(totals, prepend=0) < 0]):
            peaks = np.maximum.accumulate(totals)
            is_small = bool((peaks - totals <= np.maximum(2, peaks / 5)).all())
            is_dip = self.whole and is_small and self.rises > self.falls
            if not (is_dip and is_sure):
                self.column.refuse(
                    falls,
                    ", less than in the period before, but a cumulative column cannot fall. "
                    "Correct it, or if the values are per period, say so in the column's name."
                    + " If reports were withdrawn, give `cumulative=True`."
                    * is_dip,
                )
            log.warnings.append(
                f"{self.column.cite(falls[0])}, less than in the period before. Each such dip is "
                "read as reports that were withdrawn, and is taken off the periods before it. If "
                "it is a slip, correct it."
            )
        return np.diff(np.minimum.accumulate(totals[::-1])[::-1], prepend=0)


def detected_is_cumulative(detected: Measure, corrected: Measure | None) -> bool:
    """Whether the faults found are a running total. Refuses a column that could be either."""
    answer = _judge(detected)
    if answer is None and corrected:
        answer = _judge(detected, like=_judge(corrected))
    if answer is None and len(detected.series) > 1:
        # One component's slip should not put the others in doubt.
        answers = {_judge(replace(detected, series=[rows])) for rows in detected.series} - {None}
        answer = answers.pop() if len(answers) == 1 else None
    if answer is not None:
        return answer
    numbers.require(detected.column, detected.values, detected.rows, whole=True)
    if detected.falls:
        later = np.concatenate([rows[1:] for rows in detected.series])
        fall = detected.column.cite(later[detected.steps < 0][0])
        raise DataError(
            f"{fall}, less than in the period before, though the column looks cumulative. Correct "
            "it, or use `cumulative=False` if it holds the new faults of each period, or "
            "`cumulative=True` if reports were withdrawn."
        )
    raise DataError(
        f"{detected.column} never falls, and its name does not say whether it holds the new "
        "faults of each period or a cumulative count. "
        "Say which with `cumulative=False` or `cumulative=True`."
    )


def corrected_is_cumulative(corrected: Measure, like: bool) -> bool:
    """Whether corrections are a running total. In doubt they are `like` the faults found."""
    answer = _judge(corrected, like)
    return like if answer is None else answer


def effort_is_cumulative(effort: Measure, like: bool | None, log: Log) -> bool:
    """Whether effort is a running total. Hours are often per period beside cumulative faults."""
    if effort.said is not None:
        return effort.said
    if like and effort.has_own_name and effort.rises:
        return _judge(effort, like) is not False
    amounts = effort.values[effort.rows]
    # The same hours are booked week after week, while a running total soon dwarfs its start.
    if 2 * effort.rises <= len(effort.steps) or np.nanmax(amounts) < 1.5 * np.nanmin(amounts):
        return False
    answer = _judge(effort, None if like and effort.falls else like)
    if answer is None:
        raise DataError(
            f"{effort.column} could be the effort of each period or a running total. "
            "Add 'per period' or 'cumulative' to its name."
        )
    if not answer and effort.rises == len(effort.steps) > 2:
        log.warnings.append(
            f"{effort.column} grows in every period, yet is read as per period like the faults. "
            "If it is a running total, add 'cumulative' to its name."
        )
    return answer


def _judge(measure: Measure, like: bool | None = None) -> bool | None:
    """What a column's name and course say, or None. `like` is the answer for a related column."""
    if measure.said is not None:
        return measure.said
    if measure.falls:
        expects_total = measure.has_own_name if like is None else like
        slipped = (expects_total and measure.falls == 1) or _mostly_rises(measure)
        return None if slipped and like is not False else False
    if not np.nansum(measure.values[measure.rows]):
        return bool(like)
    if like is not None:
        return like or measure.rises >= _CONVINCING
    is_named = measure.has_own_name or names.has(measure.column.name, names.TOTAL)
    if is_named or (len(measure.steps) >= _CONVINCING and measure.rises >= 3):
        return True
    return None if len(measure.steps) else False


def _mostly_rises(measure: Measure) -> bool:
    """Whether the falls could be slips in a running total."""
    rises, falls = measure.rises, measure.falls
    if rises > 2 * falls and falls <= max(1, (rises + falls) // 10):
        return True
    courses = [measure.values[rows] for rows in measure.series]
    ends_highest = not any((course > course[-1]).any() for course in courses)
    returns_to_zero = any((np.trim_zeros(course, "f") == 0).any() for course in courses)
    return rises >= 2 * falls and ends_highest and not returns_to_zero

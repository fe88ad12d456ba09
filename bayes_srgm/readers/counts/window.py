"""Narrow a history that is already in periods or failure times to `since` and `until`."""

import datetime as dt
from dataclasses import replace
from typing import Any

import numpy as np

from bayes_srgm.data.cutting import merge_periods
from bayes_srgm.data.faults import FaultData
from bayes_srgm.data.severities import Severities
from bayes_srgm.data.timeline import UNIT_DAYS, Timeline
from bayes_srgm.errors import DataError
from bayes_srgm.readers.columns import dates, periods
from bayes_srgm.readers.options import Options
from bayes_srgm.readers.quoting import Log
from bayes_srgm.readers.raw_table import Floats, Mask
from bayes_srgm.text import rounding

_TOLERANCE = 1 + 1e-9


def of_counts(data: FaultData, timeline: Timeline, options: Options, log: Log) -> FaultData:
    """The periods that end after `since` and by `until`, merged if `period` asks for that."""
    since, until = _bounds(timeline, options)
    kept = np.flatnonzero((data.time > since * _TOLERANCE) & (data.time <= until * _TOLERANCE))
    if not len(kept):
        raise DataError(
            f"No period ends between `since` and `until`. The data runs from "
            f"{timeline.label(0)} to {timeline.label(data.end)}."
        )
    if outside := len(data.time) - len(kept):
        log.notes.append(
            f"Left out {rounding.count(outside, 'period')} outside `since` and `until`."
        )
    before = kept[0] - 1
    origin = data.time[before] if kept[0] else 0.0
    if origin and timeline.start and timeline.unit:
        start = dates.to_days(timeline.start) + origin * UNIT_DAYS[timeline.unit]
        timeline = Timeline(timeline.unit, dates.from_days(start))
    elif origin:
        log.notes.append(f"Time is counted from the end of {timeline.label(origin)}.")

    def rebased(column: Any) -> Any:
        return None if column is None else column[kept] - (column[before] if origin else 0)

    corrected, split = rebased(data.corrected), data.severity
    if corrected is not None and origin and data.until(origin).backlog:
        corrected = None
        log.warnings.append(
            "Corrections are left out: some faults were still open at `since`, and the counts do "
            "not say which of the later fixes were theirs."
        )
    data = FaultData.from_counts(
        rebased(data.time),
        rebased(data.detected),
        corrected,
        rebased(data.effort),
        severity=split
        and Severities(split.names, *map(rebased, (split.detected, split.corrected))),
        covariates={name: values[kept] for name, values in data.covariates.items()},
    )
    if options.period:
        data = merge_periods(data, _period_ends(data.time, timeline, options.period, log))
    return replace(data, timeline=timeline)


def of_failures(
    times: Floats, end: float, timeline: Timeline, options: Options, log: Log
) -> tuple[FaultData, Mask]:
    """The failures after `since`, watched until `until`, and which of `times` those are."""
    since, until = _bounds(timeline, options)
    end = end if options.until is None else until
    if end <= since and (options.since, options.until) != (None, None):
        raise DataError(
            f"Observation would end at {end:g}, not after {since:g}. Check `since` and `until`."
        )
    kept = (times <= end) & ((times > since) | (since == 0))
    if outside := int((~kept).sum()):
        log.notes.append(
            f"Left out {rounding.count(outside, 'failure')} outside `since` and `until`."
        )
    if since:
        log.notes.append(f"Time is counted from {timeline.label(since)}.")
    if options.period:
        log.notes.append("`period` has no effect on failure times.")
    data = FaultData.from_failure_times(times[kept] - since, end - since)
    return replace(data, timeline=timeline), kept


def _bounds(timeline: Timeline, options: Options) -> tuple[float, float]:
    since = options.since
    if isinstance(since, dt.date) and timeline.start and timeline.unit:
        # Unlike other dates, `since` means the beginning of its day.
        days = dates.to_days(since) - dates.to_days(timeline.start)
        since = max(days, 0) / UNIT_DAYS[timeline.unit]
    until = np.inf if options.until is None else timeline.time(options.until, "`until`")
    return timeline.time(since or 0, "`since`"), until


def _period_ends(time: Floats, timeline: Timeline, period: str, log: Log) -> np.ndarray:
    """The index of the last row in each longer period."""
    if not (timeline.start and timeline.unit):
        log.notes.append("`period` has no effect on a table without dates.")
        return np.arange(len(time))
    start = dates.to_days(timeline.start)
    days = start + time * UNIT_DAYS[timeline.unit]
    last = np.searchsorted(days, periods.edges(start, days[-1], period) + 1e-6) - 1
    return np.unique(last[last >= 0])

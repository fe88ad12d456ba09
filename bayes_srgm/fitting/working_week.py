"""Notice the days of the week on which nobody tests, and say what a fit made of its calendar."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from bayes_srgm.curves.base import Array
from bayes_srgm.data.calendar import EVERY_DAY, Calendar
from bayes_srgm.data.faults import FaultData
from bayes_srgm.data.timeline import UNIT_DAYS
from bayes_srgm.data.working_time import WorkingTime
from bayes_srgm.forecast.checks import Check
from bayes_srgm.forecast.trend import burstiness
from bayes_srgm.model.parts import Parts

if TYPE_CHECKING:
    from bayes_srgm.results.fit import Fit

NAME = "calendar"
# An idle day finds at most this share of what a working day does. Some people file bugs from home.
_IDLE = 0.25
# How seldom chance may leave the idle days so quiet: each alone, and all of them together. The
# second is small because a week has 126 patterns to choose from.
_EACH, _ALL = 0.02, 1e-4
_FEWEST_WEEKS = 2
_MOST_DAYS = 40_000


def noticed(data: FaultData, parts: Parts) -> FaultData:
    """`data` with the working week that it clearly shows, unless it has been given one."""
    if data.calendar.days is not None or not parts.follows_calendar:
        return data
    if (daily := _daily(data)) is None:
        return data
    first, counts = daily
    # The days before the first fault may be before testing began.
    kept = data.calendar.works(first, len(counts)) & (counts.cumsum() > 0)
    weekdays = (first.weekday() + np.arange(len(counts))) % 7
    if (days := _working_days(weekdays[kept], counts[kept])) is None:
        return data
    return replace(data, calendar=replace(data.calendar, days=days, noticed=True))


def noted(fit: "Fit") -> "Fit":
    """The fit with a word on its calendar among its checks."""
    assert fit.data is not None
    return replace(fit, checks=(*fit.checks, *_findings(fit.data, fit.specification.model)))


def _findings(data: FaultData, parts: Parts) -> Iterator[Check]:
    """Which days counted as testing, and whether the history bears that out."""
    if not (calendar := data.calendar):
        return
    if not parts.follows_calendar:
        message = "This model counts every day as testing. Only auto keeps to working days."
        yield Check(NAME, 0.0, True, message)
        return
    share, is_belied = _idle_faults(data)
    yield Check(NAME, share, True, _note(calendar))
    if is_belied and not calendar.noticed:
        message = (
            f"{share:.0%} of the faults were found on days that were given as days off, so people "
            "do seem to test on them. Check working_days and holidays."
        )
        yield Check("days_off", share, False, message)


def _note(calendar: Calendar) -> str:
    count = len(calendar.holidays)
    holidays = f"{count} day{'s' * (count > 1)} of holiday"
    if calendar.days in (None, EVERY_DAY):
        return f"The fit does not count the {holidays} as testing."
    less = f", apart from {holidays}" if count else ""
    if not calendar.noticed:
        return f"Only {calendar.week} count{'s' * (len(calendar.days) == 1)} as testing{less}."
    return (
        f"Faults are hardly ever found outside {calendar.week}, so only those days count as "
        f"testing{less}. If that is wrong, set working_days to your own days or to 'all'."
    )


def _daily(data: FaultData) -> tuple[dt.date, Array] | None:
    """The first day, and the faults of each day from then on, where the history tells them."""
    start, unit = data.timeline.start, data.timeline.unit
    if start is None or unit is None or not data.total:
        return None
    offset = (start - dt.datetime.combine(start.date(), dt.time())) / dt.timedelta(1)

    def day(time: Array) -> Array:
        """Midnight belongs to the day that it ends."""
        return np.maximum(np.ceil(offset + time * UNIT_DAYS[unit] - 1e-7) - 1, 0).astype(int)

    if data.end * UNIT_DAYS[unit] > _MOST_DAYS:
        return None
    times, counts = data.time, np.diff(data.detected, prepend=0)
    if data.bugs:
        times, counts = data.bugs.found, data.bugs.count
    elif not data.has_failure_times:
        is_long = np.diff(times, prepend=0) * UNIT_DAYS[unit] > 1 + 1e-7
        # A table with a row for each working day has a few long periods, over its days off.
        if is_long.mean() > 0.5:
            return None
    return start.date(), np.bincount(day(times), counts, day(np.array(data.end)) + 1)


def _working_days(weekdays: Array, counts: Array) -> tuple[int, ...] | None:
    """The fewest days of the week outside which the history is clearly idle."""
    seen, faults = np.bincount(weekdays, minlength=7), np.bincount(weekdays, counts, 7)
    if seen.min() < _FEWEST_WEEKS:
        return None
    busy = np.bincount(weekdays, counts > 0, 7)
    order = np.argsort(-faults / seen, kind="stable")
    for size in range(1, 7):
        working, idle = order[:size], order[size:]
        of_work = counts[np.isin(weekdays, working)]
        # Faults come in bursts, which makes an empty day less of a surprise.
        burst = burstiness(np.arange(len(of_work) + 1.0), of_work)
        work = of_work.sum() / burst, len(of_work)
        if (
            busy[working].min() >= _FEWEST_WEEKS
            and (faults / seen)[idle].max() <= _IDLE * of_work.mean()
            and _chance(faults[idle] / burst, seen[idle], *work).max() < _EACH
            and _chance(faults[idle].sum() / burst, seen[idle].sum(), *work) < _ALL
        ):
            return tuple(sorted(working.tolist()))
    return None


def _chance(faults: Array, days: Array, other_faults: float, other_days: int) -> Array:
    """Of so few of all the faults falling on `days`, if every day were alike."""
    return special.betainc(other_faults, faults + 1, other_days / (days + other_days))


def _idle_faults(data: FaultData) -> tuple[float, bool]:
    """The share of the faults found on days off, and whether those days look like any other."""
    if (working := WorkingTime.of(data)) is None or not data.total:
        return 0.0, False
    if daily := _daily(data):
        counts = daily[1]
        edges = (np.arange(len(counts) + 1) - working.offset) / working.unit
    else:
        periods = data.grouped(200) if data.has_failure_times else data
        edges, counts = np.r_[0, periods.time], np.diff(periods.detected, prepend=0)
    is_idle, widths = np.diff(working(edges)) == 0, np.diff(edges)
    found, usual = counts[is_idle].sum(), data.total * widths[is_idle].sum() / widths.sum()
    return float(found / data.total), bool(found >= max(2 * _IDLE * usual, 10))

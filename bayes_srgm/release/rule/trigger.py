"""What a team checks at each look at its tracker. It reads counts, and never a parameter."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from bayes_srgm.curves.base import Array
from bayes_srgm.data.bugs import SLACK
from bayes_srgm.data.faults import FaultData
from bayes_srgm.data.working_time import WorkingTime
from bayes_srgm.errors import InputError
from bayes_srgm.forecast import severity
from bayes_srgm.forecast.record import found_by
from bayes_srgm.release.question.requirement import OpenLimit


def furthest(now: float) -> float:
    """Forecasts have been scored up to one and a half times the history ahead."""
    return 2.5 * now


@dataclass(frozen=True, eq=False)
class TrackerCounts:
    """The counts at some `times`, with a row for each future that continues the `past`."""

    past: FaultData
    times: Array
    found: Array
    open: Array | None
    """With a last axis for the severity classes, of length 1 where they are not known."""

    @classmethod
    def of(cls, data: FaultData, times: Array) -> "TrackerCounts":
        """What really happened. Within a period, the open faults are the more of its two ends'."""
        ended = np.searchsorted(data.time, times * SLACK, side="right")
        after = np.minimum(np.searchsorted(data.time * SLACK, times) + 1, len(data.time))
        before, later = (_open_after(data, rows) for rows in (ended, after))
        backlog = None if before is None or later is None else np.maximum(before, later)[None]
        return cls(data, times, found_by(data, times)[None], backlog)

    def of_futures(self, rows: slice) -> "TrackerCounts":
        backlog = None if self.open is None else self.open[rows]
        # A search goes look by look, so each look's counts are put together in memory.
        return replace(self, found=np.asfortranarray(self.found[rows]), open=backlog)

    def found_since(self, starts: Array) -> Array:
        """The faults found from each of `starts`, which is past or one of `times`, to its time."""
        column = abs(self.times - starts[:, None]).argmin(axis=1)
        before, is_past = self.found[:, column], starts <= self.past.end
        before[:, is_past] = found_by(self.past, starts[is_past])
        return np.subtract(self.found, before, out=before)

    def found_in(self, window: float) -> Array:
        """The faults found in so much working time up to each time."""
        return self.found_since(self.starts(window))

    def starts(self, window: float) -> Array:
        """A window reaches further back by any holidays in it, which show nothing."""
        plain = self.times - window
        if not self.past.calendar.holidays or (working := WorkingTime.of(self.past)) is None:
            return plain
        usual = WorkingTime.of(
            replace(self.past, calendar=replace(self.past.calendar, holidays=()))
        )
        begin = np.maximum(plain, 0)
        wanted = working(self.times) - (usual(self.times) - usual(begin) if usual else window)
        return np.where(working(begin) <= wanted + 1e-9, plain, working.first_at(wanted.clip(0)))

    def open_in(self, classes: tuple[str, ...]) -> Array:
        if self.open is None or (classes and self.open.shape[-1] < len(severity.names(self.past))):
            raise InputError("The rule counts open faults. Give the fixes' dates or a status.")
        places = sorted(set(severity.places(classes, self.past))) if classes else slice(None)
        return self.open[..., places].sum(axis=-1)


@dataclass(frozen=True)
class Trigger:
    """Release at the first look from `earliest` at which every limit holds, or else at `latest`.

    The limit `most` is on the faults of the last `window`. Without one, it is on those found
    since `now`, and grows by `allowance` in each `period` after the earliest. Before `eased_from`,
    the stricter limit `at_first` holds in its place.

    Open limits that are `required` are never waived. Past `latest` the release still waits for
    them, and if they do not hold by `last`, the last time allowed, the trigger is never met.
    """

    now: float
    period: float
    earliest: float
    latest: float
    most: int | None = None
    window: float | None = None
    allowance: float = 0.0
    open_limits: tuple[OpenLimit, ...] = ()
    at_first: int = 0
    eased_from: float = 0.0
    required: bool = False
    last: float = math.inf

    @property
    def is_date(self) -> bool:
        return self.earliest == self.latest or (self.most is None and not self.open_limits)

    def moved(self, to: Callable[[float], float]) -> Self:
        """With each time that the rule chose moved, though not past the last time allowed."""
        earliest, latest, eased = (
            min(to(time), self.last) if time else time
            for time in (self.earliest, self.latest, self.eased_from)
        )
        return replace(self, earliest=earliest, latest=latest, eased_from=eased)

    def counted(self, record: TrackerCounts) -> Array:
        """What is held to `most`."""
        if self.window:
            return record.found_in(self.window)
        allowed = self.allowance * (record.times - self.earliest) / self.period
        return record.found_since(np.full_like(record.times, self.now)) - np.floor(allowed + 1e-6)

    def is_blocked(self, record: TrackerCounts) -> Array:
        """Whether it is too early, or too many faults are open."""
        return (record.times[None] < self.earliest * (1 - 1e-9)) | self._too_many_open(record)

    def limit(self, times: Array) -> Array:
        """The most faults at each of these times."""
        most = np.inf if self.most is None else self.most
        return np.where(times < self.eased_from * (1 - 1e-9), self.at_first, most)

    def is_met(self, record: TrackerCounts) -> Array:
        met = ~self.is_blocked(record) & (self.counted(record) <= self.limit(record.times))
        is_over = record.times >= self.latest * (1 - 1e-9)
        if not self.required:
            return met | is_over
        return (met | is_over & ~self._too_many_open(record)) & (record.times <= self.last * SLACK)

    def _too_many_open(self, record: TrackerCounts) -> Array:
        over = np.zeros((1, len(record.times)), dtype=bool)
        for classes, most in self.open_limits:
            over = over | (record.open_in(classes) > most)
        return over


def _open_after(data: FaultData, rows: Array) -> Array | None:
    known = data.severity and data.severity.after(np.array(rows))
    if known and known.corrected is not None:
        return known.detected - known.corrected + data.open_carried
    if data.corrected is None:
        if (today := data.open_now) is None:
            return None
        # A status is today's. Before today, any fault that had been found may have been open.
        found = known.detected if known else np.r_[0, data.detected][rows][:, None]
        return np.where(rows[:, None] == len(data.time), today, found + data.open_carried)
    return np.r_[0, data.detected - data.corrected][rows][:, None] + data.open_carried.sum()

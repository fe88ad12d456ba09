"""What a team checks at each look at its tracker. It reads counts, and never a parameter."""

from dataclasses import dataclass

import numpy as np

from bayes_srgm.curves.base import Array
from bayes_srgm.data.faults import FaultData
from bayes_srgm.errors import InputError
from bayes_srgm.forecast import severity
from bayes_srgm.release.question.requirement import OpenLimit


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
        """What really happened."""
        rows, backlog = np.searchsorted(data.time, times, side="right"), None
        known = data.severity and data.severity.after(np.array(rows))
        if known and known.corrected is not None:
            backlog = (known.detected - known.corrected)[None]
        elif data.corrected is not None:
            backlog = np.r_[0, data.detected - data.corrected][rows][None, :, None]
        return cls(data, times, _found_by(data, times)[None], backlog)

    def found_since(self, starts: Array) -> Array:
        """The faults found from each of `starts`, which is past or one of `times`, to its time."""
        column = abs(self.times - starts[:, None]).argmin(axis=1)
        known = _found_by(self.past, starts)
        return self.found - np.where(starts <= self.past.end, known, self.found[:, column])

    def open_in(self, classes: tuple[str, ...]) -> Array:
        if self.open is None or (classes and self.open.shape[-1] < len(severity.names(self.past))):
            raise InputError("The rule counts open faults. Give a history with the fixes' dates.")
        places = sorted(set(severity.places(classes, self.past))) if classes else slice(None)
        return self.open[..., places].sum(axis=-1)


@dataclass(frozen=True)
class Trigger:
    """Release at the first look from `earliest` at which every limit holds, or else at `latest`.

    The limit `most` is on the faults of the last `window`. Without one, it is on those found
    since `now`, and grows by `allowance` in each `period` after the earliest. Before `eased_from`,
    the stricter limit `at_first` holds in its place.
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

    @property
    def is_date(self) -> bool:
        return self.earliest == self.latest or (self.most is None and not self.open_limits)

    def counted(self, record: TrackerCounts) -> Array:
        """What is held to `most`."""
        if self.window:
            return record.found_since(record.times - self.window)
        allowed = self.allowance * (record.times - self.earliest) / self.period
        return np.ceil(record.found_since(np.full_like(record.times, self.now)) - allowed - 1e-6)

    def is_blocked(self, record: TrackerCounts) -> Array:
        """Whether it is too early, or too many faults are open."""
        blocked = record.times[None] < self.earliest * (1 - 1e-9)
        for classes, most in self.open_limits:
            blocked = blocked | (record.open_in(classes) > most)
        return blocked

    def limit(self, times: Array) -> Array:
        """The most faults at each of these times."""
        most = np.inf if self.most is None else self.most
        return np.where(times < self.eased_from * (1 - 1e-9), self.at_first, most)

    def is_met(self, record: TrackerCounts) -> Array:
        met = ~self.is_blocked(record) & (self.counted(record) <= self.limit(record.times))
        return met | (record.times >= self.latest)


def _found_by(data: FaultData, times: Array) -> Array:
    if data.has_failure_times:
        return np.searchsorted(data.time, times, side="right")
    return np.rint(np.interp(times, np.r_[0, data.time], np.r_[0, data.detected]))

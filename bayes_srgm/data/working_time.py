"""From calendar time to working time, which stands still while nobody tests.

A whole week without holidays is as long in both, so rates per unit of time keep their meaning.
"""

import datetime as dt
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bayes_srgm.data.calendar import EVERY_DAY, Calendar
from bayes_srgm.data.cutting import merge_periods
from bayes_srgm.data.faults import FaultData
from bayes_srgm.data.timeline import UNIT_DAYS, Timeline
from bayes_srgm.errors import DataError

type Times = NDArray[np.float64]

_FAR = 1e200
# In days. A time so near midnight is that midnight, and differs from it only by rounding.
_NEAR = 1e-7


@dataclass(frozen=True, eq=False)
class WorkingTime:
    """A calendar laid on a time axis.

    Attributes:
        worked: The working days up to each midnight, from the one before time 0. Its last week
            has no holiday, and repeats for ever.
        offset: The share of its day that had gone at time 0.
        unit: The days in a unit of time.
    """

    worked: Times
    offset: float
    unit: float

    @staticmethod
    def of(data: FaultData) -> "WorkingTime | None":
        """None where every day is a working day. Holidays do not stop a release that is out."""
        calendar = data.calendar
        if data.shipped is not None and (day := data.timeline.date(data.shipped)):
            calendar = replace(calendar, holidays=tuple(h for h in calendar.holidays if h < day))
        return _laid_on(calendar, data.timeline) if calendar and data.timeline.start else None

    def __call__(self, t: ArrayLike) -> Times:
        """The working time by each calendar time."""
        days = self._days(t) - self._days(0.0)
        return days * 7 / self._per_week / self.unit

    def first_at(self, working: ArrayLike) -> Times:
        """The earliest calendar time by which there has been so much working time."""
        days = np.minimum(working, _FAR) * self.unit * self._per_week / 7 + self._days(0.0)
        days = _rounded(days)
        weeks = np.maximum(np.ceil((days - self.worked[-1]) / self._per_week), 0)
        days = days - weeks * self._per_week
        after = np.searchsorted(self.worked, days).clip(1, len(self.worked) - 1)
        calendar_days = after - 1 + days - self.worked[after - 1] + 7 * weeks
        return np.maximum(calendar_days - self.offset, 0) / self.unit

    def on_working_days(self, t: ArrayLike, first: float) -> Times:
        """Each time on an idle day moves back to the end of the last working day.

        One that would then come before `first` moves on to the end of the next working day.
        """
        t = np.asarray(t, dtype=float)
        back = self.first_at(self(t))
        day = 7 / self._per_week / self.unit
        moved = np.where(back >= first, back, self.first_at(self(t) + day))
        moved = np.where(abs(back - first) * self.unit < _NEAR, first, moved)
        is_idle = (t - back) * self.unit > _NEAR + 1e-12 * t * self.unit
        return np.where(is_idle & np.isfinite(t), moved, t)

    @property
    def _per_week(self) -> float:
        return float(self.worked[-1] - self.worked[-8])

    def _days(self, t: ArrayLike) -> Times:
        day, last = _rounded(self.offset + np.minimum(t, _FAR) * self.unit), len(self.worked) - 1
        weeks = np.maximum(np.ceil((day - last) / 7), 0)
        return np.interp(day - 7 * weeks, np.arange(last + 1), self.worked) + weeks * self._per_week


def _rounded(days: Times) -> Times:
    return np.where(abs(days - np.rint(days)) < _NEAR, np.rint(days), days)


@lru_cache(maxsize=32)
def _laid_on(calendar: Calendar, timeline: Timeline) -> WorkingTime:
    assert timeline.start is not None and timeline.unit is not None
    first = timeline.start.date()
    irregular = max((max(calendar.holidays, default=first) - first).days, 0) + 1
    worked = np.r_[0.0, np.cumsum(calendar.works(first, irregular + len(EVERY_DAY)))]
    offset = (timeline.start - dt.datetime.combine(first, dt.time())) / dt.timedelta(1)
    return WorkingTime(worked, offset, UNIT_DAYS[timeline.unit])


def without_idle_days(data: FaultData) -> FaultData:
    """The history in working time. What an idle period holds goes to the period before it."""
    if (working := WorkingTime.of(data)) is None:
        return data
    time, end = working(data.time), float(working(data.end))
    if end <= 0:
        raise DataError(
            f"The history has no working day from {data.timeline.label(0)} to "
            f"{data.timeline.label(data.end)}. Check working_days and holidays."
        )
    data = replace(
        data,
        time=time,
        end=end,
        shipped=None if data.shipped is None else float(working(data.shipped)),
        timeline=Timeline(data.timeline.unit),
        calendar=Calendar(),
        bugs=None,
    )
    if data.has_failure_times:
        return data
    return merge_periods(data, np.flatnonzero((np.diff(time, append=np.inf) > 0) & (time > 0)))

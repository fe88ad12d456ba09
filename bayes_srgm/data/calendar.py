"""The days on which a team tests: its working week, less its holidays."""

import datetime as dt
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from bayes_srgm.data.timeline import as_date
from bayes_srgm.errors import InputError, plain

type WorkingDays = str | Iterable[str]
"""Days and ranges of days, such as "Sun-Thu" or ["Mon", "Wed"], or "all", or "auto"."""

type Holidays = str | dt.date | Iterable[str | dt.date]
"""Dates, and ranges such as "2026-12-24..2027-01-01", which include both ends."""

NAMES = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
EVERY_DAY = tuple(range(7))
_LONGEST_HOLIDAY = 366


@dataclass(frozen=True)
class Calendar:
    """`days` count from Monday as 0, and are None while a fit is still to look for them."""

    days: tuple[int, ...] | None = None
    holidays: tuple[dt.date, ...] = ()
    noticed: bool = False
    """The `days` were seen in the history, and not given."""

    def __bool__(self) -> bool:
        """Whether there is any day on which nobody tests."""
        return bool(self.holidays) or self.days not in (None, EVERY_DAY)

    def changed(self, working_days: WorkingDays | None, holidays: Holidays | None) -> Self:
        """With what a user gives in place of its own. None changes nothing."""
        return type(self)(
            self.days if working_days is None else _weekdays(working_days),
            self.holidays if holidays is None else _dates(holidays),
            self.noticed and working_days is None,
        )

    def works(self, first: dt.date, count: int) -> NDArray[np.bool_]:
        """Whether each of `count` days from `first` on is a working day."""
        week = [day in (self.days or EVERY_DAY) for day in EVERY_DAY]
        holidays = np.array(self.holidays, dtype="datetime64[D]")
        return np.is_busday(np.datetime64(first) + np.arange(count), week, holidays)

    @property
    def week(self) -> str:
        """The working days as people say them: "Sunday to Thursday" or "Monday and Friday"."""
        days = self.days or EVERY_DAY
        starts = [day for day in days if (day - 1) % 7 not in days] or [0]
        if len(starts) == 1 and len(days) > 2:
            return f"{NAMES[starts[0]]} to {NAMES[(starts[0] + len(days) - 1) % 7]}"
        *others, last = (NAMES[day] for day in days)
        return f"{', '.join(others)} and {last}" if others else last

    def to_dict(self) -> dict[str, Any]:
        return {
            "working_days": self.days and [NAMES[day] for day in self.days],
            "holidays": [day.isoformat() for day in self.holidays],
            "noticed": self.noticed,
        }

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> Self:
        given = cls().changed(values["working_days"], values["holidays"])
        return cls(given.days, given.holidays, values["noticed"])


def _items(given: Any) -> list[Any]:
    """Each thing in a list, where a text may hold several with commas between them."""
    many = isinstance(given, Iterable) and not isinstance(given, str)
    items = []
    for item in map(plain, given if many else [given]):
        items += [part.strip() for part in item.split(",")] if isinstance(item, str) else [item]
    return items


def _weekdays(given: WorkingDays) -> tuple[int, ...] | None:
    items = [str(item).lower() for item in _items(given)]
    if items in (["auto"], ["all"]):
        return EVERY_DAY if items == ["all"] else None
    days: set[int] = set()
    for item in items or [""]:
        ends = [_weekday(name, given) for name in re.split(r"-|–|\.\.| to ", item, maxsplit=1)]
        days |= {(ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1)}
    return tuple(sorted(days))


def _weekday(name: str, given: WorkingDays) -> int:
    for day, full in enumerate(NAMES):
        if len(name.strip()) >= 2 and full.lower().startswith(name.strip()):
            return day
    raise InputError(
        f"working_days is {given!r}. Give days such as 'Mon-Fri' or 'Mon,Wed,Sat', or 'all' to "
        "count every day as testing."
    )


def _dates(given: Holidays) -> tuple[dt.date, ...]:
    days: set[dt.date] = set()
    for item in _items(given):
        ends = [_date(end) for end in (item.split("..", 1) if isinstance(item, str) else [item])]
        count = (ends[-1] - ends[0]).days + 1
        if not 0 < count <= _LONGEST_HOLIDAY:
            fault = "ends before it begins" if count <= 0 else "is longer than a year"
            raise InputError(f"The holiday {item!r} {fault}. Check its first and its last day.")
        days |= {ends[0] + dt.timedelta(step) for step in range(count)}
    return tuple(sorted(days))


def _date(given: Any) -> dt.date:
    try:
        day = as_date("A holiday", given if isinstance(given, dt.date) else str(given))
    except InputError:
        raise InputError(
            f"A holiday is {given!r}. Give a date such as 2026-04-03, or a range such as "
            "2026-12-24..2027-01-01."
        ) from None
    return day.date() if isinstance(day, dt.datetime) else day

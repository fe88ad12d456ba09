"""The time axis of a history: its unit and, where the data has dates, its origin."""

import datetime as dt
import math
from dataclasses import dataclass

from bayes_srgm.errors import DataError, InputError, number, plain, unknown
from bayes_srgm.text import rounding

type Moment = float | str | dt.date
"""A point in time: a number on the data's axis, a date, or a date in ISO form."""

UNIT_DAYS = {
    "second": 1 / 86400,
    "minute": 1 / 1440,
    "hour": 1 / 24,
    "day": 1.0,
    "week": 7.0,
    "month": 365.25 / 12,
    "year": 365.25,
}


def unit_name(unit: str) -> str:
    """The canonical name of a unit of time, given in any case, singular or plural."""
    name = str(unit).strip().lower().removesuffix("s")
    if name not in UNIT_DAYS:
        raise unknown("unit of time", unit, UNIT_DAYS)
    return name


def as_date(name: str, value: str | dt.date) -> dt.date:
    """Parse an ISO date, with or without a time of day; dates pass through."""
    if value != value:
        raise InputError(f"{name} is a missing date. Give a date such as 2026-03-27.")
    if isinstance(value, dt.datetime) and value.time() == dt.time() and not value.tzinfo:
        # This is how pandas, NumPy and spreadsheets hold a bare date.
        return value.date()
    if isinstance(value, dt.date):
        return value
    try:
        return (dt.datetime if ":" in value else dt.date).fromisoformat(value.strip())
    except ValueError:
        raise InputError(
            f"{name} is {value!r}. Give a number, or a date such as 2026-03-27."
        ) from None


def naive(moment: dt.date) -> dt.datetime:
    """A date's midnight, or a time as it is written, without its zone."""
    if not isinstance(moment, dt.datetime):
        return dt.datetime.combine(moment, dt.time())
    return moment.replace(tzinfo=None)


@dataclass(frozen=True)
class Timeline:
    """Converts between times, which count `unit`s from `start`, and dates.

    A bare date stands for the end of that day, so "test until 27 March" includes the 27th.

    Attributes:
        unit: The unit of time, from "second" to "year", or None if it is not known.
        start: The moment of time 0, or None for data without dates.

    Examples:
        ```python
        timeline = srgm.read("bugs.csv").timeline
        print(timeline.unit, timeline.start)
        ```
    """

    unit: str | None = None
    start: dt.datetime | None = None

    @classmethod
    def of(cls, unit: str | None, start: str | dt.date | None) -> "Timeline":
        """The axis for a unit and a start as a user gives them."""
        if start is not None and unit is None:
            raise DataError('A start date needs the unit of time too, such as unit="week".')
        origin = None if start is None else naive(as_date("start", start))
        return cls(None if unit is None else unit_name(unit), origin)

    def time(self, moment: Moment, name: str = "The time") -> float:
        """The place of a number or a date on the time axis.

        Args:
            moment: A time, a date, or a date in ISO form.
            name: What an error calls it.

        Examples:
            ```python
            assert srgm.read("bugs.csv").timeline.time("2026-03-01") == 8
            ```
        """
        moment = plain(moment)
        if not isinstance(moment, str | dt.date):
            return number(name, moment, infinite=True)
        date = as_date(name, moment)
        if self.start is None or self.unit is None:
            raise InputError(
                f"{name} is the date {date}, but the data has no dates. "
                f"Give it as a number of {self.units} from the start of testing."
            )
        days = (naive(date) - self.start) / dt.timedelta(days=1)
        days += 0 if isinstance(date, dt.datetime) else 1
        if days < 0:
            raise InputError(f"{name} is {date}, before testing began on {self.start.date()}.")
        return days / UNIT_DAYS[self.unit]

    def ship_time(self, moment: Moment) -> float:
        """The place of a ship day on the axis, which is 0 for a date before time 0."""
        if self.start and isinstance(moment := plain(moment), str | dt.date):
            date = as_date("The ship day", moment)
            if naive(date) + dt.timedelta(not isinstance(date, dt.datetime)) <= self.start:
                return 0.0
        return self.time(moment, "The ship day")

    def date(self, time: float) -> dt.date | None:
        """The day in which `time` falls, or None without dates or beyond the calendar.

        Args:
            time: A place on the axis.

        Examples:
            ```python
            assert str(srgm.read("bugs.csv").timeline.date(8)) == "2026-03-01"
            ```
        """
        if self.start is None or self.unit is None or not math.isfinite(time):
            return None
        try:
            # Midnight belongs to the day that it ends.
            seconds = max(time * UNIT_DAYS[self.unit] * 86400 - 0.01, 0)
            return (self.start + dt.timedelta(seconds=seconds)).date()
        except OverflowError:
            return None

    def length(self, unit: str | None) -> float:
        """How long one `unit` is on this axis.

        Args:
            unit: A unit of time, or None for the axis's own.

        Examples:
            ```python
            assert srgm.read("bugs.csv").timeline.length("day") == 1 / 7
            ```
        """
        if unit is None:
            return 1.0
        if self.unit is None:
            raise InputError(
                f"The prices are per {unit}, but the data does not say what its unit of time is. "
                'Give the data a unit, such as unit="week", or leave the unit out of the prices.'
            )
        return UNIT_DAYS[unit_name(unit)] / UNIT_DAYS[self.unit]

    @property
    def is_of_days(self) -> bool:
        """Seconds, minutes and hours are mostly those of a program's runs, not of the calendar."""
        return self.unit in ("day", "week", "month", "year")

    @property
    def units(self) -> str:
        """The unit's plural, for labels."""
        return f"{self.unit}s" if self.unit else "time units"

    def span(self, length: float) -> str:
        """A length of time as people say it: "1 week" or "2.5 weeks".

        Args:
            length: The length, in the axis's unit.

        Examples:
            ```python
            assert srgm.read("bugs.csv").timeline.span(2.5) == "2.5 weeks"
            ```
        """
        # A round figure is one that somebody gave, such as a mission, and must be said as it is.
        if length >= 0.1 and not math.isclose(length, float(f"{length:.3g}")):
            return rounding.length(length, self.unit)
        figure = rounding.amount(length)
        return f"{figure} {self.units.removesuffix('s') if figure == '1' else self.units}"

    def stretch(self, length: float) -> str:
        """`span`, to follow a word such as "each" or "last": "week" or "2.5 weeks"."""
        return self.span(length).removeprefix("1 ")

    def label(self, time: float) -> str:
        """A time as people say it: "27 Mar 2026", "week 40.5" or "time 40.5".

        Args:
            time: A place on the axis.

        Examples:
            ```python
            assert srgm.read("bugs.csv").timeline.label(8) == "1 Mar 2026"
            ```
        """
        if date := self.date(time):
            return f"{date.day} {date:%b %Y}"
        figure = f"{time:,.0f}" if time >= 1000 else f"{float(f'{time:.3g}'):g}"
        return f"{self.unit or 'time'} {figure}"

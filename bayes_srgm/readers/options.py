"""The keywords of `read`, checked once."""

import datetime as dt
import os
import re
import zoneinfo
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import IO, TYPE_CHECKING, Any

from bayes_srgm.data.calendar import Holidays, WorkingDays
from bayes_srgm.data.timeline import UNIT_DAYS, Moment, as_date, unit_name
from bayes_srgm.errors import DataError, as_data_error, number, plain
from bayes_srgm.readers.quoting import quote

if TYPE_CHECKING:
    import pandas as pd

type Source = str | os.PathLike[str] | IO[str] | IO[bytes] | pd.DataFrame
type Where = str | Iterable[str] | Mapping[str, Any]
type Shipped = Moment | Source | Mapping[str, Moment | None] | Iterable[str]

LONGEST_PERIOD = 366


@dataclass(frozen=True)
class Condition:
    """Keep the rows in which `column` has `value`, or with `negated` the rest."""

    column: str
    value: str
    negated: bool = False


@dataclass(frozen=True)
class Options:
    """What the user said about the file. `read` describes each field."""

    sheet: str | int | None = None
    time: str | None = None
    detected: tuple[str, ...] = ()
    corrected: str | None = None
    effort: str | None = None
    effort_file: Source | None = None
    where: tuple[Condition, ...] = ()
    since: float | dt.date | None = None
    until: float | dt.date | None = None
    period: str | None = None
    unit: str | None = None
    all_rows: bool = False
    day_first: bool | None = None
    cumulative: bool | None = None
    decimal: str | None = None
    release: str | None = None
    release_column: str | None = None
    severity: str | None = None
    covariates: tuple[str, ...] = ()
    identifier: str | None = None
    encoding: str | None = None
    time_zone: dt.tzinfo | None = None
    shipped: Shipped | None = None
    place_unversioned: bool = False
    ignore_unversioned: bool = False
    trust_quiet: bool = False
    working_days: WorkingDays | None = None
    holidays: Holidays | None = None
    by: str | None = None

    @classmethod
    def checked(cls, **given: Any) -> "Options":
        """The options with each value in its one canonical form."""
        parsers: dict[str, Any] = {
            **dict.fromkeys(("time", "corrected", "effort", "by"), str),
            **dict.fromkeys(("release_column", "severity", "identifier"), str),
            "encoding": _encoding,
            "release": release_name,
            "time_zone": _time_zone,
            **dict.fromkeys(("detected", "covariates"), _names),
            "where": _conditions,
            "since": lambda value: moment_of("`since`", value),
            "until": lambda value: moment_of("`until`", value),
            "period": _period,
            "unit": unit_name,
            "decimal": _decimal,
        }
        given = {key: value for key, value in given.items() if value is not None}
        with as_data_error():
            parsed = {key: parse(given[key]) for key, parse in parsers.items() if key in given}
        for key in ("since", "until") if "time_zone" in parsed else ():
            if getattr(parsed.get(key), "tzinfo", None):
                parsed[key] = parsed[key].astimezone(parsed["time_zone"])
        return cls(**given | parsed)

    @property
    def columns(self) -> list[str]:
        """Every column that the user named."""
        names = [self.time, *self.detected, self.corrected, self.effort, self.by]
        names += [self.release_column, self.severity, self.identifier, *self.covariates]
        names += [part for name in self.detected if "," in name for part in name.split(",")]
        return [*filter(None, names), *(condition.column for condition in self.where)]


def _conditions(where: Where) -> tuple[Condition, ...]:
    if isinstance(where, Mapping):
        return tuple(
            Condition(str(column), str(value))
            for column, values in where.items()
            for value in _many(values)
        )
    return tuple(_condition(str(text)) for text in _many(where))


def _many(value: Any) -> Iterable[Any]:
    return value if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def _names(value: Any) -> tuple[str, ...]:
    return tuple(name for name in map(str, _many(value)) if name.strip(", "))


def _condition(text: str) -> Condition:
    column, equals, value = text.partition("=")
    if not (equals and column.strip("! ")):
        raise DataError(f"`where` is {quote(text)}. Write COLUMN=VALUE, such as Type=Bug.")
    return Condition(column.removesuffix("!").strip(), value, negated=column.endswith("!"))


def moment_of(name: str, value: Moment) -> float | dt.date:
    """A number or a date, which may come as text."""
    if isinstance(value := plain(value), dt.date):
        return as_date(name, value)
    if isinstance(value, str):
        try:
            value = float(value)
        except ValueError:
            return as_date(name, str(value))
    return number(name, value)


def _period(period: str) -> str:
    """ "month", or a number of days or weeks such as "week" or "10 days"."""
    name = str(period).strip().lower().removesuffix("s")
    name = {"daily": "day", "weekly": "week", "monthly": "month"}.get(name, name)
    if name == "month":
        return name
    if match := re.fullmatch(r"(\d{0,3})[ -]?(d|day|w|wk|week)", name):
        count, unit = int(match[1] or 1), "day" if match[2][0] == "d" else "week"
        if 0 < count * UNIT_DAYS[unit] <= LONGEST_PERIOD:
            return unit if count == 1 else f"{count} {unit}s"
    raise DataError(
        f"`period` is {quote(period)}. Give day, week, month, or a whole number of days or weeks "
        "up to a year, such as 10d or 2w."
    )


def _time_zone(name: str | dt.tzinfo) -> dt.tzinfo:
    if isinstance(name, dt.tzinfo):
        return name
    try:
        if match := re.fullmatch(
            r"(?i)(?:UTC|GMT)?([+-])(\d\d?)(?::?([0-5]\d))?", name := str(name)
        ):
            offset = dt.timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
            return dt.timezone(-offset if match[1] == "-" else offset)
        return dt.UTC if name.upper() == "UTC" else zoneinfo.ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise DataError(
            f"`time_zone` is {quote(name)}. Give a name such as America/Los_Angeles, or an offset "
            "such as UTC+09:00."
        ) from None


def release_name(release: object) -> str:
    """A version as text."""
    if isinstance(release, float):
        raise DataError(
            f"release is the number {release}, and as numbers 2.1 and 2.10 are the same. "
            f"Give it as text: release='{release}'."
        )
    return str(release)


def _encoding(name: str) -> str:
    try:
        b"a".decode(str(name), "replace")
    except (LookupError, ValueError):
        raise DataError(
            f"`encoding` is {quote(name)}. Give a name such as utf-8, cp1250, gbk or shift-jis."
        ) from None
    return str(name)


def _decimal(mark: str) -> str:
    if mark not in (".", ","):
        raise DataError(f"`decimal` is {quote(mark)}. Give '.' or ','.")
    return mark

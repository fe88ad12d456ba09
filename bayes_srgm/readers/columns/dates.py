"""Dates as trackers and people write them.

A date is held as a float: its day's ordinal plus the part of the day that has passed, as it
is written, whatever its zone. NaN stands for a cell that holds no date.
"""

import datetime as dt
import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cache, cached_property, lru_cache, partial
from itertools import repeat
from operator import add, attrgetter, itemgetter

import numpy as np

from bayes_srgm.data.timeline import naive
from bayes_srgm.errors import DataError
from bayes_srgm.readers import lexicon
from bayes_srgm.readers.columns import numbers
from bayes_srgm.readers.options import Options
from bayes_srgm.readers.quoting import Log, fold, is_blank, squash, unaccented
from bayes_srgm.readers.raw_table import Cells, Column, Floats, Mask

ADVICE = ", which is not a date. Write it like 2026-03-27 or 27 Mar 2026 14:30."


def _months() -> dict[str, int]:
    """Each month's names, and the abbreviations of them that no other month has."""
    numbers = defaultdict(set)
    for number in lexicon.keys("month"):
        for name in lexicon.words(f"month.{number}"):
            for length in (3, 4, None):
                numbers[name[:length]].add(int(number))
    return {name: min(found) for name, found in numbers.items() if len(found) == 1}


MONTHS = _months()
_HALVES = {word: half for half in ("am", "pm") for word in lexicon.written(f"clock.{half}")}
_HALF = re.compile("|".join(map(re.escape, _HALVES)))
_ZONE_HOURS = {
    **{"est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7},
    **{"bst": 1, "cet": 1, "cest": 2, "mez": 1, "mesz": 2, "eet": 2, "eest": 3, "jst": 9},
}
_NUMERIC = re.compile(r"(\d{1,2}) ?([-/.]) ?(\d{1,2}) ?\2 ?(\d{4}|\d\d)")
_YEAR_FIRST = re.compile(r"(\d{4}) ?[-/.年] ?(\d{1,2}) ?[-/.月] ?(\d{1,2})日?")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_CLOCK = re.compile(
    r"(?P<hour>\d{1,2}):(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d)(?:[.,]\d+)?)?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?)? ?(?P<zone>[a-z]{1,4})?"
    r" ?(?:(?P<sign>[+-])(?P<hours>\d{1,2}):?(?P<minutes>\d\d)?)?(?: \(.*\))?"
)
_YEAR_LAST = re.compile(r"(.*?) (\d{1,2}:\d\d.*) (\d{4})")
_FIGURES = re.compile(r"\d\D+\d")
_NOT_YET = lexicon.words("value.no_date")
_SPREADSHEET_ZERO = dt.date(1899, 12, 30).toordinal()
_UNIX_ZERO = dt.date(1970, 1, 1).toordinal()
_LAST_DAY = dt.date.max.toordinal()


def to_days(moment: dt.date) -> float:
    """The float that stands for a date or a time."""
    try:
        return 1 + (naive(moment) - dt.datetime.min) / dt.timedelta(days=1)
    except OverflowError:
        return float(moment.toordinal())


def from_days(days: float) -> dt.datetime:
    """The inverse of `to_days`, to the second."""
    return dt.datetime.min + dt.timedelta(seconds=round((min(max(days, 1), _LAST_DAY) - 1) * 86400))


def show(days: float) -> str:
    """A day for a message."""
    date = from_days(math.floor(days))
    return f"{date.day} {date:%b %Y}"


@lru_cache(maxsize=4096)
def is_date(text: str, *, serial: bool = False) -> bool:
    """Whether a cell is a date. With `serial`, so is a spreadsheet's or Unix's number for one."""
    if len(text) > 80 or not (serial if numbers.is_number(text) else _FIGURES.search(text)):
        return False
    return not math.isnan(parse(text, True)) or not math.isnan(parse(text, False))


def parse(text: str, day_first: bool) -> float:
    """The date in one cell."""
    return _moment(text, partial(_day, day_first=lambda: day_first), _clock)


def readings(text: str, day_first: bool | None = None) -> list[float]:
    """What a date that stands alone could mean, earliest first. Any other text means nothing."""
    orders = (True, False) if day_first is None else (day_first,)
    days = {parse(text, order) for order in orders if is_date(text)}
    return sorted(day for day in days if not math.isnan(day))


def unreadable(column: Column, days: Floats) -> Mask:
    """The cells that gave no date, and are no way to say that there is none either."""
    found = np.isnan(days)
    found[found] = column.take(found).map(lambda c: not is_blank(c) and squash(c) not in _NOT_YET)
    return found


class DateReader:
    """Reads the date columns of one table, which share an order of day and month."""

    def __init__(self, columns: Iterable[Column], options: Options, log: Log) -> None:
        self._columns, self._given, self._log = list(columns), options.day_first, log
        self._zone = options.time_zone
        if self._zone:
            log.notes.append(f"Times are moved to {self._zone}, from UTC if they name no zone.")
        # A million cells hold a few thousand days and times of day, so each is parsed once.
        self._day = cache(partial(_day, day_first=lambda: self._day_first))
        self._clock = cache(partial(_clock, in_utc=bool(self._zone)))

    def read(self, column: Column) -> Floats:
        cells = column.cells
        days = np.full(len(cells), np.nan)
        if column.mostly(_is_iso):
            days[cells != ""] = _all_iso(cells[cells != ""], bool(self._zone))
        else:
            # Cells whose time begins at the same place are split and looked up without a loop.
            colons = np.fromiter(map(str.find, cells, repeat(":")), int, len(cells))
            for colon in np.unique(colons[colons > 2]):
                alike = cells[colons == colon]
                day = map(self._day, map(itemgetter(slice(colon - 2)), alike))
                clock = map(self._clock, map(itemgetter(slice(colon - 2, None)), alike))
                days[colons == colon] = np.fromiter(map(add, day, clock), float)
        rest = np.isnan(days) & (cells != "")
        days[rest] = column.take(rest).map(
            partial(_moment, day=self._day, clock=self._clock, in_utc=bool(self._zone)), float
        )
        if column.mostly(numbers.is_number):
            # Among serial numbers or Unix times, one that is out of range is a stray date.
            rest &= np.isnan(days)
            days[rest] = [_UNIX_ZERO if numbers.parse(c) > 0 else np.nan for c in cells[rest]]
        return _in_zone(days, column, self._zone) if self._zone else days

    @cached_property
    def _day_first(self) -> bool:
        first = self._infer_order() if self._given is None else self._given
        self._log.notes.append(f"Dates are read with the {'day' if first else 'month'} first.")
        return first

    def _infer_order(self) -> bool:
        proofs: dict[bool, str] = {}
        doubt = None
        seen = []
        for column in self._columns:
            days = [_split(cell)[0] for cell in column.cells]
            for text in dict.fromkeys(days):
                if not (match := _NUMERIC.fullmatch(_bare(text))):
                    continue
                first, second = int(match[1]), int(match[3])
                seen.append((first, match[4]))
                if min(first, second) <= 12 < max(first, second) <= 31:
                    if (first > 12) not in proofs:
                        proofs[first > 12] = column.cite(days.index(text))
                # Dotted dates have the day first wherever they are in use.
                elif first != second and match[2] != "." and not doubt:
                    doubt = column.cite(days.index(text))
        if True in proofs and _has_year_first(seen):
            raise DataError(
                f"{proofs[True]}, which seems to begin with the year. Write it in full."
            )
        if len(proofs) == 2:
            raise DataError(
                f"{proofs[True]}, with the day first. {proofs[False]}, with the month first. "
                "Write all dates one way."
            )
        if doubt and not proofs:
            raise DataError(
                f"{doubt}, and no date shows whether the day or the month comes first. "
                "Say which with `day_first=True` or `day_first=False`."
            )
        return next(iter(proofs), True)


def _has_year_first(dates: list[tuple[int, str]]) -> bool:
    """Whether dates like 26/03/02 vary at the end as days do, and at the start as years do."""
    firsts, lasts = (set(parts) for parts in zip(*dates, strict=True))
    return max(firsts) - min(firsts) <= 1 and max(firsts) < 30 and len(lasts) >= 4


def _is_iso(text: str) -> bool:
    return text[10:11] in ("T", " ") and text[4] == "-"


def _all_iso(cells: Cells, in_utc: bool) -> Floats | float:
    """The dates in cells that a program wrote alike, without a loop. NaN if any is different."""
    try:
        moments = list(map(dt.datetime.fromisoformat, cells))
    except ValueError:
        return math.nan
    seconds = np.zeros(len(cells))
    for part, length in (("hour", 3600), ("minute", 60), ("second", 1)):
        seconds += length * np.fromiter(map(attrgetter(part), moments), float)
    if in_utc:
        seconds -= [(moment.utcoffset() or dt.timedelta()).total_seconds() for moment in moments]
    return np.fromiter(map(dt.datetime.toordinal, moments), float) + seconds / 86400


def _in_zone(days: Floats, column: Column, zone: dt.tzinfo) -> Floats:
    """Times in UTC as a zone's clocks show them. A date without a time stays."""
    is_timed = (days % 1 > 0) | column.map(lambda cell: bool(re.search(r":|^\d{9}", cell)))
    is_timed &= (days > 2) & (days < _LAST_DAY - 2)
    seconds = np.rint(days[is_timed] * 86400)
    # Clocks change on the quarter of an hour.
    quarters, places = np.unique(seconds // 900, return_inverse=True)
    moments = (from_days(q / 96).replace(tzinfo=dt.UTC).astimezone(zone) for q in quarters)
    offsets = np.array([(m.utcoffset() or dt.timedelta()).total_seconds() for m in moments])
    days[is_timed] = (seconds + offsets[places]) / 86400
    return days


def _moment(
    text: str, day: Callable[[str], float], clock: Callable[[str], float], in_utc: bool = False
) -> float:
    if _is_iso(text):
        try:
            moment = dt.datetime.fromisoformat(text)
        except ValueError:
            pass
        else:
            seconds = moment.hour * 3600 + moment.minute * 60 + moment.second
            if in_utc and (offset := moment.utcoffset()):
                seconds -= int(offset.total_seconds())
            return moment.toordinal() + seconds / 86400
    day_text, clock_text = _split(text)
    days = day(day_text) + clock(clock_text)
    if math.isnan(days) and len(text) < 80 and (match := _YEAR_LAST.fullmatch(text.strip())):
        return day(f"{match[1]} {match[3]}") + clock(match[2])
    if math.isnan(days) and (half := _HALF.search(text[:80])):
        day_text, clock_text = _split(text.replace(half[0], " "))
        return day(day_text) + clock(f"{clock_text} {_HALVES[half[0]]}")
    return days


def _split(text: str) -> tuple[str, str]:
    """The day and the time of day, which begins with the hour before the first colon."""
    cut = text.find(":") - 2
    return (text[:cut], text[cut:]) if cut > 0 else (text, "")


def _bare(text: str) -> str:
    text = _WEEKDAY.sub("", unaccented(text[:80]))
    return re.sub(r"(?:(?<=\d)t|,? at|,)$", "", text)


def _day(text: str, day_first: Callable[[], bool]) -> float:
    text = _bare(text)
    if match := _YEAR_FIRST.fullmatch(text) or re.fullmatch(r"(19\d\d|20\d\d)(\d\d)(\d\d)", text):
        return _ordinal(match[1], int(match[2]), match[3])
    if match := re.fullmatch(r"(\d\d?)/(\d\d?)月/(\d\d|\d{4})", text):
        return _ordinal(match[3], int(match[2]), match[1])
    if match := _NUMERIC.fullmatch(text):
        day, month = (match[1], match[3]) if day_first() else (match[3], match[1])
        return _ordinal(match[4], int(month), day)
    tokens = re.findall(r"\d+|[^\W\d_]+", re.sub(r"(?<=\d)(?:st|nd|rd|th)\b| de\b| of\b", "", text))
    figures = [token for token in tokens if token.isdigit()]
    months = [MONTHS[token] for token in tokens if token in MONTHS]
    if (len(tokens), len(figures), len(months)) == (3, 2, 1):
        year, day = figures if len(figures[0]) == 4 else figures[::-1]
        return _ordinal(year, months[0], day) if len(year) in (2, 4) else math.nan
    return _serial(numbers.parse(text.replace(",", ".")))


def _ordinal(year: str, month: int, day: str) -> float:
    century = 0 if len(year) == 4 else 2000 if int(year) < 69 else 1900
    try:
        return dt.date(century + int(year), month, int(day)).toordinal()
    except (ValueError, OverflowError):
        return math.nan


def _serial(number: float) -> float:
    """A spreadsheet's day number, or Unix time in seconds or milliseconds, of 1970 to 2100."""
    if 25_569 <= number < 73_051:
        return _SPREADSHEET_ZERO + round(number * 86400) / 86400
    for per_second in (1, 1000):
        if 3e8 <= number / per_second < 4.1e9:
            return _UNIX_ZERO + number // per_second / 86400
    return math.nan


def _clock(text: str, in_utc: bool = False) -> float:
    if not text:
        return 0.0
    if not (match := _CLOCK.fullmatch(fold(text).removeprefix("t"))) or int(match["hour"]) > 23:
        return math.nan
    hour = int(match["hour"])
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"] == "p")
    minutes = 60 * (hour - in_utc * _ZONE_HOURS.get(match["zone"], 0)) + int(match["minute"])
    if in_utc and (sign := match["sign"]):
        minutes -= int(f"{sign}1") * (60 * int(match["hours"]) + int(match["minutes"] or 0))
    return (60 * minutes + int(match["second"] or 0)) / 86400

"""Numbers and dates as people type them, and as the report prints them."""

import datetime as dt
import re
import unicodedata
from decimal import Decimal

from bayes_srgm.data.timeline import UNIT_DAYS, Timeline
from bayes_srgm.errors import InputError
from bayes_srgm.readers.columns import dates
from bayes_srgm.readers.quoting import quote

_CURRENCY = "usd|eur|gbp|chf|jpy|cny|inr|cad|aud|sek|nok|dkk|pln|kr|zł|dollars?|euros?|pounds?"
_SCALES = {"": 1, "k": 10**3, "thousand": 10**3, "m": 10**6, "million": 10**6}
_AMOUNT = re.compile(
    rf"(?:{_CURRENCY})? ?(?P<figure>[.,]?\d[\d.,' ]*?(?:e[+-]?\d\d?)?) ?"
    rf"(?P<scale>{'|'.join(_SCALES)}) ?(?:{_CURRENCY})?"
)
_GROUPED = re.compile(r"([1-9]\d{0,2}([.,' ])(?:\d\d\2)*\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?")
_UNIT = re.compile(rf"(?i)(.*?) ?({'|'.join(UNIT_DAYS)})s? ?(.*)")
_YEARS = range(1950, 2200)
RANGE = re.compile(r"\.\.|–| to ")


class Unclear(InputError):
    """Text with several meanings. `choices` has each in words, with a sure way to type it."""

    def __init__(self, text: str, choices: dict[str, str]) -> None:
        super().__init__(f"{quote(text)} could be {' or '.join(choices)}. Which do you mean?")
        self.choices = choices


def amount(text: str) -> float:
    """A number of 0 or more, such as 1,500, $1500, 15k or 2,5."""
    plain = unicodedata.normalize("NFKC", text).lower().replace("’", "'")
    plain = "".join(sign for sign in plain if unicodedata.category(sign) != "Sc").strip()
    if match := _AMOUNT.fullmatch(plain):
        figure, scale = match["figure"], _SCALES[match["scale"]]
        if grouped := _GROUPED.fullmatch(figure):
            whole = re.sub(r"\D", "", grouped[1])
            if figure.count(".") == 1 and grouped[2] == "." and grouped[3] is None:
                meant = [float(Decimal(one) * scale) for one in (whole, figure)]
                raise Unclear(text, {f"{one:,.12g}": written(one) for one in meant})
            figure = f"{whole}.{grouped[3] or 0}"
        if re.fullmatch(r"\d*[.,]?\d+(e[+-]?\d+)?", figure):
            return float(Decimal(figure.replace(",", ".")) * scale)
    raise InputError(f"{quote(text)} is not a number of 0 or more. Write it like 1,500 or 15k.")


def written(number: float) -> str:
    """A number as text that `amount` and a flag both read back without a doubt."""
    text = repr(float(number)).removesuffix(".0")
    return text + "0" * bool(_GROUPED.fullmatch(text))


def share(text: str) -> float:
    """A probability: 90%, 90 or 0.9."""
    number = amount(text.removesuffix("%"))
    number = float(Decimal(repr(number)) / 100) if text.endswith("%") or number > 1 else number
    if not 0 < number < 1:
        raise InputError(f"{quote(text)} is not between 0% and 100%. Write it like 90%.")
    return number


def length(text: str, timeline: Timeline | None) -> float:
    """A number of the history's units, from "12", "week 12" or "3 months"."""
    if not (match := _UNIT.fullmatch(text)) or (match[1] and match[3]):
        return amount(text)
    if timeline is None or timeline.unit is None:
        raise InputError(f"The history's unit is not known yet. Give {quote(text)} as a number.")
    return amount(match[1] or match[3]) * timeline.length(match[2])


def day(text: str) -> dt.date:
    """A date, in any form that an export may have. One with a time of day keeps it."""
    # Dotted dates have the day first wherever they are in use.
    day_first = True if re.fullmatch(r"[\d. ]+", text) else None
    moments = map(dates.from_days, dates.readings(text, day_first))
    days = [moment if ":" in text else moment.date() for moment in moments]
    if not days:
        raise InputError(f"{quote(text)} is not a whole date. Write it like 31 Jul 2026.")
    if days[0].year not in _YEARS:
        raise InputError(f"{quote(text)} is in the year {days[0].year}. Correct the year.")
    if len(days) > 1:
        raise Unclear(text, {shown(one): shown(one) for one in days})
    return days[0]


def moment(text: str, timeline: Timeline | None) -> float | dt.date:
    """A date, or a time from the start of testing."""
    is_dated = bool(timeline and timeline.start)
    if timeline and is_dated and text.isdecimal() and int(text) in _YEARS:
        raise Unclear(text, {one: one for one in (f"31 Dec {text}", f"{text} {timeline.units}")})
    if dates.is_date(text):
        return day(text)
    try:
        return length(text, timeline)
    except Unclear:
        raise
    except InputError:
        if timeline and not is_dated:
            raise
        return day(text)


def shown(value: float | dt.date) -> str:
    if not isinstance(value, dt.date):
        return f"{value:,.12g}"
    return f"{value.day} {value:%b %Y}" + f" {value:%H:%M}" * isinstance(value, dt.datetime)

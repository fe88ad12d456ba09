"""The stretch of time that a list of bugs covers, and its division into periods."""

import datetime as dt
import math
import re
from collections.abc import Iterable

import numpy as np

from bayes_srgm.errors import DataError
from bayes_srgm.readers.columns import dates, periods, strays
from bayes_srgm.readers.options import LONGEST_PERIOD, Options
from bayes_srgm.readers.quoting import Log, clean
from bayes_srgm.readers.raw_table import Floats

_EXPORTED = re.compile(r"\b(?:generated|exported|as of)(?: at| on)?\W+(.+)", re.IGNORECASE)
# Fewer weeks than this are too few periods to fit a curve to.
_SHORT_HISTORY = 6 * 7


def bounds(options: Options) -> tuple[float, float]:
    """The beginning of `since` and the end of `until`, infinite where not given."""
    since, until = options.since, options.until
    whole_day = not isinstance(until, dt.datetime)
    return (
        -math.inf if since is None else _day("since", since),
        math.inf if until is None else _day("until", until) + whole_day,
    )


def export_end(found: Floats, events: list[Floats], margins: Iterable[str], log: Log) -> float:
    """The end of the last day of which the file knows. Quiet days up to it are evidence too."""
    stated = [_stated_day(text) for text in margins]
    days = np.concatenate([found, *events, stated])
    day = math.floor(max(found.max(), np.nanmax(days[~strays.out_of_reach(days, found)])))
    source = "the export's date" if day in np.floor(stated) else "the file's last date"
    log.notes.append(f"Observation ends on {dates.show(day)}, {source}. `until` sets another end.")
    return day + 1


def period(start: float, end: float, given: str | None, log: Log) -> str:
    """The period to count by."""
    period = given or ("day" if end - start < _SHORT_HISTORY else "week")
    edges = periods.edges(start, end, period)
    note = f"Each period is {'a ' * period.isalpha()}{period}."
    if periods.edges(start, end + 2 * LONGEST_PERIOD, period)[len(edges) - 1] > end + 1e-6:
        days = np.diff(edges, prepend=start)[-1]
        note += f" The last is partial: {days:.3g} {'day' if days == 1 else 'days'}."
    log.notes.append(note)
    return period


def _day(option: str, moment: float | dt.date) -> float:
    if not isinstance(moment, dt.date):
        raise DataError(
            f"`{option}` is {moment:g}, but the bugs have dates. Give one like 2026-03-27."
        )
    if strays.impossible(np.array(dates.to_days(moment))):
        raise DataError(f"`{option}` is {moment}. Give a day on which testing could have run.")
    return dates.to_days(moment)


def _stated_day(text: str) -> float:
    """The date in a line such as "Generated at Fri Mar 27 10:00:00 UTC 2026 by ...", or NaN."""
    match = _EXPORTED.search(clean(text[:500]))
    words = match[1].split()[:8] if match else []
    for length in range(len(words), 0, -1):
        if len(days := dates.readings(" ".join(words[:length]).rstrip(".,;"))) == 1:
            return days[0]
    return math.nan

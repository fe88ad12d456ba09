"""A product's earlier releases, and what escaped from each into the field."""

from dataclasses import dataclass

import numpy as np

from bayes_srgm.curves.base import Array
from bayes_srgm.data.faults import FaultData
from bayes_srgm.data.severities import MOST_CLASSES
from bayes_srgm.model.field_model import MOST


def on_the_axis(data: FaultData) -> list[FaultData]:
    """The latest earlier releases as plain counts, in the unit of time of `data`."""
    releases = []
    for release in data.earlier[-MOST:]:
        both = data.timeline.unit and release.timeline.unit
        scale = data.timeline.length(release.timeline.unit) if both else 1.0
        counts = release.grouped(1000)
        shipped = None if release.shipped is None else release.shipped * scale
        releases.append(
            FaultData.from_counts(
                counts.time * scale, counts.detected, name=release.name, shipped=shipped
            )
        )
    return releases


def found_by(data: FaultData, times: Array) -> Array:
    """The faults found by each time. Counts without their bugs' days are spread over the period."""
    if data.has_failure_times:
        return np.searchsorted(data.time, times, side="right")
    if data.bugs:
        order = np.argsort(data.bugs.found)
        places = np.searchsorted(data.bugs.found[order], times * (1 + 1e-9), side="right")
        return np.r_[0, data.bugs.count[order].cumsum()][places]
    return np.rint(np.interp(times, np.r_[0, data.time], np.r_[0, data.detected]))


def is_exact(data: FaultData, time: float) -> bool:
    """Whether `found_by` counts at this time, and does not estimate."""
    return bool(data.has_failure_times or data.bugs or np.isclose(np.r_[0, data.time], time).any())


@dataclass(frozen=True)
class Escapes:
    """A release's faults: `found` before it shipped, `open` that day, and `escaped` in `span`.

    Attributes:
        place: Where it is among the earlier releases.
        release: Its counts, on the axis of the later one.
    """

    place: int
    release: FaultData
    span: float
    found: int
    open: int | None
    escaped: int


def escapes(data: FaultData, span: float) -> list[Escapes]:
    """Of each earlier release that is out. One that shipped lately has had a shorter span."""
    found = []
    for place, release in enumerate(on_the_axis(data), max(len(data.earlier) - MOST, 0)):
        if release.shipped is None or release.shipped >= release.end:
            continue
        own, seen = data.earlier[place], min(span, release.end - release.shipped)
        day, end = np.array([release.shipped, release.shipped + seen]) * own.end / release.end
        before, after = map(int, found_by(own, np.array([day, end])))
        found.append(Escapes(place, release, seen, before, _open_on(own, day), after - before))
    return found


def last_escapes(data: FaultData, span: float) -> list[int]:
    """Of the last three releases whose `span` in the field is over."""
    return [one.escaped for one in escapes(data, span) if one.span >= span * (1 - 1e-9)][-3:]


def usual_escapes(data: FaultData | None, span: float) -> float | None:
    """The median of the `last_escapes`, if there are any."""
    return float(np.median(last)) if data and (last := last_escapes(data, span)) else None


def _open_on(data: FaultData, time: float) -> int | None:
    if data.corrected is None:
        return None
    if data.bugs:
        return int(data.bugs.known_at(time * (1 + 1e-9)).still_open(MOST_CLASSES).sum())
    return round(np.interp(time, np.r_[0, data.time], np.r_[0, data.detected - data.corrected]))


def usual_span(data: FaultData) -> float:
    """The time in the field that reports speak of: 26 weeks, or else as long as the history."""
    timeline = data.timeline
    return 26 * timeline.length("week") if timeline.start or timeline.is_of_days else data.end

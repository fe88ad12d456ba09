"""A product's earlier releases, and what escaped from each into the field."""

from dataclasses import dataclass

import numpy as np

from bayes_srgm.data.faults import FaultData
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


def found_by(data: FaultData, time: float) -> float:
    """Faults are taken to come evenly within a period."""
    return float(np.interp(time, np.r_[0, data.time], np.r_[0, data.detected]))


@dataclass(frozen=True)
class Escapes:
    """The faults that a release found before it shipped, and in the `span` after that."""

    release: FaultData
    shipped: float
    span: float

    @property
    def found(self) -> float:
        return found_by(self.release, self.shipped)

    @property
    def escaped(self) -> float:
        return found_by(self.release, self.shipped + self.span) - self.found


def escapes(data: FaultData, span: float) -> list[Escapes]:
    """Of each earlier release that is out. One that shipped lately has had a shorter span."""
    return [
        Escapes(release, release.shipped, min(span, release.end - release.shipped))
        for release in on_the_axis(data)
        if release.shipped is not None and release.shipped < release.end
    ]


def usual_span(data: FaultData) -> float:
    """The time in the field that reports speak of: 26 weeks, or else as long as the history."""
    return 26 * data.timeline.length("week") if data.timeline.start or _is_long(data) else data.end


def _is_long(data: FaultData) -> bool:
    """Seconds, minutes and hours are mostly those of a program's runs, and not of the calendar."""
    return data.timeline.unit in ("day", "week", "month", "year")

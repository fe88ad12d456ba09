"""What the ship days of a product's earlier releases teach `auto` about its field.

Two things carry over from a release: how many faults its field brought, and how far that was from
what `auto` would have forecast on its ship day. The weights were tuned on real releases.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bayes_srgm.curves.base import Array
from bayes_srgm.data.faults import FaultData
from bayes_srgm.fitting.earlier import RECENCY, roughly
from bayes_srgm.forecast import record
from bayes_srgm.forecast.checks import Check
from bayes_srgm.forecast.field import Field
from bayes_srgm.forecast.process import Process
from bayes_srgm.forecast.ranges import points
from bayes_srgm.forecast.record import Escapes
from bayes_srgm.model import outlook
from bayes_srgm.model.specification import Specification
from bayes_srgm.streams import Stream

NAME = "field"
# In lengths of this release's testing. A later fault says little of the first months.
_LONGEST = 4.0
# How far a long record moves the forecast by each of the two, and the share of the doubt that it
# removes. A record of `_HALF` releases does half of that.
_BY_SIZE, _BY_MISS, _NARROWING, _HALF = 0.55, 0.4, 0.25, 0.5
_FEWEST_FAULTS, _FEWEST_PERIODS = 10, 5


class Lesson(NamedTuple):
    """One release. Each figure is the logarithm of what its field brought over a forecast."""

    weight: float
    size: float
    """Over the forecast for this release."""
    miss: float | None
    """Over its own forecast, if it was tested enough to have one."""


def informed(
    specification: Specification, process: Process, rng: np.random.Generator
) -> Specification:
    """`specification` with the field's shifts. `process` holds its draws without them."""
    shifts = np.array(specification.settings["shifts"])
    places = [outlook.SHIFTS.index(name) for name in ("log_field", "field_narrowing")]
    shifts[places] = moves(lessons(process, rng))
    return replace(specification, settings={**specification.settings, "shifts": shifts})


def teach(specification: Specification, data: FaultData) -> bool:
    """Whether there is a record, and a share of the field's that it may move."""
    return "field_score" in specification.priors and bool(record.escapes(data, data.end))


def lessons(process: Process, rng: np.random.Generator) -> list[Lesson]:
    assert process.data is not None
    longest = _LONGEST * process.now
    past = record.escapes(process.data, longest)[::-1]
    # They had been tested to the end. A release early in its testing is not yet like them.
    like_them = max(process.now, float(np.median([one.shipped for one in past])))
    found = []
    for place, one in enumerate(past):
        came, (so_far, whole) = one.escaped + 1, _usual(process, like_them, [one.span, longest]) + 1
        weight = RECENCY**place * so_far / whole
        found.append(Lesson(weight, np.log(came / so_far), _miss(one, rng)))
    return found


def moves(taught: Sequence[Lesson]) -> tuple[float, float]:
    """The shift of the field's logarithm, and the share of its spread that goes."""
    weight = sum(one.weight for one in taught)
    size = sum(one.weight * one.size for one in taught) / (_HALF + weight)
    tested = [(one.weight, one.miss) for one in taught if one.miss is not None]
    miss = sum(w * miss for w, miss in tested) / (_HALF + sum(w for w, _ in tested))
    return _BY_SIZE * size + _BY_MISS * miss, _NARROWING * weight / (_HALF + weight)


def finding(before: Process, after: Process, seed: int) -> Check:
    """How far the record moved the forecast."""
    data = after.data
    assert data is not None
    span, now = record.usual_span(data), np.full((1, 1), data.end)
    was, is_now = (
        points(one.count_draws(Field(one, now).faults(now + span), Stream.FIELD.rng(seed)))
        for one in (before, after)
    )
    count = len(record.escapes(data, span))
    message = (
        f"The faults that escaped from {count} earlier release{'s' * (count > 1)} changed the "
        f"forecast for the field. For the first {data.timeline.span(span)} after a release now, "
        f"it moved from about {was['q50']:,} faults ({was['q05']:,} to {was['q95']:,}) to "
        f"{is_now['q50']:,} ({is_now['q05']:,} to {is_now['q95']:,})."
    )
    return Check(NAME, (is_now["q50"] + 1) / (was["q50"] + 1), True, message)


def _usual(process: Process, release: float, spans: Sequence[float]) -> Array:
    """The median of the mean faults in each span after a release."""
    times = np.full((1, 1), release)
    return np.median(Field(process, times).faults(times + np.array([spans])), axis=0)


def _miss(one: Escapes, rng: np.random.Generator) -> float | None:
    if one.found < _FEWEST_FAULTS or (one.release.time <= one.shipped).sum() < _FEWEST_PERIODS:
        return None
    tested = replace(one.release.until(one.shipped), shipped=None)
    forecast = _usual(roughly(tested, rng), tested.end, [one.span])[0]
    return float(np.log((one.escaped + 1) / (forecast + 1)))

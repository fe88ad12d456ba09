"""What the ship days of a product's earlier releases teach `auto` about its field."""

from dataclasses import replace

import numpy as np

from bayes_srgm.curves.base import Array
from bayes_srgm.data.faults import FaultData
from bayes_srgm.forecast import record
from bayes_srgm.forecast.checks import Check
from bayes_srgm.forecast.field import Field
from bayes_srgm.forecast.process import Process
from bayes_srgm.forecast.ranges import points
from bayes_srgm.model import field_model, learned
from bayes_srgm.model.catalogue import AUTO
from bayes_srgm.model.likelihood import idle_time
from bayes_srgm.model.parts import Parts
from bayes_srgm.model.specification import Specification
from bayes_srgm.streams import Stream
from bayes_srgm.text import rounding

NAME = "field"
_DRAWS = 4000


def teach(specification: Specification, data: FaultData) -> bool:
    """Whether there is a record, and a law of the field that it may move."""
    has_law = any(specification.settings.get(name, 0) > 0 for name in ("own_field", "plain"))
    return has_law and bool(record.escapes(data, data.end))


def informed(specification: Specification, data: FaultData) -> Specification:
    """`specification` with the law of the field that follows from the product's record."""
    if not teach(specification, data):
        return specification
    field = np.array(_law(data, specification.model))
    return replace(specification, settings={**specification.settings, "field": field})


def _law(data: FaultData, parts: Parts) -> field_model.Law:
    worked, out = parts.as_worked(data), [one.release for one in record.escapes(data, data.end)]
    return learned.field_law(worked, idle_time(worked, parts), out)


def finding(before: Process, after: Process, seed: int) -> Check:
    """How far the record moved the forecast."""
    data = after.data
    assert data is not None
    span, now = record.usual_span(data), np.full((1, 1), data.end)
    was, is_now = (
        points(one.count_draws(Field(one, now).faults(now + span), Stream.FIELD.rng(seed)))
        for one in (before, after)
    )
    old, new = (
        f"about {rounding.count(one['q50'])} ({one['q05']:,} to {one['q95']:,})"
        for one in (was, is_now)
    )
    count, length = len(record.escapes(data, span)), data.timeline.span(span)
    when = f"first {length} after a release now" if data.shipped is None else f"next {length}"
    message = (
        f"The faults that escaped from {count} earlier release{'s' * (count > 1)} bear on the "
        f"forecast for the field. For the {when}, it is {new}"
    ) + ("." if was["q50"] == is_now["q50"] else f". Without them it would be {old}.")
    return Check(NAME, (is_now["q50"] + 1) / (was["q50"] + 1), True, message)


def on_ship_day(release: FaultData, span: float, seed: int) -> Array | None:
    """Draws of the faults of a release's first `span` in the field, from what was known that day.

    It needs no sampler. A release with no ship day, or no fault before it, has no such forecast.
    """
    day = release.shipped
    if day is None or not release.total or day < release.time[0]:
        return None
    if not (then := replace(release.until(day), shipped=None)).total:
        return None
    rng = Stream.FIELD.rng(seed)
    drawn = _law(then, AUTO).placed(np, *rng.standard_normal((3, _DRAWS)))
    bursts = field_model.noise(then.total) - 1
    return rng.poisson(rng.gamma(np.exp(drawn.log_faults(np, span)) / bursts, bursts))


def forecasts(data: FaultData, span: float, seed: int) -> list[Array | None]:
    """`on_ship_day` for each of the earlier releases, given only the releases before it."""

    def forecast(place: int, release: FaultData) -> Array | None:
        both = data.timeline.unit and release.timeline.unit
        own_span = span * release.timeline.length(data.timeline.unit) if both else span
        return on_ship_day(replace(release, earlier=data.earlier[:place]), own_span, seed)

    return [forecast(*each) for each in enumerate(data.earlier)]

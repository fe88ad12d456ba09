"""How use in the field goes on after a release.

Costs, reliability, requirements, the rule and the break-even all learn of the field from here.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bayes_srgm.curves.base import FOREVER, TINY, Array, Curve
from bayes_srgm.data.timeline import Moment
from bayes_srgm.errors import InputError, number
from bayes_srgm.forecast.by_member import OfEachMember
from bayes_srgm.forecast.process import MOST_FAULTS, Process
from bayes_srgm.model.field_model import Law, reach
from bayes_srgm.model.outlook import field_law


@dataclass(frozen=True, eq=False)
class Field(OfEachMember):
    """The field after a release at each of `times`. Arrays have the shape (draw or 1, time).

    Under `auto` it has a law of its own. Each fault left has the chance `field_share` to show there
    some day, and so do all the `field_beyond`, which testing cannot reach.

    Otherwise, and with a `usage`, it goes on as testing would have with no plan. A stated
    `field_share` multiplies its faults, and `field_pace` its speed. It takes no days off.

    Attributes:
        process: The testing up to the release, with its plan.
        usage: The `field_usage` of the prices.
        unit: The length of the unit of time that `usage` is in.
    """

    process: Process
    times: Array
    usage: Array | None = None
    unit: float = 1.0

    @cached_property
    def exposure(self) -> Array:
        """At the release."""
        return self.process.clock.exposure(self.times)

    @cached_property
    def curve(self) -> Curve:
        """The detection curve at the release."""
        return self.process.curve(self.exposure)

    @property
    def intensity(self) -> Array:
        """Failures per unit of time, just after the release."""
        if self.law:
            return self.faults_ever() * self._rate / self.law.span
        pace = self._pace
        if pace is None:
            pace = self.process.unplanned.clock.pace(self.times) * self._learned("field_pace")
        return self.curve.rate * pace * self._learned("field_share")

    def faults(self, until: Array) -> Array:
        """Mean faults that come to light from the release to the time `until`."""
        if self.law:
            return self.faults_ever() * self._shown(until)
        return self.process.rise(self.curve, self._curve_at(until)) * self._learned("field_share")

    def faults_ever(self) -> Array:
        """`faults` with no end, for a curve that levels off."""
        return self.curve.left * self._learned("field_share") + self.beyond

    @property
    def beyond(self) -> Array:
        """Mean faults that the field will bring however long testing goes on."""
        return self.process.values["field_beyond"] if self.law else 0.0

    def chance_to_show(self, until: Array) -> Array:
        """Of a fault that is open at the release. It is no more than if nobody had found it."""
        if self.law:
            return self._learned("field_share") * self._shown(until)
        # The papers charge for every open fault, and so do fits that are older than the law.
        if "field_beyond" not in self.process.values:
            return 1.0
        pace = self._learned("field_pace")
        if self._pace is not None:
            pace = self._pace / np.maximum(self.process.unplanned.clock.pace(self.times), TINY)
        return np.minimum(self._learned("field_share") * np.minimum(pace, 1), 1)

    def unreached(self, until: Array) -> Array:
        """Mean faults that the field has not found by `until` either."""
        if self.law:
            return self.faults_ever() * (1 - self._shown(until))
        return np.minimum(self._curve_at(until).left, MOST_FAULTS)

    def faults_if_tested(self, until: Array) -> Array:
        """`faults`, if testing went on in the field's place. Testing reliability counts these."""
        return self.process.rise(self.curve, self._as_unplanned(until))

    @cached_property
    def law(self) -> Law | None:
        """None where the field is more testing."""
        values = self.process.values
        is_own = self.usage is None and np.any(values.get("own_field", 0))
        return field_law(values) if is_own else None

    @cached_property
    def _rate(self) -> Array:
        """The share of the field's faults that show per span of its law, at first."""
        values = self.process.values
        return values["field_pace"] * values["r"] * values["span"]

    def _shown(self, until: Array) -> Array:
        """The share of the field's faults that have shown by then."""
        assert self.law
        spans = np.clip(until - self.times, 0, FOREVER) / self.law.span
        return -np.expm1(-self._rate * reach(self.law.late_rise, spans))

    @cached_property
    def _pace(self) -> Array | None:
        """Exposure per unit of the data's time."""
        if self.usage is None or not self.process.parts.effort:
            return self.usage
        return self.process.clock.pace_at(self.usage / self.unit)

    def _learned(self, name: str) -> Array:
        return self.process.values.get(name, 1.0) if self.usage is None else 1.0

    def _curve_at(self, until: Array) -> Curve:
        if self._pace is None:
            return self._as_unplanned(until, self._learned("field_pace"))
        used = self._pace * np.clip(until - self.times, 0, FOREVER)
        return self.process.curve(self.exposure + used)

    def _as_unplanned(self, until: Array, pace: Array = 1.0) -> Curve:
        clock = self.process.unplanned.clock
        if not (self.process.plan or clock.working) and np.all(pace == 1):
            return self.process.at(until)
        more = clock.exposure_in_use(self.times, np.atleast_2d(until))
        return self.process.curve(self.exposure + pace * more)


def after_a_release(
    process: Process, release: Moment | None, within: float, rng: np.random.Generator
) -> Array:
    """See `Fit.field_faults`."""
    timeline = process.timeline
    time = process.now if release is None else timeline.time(release, "release")
    if time < process.now * (1 - 1e-12):
        raise InputError(
            f"A release at {timeline.label(time)} is in the past. Choose a time from "
            f"{timeline.label(process.now)} on, or give the ship day with shipped."
        )
    times = np.full((1, 1), max(time, process.now))
    mean = Field(process, times).faults(times + number("within", within, zero=False))
    return process.count_draws(mean, rng)

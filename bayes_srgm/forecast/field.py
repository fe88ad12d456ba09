"""How use in the field goes on after a release.

Costs, reliability, requirements, the rule and the break-even all learn of the field from here.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bayes_srgm.curves.base import FOREVER, Array, Curve
from bayes_srgm.forecast.process import MOST_FAULTS, Process


@dataclass(frozen=True, eq=False)
class Field:
    """The field after a release at each of `times`. Arrays have the shape (draw or 1, time).

    Without a `usage`, it goes on as testing would have with no plan. Under `auto` it then runs
    `field_pace` times as fast, and brings `field_share` faults for each that testing would find.
    It takes no days off.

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
        pace = self._pace
        if pace is None:
            pace = self.process.unplanned.clock.pace(self.times) * self._learned("field_pace")
        return self.curve.rate * pace * self._learned("field_share")

    def faults(self, until: Array) -> Array:
        """Mean faults that come to light from the release to the time `until`."""
        return self.process.rise(self.curve, self._curve_at(until)) * self._learned("field_share")

    def faults_ever(self) -> Array:
        """`faults` with no end, for a curve that levels off."""
        return self.curve.left * self._learned("field_share")

    def unreached(self, until: Array) -> Array:
        """Mean faults that the field has not found by `until` either."""
        return np.minimum(self._curve_at(until).left, MOST_FAULTS)

    def faults_if_tested(self, until: Array) -> Array:
        """`faults`, if testing went on in the field's place. Testing reliability counts these."""
        return self.process.rise(self.curve, self._as_unplanned(until))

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

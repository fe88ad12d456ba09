"""From calendar time to effort and exposure: recorded, on a curve, or as planned."""

import itertools
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bayes_srgm.curves.base import FOREVER, NUMPY, Array, Values
from bayes_srgm.data.faults import FaultData
from bayes_srgm.data.timeline import Moment, Timeline
from bayes_srgm.errors import InputError, number
from bayes_srgm.model.likelihood import elastic_exposure, observations
from bayes_srgm.model.parts import Parts

type Plan = float | Mapping[Moment, float]
"""Effort per unit of time: one rate from now on, or the rate from each of several times on."""

type Schedule = tuple[tuple[float, float], ...]


def schedule(plan: Plan | None, parts: Parts, data: FaultData | None) -> Schedule:
    """A plan as checked (time, rate) pairs in order of time."""
    if plan is None:
        return ()
    require_effort("An effort plan", parts, data)
    timeline, now = (data.timeline, data.end) if data else (Timeline(), 0.0)
    changes = plan.items() if isinstance(plan, Mapping) else [(now, plan)]
    pairs = sorted(
        (timeline.time(moment, "A time in the plan"), number("Planned effort", rate))
        for moment, rate in changes
    )
    if pairs and pairs[-1][0] >= FOREVER:
        raise InputError("The plan changes effort at an infinite time. Give a time or a date.")
    if pairs and pairs[0][0] < now:
        raise InputError(
            f"The plan changes effort at {timeline.label(pairs[0][0])}, which is past. "
            f"Start it at {timeline.label(now)} or later."
        )
    return tuple(pairs)


def require_effort(what: str, parts: Parts, data: FaultData | None) -> None:
    """Refuse a rate of effort where the model has no way to turn it into faults."""
    if parts.effort is None and data is not None and data.effort is not None:
        raise InputError(
            f"{what} needs a model that uses the data's effort, and this one ignores it. "
            'Use auto or huang-lyu, or fit with effort="recorded".'
        )


def recent_effort_rate(data: FaultData) -> float:
    """Effort per unit of time over the history's last quarter, or all of it if that is idle."""
    assert data.effort is not None
    earlier = np.interp(0.75 * data.end, np.r_[0, data.time], np.r_[0, data.effort])
    return float((data.effort[-1] - earlier) / (0.25 * data.end) or data.effort[-1] / data.end)


@dataclass(frozen=True)
class Clock:
    """Each draw's exposure over time. With no effort in the model, exposure is time."""

    parts: Parts
    values: Values
    data: FaultData | None
    plan: Schedule = ()

    @property
    def runs_out(self) -> bool:
        """Whether testing comes to a stop by itself."""
        if self.plan:
            return self.plan[-1][1] == 0
        return bool(self.parts.effort_row and self.parts.effort_row.runs_out)

    def exposure(self, t: Array) -> Array:
        """The argument x of the detection curve."""
        return self._with_plan(t, self._unplanned, self.pace_at)

    def pace(self, t: Array) -> Array:
        """Exposure per unit of time."""
        rate = self._unplanned(np.minimum(t, FOREVER))[1]
        for start, planned in self.plan:
            rate = np.where(t >= start, self.pace_at(planned), rate)
        return rate

    def pace_at(self, rate: float) -> Array:
        """Exposure per unit of time at this much effort per unit of time."""
        if not self.parts.elastic:
            return rate
        assert self.data is not None and self.data.effort is not None
        workload = rate * self.data.end / self.data.effort[-1]
        return self._elastic_past[2] * workload ** self.values["elasticity"]

    def effort(self, t: Array) -> Array:
        """The effort to pay for: what was recorded up to now, and the model's after that."""
        data = self.data
        if data is None or data.effort is None:
            return self.exposure(t)
        if self.parts.effort is None:
            return self._recorded(t)[0]
        if self.parts.elastic:
            return self._with_plan(t, self._recorded, float)
        later = self.exposure(np.maximum(t, data.end)) - self.exposure(np.full((1, 1), data.end))
        return self._recorded(np.minimum(t, data.end))[0] + later

    def _with_plan(
        self,
        t: Array,
        unplanned: Callable[[Array], tuple[Array, Array]],
        pace_at: Callable[[float], Array],
    ) -> Array:
        t = np.minimum(t, FOREVER)
        if not self.plan:
            return unplanned(t)[0]
        pieces = itertools.pairwise((*self.plan, (FOREVER, 0.0)))
        planned = sum(
            pace_at(rate) * np.clip(t - start, 0, end - start) for (start, rate), (end, _) in pieces
        )
        return unplanned(np.minimum(t, self.plan[0][0]))[0] + planned

    def _unplanned(self, t: Array) -> tuple[Array, Array]:
        if self.parts.elastic:
            return self._elastic(t)
        if self.parts.effort is None:
            return t, np.ones_like(t)
        if self.parts.effort == "recorded":
            return self._recorded(t)
        curve = self.parts.spent(NUMPY, t, self.values)
        return curve.found, curve.rate

    def _recorded(self, t: Array) -> tuple[Array, Array]:
        assert self.data is not None and self.data.effort is not None
        time, effort = np.r_[0, self.data.time], np.r_[0, self.data.effort]
        rates = np.r_[np.diff(effort) / np.diff(time), recent_effort_rate(self.data)]
        period = np.searchsorted(time, t, side="right") - 1
        return effort[period] + rates[period] * (t - time[period]), rates[period]

    def _elastic(self, t: Array) -> tuple[Array, Array]:
        assert self.data is not None
        time, exposure, _ = self._elastic_past
        paces = np.c_[
            np.diff(exposure) / np.diff(time), self.pace_at(recent_effort_rate(self.data))
        ]
        period = np.searchsorted(time, t, side="right") - 1
        pace = NUMPY.pick(paces, period)
        return NUMPY.pick(exposure, period) + pace * (t - time[period]), pace

    @cached_property
    def _elastic_past(self) -> tuple[Array, Array, Array]:
        """The edges of the fitted periods, and `elastic_exposure` for them."""
        assert self.data is not None
        seen = observations(self.data, self.parts)
        return seen["edges"], *elastic_exposure(NUMPY, seen, self.values["elasticity"])

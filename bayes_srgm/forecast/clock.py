"""From calendar time to effort and exposure: recorded, on a curve, or as planned."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from bayes_srgm.curves.base import FOREVER, NUMPY, Array, Values
from bayes_srgm.data.faults import FaultData
from bayes_srgm.data.working_time import WorkingTime
from bayes_srgm.forecast.plan import Schedule, recent_levels
from bayes_srgm.model import covariates
from bayes_srgm.model.likelihood import as_fitted, elastic_exposure, observations
from bayes_srgm.model.parts import Parts


def recent_effort_rate(data: FaultData) -> float:
    """Effort per unit of time over the history's last quarter, or all of it if that is idle."""
    assert data.effort is not None
    earlier = np.interp(0.75 * data.end, np.r_[0, data.time], np.r_[0, data.effort])
    return float((data.effort[-1] - earlier) / (0.25 * data.end) or data.effort[-1] / data.end)


@dataclass(frozen=True)
class Clock:
    """Each draw's exposure over time. With no effort in the model, exposure is time.

    Where the model keeps to a calendar, that is working time: each time is put on that axis, and
    handed to the clock of the history without its idle days.
    """

    parts: Parts
    values: Values
    data: FaultData | None
    plan: Schedule = Schedule()  # noqa: RUF009 (frozen)

    @property
    def runs_out(self) -> bool:
        """Whether testing comes to a stop by itself."""
        if self.plan.effort:
            return self.plan.effort[-1][1] == 0
        return bool(self.parts.effort_row and self.parts.effort_row.runs_out)

    def exposure(self, t: Array) -> Array:
        """The argument x of the detection curve."""
        if self.working:
            return self._steady.exposure(self.working(t))
        plain = self.plain_exposure(t)
        if not self.parts.covariates:
            return plain
        times, at_times, exposure, speeds = self._activities
        piece = np.searchsorted(times, t, side="right") - 1
        since = plain - NUMPY.pick(at_times, piece)
        return NUMPY.pick(exposure, piece) + NUMPY.pick(speeds, piece) * since

    def exposure_in_use(self, start: Array, until: Array) -> Array:
        """The exposure between two times, if it went on at its mean pace with no days off."""
        if not self.working:
            return self.exposure(until) - self.exposure(start)
        worked = self.working(start)
        return self._steady.exposure_in_use(worked, np.maximum(worked + (until - start), 0))

    @cached_property
    def working(self) -> WorkingTime | None:
        """None where every day counts as testing."""
        return self.parts.working_time(self.data)

    @property
    def curve_values(self) -> Values:
        """`values` as the detection curve takes them, with the exposure at each of its times."""
        dated = self.parts.detection_row.dated
        return {**self.values, **{name: self.exposure(self.values[name]) for name in dated}}

    def pace(self, t: Array) -> Array:
        """Exposure per unit of time, as a mean over a week without holidays."""
        if self.working:
            return self._steady.pace(self.working(t))
        rate = self._unplanned(np.minimum(t, FOREVER))[1]
        for start, planned in self.plan.effort:
            rate = np.where(t >= start, self.pace_at(planned), rate)
        if not self.parts.covariates:
            return rate
        times, _, _, speeds = self._activities
        return rate * NUMPY.pick(speeds, np.searchsorted(times, t, side="right") - 1)

    def pace_at(self, rate: float) -> Array:
        """Exposure per unit of time at this much effort per unit of time."""
        if not self.parts.elastic:
            return rate
        if self.working:
            return self._steady.pace_at(rate)
        assert self.data is not None and self.data.effort is not None
        workload = rate * self.data.end / self.data.effort[-1]
        return self._elastic_past[2] * workload ** self.values["elasticity"]

    def effort(self, t: Array) -> Array:
        """The effort to pay for: what was recorded up to now, and the model's after that."""
        if self.working:
            return self._steady.effort(self.working(t))
        data = self.data
        if data is None or data.effort is None:
            return self.plain_exposure(t)
        if self.parts.effort is None:
            return self._recorded(t)[0]
        if self.parts.elastic:
            return self._with_plan(t, self._recorded, float)
        later = self.plain_exposure(np.maximum(t, data.end))
        later = later - self.plain_exposure(np.full((1, 1), data.end))
        return self._recorded(np.minimum(t, data.end))[0] + later

    def plain_exposure(self, t: Array) -> Array:
        """The exposure as it would be with no covariates."""
        if self.working:
            return self._steady.plain_exposure(self.working(t))
        return self._with_plan(t, self._unplanned, self.pace_at)

    @cached_property
    def _steady(self) -> "Clock":
        """The same clock, for working time."""
        assert self.data is not None and self.working is not None
        plan = Schedule(
            tuple((float(self.working(t)), rate) for t, rate in self.plan.effort),
            tuple((float(self.working(t)), levels) for t, levels in self.plan.activities),
        )
        return Clock(self.parts, self.values, self.parts.as_worked(self.data), plan)

    @cached_property
    def _activities(self) -> tuple[Array, Array, Array, Array]:
        """When the covariates change, the plain and the real exposure then, and its new speed."""
        names, data = self.parts.covariates, self.data
        past = as_fitted(data, self.parts) if data else None
        times = [0.0, *past.time] if past else [0.0]
        ahead = [recent_levels(data) if data else dict.fromkeys(names, 0.0)]
        for time, levels in self.plan.activities:
            times.append(time)
            ahead.append({**ahead[-1], **levels})
        plain, later = self.plain_exposure(np.array([times])), pd.DataFrame(ahead)
        if past is None:
            effects = (self.values[covariates.effect_name(n)] * later[n].to_numpy() for n in names)
            speeds = np.exp(sum(effects))
        else:
            seen = {key: z[None] for key, z in covariates.observed(past, names).items()}
            levels = {
                k: np.r_[seen[k][0], later[n]][None] for k, n in zip(seen, names, strict=True)
            }
            so_far = plain[:, : len(past.time) + 1]
            speeds = covariates.speeds(NUMPY, names, self.values, seen, so_far, levels)
        exposure = np.pad(np.cumsum(np.diff(plain) * speeds[:, :-1], axis=1), ((0, 0), (1, 0)))
        return np.array(times), plain, exposure, speeds

    def _with_plan(
        self,
        t: Array,
        unplanned: Callable[[Array], tuple[Array, Array]],
        pace_at: Callable[[float], Array],
    ) -> Array:
        t = np.minimum(t, FOREVER)
        if not (changes := self.plan.effort):
            return unplanned(t)[0]
        pieces = itertools.pairwise((*changes, (FOREVER, 0.0)))
        planned = sum(
            pace_at(rate) * np.clip(t - start, 0, end - start) for (start, rate), (end, _) in pieces
        )
        return unplanned(np.minimum(t, changes[0][0]))[0] + planned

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
        time, exposure, _ = self._elastic_past
        if np.all(t >= time[-1]):
            pace = self._elastic_paces[:, -1:]
            later = exposure[:, -1:] + pace * (t - time[-1])
            return later, np.broadcast_to(pace, later.shape)
        period = np.searchsorted(time, t, side="right") - 1
        pace = NUMPY.pick(self._elastic_paces, period)
        return NUMPY.pick(exposure, period) + pace * (t - time[period]), pace

    @cached_property
    def _elastic_paces(self) -> Array:
        """In each fitted period, and after the last."""
        assert self.data is not None
        time, exposure, _ = self._elastic_past
        return np.c_[np.diff(exposure) / np.diff(time), self.pace_at(recent_effort_rate(self.data))]

    @cached_property
    def _elastic_past(self) -> tuple[Array, Array, Array]:
        """The edges of the fitted periods, and `elastic_exposure` for them."""
        assert self.data is not None
        seen = observations(self.data, self.parts)
        return seen["edges"], *elastic_exposure(NUMPY, seen, self.values["elasticity"])

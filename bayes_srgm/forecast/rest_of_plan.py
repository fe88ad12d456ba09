"""What the test cases or hours that a plan has left will find, and when they run out."""

import math
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from bayes_srgm.data.faults import FaultData
from bayes_srgm.data.timeline import Timeline
from bayes_srgm.errors import InputError, number
from bayes_srgm.forecast.clock import recent_effort_rate
from bayes_srgm.forecast.plan import Plan, Schedule, require_effort, schedule
from bayes_srgm.forecast.process import Process
from bayes_srgm.forecast.ranges import points
from bayes_srgm.model.parts import Parts
from bayes_srgm.streams import Stream
from bayes_srgm.text import rounding


@dataclass(frozen=True, repr=False)
class RestOfPlan:
    """What `Fit.rest_of_plan` returns.

    Attributes:
        effort_left: What the plan has left, in the unit of the history's effort.
        end: The time at which that is used up.
        faults: The 5%, 50% and 95% points of the faults that it finds.
        recent_pace: The effort per unit of time of late, or None where a plan sets the pace.
        timeline: The axis of `end`.
    """

    effort_left: float
    end: float
    faults: dict[str, int]
    recent_pace: float | None
    timeline: Timeline

    @classmethod
    def of(cls, process: Process, effort_left: float, plan: Plan | None, seed: int) -> Self:
        paced, end = paced_to_the_end(effort_left, plan, process.parts, process.data)
        process = replace(process, plan=paced)
        mean = process.new_by(end)
        faults = points(process.count_draws(mean, Stream.FAULTS_TO_COME.rng(seed)))
        is_planned = bool(schedule(plan, process.parts, process.data).effort)
        pace = None if is_planned else paced.effort[0][1]
        return cls(float(effort_left), end, faults, pace, process.timeline)

    @property
    def sentences(self) -> list[str]:
        """For the terminal and the page."""
        timeline, (low, middle, high) = self.timeline, self.faults.values()
        pace = "the planned pace"
        if self.recent_pace is not None:
            rate = rounding.amount(self.recent_pace)
            pace = f"the recent pace of {rate} per {timeline.unit or 'unit of time'}"
        return [
            f"The rest of the plan, {self.effort_left:,.10g} more units of effort, should find "
            f"about {middle:,} fault{'s' * (middle != 1)} (90% range {low:,} to {high:,}).",
            f"At {pace}, the plan ends {'on' if timeline.date(self.end) else 'at'} "
            f"{timeline.label(self.end)}.",
        ]

    def to_dict(self) -> dict[str, Any]:
        """The figures as JSON types."""
        date = self.timeline.date(self.end)
        return {
            "effort_left": self.effort_left,
            "faults": dict(self.faults),
            "end": self.end,
            "end_date": date and date.isoformat(),
            "recent_pace": self.recent_pace,
        }

    def __repr__(self) -> str:
        return " ".join(self.sentences)


def paced_to_the_end(
    effort_left: float, plan: Plan | None, parts: Parts, data: FaultData | None
) -> tuple[Schedule, float]:
    """The plan with the recent pace wherever it sets none, and when `effort_left` is used up."""
    left = number("effort_left", effort_left)
    if data is None or data.effort is None or not data.effort[-1]:
        raise InputError(
            "effort_left needs the effort spent so far, and the history has none. Add a column of "
            "the test cases run or the hours tested in each period, or give a table of them by "
            "date with effort_file. Then give what is left in the same unit."
        )
    require_effort("effort_left", parts, data)
    paced = schedule(plan, parts, data)
    if not paced.effort or paced.effort[0][0] > data.end:
        recent = data.end, recent_effort_rate(parts.as_worked(data))
        paced = replace(paced, effort=(recent, *paced.effort))
    if not left:
        return paced, data.end
    working = parts.working_time(data)
    times, rates = np.array(paced.effort).T
    starts = working(times) if working else times
    for start, length, rate in zip(starts, np.diff(starts, append=math.inf), rates, strict=True):
        if rate and left <= rate * length * (1 + 1e-12):
            end = start + left / rate
            return paced, float(working.first_at(end) if working else end)
        left -= rate * length if rate else 0.0
    raise InputError(
        f"The plan stops testing with {rounding.amount(left)} of effort_left still to do. Give a "
        "plan whose last rate is above 0."
    )

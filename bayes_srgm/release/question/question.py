"""A release question, checked against a model and a history before anything is computed."""

import datetime as dt
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from functools import partial
from typing import Any, Literal

from bayes_srgm.data.faults import FaultData
from bayes_srgm.data.timeline import Moment, Timeline
from bayes_srgm.errors import InputError, number, plain, unknown
from bayes_srgm.forecast import severity
from bayes_srgm.forecast.clock import Clock
from bayes_srgm.forecast.plan import Plan, Schedule, require_effort, schedule
from bayes_srgm.model.parts import Parts
from bayes_srgm.release.question.cost import Cost, check_moment, price_keys
from bayes_srgm.release.question.requirements import (
    KINDS_BY_NAME,
    Budget,
    FaultsLeft,
    OpenFaults,
    Overrun,
    Requirement,
    is_quality,
)


@dataclass(frozen=True)
class Terms:
    """A question's times, on the data's axis. A release may fall from `first` to `last`."""

    first: float
    last: float
    life_end: float
    warranty: float
    deadline: float
    tools_from: float
    unit: float
    """The length of the unit of time that the prices are in."""
    plan: Schedule

    def release_at(self, moment: Moment, timeline: Timeline, now: float) -> float:
        """The time of a release that can be costed, whether or not it is allowed."""
        time, first = timeline.time(moment, "The release time"), max(now, self.tools_from)
        if not first * (1 - 1e-12) <= time <= self.life_end * (1 + 1e-12) or math.isinf(time):
            raise InputError(
                f"A release at {timeline.label(time)} is out of range. Choose a time from "
                f"{timeline.label(first)} to the end of the life cycle."
            )
        return min(max(time, first), self.life_end)


@dataclass(frozen=True)
class Question:
    """The arguments of `Fit.decide`."""

    cost: Cost
    requirements: tuple[Requirement, ...] = ()
    maximize: Literal["reliability"] | None = None
    minimize: Literal["cost", "time"] | None = None
    earliest: Moment | None = None
    latest: Moment | None = None
    step: float | None = None
    plan: Plan | None = None
    tolerance: float = 0.001

    def __post_init__(self) -> None:
        if not isinstance(self.cost, Cost):
            raise InputError(f"The first argument must be a srgm.Cost, not {self.cost!r}.")
        for requirement in self.requirements:
            if not isinstance(requirement, tuple(KINDS_BY_NAME.values())):
                raise InputError(
                    f"{requirement!r} is not a requirement. Give srgm.Reliability, "
                    "srgm.FaultsLeft, srgm.OpenFaults, srgm.Overrun or srgm.Budget, each as an "
                    "argument of its own."
                )
        if self.maximize not in (None, "reliability"):
            raise unknown("goal to maximize", self.maximize, ["reliability"])
        if self.minimize not in (None, "cost", "time"):
            raise unknown("goal to minimize", self.minimize, ["cost", "time"])
        if self.maximize and self.minimize:
            raise InputError("Give maximize or minimize, not both. Make the other a requirement.")
        if self.minimize == "time" and not self.requirements:
            raise InputError("The earliest release needs a requirement, such as a reliability.")
        if self.goal == "cost" and not self.cost.is_priced:
            raise InputError("Every price is 0. Give at least fix_in_field and a price of testing.")
        check_moment("earliest", self.earliest)
        check_moment("latest", self.latest, infinite=True)
        if self.step is not None:
            number("step", self.step, zero=False)
        if number("tolerance", self.tolerance) >= 1:
            raise InputError(
                f"tolerance is a share of the cost, such as 0.001, not {self.tolerance}."
            )

    @property
    def goal(self) -> str:
        """What is optimized: "cost", "time" or "reliability"."""
        return self.maximize or self.minimize or "cost"

    @property
    def ignores_the_field(self) -> bool:
        """Whether nothing at all speaks against releasing with every fault still in."""
        reliable = any(map(is_quality, self.requirements))
        return not (self.cost.fix_in_field or self.cost.failure_loss or self.maximize or reliable)

    def terms(self, parts: Parts, data: FaultData | None) -> Terms:
        """Place the question on a history, or say why it does not fit there."""
        timeline, now = (data.timeline, data.end) if data else (Timeline(), 0.0)
        cost, unit = self.cost, timeline.length(self.cost.unit)

        priced, end = partial(_priced, cost, timeline), life_end(cost, timeline, now)
        tools_from = priced("The start of the tooling", cost.tooling.start) if cost.tooling else 0.0
        earliest = 0.0 if self.earliest is None else timeline.time(self.earliest, "earliest")
        latest = math.inf if self.latest is None else timeline.time(self.latest, "latest")
        terms = Terms(
            *self._window(max(now, earliest, tools_from), min(latest, end), now, timeline),
            life_end=end,
            warranty=cost.warranty * unit,
            deadline=math.inf if cost.deadline is None else priced("deadline", cost.deadline),
            tools_from=tools_from,
            unit=unit,
            plan=schedule(self.plan, parts, data),
        )
        if cost.field_usage is not None:
            require_effort("field_usage", parts, data)
        self._check_bounded(terms, parts, data)
        self._check_classes(parts, data)
        return terms

    def _window(
        self, first: float, last: float, now: float | None, timeline: Timeline
    ) -> tuple[float, float]:
        if first > last:
            raise InputError(
                f"No release can come before {timeline.label(first)} (now, earliest or the start "
                f"of the tooling) or after {timeline.label(last)} (latest or the end of the life "
                "cycle). Move one of them."
            )
        if self.step is None:
            return first, last
        if first and not 1e-9 < self.step / first < 1e6:
            raise InputError(
                f"step={self.step:g} is out of all proportion to the {timeline.span(first)} of "
                "testing before the first release allowed. Give it in the data's unit of time."
            )
        # A team can always release now, also in the middle of a step.
        start = (
            max(math.ceil(first / self.step - 1e-9) * self.step, first) if first != now else first
        )
        if start > last:
            raise InputError(f"No multiple of step={self.step:g} lies from {first:g} to {last:g}.")
        if math.isfinite(last):
            last = min(math.floor(last / self.step + 1e-9) * self.step, last)
        return start, max(start, last)

    def _check_classes(self, parts: Parts, data: FaultData | None) -> None:
        for name in ("fix_in_test", "fix_in_field"):
            price_keys(name, getattr(self.cost, name), data)
        for wanted in self.requirements:
            if isinstance(wanted, FaultsLeft | OpenFaults) and wanted.classes:
                severity.places(wanted.classes, data)
            if isinstance(wanted, OpenFaults) and not parts.correction:
                remedy = 'Use auto, a peng model or correction="exponential".'
                if data and data.corrected is None:
                    remedy = "Give data that says when each fault was fixed."
                raise InputError(f"A limit on open faults needs a model of the fixes. {remedy}")

    def _check_bounded(self, terms: Terms, parts: Parts, data: FaultData | None) -> None:
        stops = Clock(parts, {}, data).runs_out and self.cost.field_usage is None
        counted = any(isinstance(r, FaultsLeft) and not r.within for r in self.requirements)
        endless = math.isinf(terms.life_end) and math.isinf(terms.warranty)
        if (
            endless
            and (self.cost.is_priced or counted)
            and not (parts.detection_row.levels_off or stops)
        ):
            raise InputError(
                f"The {parts.detection} curve never levels off, so an infinite life cycle has no "
                "finite cost. Give a life_cycle or a warranty."
            )
        budgeted = any(isinstance(requirement, Budget) for requirement in self.requirements)
        if self.maximize and math.isinf(terms.last) and not budgeted:
            raise InputError("Reliability grows without end. Give a Budget or a latest time.")


def life_end(cost: Cost, timeline: Timeline, now: float) -> float:
    """The end of the life cycle, on the data's axis."""
    end = _priced(cost, timeline, "life_cycle", cost.life_cycle)
    if end <= now:
        raise InputError(
            f"The life cycle ends at {timeline.label(end)}, but testing has already "
            f"reached {timeline.label(now)} ({timeline.span(now)}). It counts from the start "
            "of testing: give a longer one."
        )
    return end


def _priced(cost: Cost, timeline: Timeline, name: str, moment: Moment) -> float:
    """A moment of `cost`, whose numbers are in the prices' unit of time."""
    dated = isinstance(plain(moment), str | dt.date)
    return timeline.time(moment, name) * (1 if dated else timeline.length(cost.unit))


OPTIONS = tuple(item.name for item in fields(Question)[2:])
"""The keywords of `Fit.decide`."""


def asked(
    cost: Cost | None, requirements: Sequence[Requirement], options: Mapping[str, Any]
) -> Question | None:
    """The question of a caller for whom prices are optional."""
    for name in options:
        if name not in OPTIONS:
            raise unknown("option", name, OPTIONS)
    cost = Cost() if cost is None else cost
    if not isinstance(cost, Cost) or cost.is_priced:
        return Question(cost, tuple(requirements), **options)
    if any(isinstance(requirement, Overrun | Budget) for requirement in requirements):
        raise InputError("A limit on the cost needs prices too. Give at least fix_in_field.")
    if options and not (requirements or options.get("maximize")):
        raise InputError(
            "Dates and plans need prices or a requirement. Give fix_in_field or faults_left."
        )
    goal = {} if options.get("maximize") else {"minimize": "time"}
    return (
        Question(cost, tuple(requirements), **{**goal, **options})
        if requirements or options
        else None
    )

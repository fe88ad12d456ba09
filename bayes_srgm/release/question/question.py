"""A release question: the prices, the requirements, the goal and the dates allowed."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, Literal

from bayes_srgm.data.faults import FaultData
from bayes_srgm.data.timeline import Moment, Timeline
from bayes_srgm.errors import InputError, number, unknown
from bayes_srgm.forecast import severity
from bayes_srgm.forecast.clock import Clock
from bayes_srgm.forecast.plan import Plan, require_effort
from bayes_srgm.forecast.process import Process
from bayes_srgm.release.question.cost import Cost, check_moment, price_keys
from bayes_srgm.release.question.price_table import FIXES
from bayes_srgm.release.question.requirement import CostLimit, Quality, Requirement, is_quality
from bayes_srgm.release.question.requirements import KINDS_BY_NAME, Budget


@dataclass(frozen=True)
class Question:
    """The arguments of `Fit.decide`. Flags, a model file and Python all make this one object."""

    cost: Cost
    requirements: tuple[Requirement, ...] = ()
    maximize: Literal["reliability"] | None = None
    minimize: Literal["cost", "time"] | None = None
    earliest: Moment | None = None
    latest: Moment | None = None
    step: float | None = None
    plan: Plan | None = None
    tolerance: float = 0.001
    loss: Callable[[Any], Any] | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.cost, Cost):
            raise InputError(f"The first argument must be a srgm.Cost, not {self.cost!r}.")
        for requirement in self.requirements:
            if not isinstance(requirement, Quality | CostLimit):
                *others, last = (f"srgm.{kind.__name__}" for kind in KINDS_BY_NAME.values())
                raise InputError(
                    f"{requirement!r} is not a requirement. Give {', '.join(others)} or {last}, "
                    "each as an argument of its own."
                )
        if self.maximize not in (None, "reliability"):
            raise unknown("goal to maximize", self.maximize, ["reliability"])
        if self.minimize not in (None, "cost", "time"):
            raise unknown("goal to minimize", self.minimize, ["cost", "time"])
        if self.maximize and self.minimize:
            raise InputError(
                "Give maximize or minimize, not both. Make the second goal a requirement."
            )
        if self.loss is not None and not callable(self.loss):
            raise InputError(
                "loss must be a function of the costs, given in Python, such as "
                'lambda costs: costs.quantile(0.95, ("chain", "draw")).'
            )
        if self.loss and (self.maximize or self.minimize == "time"):
            raise InputError("Give one goal: a loss, maximize or minimize.")
        if self.minimize == "time" and not self.requirements:
            raise InputError("The earliest release needs a requirement, such as a reliability.")
        if self.goal in ("cost", "loss") and not self.cost.is_priced:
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
        """What is optimized: "cost", "loss", "time" or "reliability"."""
        return "loss" if self.loss else self.maximize or self.minimize or "cost"

    @property
    def qualities(self) -> list[Quality]:
        """The requirements of the software's state."""
        return [wanted for wanted in self.requirements if is_quality(wanted)]

    def unplaced(self, data: FaultData | None) -> int:
        """The open faults that name no release, in the classes that a limit on open faults names.

        Any of them may be this release's, so they keep the gate shut.
        """
        limits = [wanted.open_limit[0] for wanted in self.qualities if wanted.open_limit]
        if data is None or not limits:
            return 0
        if not all(limits):
            return int(data.open_unversioned.sum())
        places = {place for classes in limits for place in severity.places(classes, data)}
        return int(data.open_unversioned[sorted(places)].sum())

    @property
    def missing_price(self) -> str | None:
        """A price that the least cost turns on, and that was not given, not even as 0."""
        if self.goal not in ("cost", "loss"):
            return None
        if not (self.qualities or self.cost.states("fix_in_field", "failure_loss")):
            return "fix_in_field"
        return None if self.cost.states("per_time", "per_effort", "late_penalty") else "per_time"

    @property
    def ignores_the_field(self) -> bool:
        """Whether nothing at all speaks against releasing with every fault still in."""
        return not (
            self.cost.fix_in_field or self.cost.failure_loss or self.maximize or self.qualities
        )

    def window(
        self, first: float, last: float, now: float, timeline: Timeline
    ) -> tuple[float, float]:
        """The first and last release allowed, of those from `first` to `last`."""
        if self.earliest is not None:
            first = max(first, timeline.time(self.earliest, "earliest"))
        if self.latest is not None:
            last = min(last, timeline.time(self.latest, "latest"))
        if first > last:
            raise InputError(
                f"No release time is allowed: it cannot come before {timeline.label(first)} (now, "
                f"earliest or the start of the tooling), nor after {timeline.label(last)} (latest "
                "or the end of the life cycle). Move one of these two limits."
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
            raise InputError(
                f"No multiple of step={self.step:g} lies from {first:g} to {last:g}. Give a "
                "smaller step, or allow more dates."
            )
        if math.isfinite(last):
            last = min(math.floor(last / self.step + 1e-9) * self.step, last)
        return start, max(start, last)

    def check(self, process: Process, endless: bool, last: float) -> None:
        """Refuse what this model or history cannot answer.

        Args:
            process: It may have no draws yet.
            endless: Whether faults cost for ever.
            last: The last release allowed.
        """
        parts, data, cost = process.parts, process.data, self.cost
        if cost.field_usage is not None:
            require_effort("field_usage", parts, data)
        stops = Clock(parts, {}, data).runs_out and cost.field_usage is None
        counted = cost.is_priced or any(r.counts_to_the_end for r in self.qualities)
        if endless and counted and not (parts.detection_row.levels_off or stops):
            raise InputError(
                f"The {parts.detection} curve never levels off, so an infinite life cycle has no "
                "finite cost. Give a life_cycle or a warranty."
            )
        budgeted = any(isinstance(requirement, Budget) for requirement in self.requirements)
        if self.maximize and math.isinf(last) and not budgeted:
            raise InputError(
                "More testing always raises reliability, so maximizing it needs a limit. Give a "
                "Budget or a latest time."
            )
        for name in FIXES:
            price_keys(name, getattr(cost, name), data)
        for wanted in self.requirements:
            wanted.check(process)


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
    if any(isinstance(requirement, CostLimit) for requirement in requirements):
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

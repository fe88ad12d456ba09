"""What a release time must satisfy."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal, Self

from bayes_srgm.curves.base import Array
from bayes_srgm.data.timeline import Timeline
from bayes_srgm.errors import InputError, listed, number, probability, unknown
from bayes_srgm.forecast import open_faults, severity
from bayes_srgm.forecast.process import Process
from bayes_srgm.release.question.requirement import CostLimit, OpenLimit, Quality
from bayes_srgm.text import rounding

if TYPE_CHECKING:
    from bayes_srgm.release.pricing.pricing import Pricing

KINDS = ("operational", "testing", "share-found")


@dataclass(frozen=True)
class Reliability(Quality):
    """Reliability of at least `target`, at the release and at every later time considered.

    Attributes:
        target: The least reliability.
        mission: The length of use that must pass with no failure, in the data's unit of time.
        kind: How it is measured. "operational" is the chance of no failure if faults keep coming at
            their rate on release. "testing" is that chance if faults go on being removed.
            "share-found" is Huang and Lyu's measure, the share of all faults that have been found.
        probability: How sure you must be of reaching the target. By default, the mean reliability
            must reach it.

    Examples:
        ```python
        print(fit.when(srgm.Reliability(0.8, mission=1)).release_date)
        ```
    """

    key = "reliability"
    target: float
    mission: float = 1.0
    kind: Literal["operational", "testing", "share-found"] = "operational"
    probability: float | None = None

    def __post_init__(self) -> None:
        probability("The reliability target", self.target)
        number("mission", self.mission, zero=False)
        if self.kind not in KINDS:
            raise unknown("kind of reliability", self.kind, KINDS)
        if self.probability is not None:
            probability("The probability of the reliability", self.probability)

    @property
    def limit(self) -> float:
        return 1 - (self.probability or self.target)

    @property
    def own_limit(self) -> float:
        return 0.5 if self.probability else self.limit

    def shortfall(self, pricing: "Pricing", times: Array) -> Array:
        chance = pricing.unreliability(times, self.mission, self.kind)
        return 1.0 * (chance > 1 - self.target) if self.probability else chance

    def on_average(self) -> Self:
        return replace(self, probability=None)

    def measure(self, timeline: Timeline) -> str:
        """What is measured, in words."""
        if self.kind == "share-found":
            return "share of faults found"
        return f"chance of no failure in {timeline.span(self.mission)}"

    def describe(self, timeline: Timeline) -> str:
        sure = f", with {rounding.stated(self.probability)} certainty" if self.probability else ""
        return f"a {self.measure(timeline)} of at least {rounding.stated(self.target)}{sure}"

    def show(self, figure: float) -> str:
        return rounding.percent(1 - figure) + (" certainty" if self.probability else "")


@dataclass(frozen=True)
class Overrun(CostLimit):
    """At most this `risk` that the cost exceeds its expected value by more than `margin`.

    This is P2 of Yang, Hu and Jia 2008, and P1 for a margin of 0.

    Attributes:
        margin: A share of the expected cost.
        risk: The highest chance that you accept.

    Examples:
        ```python
        print(fit.decide(cost, srgm.Overrun(margin=0.25, risk=0.1)).release_date)
        ```
    """

    key = "overrun"
    margin: float = 0.1
    risk: float = 0.1

    def __post_init__(self) -> None:
        number("The margin of the overrun", self.margin)
        probability("The risk of the overrun", self.risk)

    @property
    def limit(self) -> float:
        return self.risk

    def threshold(self, expected: Array) -> Array:
        return (1 + self.margin) * expected

    def aim(self, timeline: Timeline) -> str:
        return f"a cost at most {rounding.stated(self.margin)} over the expected one"

    def describe(self, timeline: Timeline) -> str:
        return (
            f"at most a {rounding.stated(self.risk)} risk of costing over "
            f"{rounding.stated(self.margin)} more than expected"
        )

    def show(self, figure: float) -> str:
        return f"a {rounding.percent(figure)} risk"


@dataclass(frozen=True)
class Budget(CostLimit):
    """At most this `risk` that the cost exceeds `amount`: P3 of Yang, Hu and Jia 2008.

    With no risk given, the expected cost must be within the amount.

    Attributes:
        amount: A total, with what is already spent.
        risk: The highest chance that you accept.

    Examples:
        ```python
        print(fit.decide(cost, srgm.Budget(150_000, risk=0.1)).feasible)
        ```
    """

    key = "budget"
    amount: float
    risk: float | None = None

    def __post_init__(self) -> None:
        number("The budget", self.amount, zero=False)
        if self.risk is not None:
            probability("The risk of the budget", self.risk)

    @property
    def limit(self) -> float:
        return self.risk or self.amount

    def threshold(self, expected: Array) -> Array:
        return self.amount

    def aim(self, timeline: Timeline) -> str:
        return f"a cost of at most {self.amount:,.10g}"

    def describe(self, timeline: Timeline) -> str:
        if self.risk is None:
            return f"an expected cost of at most {self.amount:,.10g}"
        return f"at most a {rounding.stated(self.risk)} risk of costing over {self.amount:,.10g}"

    def show(self, figure: float) -> str:
        return f"a {rounding.percent(figure)} risk" if self.risk else rounding.amount(figure, 4)


@dataclass(frozen=True)
class CountLimit(Quality):
    """A limit on a number of faults, of all classes or of some."""

    count: int = 0
    probability: float = 0.9
    severity: str | Sequence[str] | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        if (count := number("The number of faults", self.count)) != int(count):
            raise InputError(f"The number of faults must be whole, not {count:g}.")
        probability("The probability", self.probability)
        object.__setattr__(self, "count", int(count))
        if self.severity is not None and not isinstance(self.severity, str):
            if not (classes := tuple(map(str, listed(self.severity)))):
                raise InputError("severity is an empty list. Name a class, or leave it out.")
            object.__setattr__(self, "severity", classes)

    @property
    def classes(self) -> list[str]:
        return [] if self.severity is None else listed(self.severity)

    @property
    def limit(self) -> float:
        return 1 - self.probability

    def chance(self, pricing: "Pricing", times: Array) -> Array:
        return 1 - self.shortfall(pricing, times)

    def show(self, figure: float) -> str:
        return f"{rounding.percent(1 - figure)} certainty"

    def check(self, process: Process) -> None:
        if self.classes:
            severity.places(self.classes, process.data)

    def _described(self, state: str) -> str:
        kind = f"{' or '.join(self.classes)} fault".strip() + "s" * (self.count > 1)
        count = f"at most {self.count:,}" if self.count else "no"
        return f"{count} {kind} {state}, with {rounding.stated(self.probability)} certainty"


@dataclass(frozen=True)
class FaultsLeft(CountLimit):
    """At most this many faults come to light after the release.

    They are counted to the end of the life cycle or warranty, or for ever where there is none.

    Attributes:
        count: The most faults.
        probability: How sure you must be of keeping to that limit.
        severity: A class, or a list of classes, whose faults alone count.
        within: Count only this long after the release, in the data's unit of time.

    Examples:
        ```python
        print(fit.when(srgm.FaultsLeft(10, probability=0.9, within=12)).release_date)
        ```
    """

    key = "faults_left"
    within: float | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.within is not None:
            number("within", self.within, zero=False)

    @property
    def counts_to_the_end(self) -> bool:
        return not self.within

    def shortfall(self, pricing: "Pricing", times: Array) -> Array:
        share = severity.share_of(pricing.process, self.classes)
        mean = pricing.to_come(times, times + self.within if self.within else None)
        return 1 - pricing.process.chance_of_at_most(self.count, share * mean, share)

    def describe(self, timeline: Timeline) -> str:
        return self._described(
            f"to come in {timeline.span(self.within)}" if self.within else "left"
        )


@dataclass(frozen=True)
class OpenFaults(CountLimit):
    """At most this many faults are found but not fixed at the release.

    It needs the fixes' dates or, under `auto`, each fault's status.

    Attributes:
        count: The most faults.
        probability: How sure you must be of keeping to that limit.
        severity: A class, or a list of classes, whose faults alone count.

    Examples:
        ```python
        print(fit.when(srgm.OpenFaults(0, probability=0.9)).release_date)
        ```
    """

    key = "open_faults"

    @property
    def open_limit(self) -> OpenLimit:
        return tuple(self.classes), self.count

    def shortfall(self, pricing: "Pricing", times: Array) -> Array:
        return 1 - open_faults.chance_of_at_most(pricing.process, self.count, self.classes, times)

    def must_stay_met(self, process: Process) -> bool:
        # A real backlog counts as it is on the day.
        return process.data is None

    def check(self, process: Process) -> None:
        super().check(process)
        data = process.data
        status_only = data is not None and data.corrected is None and data.open_now is not None
        if not process.parts.correction or (status_only and not process.knows_backlog):
            remedy = 'Use auto, a peng model or correction="exponential".'
            if status_only:
                remedy = "Use auto, which needs only each fault's status, or add the fixes' dates."
            elif data and data.corrected is None:
                remedy = "Give data that says when each fault was fixed, or has its status."
            raise InputError(f"A limit on open faults needs a model of the fixes. {remedy}")

    def describe(self, timeline: Timeline) -> str:
        return self._described("open")


KINDS_BY_NAME: dict[str, Any] = {
    kind.key: kind for kind in (Reliability, FaultsLeft, OpenFaults, Overrun, Budget)
}

"""What a release time must satisfy."""

from dataclasses import dataclass
from typing import Literal

from bayes_srgm.data.timeline import Timeline
from bayes_srgm.errors import number, probability, unknown
from bayes_srgm.text import rounding

KINDS = ("operational", "testing", "share-found")


@dataclass(frozen=True)
class Reliability:
    """Reliability of at least `target`, at the release and at every later time considered.

    It is the chance of no failure in a `mission` of that length: at the intensity of the moment
    of release ("operational"), or while faults go on being removed ("testing"). "share-found" is
    Huang and Lyu's measure, the share of all faults that have been found. The posterior mean must
    reach the target, or else the target must hold with the stated `probability`.
    """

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
        """The most that the requirement's figure may be. Every figure is better when lower."""
        return 1 - (self.probability or self.target)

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
class Overrun:
    """At most this `risk` that the cost exceeds its expected value by more than `margin`.

    This is P2 of Yang, Hu and Jia 2008, and P1 for a margin of 0.
    """

    margin: float = 0.1
    risk: float = 0.1

    def __post_init__(self) -> None:
        number("The margin of the overrun", self.margin)
        probability("The risk of the overrun", self.risk)

    @property
    def limit(self) -> float:
        return self.risk

    def describe(self, timeline: Timeline) -> str:
        return (
            f"at most a {rounding.stated(self.risk)} risk of costing over "
            f"{rounding.stated(self.margin)} more than expected"
        )

    def show(self, figure: float) -> str:
        return f"a {rounding.percent(figure)} risk"


@dataclass(frozen=True)
class Budget:
    """At most this `risk` that the cost exceeds `amount`: P3 of Yang, Hu and Jia 2008.

    With no risk given, the expected cost must be within the amount.
    """

    amount: float
    risk: float | None = None

    def __post_init__(self) -> None:
        number("The budget", self.amount, zero=False)
        if self.risk is not None:
            probability("The risk of the budget", self.risk)

    @property
    def limit(self) -> float:
        return self.risk or self.amount

    def describe(self, timeline: Timeline) -> str:
        if self.risk is None:
            return f"an expected cost of at most {self.amount:,.10g}"
        return f"at most a {rounding.stated(self.risk)} risk of costing over {self.amount:,.10g}"

    def show(self, figure: float) -> str:
        return f"a {rounding.percent(figure)} risk" if self.risk else rounding.amount(figure, 4)


type Requirement = Reliability | Overrun | Budget


def is_risk(requirement: Requirement) -> bool:
    """Whether the requirement needs the whole distribution of the cost."""
    return not isinstance(requirement, Reliability) and requirement.risk is not None

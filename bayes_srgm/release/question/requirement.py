"""What every requirement knows of itself. `requirements.py` has the ones that there are."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, ClassVar, Self, TypeGuard

from bayes_srgm.curves.base import Array
from bayes_srgm.data.timeline import Timeline
from bayes_srgm.forecast.process import Process

if TYPE_CHECKING:
    from bayes_srgm.release.pricing.pricing import Pricing

type OpenLimit = tuple[tuple[str, ...], int]
"""Some severity classes, or none for all faults, and the most of them that may be open."""


class Requirement(ABC):
    """It holds one figure to a limit. The figure is better when it is lower.

    Its `key` names its table in a model file, and the flag that sets its first field. The flag of
    each other field is the key and that field's name, such as --budget-risk.
    """

    key: ClassVar[str]

    @property
    @abstractmethod
    def limit(self) -> float:
        """The most that the figure may be."""

    @abstractmethod
    def describe(self, timeline: Timeline) -> str:
        """What is required, to follow a word such as "requiring"."""

    def aim(self, timeline: Timeline) -> str:
        """`describe`, without how sure it must be."""
        return self.describe(timeline).partition(", with ")[0]

    @abstractmethod
    def show(self, figure: float) -> str:
        """A value of the figure, in words."""

    def check(self, process: Process) -> None:  # noqa: B027 (most have nothing to check)
        """Refuse a model or a history that cannot answer it. The process may have no draws yet."""


class Quality(Requirement):
    """A requirement of the software's state, which needs no prices."""

    @abstractmethod
    def shortfall(self, pricing: "Pricing", times: Array) -> Array:
        """With the shape (draw, time). Its mean over the draws is the figure."""

    def chance(self, pricing: "Pricing", times: Array) -> Array:
        """In each draw, that a release at each time turns out within the limit."""
        return 1.0 * (self.shortfall(pricing, times) <= self.own_limit)

    @property
    def own_limit(self) -> float:
        """The most that a draw's `shortfall` may be, if that draw were known to be the truth."""
        return self.limit

    @property
    def open_limit(self) -> OpenLimit | None:
        """The same limit as a team can check it on its tracker, where it can."""
        return None

    @property
    def counts_to_the_end(self) -> bool:
        """Whether it counts faults for as long as they cost anything."""
        return False

    def must_stay_met(self, process: Process) -> bool:
        """Before testing gets going nothing fails, so most must hold at every later time too."""
        return True

    def on_average(self) -> Self:
        """A form whose shortfall is smooth, so that a few draws give a fair idea of it."""
        return self


class CostLimit(Requirement):
    """A limit on the chance that the cost passes a threshold, or with no `risk`, on its mean."""

    risk: float | None

    @abstractmethod
    def threshold(self, expected: Array) -> Array:
        """The cost not to be passed, by a release of this expected cost."""


def is_quality(requirement: Requirement) -> TypeGuard[Quality]:
    return isinstance(requirement, Quality)


def is_risk(requirement: Requirement) -> TypeGuard[CostLimit]:
    """Whether the requirement needs the whole distribution of the cost."""
    return isinstance(requirement, CostLimit) and requirement.risk is not None

"""The mean counts and the prices that a release's cost is made of."""

from dataclasses import KW_ONLY, dataclass, fields, replace
from typing import Any, Self

import numpy as np

from bayes_srgm.curves.base import TINY, Array
from bayes_srgm.forecast.open_faults import SeverityClass
from bayes_srgm.release.question.cost import FixTime
from bayes_srgm.release.question.price_table import FIELD_FIXES, TEST_FIXES


@dataclass(frozen=True)
class Fix:
    """The cost of one fix: its price, times its random time where it has one."""

    price: Array
    time: FixTime | None

    def moment(self, power: int) -> Array:
        return self.price**power * (self.time.moment(power) if self.time else 1.0)


@dataclass(frozen=True)
class PricedFaults:
    """The faults that share their prices."""

    faults: SeverityClass
    test: Fix
    field: Fix
    _: KW_ONLY
    shows: Array = 1.0
    """The chance that a fault that is open at the release costs the field's price."""

    @property
    def charged(self) -> SeverityClass:
        """`faults`, of which only those stay open that will cost the field's price."""
        stays, new = self.faults.backlog_stays, self.faults.new_open
        return self.faults._replace(backlog_stays=self.shows * stays, new_open=self.shows * new)

    def moment(self, power: int, in_field: Array) -> Array:
        """Of one fault's cost, where it has this chance to be fixed in the field."""
        return (1 - in_field) * self.test.moment(power) + in_field * self.field.moment(power)


@dataclass(frozen=True)
class Account:
    """Mean counts and the costs that hang on no count, each of the shape (draw or 1, time).

    Faults come from three sources: the backlog open now, those `new` before the release, and
    those found `later`. Some of each are fixed at the other side's price.
    """

    charges: dict[str, Array]
    groups: tuple[PricedFaults, ...]
    new: Array
    later: Array
    by_tools: Array
    """Later faults that the tools find in test. It is capped at `later` for every risk."""
    overdispersion: Array

    @property
    def parts(self) -> dict[str, Array]:
        """The expected cost, item by item."""
        in_test = in_field = 0.0
        for group in self.groups:
            faults, carried = group.faults, group.shows * group.faults.open
            found = faults.fixed + faults.backlog + faults.share * (self.new + self.by_tools)
            in_test += group.test.moment(1) * (found - carried)
            escaped = faults.share * (self.later - self.by_tools)
            in_field += group.field.moment(1) * (carried + escaped)
        return {TEST_FIXES: in_test, FIELD_FIXES: in_field, **self.charges}

    @property
    def mean(self) -> Array:
        return sum(self.parts.values())

    @property
    def certain(self) -> Array:
        """The cost that is settled once the parameters and prices are."""
        fixes = sum(group.faults.fixed * group.test.moment(1) for group in self.groups)
        return sum(self.charges.values()) + fixes

    @property
    def saving_per_fault(self) -> Array:
        """What finding a fault in test saves, on average."""
        return sum(g.faults.share * (g.field.moment(1) - g.test.moment(1)) for g in self.groups)

    def sources(self, group: PricedFaults) -> list[tuple[Array, Array]]:
        """All the new and all the later faults, each with the group's chance of the field price."""
        new = np.maximum(group.faults.share * self.new, TINY)
        return [
            (self.new, np.minimum(group.charged.new_open / new, 1)),
            (self.later, 1 - np.minimum(self.by_tools, self.later) / np.maximum(self.later, TINY)),
        ]

    @property
    def variance(self) -> Array:
        """Of the cost, given the parameters and prices. The groups share their bursts."""
        total, per_fault = 0.0, [0.0, 0.0]
        for group in self.groups:
            stays, share = group.charged.backlog_stays, group.faults.share
            spread = np.maximum(group.moment(2, stays) - group.moment(1, stays) ** 2, 0)
            total = total + group.faults.backlog * spread
            for source, (count, in_field) in enumerate(self.sources(group)):
                total = total + count * share * group.moment(2, in_field)
                per_fault[source] = per_fault[source] + share * group.moment(1, in_field)
        bursts = self.new * per_fault[0] ** 2 + self.later * per_fault[1] ** 2
        return total + self.overdispersion * bursts

    def column(self, place: int) -> Self:
        """The account of one time out of several."""

        def pick(value: Any) -> Any:
            if isinstance(value, np.ndarray):
                return value[:, [place]] if value.ndim == 2 and value.shape[1] > 1 else value
            if isinstance(value, dict):
                return {name: pick(part) for name, part in value.items()}
            if isinstance(value, SeverityClass):
                return SeverityClass(*map(pick, value))
            if isinstance(value, Account | PricedFaults):
                return replace(
                    value, **{f.name: pick(getattr(value, f.name)) for f in fields(value)}
                )
            return tuple(map(pick, value)) if isinstance(value, tuple) else value

        return pick(self)

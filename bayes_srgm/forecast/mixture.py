"""A process whose draws come from several models."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from bayes_srgm.curves.base import Array, Curve
from bayes_srgm.forecast.ageing import PACE
from bayes_srgm.forecast.by_member import Members, members_of, stacked
from bayes_srgm.forecast.process import Process
from bayes_srgm.model.averaged import MEMBER, SOURCE
from bayes_srgm.model.parts import Parts

# Beside models with bursts, Poisson counts are bursts that are next to never more than one fault.
_NO_BURSTS = 1e-9


@dataclass(frozen=True, eq=False)
class Mixture(Process):
    """Each draw is one of a process among `sources`. `values` has what they have in common."""

    sources: tuple[Process, ...] = ()

    @classmethod
    def of(cls, parts: Parts, sources: Sequence[Process], member: Array, draw: Array) -> Self:
        """`member` and `draw` say, for each draw, which of which source's it is."""
        values = {MEMBER: member[:, None], SOURCE: draw[:, None]}
        bare = cls(parts, values, sources[0].data, sources=tuple(sources))
        rows, members = zip(*bare.members, strict=True)
        for name in set.intersection(*(set(one.values) for one in sources)):
            own = [one.values[name] for one in members]
            if all(len(value) == 1 and np.array_equal(value, own[0]) for value in own):
                values[name] = own[0]
            elif len({value.shape[1:] for value in own}) == 1:
                values[name] = stacked(rows, own)
        if parts.bursty:
            bursts = [np.atleast_2d(np.maximum(one.overdispersion, _NO_BURSTS)) for one in members]
            values["overdispersion"] = stacked(rows, bursts)
        return replace(bare, values=values)

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return type(self), (self.parts, self.values, self.data, self.plan, self.sources)

    @cached_property
    def members(self) -> list[tuple[Array, Process]]:
        members = []
        for place, source in enumerate(self.sources):
            if len(rows := np.flatnonzero(self.values[MEMBER] == place)):
                own = source.take(self.values[SOURCE][rows, 0])
                # A study of sensitivity changes the values that are held in common.
                common = {
                    name: value if len(value) == 1 else value[rows]
                    for name, value in self.values.items()
                    if name in self.parts.parameters or (name == PACE and name in own.values)
                }
                members.append(
                    (rows, replace(own, values={**own.values, **common}, plan=self.plan))
                )
        return members

    @cached_property
    def clock(self) -> Any:
        clocks = [(rows, one.clock) for rows, one in self.members]
        working = next((clock.working for _, clock in clocks if clock.working), None)
        return Members(clocks, working=working, runs_out=any(c.runs_out for _, c in clocks))

    @cached_property
    def curve(self) -> Callable[[Array], Curve]:
        return Members([(rows, one.curve) for rows, one in self.members])

    @property
    def backlog(self) -> int:
        return max(one.backlog for one in self.sources) if self.parts.correction else 0

    def take(self, rows: Array) -> Process:
        taken = super().take(rows)
        return members_of(taken)[0][1] if len(rows) == 1 else taken

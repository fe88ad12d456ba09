"""The best release time: a look at the whole range, then a closer one at each promising part.

Cost has local minima, risk is jagged and the feasible times can lie in several stretches, so no
local method is safe. Risks are slow to compute, and are only looked at where they could matter.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from bayes_srgm.curves.base import Array
from bayes_srgm.curves.process import Process
from bayes_srgm.release import risk
from bayes_srgm.release.grid import Grid, make_grid, tabulate
from bayes_srgm.release.ledger import Ledger
from bayes_srgm.release.question import Question
from bayes_srgm.release.requirements import Budget, Overrun, Reliability, Requirement, is_risk

SAME_COST = 1e-11
"""Costs within this share of each other differ only by rounding."""

_MOST_BASINS = 4
_ZOOM = 9
# A glance at a risk is a small simulation. It settles the matter when the limit is far off.
_GLANCE = 1000
_CLEARLY = 4.5


@dataclass(frozen=True)
class Answer:
    """The best time, and the nearest time that would be better but fails a requirement."""

    time: float
    refused: float | None = None
    flat: bool = False
    """The cost levels off for good, and this is the earliest time on the level."""


@dataclass(frozen=True, eq=False)
class Search:
    """Evaluates a question's goal and requirements at flat lists of times."""

    ledger: Ledger
    question: Question
    grid: Grid
    _on_grid: dict[Requirement, Array] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, process: Process, question: Question, seed: int) -> Self:
        terms = question.terms(process.parts, process.data)
        ledger = Ledger(replace(process, plan=terms.plan), question.cost, terms, seed)
        return cls(ledger, question, make_grid(ledger, question))

    @cached_property
    def costs(self) -> Array:
        """Each draw's expected cost at each time of the grid."""
        return tabulate(self.ledger.expected, self.grid.times, self.ledger.rows)

    @cached_property
    def reliability(self) -> Reliability:
        """The measure of reliability that is shown and maximized. Its target has no meaning."""
        stated = (r for r in self.question.requirements if isinstance(r, Reliability))
        usual = Reliability(0.5, self.question.cost.mission * self.ledger.terms.unit)
        return replace(next(stated, usual), probability=None)

    def solve(self, requirements: Sequence[Requirement], goal: str) -> Answer | None:
        """The time that serves `goal` best among those that meet `requirements`, if any does."""
        objective = {
            "cost": self.expected_cost,
            "time": lambda times: times,
            "reliability": lambda times: self.figures(self.reliability, times),
        }[goal]
        answer = self._best(objective, requirements)
        if answer is None or goal != "cost":
            return answer
        return self._leave_the_level(answer, requirements)

    def expected_cost(self, times: Array) -> Array:
        if times is self.grid.times:
            return self.costs.mean(axis=0)
        return tabulate(lambda t: self.ledger.expected(t).mean(axis=0), times, self.ledger.rows)

    def figures(self, requirement: Requirement, times: Array) -> Array:
        """What the requirement holds to its limit, at each time. Lower is better."""
        if isinstance(requirement, Reliability):
            return self._staying(requirement, times)
        if not is_risk(requirement):
            return self.expected_cost(times)
        return np.array([self._risks([requirement], time)[0] for time in times])

    def glance(self, requirement: Requirement, times: Array) -> Array:
        """`figures`, with a risk only roughly."""
        if not is_risk(requirement):
            return self.figures(requirement, times)
        return np.array([self._risks([requirement], time, _GLANCE)[0] for time in times])

    def meets(self, requirements: Sequence[Requirement], times: Array) -> Array:
        """Whether each time meets every requirement."""
        allowed = self._meets_cheaply(requirements, times)
        for place in np.flatnonzero(allowed):
            allowed[place] = self._safe(requirements, times[place], trust_a_glance=True)
        return allowed

    def _best(
        self, objective: Callable[[Array], Array], requirements: Sequence[Requirement]
    ) -> Answer | None:
        times = self.grid.times
        values = objective(times)
        padded = np.pad(values, 1, mode="edge")
        # No time between a point's neighbours is taken to be better than this.
        hope = values - np.maximum(abs(padded[2:] - values), abs(padded[:-2] - values))
        allowed = self._meets_cheaply(requirements, times)
        covered = np.zeros(len(times) + 2, dtype=bool)
        found: list[tuple[float, Answer]] = []
        for place in np.argsort(values, kind="stable"):
            if not allowed[place] or (found and hope[place] >= min(v for v, _ in found)):
                continue
            if covered[place] or covered[place + 2]:
                covered[place + 1] = True
            elif self._safe(requirements, times[place]):
                covered[place + 1] = True
                found.append(self._zoom(objective, requirements, times, place))
                if len(found) == _MOST_BASINS:
                    break
        if not found:
            return None
        value, answer = min(found, key=lambda pair: pair[0])
        better = times[values < value - SAME_COST * abs(value)]
        if answer.refused is None and len(better):
            return replace(answer, refused=float(better[np.argmin(abs(better - answer.time))]))
        return answer

    def _zoom(
        self,
        objective: Callable[[Array], Array],
        requirements: Sequence[Requirement],
        times: Array,
        place: int,
    ) -> tuple[float, Answer]:
        """Close in on the best time between the neighbours of the feasible `times[place]`."""
        precision = (1e-9 if self.ledger.rows == 1 else 1e-4) * self.grid.focus
        best, refused = times[place], None
        for _ in range(40):
            low, high = times[max(place - 1, 0)], times[min(place + 1, len(times) - 1)]
            sides = np.linspace([low, best], [best, high], _ZOOM // 2 + 1)
            times = self.grid.snapped(sides.ravel())
            values, allowed = objective(times), self._meets_cheaply(requirements, times)
            before = int(np.argmin(abs(times - best)))
            for place in np.argsort(values, kind="stable").tolist():
                if values[place] >= values[before]:
                    place = before
                    break
                if allowed[place] and self._safe(requirements, times[place]):
                    break
                refused = float(times[place])
            best = times[place]
            if high - low <= max(precision, 2.5 * (self.grid.step or 0)):
                break
        return values[place], Answer(float(best), refused)

    def _leave_the_level(self, answer: Answer, requirements: Sequence[Requirement]) -> Answer:
        """Where the cost goes flat for good, its very lowest point is noise: take the earliest."""
        times, tolerance = self.grid.times, self.question.tolerance
        first, last = times[0], times[-1]
        start, least, late, end = self.expected_cost(
            np.array([first, answer.time, last - (last - first) / 10, last])
        )
        slack = tolerance * max(abs(least), tolerance * (start - least))
        # Known parameters show exactly whether the cost turns up again. Draws blur the turn.
        turns_up = end - least > (SAME_COST * abs(least) if self.ledger.rows == 1 else slack)
        if turns_up or abs(late - end) > slack / 10 + SAME_COST * abs(least) or first == last:
            return answer
        if not slack:
            return Answer(float(last)) if self.meets(requirements, times[-1:])[0] else answer
        near = Budget(max(least + slack, math.ulp(0)))
        earliest = self._best(lambda times: times, [*requirements, near]) if least >= 0 else None
        return replace(earliest or answer, flat=True)

    def _meets_cheaply(self, requirements: Sequence[Requirement], times: Array) -> Array:
        allowed = np.ones(len(times), dtype=bool)
        for requirement in requirements:
            if not is_risk(requirement):
                allowed &= self.figures(requirement, times) <= requirement.limit
        return allowed

    def _safe(
        self, requirements: Sequence[Requirement], time: float, trust_a_glance: bool = False
    ) -> bool:
        risks = [requirement for requirement in requirements if is_risk(requirement)]
        if not risks:
            return True
        limits = np.array([requirement.limit for requirement in risks])
        doubt = _CLEARLY * np.sqrt(limits * (1 - limits) / _GLANCE) + _CLEARLY / _GLANCE
        rough = self._risks(risks, time, _GLANCE)
        if (rough > limits + doubt).any():
            return False
        if trust_a_glance and (rough < limits - doubt).all():
            return True
        return bool((self._risks(risks, time) <= limits).all())

    def _risks(self, requirements: Sequence[Requirement], time: float, size: int = 0) -> Array:
        ledger = self.ledger
        account = ledger.account(np.full((1, 1), time))
        if size:
            costs: risk.Distribution = risk.simulate(account, ledger.rows, ledger.seed, size)
        else:
            costs = risk.distribution(account, ledger.rows, ledger.seed)
        amounts = [
            (1 + wanted.margin) * account.mean.mean()
            if isinstance(wanted, Overrun)
            else wanted.amount
            for wanted in requirements
            if not isinstance(wanted, Reliability)
        ]
        return np.array([costs.prob_over(amount) for amount in amounts])

    def _staying(self, wanted: Reliability, times: Array) -> Array:
        """The worst figure from each time on. Before effort ramps up, nothing fails either."""

        def figure(times: Array) -> Array:
            chance = self.ledger.unreliability(times, wanted.mission, wanted.kind)
            return (chance > 1 - wanted.target if wanted.probability else chance).mean(axis=0)

        rows = self.ledger.rows
        if wanted not in self._on_grid:
            everywhere = tabulate(figure, self.grid.times, rows)
            self._on_grid[wanted] = np.maximum.accumulate(everywhere[::-1])[::-1]
        if times is self.grid.times:
            return self._on_grid[wanted]
        later = self._on_grid[wanted][np.searchsorted(self.grid.times[:-1], times)]
        return np.maximum(tabulate(figure, times, rows), later)

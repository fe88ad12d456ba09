"""A question's goal and requirements, evaluated at any release times."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Self

import numpy as np

from bayes_srgm.curves.base import Array
from bayes_srgm.forecast.process import Process
from bayes_srgm.release import risk
from bayes_srgm.release.grid import Grid, make_grid, tabulate
from bayes_srgm.release.ledger import Ledger
from bayes_srgm.release.question import Question
from bayes_srgm.release.requirements import Overrun, Reliability, Requirement, is_risk

# A glance at a risk is a small simulation. It settles the matter when the limit is far off.
_GLANCE = 1000
_CLEARLY = 4.5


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

    def objective(self, goal: str) -> Callable[[Array], Array]:
        """What `goal` minimizes."""
        if goal == "reliability":
            return partial(self.figures, self.reliability)
        return self.expected_cost if goal == "cost" else np.asarray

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
        allowed = self.plain_excess(requirements, times) <= 0
        for place in np.flatnonzero(allowed):
            allowed[place] = self.risk_excess(requirements, times[place], trust_a_glance=True) <= 0
        return allowed

    def plain_excess(self, requirements: Sequence[Requirement], times: Array) -> Array:
        """How far the worst requirement, risks aside, is over its limit, as a share of it."""
        excess = np.full(len(times), -1.0)
        for wanted in requirements:
            if not is_risk(wanted):
                excess = np.maximum(excess, self.figures(wanted, times) / wanted.limit - 1)
        return excess

    def risk_excess(
        self, requirements: Sequence[Requirement], time: float, trust_a_glance: bool = False
    ) -> float:
        """The same for the risks, which are slow to compute."""
        risks = [requirement for requirement in requirements if is_risk(requirement)]
        if not risks:
            return -1.0
        limits = np.array([requirement.limit for requirement in risks])
        doubt = _CLEARLY * np.sqrt(limits * (1 - limits) / _GLANCE) + _CLEARLY / _GLANCE
        found = self._risks(risks, time, _GLANCE)
        clearly_safe = trust_a_glance and (found < limits - doubt).all()
        if not (clearly_safe or (found > limits + doubt).any()):
            found = self._risks(risks, time)
        return float((found / limits).max() - 1)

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

    def momentary(self, wanted: Reliability, times: Array) -> Array:
        """The requirement's figure at each time itself, whatever comes after."""

        def figure(times: Array) -> Array:
            chance = self.ledger.unreliability(times, wanted.mission, wanted.kind)
            return (chance > 1 - wanted.target if wanted.probability else chance).mean(axis=0)

        return tabulate(figure, times, self.ledger.rows)

    def _staying(self, wanted: Reliability, times: Array) -> Array:
        """The worst figure from each time on. Before effort ramps up, nothing fails either."""
        if wanted not in self._on_grid:
            everywhere = self.momentary(wanted, self.grid.times)
            self._on_grid[wanted] = np.maximum.accumulate(everywhere[::-1])[::-1]
        if times is self.grid.times:
            return self._on_grid[wanted]
        later = self._on_grid[wanted][np.searchsorted(self.grid.times[:-1], times)]
        return np.maximum(self.momentary(wanted, times), later)

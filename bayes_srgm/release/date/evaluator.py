"""A question's goal and requirements, evaluated at any release times."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Self

import numpy as np

from bayes_srgm.curves.base import Array
from bayes_srgm.forecast.process import Process
from bayes_srgm.release.date.grid import Grid, make_grid, tabulate
from bayes_srgm.release.pricing import risk
from bayes_srgm.release.pricing.pricing import Pricing
from bayes_srgm.release.question.question import Question
from bayes_srgm.release.question.requirement import (
    CostLimit,
    Quality,
    Requirement,
    is_quality,
    is_risk,
)
from bayes_srgm.release.question.requirements import Reliability

# A glance at a risk is a small simulation. It settles the matter when the limit is far off.
_GLANCE = 1000
_CLEARLY = 4.5


@dataclass(frozen=True, eq=False)
class Evaluator:
    """Evaluates a question's goal and requirements at flat lists of times."""

    pricing: Pricing
    question: Question
    grid: Grid
    chains: int = 1
    """Those in which a loss is given the draws."""
    _on_grid: dict[Requirement, Array] = field(default_factory=dict, init=False)
    _known_risks: dict[tuple[object, ...], Array] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, process: Process, question: Question, seed: int, coarse: bool = False) -> Self:
        pricing = Pricing.of(process, question, seed)
        return cls(pricing, question, make_grid(pricing, question, coarse))

    @property
    def costs(self) -> Array:
        """Each draw's expected cost at each time of the grid."""
        return self._tabulated[: self.pricing.rows]

    @property
    def parts(self) -> dict[str, Array]:
        """The mean of each item of the cost at each time of the grid."""
        names = self.pricing.account(self.grid.times[None, :1]).parts
        return dict(zip(names, self._tabulated[self.pricing.rows :], strict=True))

    @cached_property
    def _tabulated(self) -> Array:
        def rows(times: Array) -> Array:
            parts = list(self.pricing.account(times).parts.values())
            means = [np.broadcast_to(np.atleast_2d(p).mean(axis=0), times.shape) for p in parts]
            total = np.broadcast_to(sum(parts), (self.pricing.rows, times.shape[1]))
            return np.vstack([total, *means])

        return tabulate(rows, self.grid.times, self.pricing.rows)

    @cached_property
    def reliability(self) -> Reliability:
        """The measure of reliability that is shown and maximized. Its target has no meaning."""
        stated = (r for r in self.question.requirements if isinstance(r, Reliability))
        usual = Reliability(0.5, self.question.cost.mission * self.pricing.unit)
        return next(stated, usual).on_average()

    def objective(self, goal: str) -> Callable[[Array], Array]:
        """What `goal` minimizes."""
        if goal == "reliability":
            return partial(self.figures, self.reliability)
        return self.expected_cost if goal == "cost" else np.asarray

    def expected_cost(self, times: Array) -> Array:
        if times is self.grid.times:
            return self.costs.mean(axis=0)
        return tabulate(lambda t: self.pricing.expected(t).mean(axis=0), times, self.pricing.rows)

    def figures(self, requirement: Requirement, times: Array) -> Array:
        """What the requirement holds to its limit, at each time. Lower is better."""
        if is_quality(requirement):
            if requirement.must_stay_met(self.pricing.process):
                return self._staying(requirement, times)
            return self.momentary(requirement, times)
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

    def _risks(self, requirements: Sequence[CostLimit], time: float, size: int = 0) -> Array:
        key = (*requirements, float(time), size)
        if key not in self._known_risks:
            self._known_risks[key] = self._simulated(requirements, time, size)
        return self._known_risks[key]

    def _simulated(self, requirements: Sequence[CostLimit], time: float, size: int) -> Array:
        pricing = self.pricing
        account = pricing.account(np.full((1, 1), time))
        if size:
            costs: risk.Distribution = risk.simulate(account, pricing.rows, pricing.seed, size)
        else:
            costs = risk.distribution(account, pricing.rows, pricing.seed)
        expected = account.mean.mean()
        return np.array([costs.prob_over(wanted.threshold(expected)) for wanted in requirements])

    def momentary(self, wanted: Quality, times: Array) -> Array:
        """The requirement's figure at each time itself, whatever comes after."""
        if times is self.grid.times:
            return self.shortfalls(wanted).mean(axis=0)
        figure = partial(wanted.shortfall, self.pricing)
        return tabulate(lambda block: figure(block).mean(axis=0), times, self.pricing.rows)

    def shortfalls(self, wanted: Quality) -> Array:
        """Each draw's figure at each time of the grid."""
        if wanted not in self._on_grid:
            figure = partial(wanted.shortfall, self.pricing)
            self._on_grid[wanted] = tabulate(figure, self.grid.times, self.pricing.rows)
        return self._on_grid[wanted]

    def _staying(self, wanted: Quality, times: Array) -> Array:
        """The worst figure from each time on. Before effort ramps up, nothing fails either."""
        worst = np.maximum.accumulate(self.momentary(wanted, self.grid.times)[::-1])[::-1]
        if times is self.grid.times:
            return worst
        later = worst[np.searchsorted(self.grid.times[:-1], times)]
        return np.maximum(self.momentary(wanted, times), later)

"""Cost, risk and reliability at a few dozen release times, for the curves and the slider."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np

from bayes_srgm.curves.base import Array
from bayes_srgm.release.pricing import risk
from bayes_srgm.release.pricing.account import Account
from bayes_srgm.release.question.requirement import CostLimit, is_risk
from bayes_srgm.report.words.decision_tables import choices
from bayes_srgm.text import rounding

if TYPE_CHECKING:
    from bayes_srgm.results.decision import Decision

_MOST_STEPS = 32
_ROUND_DAYS = (1, 2, 7, 14, 28, 56, 91, 182, 364)
_SIMULATED = 8000
# A simulated risk within this many standard errors of its limit is left to the decision itself.
_TOO_CLOSE = 2.0


@dataclass(frozen=True, eq=False)
class Sweep:
    """What `decision.at` gives at each of `times`, from all draws but with simulated risks."""

    decision: "Decision"
    times: Array

    @classmethod
    def of(cls, decision: "Decision", also: Iterable[float] = ()) -> Self:
        """At round times around the answer, at the answer itself and `also` at these."""
        named = np.array(list(choices(decision, list(also))))
        steps = _round_times(decision, named[0], _horizon(decision, named))
        pricing = decision.pricing
        # The cost has a kink at a deadline, and the allowed times end at these limits.
        kinks = [
            t for t in (pricing.first, pricing.last, pricing.deadline) if steps[0] < t < steps[-1]
        ]
        others = np.unique(np.r_[steps, kinks])
        apart = ~np.isclose(others[:, None], named, rtol=1e-9, atol=0).any(axis=1)
        return cls(decision, np.union1d(others[apart], named))

    @cached_property
    def expected_cost(self) -> Array:
        return np.broadcast_to(self._account.mean.mean(axis=0), self.times.shape)

    @cached_property
    def costs(self) -> list[risk.Simulated]:
        """The distribution of the actual cost at each time."""
        pricing = self.decision.pricing
        size = pricing.rows * math.ceil(_SIMULATED / pricing.rows)
        return [
            risk.simulate(self._account.column(place), pricing.rows, pricing.seed, size)
            for place in range(len(self.times))
        ]

    @cached_property
    def reliability(self) -> Array:
        """Of each draw, with the shape (draw, time)."""
        measure = self.decision.measure
        return 1 - measure.shortfall(self.decision.pricing, self.times[None])

    @cached_property
    def faults_to_come(self) -> Array:
        """Counts of the shape (draw, time), with the luck of `Outcome.faults_to_come`."""
        pricing = self.decision.pricing
        means = pricing.to_come(self.times[None]).T
        return np.column_stack([pricing.counts(mean[:, None]) for mean in means])

    @cached_property
    def allowed(self) -> Array:
        """Whether each time lies within the dates and meets every requirement."""
        decision, times = self.decision, self.times
        if not decision.feasible:
            return np.zeros(len(times), dtype=bool)
        wanted = decision.requirements
        allowed = decision.meets_only([r for r in wanted if not is_risk(r)], times)
        close = np.zeros_like(allowed)
        for requirement in wanted:
            if is_risk(requirement):
                excess = self.risk(requirement) - requirement.limit
                doubt = _TOO_CLOSE * self.costs[0].error(requirement.limit)
                allowed &= excess <= doubt
                close |= excess > -doubt
        if (close := close & allowed).any():
            allowed[close] = decision.meets(times[close])
        return allowed | (times == decision.release_time)

    def risk(self, limit: CostLimit) -> Array:
        """The chance at each time of going over this margin or this budget."""
        amounts = np.broadcast_to(limit.threshold(self.expected_cost), self.times.shape)
        return np.array([c.prob_over(a) for c, a in zip(self.costs, amounts, strict=True)])

    def cost_quantile(self, p: float) -> Array:
        return np.array([costs.quantile(p) for costs in self.costs])

    @cached_property
    def _account(self) -> Account:
        return self.decision.pricing.account(self.times[None])


def _horizon(decision: "Decision", named: Array) -> float:
    """Far enough past every time of interest to show the cost turning up again."""
    first, pricing = named[0], decision.pricing
    reach = max(1.7 * (max(named[-1], pricing.first) - first), decision.now / 2)
    if not decision.feasible or not reach:
        reach = max(reach, 1.2 * decision.focus, decision.now)
    return min(first + (reach or 1.0), pricing.life_end)


def _round_times(decision: "Decision", first: float, last: float) -> Array:
    """Even steps of whole days, of the decision's own step or of a round number."""
    timeline, least = decision.timeline, (last - first) / _MOST_STEPS
    if not least:
        return np.array([first])
    origin, date = 0.0, timeline.date(first)
    if step := decision.question.step:
        step *= math.ceil(least / step)
    elif date and (days := least / timeline.length("day")) > 0.1:
        whole = next((n for n in _ROUND_DAYS if n >= days), 364 * math.ceil(days / 364))
        origin, step = timeline.time(date), whole * timeline.length("day")
    elif period := decision.pricing.process.period:
        origin, step = decision.now, period * math.ceil(least / period)
    else:
        step = rounding.up(least)
    counts = np.arange(math.ceil((first - origin) / step), math.floor((last - origin) / step) + 1)
    return np.r_[first, np.clip(origin + step * counts, first, last)]

"""A decision's rule: chosen on half of the simulated futures, and priced on the other half."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bayes_srgm.curves.base import Array
from bayes_srgm.release.date.evaluator import Evaluator
from bayes_srgm.release.question.requirement import is_quality, is_risk
from bayes_srgm.release.rule.futures import SIZE, Futures
from bayes_srgm.release.rule.rule import Rule
from bayes_srgm.release.rule.thresholds import ThresholdSearch
from bayes_srgm.release.rule.trigger import Trigger

_CHOOSING, _PRICING = slice(SIZE // 2), slice(SIZE // 2, None)
# In standard errors: how far within each limit a rule is chosen.
_MARGINS = (1.0, 2.0, 3.5)


def rule_for(evaluator: Evaluator, date: float, label: str) -> Rule:
    """The best rule that meets the requirements. The best fixed `date` has this `label`."""
    process, pricing = evaluator.pricing.process, evaluator.pricing
    cost = float(evaluator.expected_cost(np.array([date]))[0])
    trigger = Trigger(process.now, process.period or 1.0, date, date)
    fixed = Rule(trigger, process.data, label, _read_only(np.full(SIZE // 2, date)), cost)
    is_earliest = evaluator.question.goal == "time" and date == pricing.first
    if process.data is None or pricing.first == pricing.last or is_earliest:
        return fixed
    return _Choice(evaluator, Futures.of(evaluator, date), date, fixed).rule()


@dataclass(frozen=True, eq=False)
class _Choice:
    evaluator: Evaluator
    futures: Futures
    date: float
    fixed: Rule

    def rule(self) -> Rule:
        """The first choice that holds up on the futures that did not choose it."""
        cost, margins = (
            self.fixed.expected_cost,
            _MARGINS[: 3 if self.evaluator.question.requirements else 1],
        )
        for weights, margin in itertools.product(self._weights(), margins):
            if (trigger := self._chosen(weights, margin, cost)) is None or trigger.is_date:
                continue
            stops = trigger.is_met(self.futures.record)[_PRICING].argmax(axis=1)
            savings = self._cost_of_date[_PRICING] - _at(self.futures.expected_cost, stops)
            cost = self.fixed.expected_cost - float(savings.mean())
            table, of_date = self._objective
            gains = of_date[_PRICING] - _at(table, stops)
            figures = ((_at(table, stops).mean(), limit) for table, limit in self._limits(cost))
            if gains.mean() > _error(gains) and all(figure <= limit for figure, limit in figures):
                return replace(
                    self.fixed,
                    trigger=trigger,
                    release_times=_read_only(self.futures.looks[stops]),
                    expected_cost=cost,
                    saving=float(savings.mean()),
                    saving_error=_error(savings),
                )
        return self.fixed

    def _weights(self) -> Iterator[Array]:
        """First, each future's cost counts as a share of its own least, and then as it is.

        Otherwise the few futures with the most faults, which are the least certain part of a
        forecast, would set the threshold. On real releases that costs more.
        """
        least = self._objective[0][_CHOOSING].min(axis=1)
        if (
            self.evaluator.question.goal == "cost"
            and not self.evaluator.question.requirements
            and least.min() > 0
        ):
            yield least.mean() / least
        yield np.ones_like(least)

    def _chosen(self, weights: Array, margin: float, cost: float) -> Trigger | None:
        futures, (objective, of_date) = self.futures, self._objective
        record, looks = futures.record, futures.looks
        backlog = None if record.open is None else record.open[_CHOOSING]
        place = abs(looks - self.date).argmin()
        limits = [
            (table[_CHOOSING], limit - margin * _error(table[_CHOOSING, place]))
            for table, limit in self._limits(cost)
        ]
        wanted = self.evaluator.question.qualities
        plain = Trigger(
            looks[0].item(),
            futures.period,
            min(futures.pricing.first, looks[-1].item()),
            looks[-1].item(),
            open_limits=tuple(r.open_limit for r in wanted if r.open_limit),
        )
        half = replace(record, found=record.found[_CHOOSING], open=backlog)
        table, to_beat = weights[:, None] * objective[_CHOOSING], weights * of_date[_CHOOSING]
        return ThresholdSearch(half, table, limits, to_beat.mean()).best(plain, self.date)

    def _limits(self, cost: float) -> Iterator[tuple[Array, float]]:
        """Each requirement's table and limit, for a rule with this expected `cost`."""
        for wanted in self.evaluator.question.requirements:
            if is_quality(wanted):
                yield self._shortfalls[wanted], wanted.limit
            elif is_risk(wanted):
                yield 1.0 * (self.futures.actual_cost > wanted.threshold(cost)), wanted.limit
            else:
                paired = self.futures.expected_cost - self._cost_of_date[:, None]
                yield paired + self.fixed.expected_cost, wanted.limit

    @cached_property
    def _shortfalls(self) -> dict[object, Array]:
        return {r: self.futures.shortfall(r) for r in self.evaluator.question.qualities}

    @cached_property
    def _cost_of_date(self) -> Array:
        return np.broadcast_to(
            self.futures.pricing.expected(np.full((1, 1), self.date))[:, 0], SIZE
        )

    @cached_property
    def _objective(self) -> tuple[Array, Array]:
        """What the goal minimizes in each future: at each look, and on the date."""
        futures, goal = self.futures, self.evaluator.question.goal
        if goal == "cost":
            return futures.expected_cost, self._cost_of_date
        table = np.r_[futures.looks, self.date][None]
        if goal == "reliability":
            table = self.evaluator.reliability.shortfall(futures.pricing, table)
        return futures.table(table[:, :-1]), np.broadcast_to(table[:, -1], SIZE)


def _at(table: Array, stops: Array) -> Array:
    return table[_PRICING][np.arange(len(stops)), stops]


def _error(values: Array) -> float:
    return float(values.std() / len(values) ** 0.5)


def _read_only(values: Array) -> Array:
    values.flags.writeable = False
    return values

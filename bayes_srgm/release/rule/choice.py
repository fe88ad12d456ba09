"""A decision's rule: chosen on half of the simulated futures, and priced on the other half."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from bayes_srgm.curves.base import Array
from bayes_srgm.forecast.ranges import points
from bayes_srgm.release.date.evaluator import Evaluator
from bayes_srgm.release.question.requirement import Quality, is_quality, is_risk
from bayes_srgm.release.rule.followed import Followed
from bayes_srgm.release.rule.futures import SIZE, Futures
from bayes_srgm.release.rule.thresholds import ThresholdSearch
from bayes_srgm.release.rule.trigger import Trigger

_CHOOSING, _PRICING = slice(SIZE // 2), slice(SIZE // 2, None)
# In standard errors: how far within each limit a rule is chosen.
_MARGINS = (1.0, 2.0, 3.5)


def trigger_between(evaluator: Evaluator, period: float, first: float, last: float) -> Trigger:
    """With no clause but the question's limits on open faults. One time makes it a date."""
    pricing, wanted = evaluator.pricing, evaluator.question.qualities
    limits = tuple(r.open_limit for r in wanted if r.open_limit and pricing.process.data)
    plain = Trigger(pricing.process.now, period, first, last, last=pricing.last)
    return replace(plain, open_limits=limits, required=bool(limits))


@dataclass(frozen=True, eq=False)
class RuleSearch:
    """Finds and prices triggers. Each is measured as a paired difference from a fixed `date`.

    That is the best date, if one is `feasible`, and otherwise only a point of reference.
    """

    evaluator: Evaluator
    futures: Futures
    date: float
    feasible: bool

    def best(self, enough: float) -> tuple[Trigger | None, float]:
        """A trigger that holds up on the futures that did not choose it, and what it gains.

        The gain is a share of what lies ahead for the date: its cost, wait or chance of a failure.
        The search ends at the first trigger that gains more than `enough`.
        """
        best: tuple[Trigger | None, float] = None, 0.0
        cost, (objective, of_date) = self._date_cost, self._objective
        # No rule does better than stopping each future at its own best look.
        if any(table.min(axis=1).mean() > limit for table, limit in self._limits(cost)):
            return best
        margins = _MARGINS[: 3 if self.evaluator.question.requirements else 1]
        for weights, margin in itertools.product(self._weights(), margins):
            if (trigger := self._chosen(weights, margin, cost)) is None or trigger.is_date:
                continue
            stops, _ = self._stops(trigger)
            cost = self._date_cost - float(self.savings(trigger).mean())
            figures = ((_at(table, stops).mean(), limit) for table, limit in self._limits(cost))
            if not stops.any() or any(figure > limit for figure, limit in figures):
                continue
            if not self.feasible:
                return trigger, np.inf
            gains = of_date[_PRICING] - _at(objective, stops)
            share = float(gains.mean()) / max(self._ahead, 1e-300)
            if gains.mean() > error(gains) and share > best[1]:
                best = trigger, share
            if best[1] > enough:
                break
        return best

    def savings(self, trigger: Trigger) -> Array:
        """How much less than the date the trigger costs, in each future that prices it."""
        stops, _ = self._stops(trigger)
        return self._cost_of_date[_PRICING] - _at(self.futures.expected_cost, stops)

    def followed(self, trigger: Trigger, warnings: tuple[str, ...]) -> Followed:
        """What following the trigger would bring."""
        futures, (stops, met) = self.futures, self._stops(trigger)
        process = futures.pricing.process.take(np.arange(SIZE)[_PRICING])
        times, backlog = futures.looks[stops], futures.record.open
        times.flags.writeable = False
        return Followed(
            self._working_day(points(times)["q50"]),
            warnings,
            replace(futures.pricing, process=process),
            self.evaluator.reliability,
            times,
            met,
            partial(self._actual_costs, stops),
            self._parts(stops),
            None if backlog is None else _at(backlog, stops),
            {wanted: _at(table, stops) for wanted, table in self._shortfalls.items()},
        )

    def _working_day(self, look: float) -> float:
        """A look on a day off falls on the last working day since the one before, or the next."""
        pricing = self.futures.pricing
        working = pricing.process.clock.working
        if working is None or self.evaluator.question.step or look in (pricing.first, pricing.last):
            return look
        since = max(look - 0.99 * self.futures.period, pricing.first)
        return min(float(working.on_working_days(look, since)), pricing.last)

    def _actual_costs(self, stops: Array) -> Array:
        priced = self.evaluator.question.cost.is_priced
        return _at(self.futures.actual_cost, stops) if priced else np.zeros(len(stops))

    def _parts(self, stops: Array) -> dict[str, float]:
        tables = self.futures.parts.items()
        return {item: float(_at(t, stops).mean() + self._offsets[item]) for item, t in tables}

    def _stops(self, trigger: Trigger) -> tuple[Array, Array]:
        """The look at which each pricing future stops, and whether the trigger is met there."""
        met = trigger.is_met(self.futures.record.of_futures(_PRICING))
        ever = met.any(axis=1)
        return np.where(ever, met.argmax(axis=1), met.shape[1] - 1), ever

    def _weights(self) -> Iterator[Array]:
        """First the futures count alike, each by its cost over its own least; then by their cost.

        Otherwise the few futures with the most faults, which are the least certain part of a
        forecast, would set the threshold. On real releases that costs more.
        """
        least, question = self._objective[0][_CHOOSING].min(axis=1), self.evaluator.question
        if question.goal == "cost" and not question.requirements and least.min() > 0:
            yield least.mean() / least
        yield np.ones_like(least)

    def _chosen(self, weights: Array, margin: float, cost: float) -> Trigger | None:
        objective, of_date = self._objective
        place = abs(self.futures.looks - self.date).argmin()
        limits = [
            (table[_CHOOSING], limit - margin * error(table[_CHOOSING, place]))
            for table, limit in self._limits(cost)
        ]
        table = weights[:, None] * objective[_CHOOSING]
        to_beat = (weights * of_date[_CHOOSING]).mean()
        if not self.feasible:
            to_beat = 1.01 * table.mean(axis=0).max()
        counts = self.futures.record.of_futures(_CHOOSING)
        return ThresholdSearch(counts, table, limits, to_beat).best(self._plain, self.date)

    def _limits(self, cost: float) -> Iterator[tuple[Array, float]]:
        """Each requirement's table and limit, for a rule with this expected `cost`."""
        for wanted in self.evaluator.question.requirements:
            if is_quality(wanted):
                yield self._shortfalls[wanted], wanted.limit
            elif is_risk(wanted):
                yield 1.0 * (self.futures.actual_cost > wanted.threshold(cost)), wanted.limit
            else:
                paired = self.futures.expected_cost - self._cost_of_date[:, None]
                yield paired + self._date_cost, wanted.limit

    @cached_property
    def _plain(self) -> Trigger:
        futures, end = self.futures, self.futures.looks[-1].item()
        return trigger_between(self.evaluator, futures.period, min(futures.pricing.first, end), end)

    @cached_property
    def _shortfalls(self) -> dict[Quality, Array]:
        return {r: self.futures.shortfall(r) for r in self.evaluator.question.qualities}

    @cached_property
    def _date_cost(self) -> float:
        return float(self.evaluator.expected_cost(np.array([self.date]))[0])

    @cached_property
    def _cost_of_date(self) -> Array:
        return np.broadcast_to(self.futures.pricing.expected(self._date)[:, 0], SIZE)

    @cached_property
    def _offsets(self) -> dict[str, float]:
        """By how much each item of the date's cost on all draws exceeds it on the pricing half."""
        whole = self.evaluator.pricing.account(self._date).parts
        half = self.futures.pricing.account(self._date).parts
        return {
            item: float(np.mean(part) - np.broadcast_to(half[item], (SIZE, 1))[_PRICING].mean())
            for item, part in whole.items()
        }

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

    @property
    def _ahead(self) -> float:
        pricing, goal = self.evaluator.pricing, self.evaluator.question.goal
        if goal == "cost":
            return self._date_cost - pricing.mean_spent
        return float(self._objective[1].mean()) - pricing.process.now * (goal == "time")

    @property
    def _date(self) -> Array:
        return np.full((1, 1), self.date)


def error(values: Array) -> float:
    """The standard error of their mean."""
    return float(values.std() / len(values) ** 0.5)


def _at(table: Array, stops: Array) -> Array:
    return table[_PRICING][np.arange(len(stops)), stops]

"""Weighs a release now, the best date and a rule. Every report and gate only shows the result."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Literal

import numpy as np
import pandas as pd

from bayes_srgm.curves.base import Array
from bayes_srgm.forecast.checks import Check
from bayes_srgm.release.date import firmness
from bayes_srgm.release.question.price_table import AFTER_RELEASE, TEST_FIXES
from bayes_srgm.release.question.question import Question
from bayes_srgm.release.question.requirement import is_quality
from bayes_srgm.release.rule.choice import RuleSearch, error, trigger_between
from bayes_srgm.release.rule.futures import SIZE, Futures
from bayes_srgm.release.rule.rule import Rule
from bayes_srgm.release.rule.trigger import TrackerCounts, Trigger
from bayes_srgm.release.solution import Solution

if TYPE_CHECKING:
    from bayes_srgm.results.fit import Fit

type Action = Literal["release", "test", "too-early", "infeasible"]

MATTERS = 0.01
"""A gain matters where it is more than this share of the cost from now on."""

# Where one of these checks fails, the history does not show when testing will end.
_NO_END_IN_VIEW = ("growth", "prior", "length")
# If that is a doubt too, a release stands only where this share of draws would each release now.
_NEARLY_ALL = 0.95
# A lull counts as real once it has lasted for this share of the history.
_LULL = 0.3
# After one, `auto` expects more of a rebound than real projects had. So a later date may gain this
# share on paper, if the next period would lose that share of its price. See score_gate.py.
_ON_PAPER = 0.3
_BY_FAULTS = (TEST_FIXES, *AFTER_RELEASE)


def opens_the_gate(fits: Sequence["Fit"], question: Question) -> bool:
    """Whether advice to release can be acted on. The first fit is today's."""
    return all(fit.trusted for fit in fits) and not question.unplaced(fits[0].data)


@dataclass(frozen=True, eq=False)
class Adviser:
    """Chooses the rule. With an `agreed` one, that is whatever it says of today's history."""

    dates: Solution
    agreed: "Adviser | None" = None

    @cached_property
    def rule(self) -> Rule | None:
        """None where neither a date nor a rule meets the requirements."""
        if self.agreed:
            assert self.agreed.rule is not None
            return self._held_to(self.agreed.rule)
        is_sure = not self.has_no_end(self.dates.fit.doubts) or self.dates.prob_now >= _NEARLY_ALL
        if self._has_had_a_lull and (
            (is_sure and self._is_no_use_waiting(None)) or self._only_on_paper
        ):
            return self._on(self.dates.now)
        trigger, gain = self._search.best(self._enough) if self._search else (None, 0.0)
        if self._is_no_use_waiting(trigger):
            if is_sure:
                return self._on(self.dates.now)
            if trigger is None and self.dates.release_now:
                return self._on(min(self.dates.now + self.ask_again, self.dates.pricing.last))
        if trigger and (gain > self._enough or self._is_no_use_waiting(None)):
            assert self._search is not None
            return self._following(trigger, self._search)
        return self._on(self.dates.answer.time) if self.dates.answer else None

    @property
    def ask_again(self) -> float:
        """How long it takes a history that says nothing yet to grow by enough to ask again."""
        period = self.period
        return min(
            period * max(round(self.dates.now / period / 8), 2),
            self.dates.pricing.last - self.dates.now,
        )

    @property
    def period(self) -> float:
        """How long it is until the team can next decide."""
        return self.dates.question.step or self.dates.pricing.process.look_period

    @property
    def next_period(self) -> dict[str, float] | None:
        """See `Decision.next_period`."""
        if self.dates.question.loss or not (self.dates.is_priced and self._one_more):
            return None
        saves = -sum(self._one_more.get(item, 0.0) for item in AFTER_RELEASE)
        return {
            "period": self.period,
            "saves": saves,
            "costs": sum(self._one_more.values()) + saves,
        }

    def same_cost(self) -> tuple[float, float] | None:
        """Around an advised date, the first and last allowed time whose cost is about the same."""
        rule = self.rule
        if rule is None or not rule.trigger.is_date:
            return None
        outcome, grid = rule.outcome, self.dates.evaluator.grid.times
        place = int(np.searchsorted(grid, outcome.time))
        times = np.insert(grid, place, outcome.time)
        costs = np.insert(self.dates.evaluator.expected_cost(grid), place, outcome.expected_cost)
        near = costs <= outcome.expected_cost + MATTERS * outcome.cost_from_now
        near[near] = self.dates.meets_only(self.dates.requirements, times[near])
        before, after = np.flatnonzero(~near[:place]), np.flatnonzero(~near[place + 1 :])
        first = before[-1] + 1 if len(before) else 0
        return float(times[first]), float(
            times[place + after[0]] if len(after) else self.dates.pricing.last
        )

    def firmness(self) -> pd.DataFrame:
        """See `Decision.firmness`."""
        is_free = all(map(is_quality, self.dates.requirements)) and self._can_release
        is_sure = not self.has_no_end(self.dates.fit.doubts)
        if not (self.rule and is_free and is_sure and self._one_more):
            return firmness.table({})
        is_out, tolerance = self.rule.met_now, self.dates.question.tolerance

        def stands(costs: Array) -> Array:
            now, as_of_late, cheaper = costs[:, :3].T
            gain = 1 - costs[:, 3:].min(axis=1) / np.maximum(now, 1e-300)
            is_lull = as_of_late >= now
            is_loss = is_lull & (cheaper >= now) & self._rebounds
            # The dates here are only the grid's, hence the margins.
            if is_out:
                return is_lull & (gain <= 0.9 * MATTERS) | is_loss & (gain <= 0.99 * _ON_PAPER)
            return gain > np.where(is_loss, 1.01 * _ON_PAPER, 1.1 * MATTERS) + tolerance

        evaluator, now = self.dates.evaluator, self.dates.at(self.dates.now)
        choices = now.parts, self._as_of_late, self._at_a_discount, firmness.dates(evaluator)
        return firmness.price_ranges(evaluator, choices, stands)

    @cached_property
    def _one_more(self) -> dict[str, float]:
        """What one more period of testing adds to each item of the cost."""
        if self.dates.fit.data is None or self.dates.pricing.tools_from > self.dates.now:
            return {}
        times = np.array(
            [[self.dates.now, min(self.dates.now + self.period, self.dates.pricing.life_end)]]
        )
        parts = self.dates.pricing.account(times).parts
        means = {item: np.atleast_2d(part).mean(axis=0) for item, part in parts.items()}
        return {item: float(mean[-1] - mean[0]) for item, mean in means.items()}

    def _after_one_more(self, faults: float, price: float) -> dict[str, float]:
        """The cost by item, if that period found and cost these multiples of what is expected."""
        return {
            item: part + self._one_more[item] * (faults if item in _BY_FAULTS else price)
            for item, part in self.dates.at(self.dates.now).parts.items()
        }

    @cached_property
    def _as_of_late(self) -> dict[str, float]:
        """The cost of testing one more period, if it found faults at the tracker's recent rate."""
        data, process, now = self.dates.fit.data, self.dates.pricing.process, self.dates.now
        assert data is not None
        found = TrackerCounts.of(data, np.array([now])).found_in(_LULL * now).item()
        expected = float(process.rise(process.curve_now, process.at(now + self.period)).mean())
        return self._after_one_more(found * self.period / (_LULL * now) / max(expected, 1e-9), 1)

    @property
    def _at_a_discount(self) -> dict[str, float]:
        return self._after_one_more(1, 1 - _ON_PAPER)

    @property
    def _has_had_a_lull(self) -> bool:
        """Whether testing has lately found too few faults to pay.

        A rule's gain over a date is the value of waiting to see if faults pick up. Each new fit
        sees that gain ahead, so a team that has already waited must not be promised it again.
        """
        if self.dates.question.goal != "cost" or not self._one_more:
            return False
        return sum(self._as_of_late.values()) >= self.dates.at(self.dates.now).expected_cost

    @property
    def _rebounds(self) -> bool:
        """Whether only the learned outlook could make a later period pay, if the next does not.

        A history that is too short to go by cannot show a lull.
        """
        process, cost = self.dates.pricing.process, self.dates.cost
        is_short = any(check.name == "length" for check in self.dates.fit.doubts)
        return process.parts.has_outlook and not (process.plan or cost.tooling or is_short)

    @property
    def _only_on_paper(self) -> bool:
        """Whether the next period clearly loses, and the best date gains little by a rebound."""
        if not (self._rebounds and self.dates.answer and self._can_release):
            return False
        now, best = self.dates.at(self.dates.now), self.dates.at(self.dates.answer.time)
        is_small = now.expected_cost - best.expected_cost <= _ON_PAPER * now.cost_from_now
        return is_small and sum(self._at_a_discount.values()) >= now.expected_cost

    @property
    def _enough(self) -> float:
        """The share that a rule must gain, beyond any that a date on a flat cost gave up."""
        if not (self.dates.answer and self.dates.answer.flat):
            return MATTERS
        date = self.dates.at(self.dates.answer.time)
        least = float(self.dates.evaluator.expected_cost(self.dates.evaluator.grid.times).min())
        # A few draws may hold all that is left, and all lie in the half that prices the rule.
        given = 2 * (date.expected_cost - least)
        return MATTERS + given / max(date.cost_from_now, 1e-300)

    @cached_property
    def _can_release(self) -> bool:
        if self.dates.release_now or not self.dates.feasible or self.dates.fit.data is None:
            return self.dates.release_now
        return bool(self.dates.meets_only(self.dates.requirements, np.array([self.dates.now]))[0])

    def has_no_end(self, checks: Iterable[Check]) -> bool:
        """Whether by these checks, the end of testing rests on assumptions and not the history."""
        question = self.dates.question
        is_seen = question.goal == "time" and all(r.open_limit for r in question.qualities)
        if self.agreed or is_seen or self.dates.pricing.first == self.dates.pricing.last:
            return False
        return any(c.name in _NO_END_IN_VIEW and not c.passed for c in checks)

    def _is_no_use_waiting(self, trigger: Trigger | None) -> bool:
        """Whether neither the best date nor this trigger gains enough over a release now."""
        if not (self.dates.answer and self._can_release):
            return False
        if self.dates.question.goal != "cost":
            return self.dates.release_now and trigger is None
        now, least = (
            self.dates.at(self.dates.now),
            self.dates.at(self.dates.answer.time).expected_cost,
        )
        if trigger and self._search:
            least -= float(self._search.savings(trigger).mean())
        return now.expected_cost - least <= MATTERS * abs(now.cost_from_now)

    @cached_property
    def _search(self) -> RuleSearch | None:
        """None where no look at the tracker could change anything, and under a user's loss.

        A rule is chosen look by look, which is sound only for a mean.
        """
        if self.dates.question.loss:
            return None
        pricing = self.dates.pricing
        is_earliest = (
            self.dates.question.goal == "time" and self.dates.release_time == pricing.first
        )
        if self.dates.fit.data is None or pricing.first == pricing.last or is_earliest:
            return None
        return self._search_until(None)

    def _search_until(self, end: float | None) -> RuleSearch:
        date = (
            self.dates.answer.time
            if self.dates.answer
            else self.dates.pricing.first + self.dates.focus
        )
        futures = Futures.of(self.dates.evaluator, date, end)
        return RuleSearch(self.dates.evaluator, futures, date, self.dates.feasible)

    def _on(self, time: float) -> Rule:
        """A date as a rule."""
        trigger = trigger_between(
            self.dates.evaluator, self.dates.pricing.process.period or 1.0, time, time
        )
        outcome, times = self.dates.at(time), np.broadcast_to(time, SIZE // 2)
        best = self.dates.at(self.dates.answer.time) if self.dates.answer else outcome
        saving = best.expected_cost - outcome.expected_cost
        return Rule(trigger, self.dates.label(time), times, outcome, saving)

    def _following(self, trigger: Trigger, search: RuleSearch) -> Rule:
        outcome = search.followed(trigger, self.dates.warnings)
        savings = search.savings(trigger) * self.dates.feasible
        return Rule(trigger, "", outcome.times, outcome, float(savings.mean()), error(savings))

    def _held_to(self, agreed: Rule) -> Rule | None:
        """The agreed rule, with what today's history and fit say of it."""
        assert self.dates.fit.data is not None and self.agreed is not None
        trigger = agreed.trigger_for(self.dates.fit.data)
        if trigger.is_met(TrackerCounts.of(self.dates.fit.data, np.array([self.dates.now]))).item():
            rule = self._on(self.dates.now)
        elif trigger.is_date and trigger.latest > self.dates.now:
            rule = self._on(trigger.latest)
        elif self.dates.now >= self.dates.pricing.last:
            return None
        else:
            end = trigger.latest if trigger.latest > self.dates.now else None
            rule = self._following(trigger, self._search_until(end))
        label = (self.agreed.dates if trigger == agreed.trigger else self.dates).label
        return replace(rule, trigger=trigger, _date_label=label(trigger.latest))

"""The one answer, from the date and the rule. Every report, gate and table only shows it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from bayes_srgm.curves.base import Array
from bayes_srgm.forecast.posterior import Posterior
from bayes_srgm.release.date import firmness
from bayes_srgm.release.pricing.outcome import Outcome
from bayes_srgm.release.question.price_table import FIELD_FIXES
from bayes_srgm.release.question.requirement import is_quality
from bayes_srgm.release.rule.choice import RuleSearch, error, trigger_between
from bayes_srgm.release.rule.futures import SIZE, Futures
from bayes_srgm.release.rule.rule import Rule
from bayes_srgm.release.rule.trigger import TrackerCounts, Trigger
from bayes_srgm.release.solution import Solution

type Action = Literal["release", "test", "too-early", "infeasible"]

MATTERS = 0.01
"""A gain matters where it is more than this share of the cost from now on."""

# Where one of these checks fails, the forecast is the prior's and not the history's.
_NOTHING_LEARNED = ("growth", "prior")
# Even so, a release stands if this share of the draws would each release now.
_NEARLY_ALL = 0.95


@dataclass(frozen=True, eq=False, repr=False)
class Advice(Solution):
    """What to do. With an `agreed` decision, that is whatever its rule says of today's history."""

    agreed: "Advice | None" = None

    @cached_property
    def action(self) -> Action:
        """What to do: "release", "test", "too-early" or "infeasible".

        It is "release" where neither a later date nor a rule would save more than 1% of the cost
        from now on. It is "too-early" where the history cannot yet say when testing will end, and
        "infeasible" where neither a date nor a rule meets the requirements.
        """
        if self.rule is None:
            return "infeasible"
        if self.rule.met_now:
            return "release"
        return "too-early" if self._is_guesswork else "test"

    @property
    def ready(self) -> bool:
        """Whether the gate opens: the action is "release", and the fit can be trusted."""
        return self.action == "release" and all(fit.trusted for fit in self.fits)

    @cached_property
    def rule(self) -> Rule | None:
        """The advice: what to check in the tracker each period. None if infeasible."""
        if self.agreed:
            assert self.agreed.rule is not None
            return self._held_to(self.agreed.rule)
        trigger, gain = self._search.best(self._enough) if self._search else (None, 0.0)
        if self._is_no_use_waiting(trigger):
            if not self._is_guesswork or self.prob_now >= _NEARLY_ALL:
                return self._on(self.now)
            if trigger is None and self.release_now:
                return self._on(min(self.now + self.ask_again, self.pricing.last))
        if trigger and (gain > self._enough or self._is_no_use_waiting(None)):
            assert self._search is not None
            return self._following(trigger, self._search)
        return self._on(self.answer.time) if self.answer else None

    @property
    def fits(self) -> list[Posterior]:
        """Those that the advice rests on."""
        return [self.fit, *(self.agreed.fits if self.agreed else [])]

    @property
    def advised(self) -> Outcome:
        """What the advice would bring. Where there is none, it is a release that is not advised."""
        if self.rule is None:
            return self.at(self.cheapest_time)
        if self.action == "too-early":
            return self.at(max(self.now, self.pricing.tools_from))
        return self.rule.outcome

    @property
    def likely_time(self) -> float | None:
        """The time in the headline: the median release time under the advice, or None."""
        return self.advised.time if self.action in ("release", "test") else None

    @property
    def ask_again(self) -> float:
        """How long it takes a history that says nothing yet to grow by enough to ask again."""
        period = self.question.step or self.pricing.process.look_period
        return min(period * max(round(self.now / period / 8), 2), self.pricing.last - self.now)

    @cached_property
    def same_cost(self) -> tuple[float, float] | None:
        """Around an advised date, the first and last allowed time whose cost is about the same."""
        rule = self.rule
        if rule is None or not rule.trigger.is_date or not self._weighs_costs:
            return None
        outcome, grid = rule.outcome, self.evaluator.grid.times
        place = int(np.searchsorted(grid, outcome.time))
        times = np.insert(grid, place, outcome.time)
        costs = np.insert(self.evaluator.expected_cost(grid), place, outcome.expected_cost)
        near = costs <= outcome.expected_cost + MATTERS * outcome.cost_from_now
        near[near] = self.meets_only(self.requirements, times[near])
        before, after = np.flatnonzero(~near[:place]), np.flatnonzero(~near[place + 1 :])
        first = before[-1] + 1 if len(before) else 0
        return float(times[first]), float(
            times[place + after[0]] if len(after) else self.pricing.last
        )

    @cached_property
    def firmness(self) -> pd.DataFrame:
        """The multiples of each price, `low` to `high`, at which this very advice stands.

        A release stands while waiting gains nothing that matters. A date or a rule stands while it
        clearly beats a release now, and is within about `firmness.REGRET` of the advice there.
        """
        if not (self.rule and self._weighs_costs and all(map(is_quality, self.requirements))):
            return firmness.table({})
        can_release = self._can_release
        choices: list[firmness.Items] = [self.rule.outcome.parts]
        choices += [self.at(self.now).parts] if can_release else []
        choices += [firmness.dates(self.evaluator)]
        choices += [self._search.others()] if self._search else []

        def stands(costs: Array) -> Array:
            # The rules here are not quite those that a new search would find, hence the margins.
            if self.action == "release":
                return costs.min(axis=1) >= (1 - MATTERS / 2) * costs[:, 0]
            beats_now = not can_release or costs[:, 0] < (1 - 1.5 * MATTERS) * costs[:, 1]
            # An advised rule gives the dearest futures less say, and so trails the best of these
            # on average. So would the rule advised at another price.
            given = costs[len(costs) // 2]
            trails = given[0] / max(given.min(), 1e-300) - 1
            regret = max(0.8 * firmness.REGRET, trails + 0.4 * firmness.REGRET)
            return firmness.within_regret(costs, regret) & beats_now

        ranges = firmness.price_ranges(self.evaluator, choices, stands)
        end = ranges["high"].get("fix_in_field", np.inf)
        # To promise a release at too high a price is the worse error, so search there in earnest.
        if self.action == "release" and self._search and end < np.inf:
            choices += filter(None, [self._search.best_at(FIELD_FIXES, end)])
            return firmness.price_ranges(self.evaluator, choices, stands)
        return ranges

    @property
    def _weighs_costs(self) -> bool:
        is_given = self.action in ("release", "test") and not self.agreed
        return is_given and self.question.goal == "cost"

    @property
    def _enough(self) -> float:
        """The share that a rule must gain, beyond any that a date on a flat cost gave up."""
        if not (self.answer and self.answer.flat):
            return MATTERS
        date = self.at(self.answer.time)
        least = float(self.evaluator.expected_cost(self.evaluator.grid.times).min())
        # A few draws may hold all that is left, and all lie in the half that prices the rule.
        given = 2 * (date.expected_cost - least)
        return MATTERS + given / max(date.cost_from_now, 1e-300)

    @cached_property
    def _can_release(self) -> bool:
        if self.release_now or not self.feasible or self.fit.data is None:
            return self.release_now
        return bool(self.meets_only(self.requirements, np.array([self.now]))[0])

    @property
    def _is_guesswork(self) -> bool:
        """Whether the end of testing rests on a forecast that the history has not yet shaped."""
        question = self.question
        is_seen = question.goal == "time" and all(r.open_limit for r in question.qualities)
        if self.agreed or is_seen or self.pricing.first == self.pricing.last:
            return False
        return any(c.name in _NOTHING_LEARNED and not c.passed for c in self.fit.checks)

    def _is_no_use_waiting(self, trigger: Trigger | None) -> bool:
        """Whether neither the best date nor this trigger gains enough over a release now."""
        if not (self.answer and self._can_release):
            return False
        if self.question.goal != "cost":
            return self.release_now and trigger is None
        now, least = self.at(self.now), self.at(self.answer.time).expected_cost
        if trigger and self._search:
            least -= float(self._search.savings(trigger).mean())
        return now.expected_cost - least <= MATTERS * abs(now.cost_from_now)

    @cached_property
    def _search(self) -> RuleSearch | None:
        """None where no look at the tracker could change anything."""
        pricing = self.pricing
        is_earliest = self.question.goal == "time" and self.release_time == pricing.first
        if self.fit.data is None or pricing.first == pricing.last or is_earliest:
            return None
        return self._search_until(None)

    def _search_until(self, end: float | None) -> RuleSearch:
        date = self.answer.time if self.answer else self.pricing.first + self.focus
        futures = Futures.of(self.evaluator, date, end)
        return RuleSearch(self.evaluator, futures, date, self.feasible)

    def _on(self, time: float) -> Rule:
        """A date as a rule."""
        trigger = trigger_between(self.evaluator, self.pricing.process.period or 1.0, time, time)
        outcome, times = self.at(time), np.broadcast_to(time, SIZE // 2)
        best = self.at(self.answer.time) if self.answer else outcome
        saving = best.expected_cost - outcome.expected_cost
        return Rule(trigger, self.label(time), times, outcome, saving)

    def _following(self, trigger: Trigger, search: RuleSearch) -> Rule:
        outcome = search.followed(trigger, self.warnings)
        savings = search.savings(trigger) * self.feasible
        return Rule(trigger, "", outcome.times, outcome, float(savings.mean()), error(savings))

    def _held_to(self, agreed: Rule) -> Rule | None:
        """The agreed rule, with what today's history and fit say of it."""
        assert self.fit.data is not None and self.agreed is not None
        trigger = agreed.trigger
        if trigger.is_met(TrackerCounts.of(self.fit.data, np.array([self.now]))).item():
            rule = self._on(self.now)
        elif trigger.is_date and trigger.latest > self.now:
            rule = self._on(trigger.latest)
        elif self.now >= self.pricing.last:
            return None
        else:
            end = trigger.latest if trigger.latest > self.now else None
            rule = self._following(trigger, self._search_until(end))
        return replace(rule, trigger=trigger, _date_label=self.agreed.label(trigger.latest))

"""The one answer, from the date and the rule. Every report, gate and table only shows it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from bayes_srgm.curves.base import Array
from bayes_srgm.data.timeline import Moment
from bayes_srgm.errors import listed
from bayes_srgm.forecast.checks import Check
from bayes_srgm.forecast.posterior import Posterior
from bayes_srgm.release.date import firmness
from bayes_srgm.release.pricing.outcome import Outcome
from bayes_srgm.release.question.price_table import AFTER_RELEASE, TEST_FIXES
from bayes_srgm.release.question.question import Question
from bayes_srgm.release.question.requirement import Quality, is_quality
from bayes_srgm.release.question.requirements import Overrun
from bayes_srgm.release.rule.choice import RuleSearch, error, trigger_between
from bayes_srgm.release.rule.futures import SIZE, Futures
from bayes_srgm.release.rule.rule import Rule
from bayes_srgm.release.rule.trigger import TrackerCounts, Trigger, furthest
from bayes_srgm.release.solution import Solution
from bayes_srgm.release.wording.caveats import say

type Action = Literal["release", "test", "too-early", "infeasible"]

MATTERS = 0.01
"""A gain matters where it is more than this share of the cost from now on."""

# Where one of these checks fails, the history does not show when testing will end.
_NO_END_IN_VIEW = ("growth", "prior", "length")
# If that is a doubt too, a release stands only where this share of draws would each release now.
_NEARLY_ALL = 0.95
# A lull counts as real once it has lasted for this share of the history.
_LULL = 0.3
_BY_FAULTS = (TEST_FIXES, *AFTER_RELEASE)


def opens_the_gate(fits: Sequence[Posterior], question: Question) -> bool:
    """Whether advice to release can be acted on. The first fit is today's."""
    return all(fit.trusted for fit in fits) and not question.unplaced(fits[0].data)


@dataclass(frozen=True, eq=False, repr=False)
class Advice(Solution):
    """What to do. With an `agreed` decision, that is whatever its rule says of today's history."""

    agreed: "Advice | None" = None

    @cached_property
    def action(self) -> Action:
        """What to do: "release", "test", "too-early" or "infeasible".

        It is "release" where waiting would not save 1% of the cost from now on. It is "too-early"
        where the history cannot yet say when testing will end, or a price is missing. It is
        "infeasible" where neither a date nor a rule meets the requirements.
        """
        if self.missing_price:
            return "too-early"
        if self.rule is None:
            return "infeasible"
        if self.rule.met_now:
            return "release"
        return "too-early" if self._has_no_end(self.fit.checks) else "test"

    @property
    def ready(self) -> bool:
        """Whether the gate opens: the action is "release", and the fit can be trusted."""
        return self.action == "release" and opens_the_gate(self.fits, self.question)

    @property
    def missing_price(self) -> str | None:
        """The name of a price that the advice turns on, and that was not given."""
        is_open = self.fit.data and self.pricing.first < self.pricing.last
        return self.question.missing_price if is_open else None

    @cached_property
    def rule(self) -> Rule | None:
        """The advice: what to check in the tracker each period. None if infeasible."""
        if self.agreed:
            assert self.agreed.rule is not None
            return self._held_to(self.agreed.rule)
        is_sure = not self._has_no_end(self.fit.doubts) or self.prob_now >= _NEARLY_ALL
        if is_sure and self._is_no_use_waiting(None) and self._has_had_a_lull:
            return self._on(self.now)
        trigger, gain = self._search.best(self._enough) if self._search else (None, 0.0)
        if self._is_no_use_waiting(trigger):
            if is_sure:
                return self._on(self.now)
            if trigger is None and self.release_now:
                return self._on(min(self.now + self.ask_again, self.pricing.last))
        if trigger and (gain > self._enough or self._is_no_use_waiting(None)):
            assert self._search is not None
            return self._following(trigger, self._search)
        return self._on(self.answer.time) if self.answer else None

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """The fit's warnings, and then those about these prices and requirements."""
        if self.missing_price:
            return (*self.fit.warnings, say("no price", price=self.missing_price))
        return super().warnings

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
        period = self.period
        return min(period * max(round(self.now / period / 8), 2), self.pricing.last - self.now)

    @property
    def period(self) -> float:
        """How long it is until the team can next decide."""
        return self.question.step or self.pricing.process.look_period

    @property
    def next_period(self) -> dict[str, float] | None:
        """What one more `period` of testing `saves` after the release, and what it `costs`."""
        if self.question.loss or not (self.is_priced and self._one_more):
            return None
        saves = -sum(self._one_more.get(item, 0.0) for item in AFTER_RELEASE)
        return {
            "period": self.period,
            "saves": saves,
            "costs": sum(self._one_more.values()) + saves,
        }

    @property
    def unmet_now(self) -> tuple[Quality, float] | None:
        """The first limit on quality that a release now would miss, with its figure."""
        now = np.array([self.now])
        figures = ((r, float(self.evaluator.figures(r, now)[0])) for r in self.question.qualities)
        return next((pair for pair in figures if pair[1] > pair[0].limit), None)

    def can_name(self, time: float) -> bool:
        """Whether a time is one that the user gave, or no further off than forecasts are scored."""
        pricing = self.pricing
        is_given = self.agreed or time == pricing.first or time == pricing.last < pricing.life_end
        return self.fit.data is None or bool(is_given) or time <= furthest(self.now)

    @cached_property
    def cost_limit(self) -> float:
        """The amount that every choice's risk is held to: the budget, or the advice's overrun."""
        overrun = Overrun(self.margin).threshold(self.advised.expected_cost)
        return self.budget or float(f"{overrun:.3g}")

    def choices(self, *times: Moment) -> pd.DataFrame:
        """The advice, a release now, the best fixed date and any other `times`, side by side.

        The row "advice" is what the headline says, and is left out where it gives no advice.
        `prob_over` is the chance of a total cost over `cost_limit`.

        Args:
            *times: Further times or dates.

        Examples:
            ```python
            print(decision.choices("2026-09-30"))
            ```
        """
        first = max(self.now, self.pricing.tools_from)
        named = [("advice", self.advised)] if self.likely_time is not None else []
        named.append(("now" if first == self.now else "earliest", self.at(first)))
        named += [("best fixed date", self.at(self.answer.time))] if self.answer else []
        if self.is_priced and self.cheapest_time != self.release_time:
            named.append(("cheapest", self.at(self.cheapest_time)))
        named += [("asked", self.at(time)) for time in listed(times)]
        table = pd.DataFrame(
            [one.to_dict() for _, one in named], pd.Index([n for n, _ in named], name="choice")
        )
        if self.is_priced:
            table["cost_limit"] = self.cost_limit
            table["prob_over"] = [one.prob_over(self.cost_limit) for _, one in named]
        table["allowed"] = self.meets(table["time"].to_numpy()) | (table.index == "advice")
        return table if self.timeline.start else table.drop(columns="date")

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
        """The multiples of each price, `low` to `high`, at which the `action` is sure to stand.

        It may stand beyond them too, where that turns on the rule that a new search would find.
        """
        is_free = all(map(is_quality, self.requirements)) and self._can_release
        if not (self._weighs_costs and is_free and self._as_of_late):
            return firmness.table({})

        def stands(costs: Array) -> Array:
            now, again, best = costs[:, 0], costs[:, 1], costs[:, 2:].min(axis=1)
            # The dates here are only the grid's, hence the margins.
            if self.action == "release":
                return (best >= (1 - 0.9 * MATTERS) * now) & (again >= now)
            return best < (1 - 1.1 * MATTERS - self.question.tolerance) * now

        choices = self.at(self.now).parts, self._as_of_late, firmness.dates(self.evaluator)
        return firmness.price_ranges(self.evaluator, choices, stands)

    @cached_property
    def _one_more(self) -> dict[str, float]:
        """What one more period of testing adds to each item of the cost."""
        if self.fit.data is None or self.pricing.tools_from > self.now:
            return {}
        times = np.array([[self.now, min(self.now + self.period, self.pricing.life_end)]])
        parts = self.pricing.account(times).parts
        means = {item: np.atleast_2d(part).mean(axis=0) for item, part in parts.items()}
        return {item: float(mean[-1] - mean[0]) for item, mean in means.items()}

    @cached_property
    def _as_of_late(self) -> dict[str, float]:
        """The cost of testing one more period, if it found faults at the tracker's recent rate.

        That rate is taken one standard deviation above its count.
        """
        data, process = self.fit.data, self.pricing.process
        if data is None or not self._one_more:
            return {}
        window = _LULL * self.now
        counts = TrackerCounts.of(data, np.array([self.now]))
        most = (0.5 + (0.25 + counts.found_in(window).item()) ** 0.5) ** 2 * self.period / window
        expected = process.rise(process.curve_now, process.at(self.now + self.period)).mean()
        factor = most / max(float(expected), 1e-9)
        return {
            item: part + self._one_more[item] * (factor if item in _BY_FAULTS else 1)
            for item, part in self.at(self.now).parts.items()
        }

    @property
    def _has_had_a_lull(self) -> bool:
        """Whether testing has lately found too few faults to pay.

        A rule's gain over a date is the value of waiting to see if faults pick up. Each new fit
        sees that gain ahead, so a team that has already waited must not be promised it again.
        """
        if self.question.goal != "cost" or not self._as_of_late:
            return False
        return sum(self._as_of_late.values()) >= self.at(self.now).expected_cost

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

    def _has_no_end(self, checks: Iterable[Check]) -> bool:
        """Whether by these checks, the end of testing rests on assumptions and not the history."""
        question = self.question
        is_seen = question.goal == "time" and all(r.open_limit for r in question.qualities)
        if self.agreed or is_seen or self.pricing.first == self.pricing.last:
            return False
        return any(c.name in _NO_END_IN_VIEW and not c.passed for c in checks)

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
        """None where no look at the tracker could change anything, and under a user's loss.

        A rule is chosen look by look, which is sound only for a mean.
        """
        if self.question.loss:
            return None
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

    def _label_of(self, trigger: Trigger, agreed: Rule) -> str:
        assert self.agreed is not None
        return (self.agreed if trigger == agreed.trigger else self).label(trigger.latest)

    def _held_to(self, agreed: Rule) -> Rule | None:
        """The agreed rule, with what today's history and fit say of it."""
        assert self.fit.data is not None and self.agreed is not None
        trigger = agreed.trigger_for(self.fit.data)
        if trigger.is_met(TrackerCounts.of(self.fit.data, np.array([self.now]))).item():
            rule = self._on(self.now)
        elif trigger.is_date and trigger.latest > self.now:
            rule = self._on(trigger.latest)
        elif self.now >= self.pricing.last:
            return None
        else:
            end = trigger.latest if trigger.latest > self.now else None
            rule = self._following(trigger, self._search_until(end))
        return replace(rule, trigger=trigger, _date_label=self._label_of(trigger, agreed))

"""Weighs a release now, the best date and a rule. Every report and gate only shows the result."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Literal

import numpy as np
import pandas as pd

from bayes_srgm.curves.base import Array
from bayes_srgm.forecast.checks import Check
from bayes_srgm.release import next_period
from bayes_srgm.release.date import firmness
from bayes_srgm.release.next_period import ON_PAPER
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


def opens_the_gate(fits: Sequence["Fit"], question: Question) -> bool:
    """Whether advice to release can be acted on. The first fit is today's."""
    return all(fit.trusted for fit in fits) and not question.unplaced(fits[0].data)


def best_rule(dates: Solution) -> Rule | None:
    """The advice. It is None where neither a date nor a rule meets the requirements."""
    is_sure = not has_no_end(dates, dates.fit.doubts) or dates.prob_now >= _NEARLY_ALL
    if next_period.has_had_a_lull(dates) and (
        (is_sure and _is_no_use_waiting(dates)) or _gains_only_on_paper(dates)
    ):
        return _on(dates, dates.now)
    search = _search(dates) if _is_worth_a_look(dates) else None
    enough = _enough(dates)
    trigger, gain = search.best(enough) if search else (None, 0.0)
    saving = float(search.savings(trigger).mean()) if search and trigger else None
    if _is_no_use_waiting(dates, saving):
        if is_sure:
            return _on(dates, dates.now)
        if trigger is None and dates.release_now:
            return _on(dates, min(dates.now + dates.ask_again, dates.pricing.last))
    if search and trigger and (gain > enough or _is_no_use_waiting(dates)):
        return _following(dates, trigger, search)
    return _on(dates, dates.answer.time) if dates.answer else None


def held_to(dates: Solution, agreed: Rule, then: Solution) -> Rule | None:
    """The rule that was `agreed` on back `then`, with what today's history and fit say of it."""
    data, now = dates.fit.data, dates.now
    assert data is not None
    trigger = agreed.trigger_for(data)
    if trigger.is_met(TrackerCounts.of(data, np.array([now]))).item():
        rule = _on(dates, now)
    elif trigger.is_date and trigger.latest > now:
        rule = _on(dates, trigger.latest)
    elif now >= dates.pricing.last:
        return None
    else:
        end = trigger.latest if trigger.latest > now else None
        rule = _following(dates, trigger, _search(dates, end))
    label = (then if trigger == agreed.trigger else dates).label
    return replace(rule, trigger=trigger, _date_label=label(trigger.latest))


def has_no_end(dates: Solution, checks: Iterable[Check]) -> bool:
    """Whether by these checks, the end of testing rests on assumptions and not the history."""
    question = dates.question
    is_seen = question.goal == "time" and all(r.open_limit for r in question.qualities)
    if is_seen or dates.pricing.first == dates.pricing.last:
        return False
    return any(c.name in _NO_END_IN_VIEW and not c.passed for c in checks)


def same_cost(dates: Solution, rule: Rule) -> tuple[float, float] | None:
    """Around an advised date, the first and last allowed time whose cost is about the same."""
    if not rule.trigger.is_date:
        return None
    outcome, grid = rule.outcome, dates.evaluator.grid.times
    place = int(np.searchsorted(grid, outcome.time))
    times = np.insert(grid, place, outcome.time)
    costs = np.insert(dates.evaluator.expected_cost(grid), place, outcome.expected_cost)
    near = costs <= outcome.expected_cost + MATTERS * outcome.cost_from_now
    near[near] = dates.meets_only(dates.requirements, times[near])
    before, after = np.flatnonzero(~near[:place]), np.flatnonzero(~near[place + 1 :])
    first = times[before[-1] + 1 if len(before) else 0]
    return float(first), float(times[place + after[0]] if len(after) else dates.pricing.last)


def firm_prices(dates: Solution, rule: Rule) -> pd.DataFrame:
    """See `Decision.firmness`."""
    is_free = all(map(is_quality, dates.requirements)) and _can_release(dates)
    if not (is_free and dates.one_more) or has_no_end(dates, dates.fit.doubts):
        return firmness.table({})
    rebounds = next_period.may_rebound(dates)

    def stands(costs: Array) -> Array:
        now, as_of_late, cheaper = costs[:, :3].T
        gain = 1 - costs[:, 3:].min(axis=1) / np.maximum(now, 1e-300)
        is_lull = as_of_late >= now
        is_loss = is_lull & (cheaper >= now) & rebounds
        # The dates here are only the grid's, hence the margins.
        if rule.met_now:
            return is_lull & (gain <= 0.9 * MATTERS) | is_loss & (gain <= 0.99 * ON_PAPER)
        return gain > np.where(is_loss, 1.01 * ON_PAPER, 1.1 * MATTERS) + dates.question.tolerance

    one_more = next_period.as_of_late(dates), next_period.at_a_discount(dates)
    choices = dates.at(dates.now).parts, *one_more, firmness.dates(dates.evaluator)
    return firmness.price_ranges(dates.evaluator, choices, stands)


def _gains_only_on_paper(dates: Solution) -> bool:
    """Whether the next period clearly loses, and the best date gains little by a rebound."""
    if not (next_period.may_rebound(dates) and dates.answer and _can_release(dates)):
        return False
    now, best = dates.at(dates.now), dates.at(dates.answer.time)
    is_small = now.expected_cost - best.expected_cost <= ON_PAPER * now.cost_from_now
    return is_small and sum(next_period.at_a_discount(dates).values()) >= now.expected_cost


def _enough(dates: Solution) -> float:
    """The share that a rule must gain, beyond any that a date on a flat cost gave up."""
    if not (dates.answer and dates.answer.flat):
        return MATTERS
    date = dates.at(dates.answer.time)
    least = float(dates.evaluator.expected_cost(dates.evaluator.grid.times).min())
    # A few draws may hold all that is left, and all lie in the half that prices the rule.
    given = 2 * (date.expected_cost - least)
    return MATTERS + given / max(date.cost_from_now, 1e-300)


def _can_release(dates: Solution) -> bool:
    if dates.release_now or not dates.feasible or dates.fit.data is None:
        return dates.release_now
    return bool(dates.meets_only(dates.requirements, np.array([dates.now]))[0])


def _is_no_use_waiting(dates: Solution, saving: float | None = None) -> bool:
    """Whether the best date, or a rule with this `saving` on it, gains little over now."""
    if not (dates.answer and _can_release(dates)):
        return False
    if dates.question.goal != "cost":
        return dates.release_now and saving is None
    now, least = dates.at(dates.now), dates.at(dates.answer.time).expected_cost - (saving or 0.0)
    return now.expected_cost - least <= MATTERS * abs(now.cost_from_now)


def _is_worth_a_look(dates: Solution) -> bool:
    """Whether a look at the tracker could change anything.

    A rule is chosen look by look, which is sound for a mean but not for a user's loss.
    """
    pricing, question = dates.pricing, dates.question
    is_earliest = question.goal == "time" and dates.release_time == pricing.first
    is_fixed = pricing.first == pricing.last or is_earliest
    return dates.fit.data is not None and not (is_fixed or question.loss)


def _search(dates: Solution, end: float | None = None) -> RuleSearch:
    date = dates.answer.time if dates.answer else dates.pricing.first + dates.focus
    return RuleSearch(dates.evaluator, Futures.of(dates.evaluator, date, end), date, dates.feasible)


def _on(dates: Solution, time: float) -> Rule:
    """A date as a rule."""
    trigger = trigger_between(dates.evaluator, dates.pricing.process.period or 1.0, time, time)
    outcome, times = dates.at(time), np.broadcast_to(time, SIZE // 2)
    best = dates.at(dates.answer.time) if dates.answer else outcome
    saving = best.expected_cost - outcome.expected_cost
    return Rule(trigger, dates.label(time), times, outcome, saving)


def _following(dates: Solution, trigger: Trigger, search: RuleSearch) -> Rule:
    outcome = search.followed(trigger, dates.warnings)
    savings = search.savings(trigger) * dates.feasible
    return Rule(trigger, "", outcome.times, outcome, float(savings.mean()), error(savings))

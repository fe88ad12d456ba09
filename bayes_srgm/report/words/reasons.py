"""The sentences under a decision's headline."""

from collections.abc import Iterator

from bayes_srgm.release.pricing.outcome import Outcome
from bayes_srgm.release.question.requirement import is_quality
from bayes_srgm.release.rule.rule import Rule
from bayes_srgm.release.solution import Solution
from bayes_srgm.report.words import prices
from bayes_srgm.report.words.times import best_times, is_dated, ruled, when, within_dates
from bayes_srgm.text import rounding


def reasons(decision: Solution, outcome: Outcome) -> Iterator[str]:
    """The rule comes first, unless the answer is to release now."""
    if not decision.feasible:
        yield from (*decision.shortfalls, _way_out(decision))
        return
    rule = ruled(decision)
    if rule and not decision.release_now:
        yield from _about_the_rule(decision, rule)
    else:
        yield from _why(decision, outcome)
    yield from _about_the_limits(decision, outcome)
    if not rule or decision.release_now:
        yield from _how_sure(decision)
    if rule and decision.release_now:
        yield f"If the date can stay open, this rule {_gain(decision, rule, 'than that')}: {rule}."
    yield from prices.firmness(decision)


def _about_the_rule(decision: Solution, rule: Rule) -> Iterator[str]:
    yield f"{rule}."
    if rule.today:
        yield rule.today
    low, _, high = (when(decision, time) for time in rule.likely_range().values())
    likely = f"very likely be {low}" if low == high else f"be between {low} and {high} (90% range)"
    assert decision.release_time is not None
    date = f"than the best fixed date, {when(decision, decision.release_time)}"
    yield f"That will {likely}. The rule {_gain(decision, rule, date)}."


def _gain(decision: Solution, rule: Rule, than: str) -> str:
    goal = decision.question.goal
    if goal == "reliability":
        return f"gives a more reliable release {than}"
    if goal == "cost":
        return f"costs about {rounding.amount(rule.saving, 2)} less {than}"
    assert decision.release_time is not None
    sooner = float(f"{decision.release_time - rule.release_times.mean():.2g}")
    return f"ships on average {decision.timeline.span(sooner)} sooner {than}"


def _way_out(decision: Solution) -> str:
    if is_dated(decision):
        return "Relax a requirement, or the dates allowed."
    return "Relax a requirement, or change how testing is done."


def _why(decision: Solution, outcome: Outcome) -> Iterator[str]:
    timeline, pricing = decision.timeline, decision.pricing
    aim = {
        "cost": "the lowest expected cost",
        "time": "the earliest release",
        "reliability": "the highest reliability",
    }[decision.question.goal]
    if decision.answer and decision.answer.flat:
        aim = f"all but {aim}"
    if decision.requirements:
        aim += " that the requirements allow"
    if step := decision.question.step:
        aim += f", in steps of {timeline.span(step)}"
    if pricing.first == pricing.last:
        yield "The dates given allow no other time."
    elif decision.release_now:
        yield f"Stopping now gives {aim}."
    else:
        more = " a further" if decision.fit.data else ""
        length = decision.rounded(outcome.time) - decision.now
        span = timeline.span(float(f"{length:.{2 if more and length < 100 else 3}g}"))
        yield f"Testing for{more} {span} gives {aim}.{_against_now(decision, outcome)}"
        if outcome.time == pricing.last < pricing.life_end:
            yield "That is the latest time allowed. A later one might be better still."
        elif outcome.time == pricing.first:
            yield "That is the earliest time allowed. An earlier one might be better still."


def _about_the_limits(decision: Solution, outcome: Outcome) -> Iterator[str]:
    if decision.binding:
        wanted = " and ".join(
            requirement.describe(decision.timeline) for requirement in decision.binding
        )
        yield f"The time is set by requiring {wanted}.{_price_of_requirements(decision)}"
    if (chance := outcome.prob_tools_pay) is not None:
        if decision.pricing.rows == 1:
            yield f"The tools {'pay' if chance else 'do not pay'} for themselves."
        else:
            yield f"The chance that the tools pay for themselves is {rounding.percent(chance)}."


def _against_now(decision: Solution, outcome: Outcome) -> str:
    too_early = decision.pricing.tools_from > decision.now
    if decision.fit.data is None or too_early or not decision.is_priced:
        return ""
    saving = decision.at(decision.now).expected_cost - outcome.expected_cost
    if abs(saving) <= 0.01 * outcome.cost_from_now:
        return " Releasing now would cost within 1% of the same on average."
    side = "more" if saving > 0 else "less"
    return f" Releasing now would cost about {rounding.amount(abs(saving), 2)} {side} on average."


def _price_of_requirements(decision: Solution) -> str:
    if not decision.cost_of_requirements or decision.question.goal == "reliability":
        return ""
    return (
        f" That adds about {rounding.amount(decision.cost_of_requirements, 2)} to the expected "
        f"cost of the cheapest time, {when(decision, decision.cheapest_time)}."
    )


def _how_sure(decision: Solution) -> Iterator[str]:
    pricing = decision.pricing
    if pricing.rows == 1 or pricing.first == pricing.last:
        return
    # Each draw's best time knows no risks, so it may lie wholly to one side of the answer.
    aside = not all(map(is_quality, decision.binding))
    goal = decision.question.goal
    opening = "Risk and budget aside, the" if aside else "The"
    if decision.release_now:
        chance = rounding.percent(1 - decision.prob_now)
        needed = any(map(is_quality, decision.requirements))
        verb = "be needed" if goal == "time" else "pay or be needed" if needed else "pay"
        yield f"{opening} chance that more testing would in fact {verb} is {chance}."
    else:
        best = "cheapest" if goal == "reliability" else "best"
        yield f"{opening} {best} time{within_dates(decision)} is {best_times(decision)}."

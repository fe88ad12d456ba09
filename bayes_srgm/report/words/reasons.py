"""The sentences that explain a decision, further down than its first screen."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from bayes_srgm.release.action import MATTERS
from bayes_srgm.release.pricing.outcome import Outcome
from bayes_srgm.release.question.requirement import is_quality
from bayes_srgm.release.rule.rule import Rule
from bayes_srgm.report.words import prices
from bayes_srgm.report.words.times import best_times, ruled, span, when, within_dates
from bayes_srgm.text import rounding

if TYPE_CHECKING:
    from bayes_srgm.results.decision import Decision


def reasons(decision: "Decision") -> Iterator[str]:
    """Why the advice is what it is."""
    if decision.missing_price:
        return
    if decision.rule is None:
        yield from decision.shortfalls
    elif decision.agreed:
        yield from _about_the_agreement(decision, decision.agreed, decision.rule)
    elif decision.action == "too-early":
        yield from _worth_of_a_fault(decision)
    else:
        yield from _worth_of_a_fault(decision)
        if rule := ruled(decision):
            yield from _against_the_date(decision, rule)
        else:
            yield from why(decision)
            yield from how_sure(decision)
        yield from _about_the_limits(decision, decision.advised)
        yield from prices.firmness(decision)


def _worth_of_a_fault(decision: "Decision") -> Iterator[str]:
    """The sum behind the first screen's two amounts."""
    if (amounts := decision.next_period) is None or decision.question.goal != "cost":
        return
    process = decision.pricing.process
    found = float(process.new_by(process.now + decision.period).mean())
    each = rounding.exact_stretch(decision.period, decision.timeline.unit)
    count = rounding.faults(found)
    gain = amounts["saves"] - amounts["costs"]
    yield (
        "Testing pays while the fixes that it spares the field cost more than it does. The next "
        f"{each} should find {count} fault{'s' * (count != '1')} on average, and so "
        f"{'gain' if gain > 0 else 'lose'} about {rounding.amount(abs(gain), 2)}."
    )


def _about_the_agreement(decision: "Decision", agreed: "Decision", rule: Rule) -> Iterator[str]:
    assert decision.fit.data is not None
    label = decision.timeline.label
    yield f"The rule was agreed on the data up to {label(agreed.now)}."
    if (first := rule.first_met(decision.fit.data)) is not None and first < decision.now:
        since = "" if rule.met_now else ", but is not met today"
        yield f"The rule was first met on the data up to {label(first)}{since}."


def _against_the_date(decision: "Decision", rule: Rule) -> Iterator[str]:
    if decision.release_time is None:
        yield "No fixed date is sure enough to meet the requirements, but following the rule is."
        return
    goal, gain = decision.question.goal, "gives a more reliable release"
    if goal == "cost":
        gain = f"costs about {rounding.amount(rule.saving, 2)} less"
    elif goal == "time":
        sooner = decision.release_time - rule.release_times.mean()
        gain = f"ships on average {span(decision, sooner)} sooner"
    yield "A rule stops early if the faults die away, and keeps testing if they do not."
    if decision.release_now:
        yield f"Following the rule {gain} than releasing now."
    else:
        date = when(decision, decision.release_time)
        yield f"Following the rule {gain} than the best fixed date, {date}."


def why(decision: "Decision") -> Iterator[str]:
    """Why the advised date is the one."""
    timeline, pricing, outcome = decision.timeline, decision.pricing, decision.advised
    aim = {
        "cost": "the lowest expected cost",
        "loss": "the least value of your loss",
        "time": "the earliest release",
        "reliability": "the highest reliability",
    }[decision.question.goal]
    if decision.answer and decision.answer.flat:
        aim = f"almost {aim}"
    if decision.requirements:
        aim += " that the requirements allow"
    if step := decision.question.step:
        aim += f", in steps of {timeline.span(step)}"
    if pricing.first == pricing.last:
        yield "The dates given allow no other time."
    elif decision.release_now:
        yield f"Stopping now gives {aim}."
    elif decision.action == "release" and (gain := gain_of_the_date(decision)) > MATTERS:
        yield (
            f"Testing has lately found too few faults to pay. A later date would save {gain:.0%} "
            "on paper, but only if faults pick up again. On real projects, waiting for that cost "
            "more than it saved."
        )
    elif decision.action == "release":
        yield f"Stopping now comes within {rounding.stated(MATTERS)} of {aim}."
    else:
        more = " a further" if decision.fit.data else ""
        length = span(decision, decision.rounded(outcome.time) - decision.now)
        yield f"Testing for{more} {length} gives {aim}.{_against_now(decision, outcome)}"
        if outcome.time == pricing.last < pricing.life_end:
            yield "That is the latest time allowed. A later one might be better still."
        elif outcome.time == pricing.first:
            yield "That is the earliest time allowed. An earlier one might be better still."


def gain_of_the_date(decision: "Decision") -> float:
    now, best = decision.at(decision.now), decision.at(decision.release_time)
    return (now.expected_cost - best.expected_cost) / max(now.cost_from_now, 1e-300)


def _about_the_limits(decision: "Decision", outcome: Outcome) -> Iterator[str]:
    if decision.binding and decision.action == "test":
        wanted = " and ".join(
            requirement.describe(decision.timeline) for requirement in decision.binding
        )
        subject = "best fixed date" if ruled(decision) else "release time"
        yield f"The {subject} is set by requiring {wanted}.{_price_of_requirements(decision)}"
    if (chance := outcome.prob_tools_pay) is not None:
        if decision.pricing.rows == 1:
            yield f"The tools {'pay' if chance else 'do not pay'} for themselves."
        else:
            yield f"The chance that the tools pay for themselves is {rounding.percent(chance)}."


def _against_now(decision: "Decision", outcome: Outcome) -> str:
    too_early = decision.pricing.tools_from > decision.now
    if decision.fit.data is None or too_early or not decision.is_priced:
        return ""
    saving = decision.at(decision.now).expected_cost - outcome.expected_cost
    if abs(saving) <= 0.01 * outcome.cost_from_now:
        return " Releasing now would cost the same on average, to within 1%."
    side = "more" if saving > 0 else "less"
    return f" Releasing now would cost about {rounding.amount(abs(saving), 2)} {side} on average."


def _price_of_requirements(decision: "Decision") -> str:
    is_cheap = not decision.cost_of_requirements or decision.question.goal in (
        "reliability",
        "loss",
    )
    if is_cheap or ruled(decision):
        return ""
    assert decision.cost_of_requirements is not None
    return (
        f" That is expected to cost about {rounding.amount(decision.cost_of_requirements, 2)} "
        f"more than a release at the cheapest time, {when(decision, decision.cheapest_time)}."
    )


def how_sure(decision: "Decision") -> Iterator[str]:
    """Where the best time would lie if the truth were known."""
    pricing = decision.pricing
    if pricing.rows == 1 or pricing.first == pricing.last:
        return
    # Each draw's best time knows no risks, so it may lie wholly to one side of the answer.
    aside = not all(map(is_quality, decision.binding))
    goal = decision.question.goal
    opening = "Without the limits on risk and budget, the" if aside else "The"
    if decision.action == "release":
        chance = rounding.percent(1 - decision.prob_now)
        needed = any(map(is_quality, decision.requirements))
        verb = "be needed" if goal == "time" else "pay off or be needed" if needed else "pay off"
        yield f"{opening} chance that more testing would in fact {verb} is {chance}."
    else:
        best = "cheapest" if goal in ("reliability", "loss") else "best"
        yield f"{opening} {best} time{within_dates(decision)} is {best_times(decision)}."

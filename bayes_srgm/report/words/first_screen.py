"""A decision's headline and the few lines under it: whether testing pays, and what to check."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from bayes_srgm.forecast.ranges import points
from bayes_srgm.forecast.record import found_by, is_exact
from bayes_srgm.release.action import MATTERS
from bayes_srgm.release.rule.rule import Rule
from bayes_srgm.release.rule.trigger import furthest
from bayes_srgm.report.words import prices, reasons, still_open
from bayes_srgm.report.words.times import has_a_date, is_dated, is_endless, ruled, span, when
from bayes_srgm.text import rounding

if TYPE_CHECKING:
    from bayes_srgm.results.decision import Decision

_LITTLE = rounding.stated(MATTERS)


def answer(decision: "Decision") -> str:
    """The decision, with its one date if the history can give one."""
    if price := decision.missing_price:
        return f"No advice without the price of a {prices.name(decision, price)}"
    if decision.action == "release":
        return f"Release now{still_open.in_a_headline(decision.fit.data)}"
    if decision.action == "infeasible":
        return "No release time meets the requirements"
    if decision.action == "too-early" and not decision.fit.trusted:
        return "Too early to say when to release"
    if not has_a_date(decision):
        return f"Keep testing{_at_hand(decision)}"
    date = decision.label(decision.advised.time)
    if ruled(decision):
        return f"Keep testing, probably until {date}"
    return f"{'Keep testing' if decision.fit.data else 'Test'} until {date}"


def lines(decision: "Decision") -> list[str]:
    """At most three."""
    if price := decision.missing_price:
        return [
            f"The answer turns on that price, so give {price}. Give it as 0 if it really is free.",
            "With no prices at all, you can ask about a promised day with ship_on.",
        ]
    if decision.rule is None:
        return list(_no_way(decision))
    if decision.action == "release":
        return list(_release(decision, decision.rule))
    if not has_a_date(decision):
        return [*_at_stake(decision), _no_end(decision), _ask_again(decision, decision.rule)]
    rule = decision.rule
    return [*_at_stake(decision), _range(decision, rule), *_check(decision, rule)]


def _each(decision: "Decision") -> str:
    return rounding.exact_stretch(decision.period, decision.timeline.unit)


def _at_hand(decision: "Decision") -> str:
    if decision.unmet_now:
        return ": the limits are not met yet"
    if (amounts := decision.next_period) and amounts["saves"] > amounts["costs"]:
        return f": the next {_each(decision)} should pay off"
    return f", and ask again in {span(decision, decision.ask_again)}"


def _at_stake(decision: "Decision") -> Iterator[str]:
    """Why not today: the limit that a release now would miss, or else the money."""
    if decision.agreed or decision.fit.data is None:
        return
    if unmet := decision.unmet_now:
        wanted, figure = unmet
        today = still_open.against(decision.fit.data, wanted) or f"gives {wanted.show(figure)}"
        yield f"You require {wanted.describe(decision.timeline)}. A release now {today}."
    elif amounts := decision.next_period:
        saves, costs = (rounding.amount(max(amounts[name], 0), 2) for name in ("saves", "costs"))
        text = (
            f"The next {_each(decision)} of testing should save about {saves} after the release, "
            f"and cost about {costs} with its fixes."
        )
        is_chosen = decision.action == "test" and decision.pricing.first == decision.now
        is_chosen = is_chosen and decision.feasible and not decision.binding
        is_a_loss = is_chosen and amounts["saves"] < amounts["costs"]
        yield text + " It is worth that to see whether faults pick up." * is_a_loss


def _no_way(decision: "Decision") -> Iterator[str]:
    if decision.agreed:
        yield f"The agreed rule was not met by the last day allowed: {decision.agreed.rule}."
    yield from decision.shortfalls[:1]
    other = "allow other dates" if is_dated(decision) else "change how testing is done"
    yield f"Relax a requirement, or {other}."


def _no_end(decision: "Decision") -> str:
    data, period = decision.fit.data, decision.pricing.process.look_period
    assert data is not None
    if decision.action == "test" and decision.advised.time > furthest(data.end):
        return (
            f"Testing will probably not end in the next "
            f"{span(decision, furthest(data.end) - data.end)}, and this history cannot see further."
        )
    if is_endless(decision):
        if decision.question.loss and not decision.binding:
            return "Your loss is least for a release as the life cycle ends."
        if decision.question.goal == "cost" and not decision.binding:
            return (
                "At these prices, testing will probably pay for itself until the life cycle ends."
            )
        if decision.question.goal == "reliability":
            return "No budget or date that you gave stops testing before the life cycle ends."
        return "The requirements will probably be met only as the life cycle ends."
    window = period * max(round(data.end / period / 4), 1)
    if 2 * window > data.end * (1 + 1e-9):
        return f"No end can be named until faults come more slowly. You have found {data.total:,}."
    edges = data.end - window * np.arange(2, -1, -1)
    before, last = np.diff(found_by(data, edges))
    about = "" if all(is_exact(data, edge) for edge in edges) else "about "
    stretch = rounding.exact_stretch(window, decision.timeline.unit)
    return (
        f"No end can be named until faults have clearly slowed. The last {stretch} found "
        f"{about}{last:,.0f}, and the {stretch} before that {about}{before:,.0f}."
    )


def _ask_again(decision: "Decision", rule: Rule) -> str:
    is_near = rule.trigger.earliest <= furthest(decision.now)
    if ruled(decision) and is_near and rule.trigger.period == decision.period:
        return next(_check(decision, rule))
    return f"Ask again in {span(decision, decision.ask_again)}."


def _release(decision: "Decision", rule: Rule) -> Iterator[str]:
    amounts = decision.next_period
    if decision.agreed:
        yield f"The agreed rule is met: {decision.agreed.rule}. {rule.today}".strip()
    elif decision.pricing.first == decision.pricing.last:
        yield "The dates given allow no other time, so this weighs no costs."
    elif decision.question.loss:
        yield next(reasons.why(decision))
    elif decision.question.goal == "time":
        yield "Every requirement is met today."
    elif decision.question.goal == "reliability":
        yield "No later release that the requirements allow is more reliable."
    elif amounts and amounts["costs"] > 1.1 * amounts["saves"]:
        on_paper = reasons.gain_of_the_date(decision) > MATTERS
        saves, costs = (rounding.amount(max(amounts[name], 0), 2) for name in ("saves", "costs"))
        yield (
            f"Another {_each(decision)} of testing would cost about {costs} with its fixes, and "
            f"save about {saves} after the release."
        ) + " A later date would pay only if faults pick up again." * on_paper
    else:
        yield next(reasons.why(decision))
    coming = rule.outcome.faults_to_come
    yield (
        f"Expect {rounding.count(coming['q50'], 'more fault')} {rule.outcome.horizon} "
        f"({rounding.interval(coming['q05'], coming['q95'])})."
    )


def _range(decision: "Decision", rule: Rule) -> str:
    if not ruled(decision):
        if decision.agreed:
            return "That is the agreed date."
        if decision.question.loss:
            return next(reasons.why(decision))
        said = _same_cost(decision) or next(reasons.how_sure(decision), None)
        return said or next(reasons.why(decision))
    soonest, _, latest = rule.likely_range().values()
    low, high = when(decision, soonest), when(decision, latest)
    if not decision.can_name(latest):
        return f"The release could be as soon as {low}, or further off than this history can see."
    if rule.prob_unmet > rounding.TAILS[0]:
        return f"The release could be as soon as {low}, or not even by {high} (90% range)."
    if low == high:
        return f"The release time will very likely be {low}."
    return f"The release is 90% likely to fall between {low} and {high}."


def _same_cost(decision: "Decision") -> str | None:
    if decision.same_cost is None:
        return None
    (first, last), process = decision.same_cost, decision.pricing.process
    low, high = when(decision, first), when(decision, last)
    if low == high or (process.data and last - first < process.look_period):
        return None
    high = high if decision.can_name(last) else "as far ahead as this history can see"
    times = f"from {low} on" if np.isinf(last) else f"from {low} to {high}"
    day = "day" if decision.timeline.start else "time"
    return f"The exact {day} hardly matters: any {times} costs the same to within {_LITTLE}."


def _check(decision: "Decision", rule: Rule) -> Iterator[str]:
    process = decision.pricing.process
    if process.data is None:
        return
    if ruled(decision) or rule.trigger.required:
        period = rule.trigger.period if ruled(decision) else process.look_period
        each = rounding.exact_stretch(period, decision.timeline.unit)
        agreed = "the agreed rule " * bool(decision.agreed)
        yield f"Check {agreed}every {each}: {rule}. {rule.today}".strip()
        return
    each = rounding.exact_stretch(process.look_period, decision.timeline.unit)
    mean = process.new_by(process.now + process.look_period)
    most = points(decision.pricing.counts(mean))["q95"]
    yield (
        f"Check the faults found every {each}. Ask again if the next {each} finds more than "
        f"{most:,}."
    )

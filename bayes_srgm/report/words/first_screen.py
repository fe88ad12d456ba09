"""The few lines under a decision's headline: the date's range, and what to check each week."""

from collections.abc import Iterator

import numpy as np

from bayes_srgm.forecast.ranges import points
from bayes_srgm.release.action import MATTERS, Advice
from bayes_srgm.release.rule.rule import Rule
from bayes_srgm.release.rule.trigger import found_by, is_exact
from bayes_srgm.report.words import reasons
from bayes_srgm.report.words.times import is_dated, is_endless, ruled, span, when
from bayes_srgm.text import rounding

_LITTLE = rounding.stated(MATTERS)


def answer(decision: Advice) -> str:
    """The decision, with its one date."""
    if decision.action != "test":
        return {
            "release": "Release now",
            "too-early": "Too early to say when to release",
            "infeasible": "No release time meets the requirements",
        }[decision.action]
    if is_endless(decision):
        return "Keep testing, with no end in sight"
    date = decision.label(decision.advised.time)
    if ruled(decision):
        return f"Keep testing, probably until {date}"
    return f"{'Keep testing' if decision.fit.data else 'Test'} until {date}"


def lines(decision: Advice) -> list[str]:
    """At most three."""
    if decision.rule is None:
        return list(_no_way(decision))
    if decision.action == "too-early":
        return list(_too_early(decision))
    if decision.action == "release":
        return list(_release(decision, decision.rule))
    return [*_range(decision, decision.rule), *_check(decision, decision.rule)]


def _no_way(decision: Advice) -> Iterator[str]:
    if decision.agreed:
        yield f"The agreed rule was not met by the last day allowed: {decision.agreed.rule}."
    yield from decision.shortfalls[:1]
    other = "allow other dates" if is_dated(decision) else "change how testing is done"
    yield f"Relax a requirement, or {other}."


def _too_early(decision: Advice) -> Iterator[str]:
    data, period = decision.fit.data, decision.pricing.process.look_period
    assert data is not None
    watch = "Keep testing, and watch for faults to come more slowly"
    window = period * max(round(data.end / period / 4), 1)
    if 2 * window <= data.end * (1 + 1e-9):
        edges = data.end - window * np.arange(2, -1, -1)
        before, last = np.diff(found_by(data, edges))
        about = "" if all(is_exact(data, edge) for edge in edges) else "about "
        stretch = rounding.exact_stretch(window, decision.timeline.unit)
        yield f"{watch}."
        yield (
            f"The last {stretch} found {about}{last:,.0f}, and the {stretch} before that "
            f"{about}{before:,.0f}."
        )
    else:
        yield f"{watch}. So far you have found {data.total:,}."
    yield f"Ask again in {span(decision, decision.ask_again)}."


def _release(decision: Advice, rule: Rule) -> Iterator[str]:
    if decision.agreed:
        yield f"The agreed rule is met: {decision.agreed.rule}."
        yield from filter(None, [rule.today])
    elif decision.pricing.first == decision.pricing.last:
        yield "The dates given allow no other time."
    elif decision.question.goal == "time":
        yield "Every requirement is met today."
    elif decision.question.goal == "reliability":
        yield "No later release that the requirements allow is more reliable."
    elif same := _same_cost(decision):
        yield same
    else:
        yield f"Testing for longer would not save even {_LITTLE} of the cost."
    coming = rule.outcome.faults_to_come
    yield (
        f"Expect {coming['q50']:,} more fault{'s' * (coming['q50'] != 1)} {rule.outcome.horizon} "
        f"({rounding.interval(coming['q05'], coming['q95'])})."
    )


def _range(decision: Advice, rule: Rule) -> Iterator[str]:
    if is_endless(decision):
        if decision.question.goal == "cost" and not decision.binding:
            yield "At these prices, testing will probably pay for itself until the life cycle ends."
        elif decision.question.goal == "reliability":
            yield "No budget or date that you gave stops testing before the life cycle ends."
        else:
            yield "The requirements will probably be met only as the life cycle ends."
    elif ruled(decision):
        low, _, high = (when(decision, time) for time in rule.likely_range().values())
        if rule.prob_unmet > rounding.TAILS[0]:
            yield f"The release could be as soon as {low}, or not even by {high} (90% range)."
        elif low == high:
            yield f"The release time will very likely be {low}."
        else:
            yield f"The release is 90% likely to fall between {low} and {high}."
    elif decision.agreed:
        yield "That is the agreed date."
    else:
        said = _same_cost(decision) or next(reasons.how_sure(decision), None)
        yield said or next(reasons.why(decision))


def _same_cost(decision: Advice) -> str | None:
    if decision.same_cost is None:
        return None
    (first, last), process = decision.same_cost, decision.pricing.process
    low, high = when(decision, first), when(decision, last)
    if low == high or (process.data and last - first < process.look_period):
        return None
    times = f"from {low} on" if np.isinf(last) else f"from {low} to {high}"
    day = "day" if decision.timeline.start else "time"
    return f"The exact {day} hardly matters: any {times} costs the same to within {_LITTLE}."


def _check(decision: Advice, rule: Rule) -> Iterator[str]:
    process = decision.pricing.process
    if process.data is None:
        return
    if ruled(decision) or rule.trigger.required:
        period = rule.trigger.period if ruled(decision) else process.look_period
        each = rounding.exact_stretch(period, decision.timeline.unit)
        yield f"Check {'the agreed rule ' * bool(decision.agreed)}every {each}: {rule}."
        yield from filter(None, [rule.today])
        return
    each = rounding.exact_stretch(process.look_period, decision.timeline.unit)
    mean = process.rise(process.curve_now, process.at(process.now + process.look_period))
    most = points(decision.pricing.counts(mean))["q95"]
    yield (
        f"Check the faults found every {each}. Ask again if the next {each} finds more than "
        f"{most:,}."
    )

"""The times that a report speaks of, and how it says them."""

import math
from typing import TYPE_CHECKING

import numpy as np

from bayes_srgm.data.timeline import Timeline
from bayes_srgm.forecast.process import Process
from bayes_srgm.release.pricing.outcome import Outcome
from bayes_srgm.release.rule.followed import Followed
from bayes_srgm.release.rule.rule import Rule
from bayes_srgm.text import rounding

if TYPE_CHECKING:
    from bayes_srgm.results.decision import Decision


def featured(decision: "Decision") -> Outcome:
    """The fixed date that charts describe: the best, or the cheapest where none is feasible."""
    time = decision.release_time
    return decision.at(decision.cheapest_time if time is None else time)


def best_times(decision: "Decision") -> str:
    """The 90% range of T*, to follow the words "the best time is"."""
    points = decision.optimal_range()
    low, high = (when(decision, points[name]) for name in ("q05", "q95"))
    if math.isinf(points["q05"]):
        return "very likely beyond any date"
    if math.isinf(points["q95"]):
        return f"very likely {low} or later, with no upper limit"
    return f"very likely {low}" if low == high else f"90% likely to be between {low} and {high}"


def when(decision: "Decision", time: float) -> str:
    """A release time as people say it."""
    if math.isinf(time):
        return "never"
    return "now" if time == decision.now else decision.label(time)


def on(timeline: Timeline, time: float) -> str:
    """Such as "on 3 May 2026", or "at week 30"."""
    return f"{'on' if timeline.start else 'at'} {timeline.label(time)}"


def has_a_date(decision: "Decision") -> bool:
    """Whether the advice is to test until a time that can be named."""
    is_named = decision.action == "test" and decision.can_name(decision.advised.time)
    return is_named and not is_endless(decision)


def is_dated(decision: "Decision") -> bool:
    """Whether an earliest or a latest release was given."""
    question = decision.question
    return question.earliest is not None or question.latest is not None


def within_dates(decision: "Decision") -> str:
    """The words that limit a claim to the dates given, if there are any."""
    return " within the dates given" if is_dated(decision) else ""


def outlook_end(process: Process) -> float:
    """How far a forecast looks by default: as long again, or until the faults run low."""
    if process.now:
        return 2 * process.now
    times = np.logspace(-6, 12, 361)
    curve = process.at(times)
    with np.errstate(all="ignore"):
        pace = np.nan_to_num(curve.rate * process.clock.pace(times[None]))
    pace, found = (np.median(one, axis=0) for one in (pace, np.nan_to_num(curve.found)))
    # A curve that never levels off still slows, or else grows without a scale of its own.
    slowed = (pace < 0.03 * np.maximum.accumulate(pace)) & (found >= min(1, found[-1] / 2))
    return float(f"{times[np.argmax(slowed if slowed.any() else found >= 1000)]:.2g}")


def ruled(decision: "Decision") -> Rule | None:
    """The rule that the team is advised to follow, where that is more than a date."""
    rule = decision.rule
    return (
        rule if decision.action == "test" and rule and isinstance(rule.outcome, Followed) else None
    )


def is_endless(decision: "Decision") -> bool:
    """Whether a team is likely to be testing until its faults no longer matter."""
    left = decision.pricing.life_end - decision.now
    is_late = decision.advised.time - decision.now >= 0.98 * left
    return bool(decision.fit.data) and decision.action == "test" and is_late


def span(decision: "Decision", length: float) -> str:
    """A length of time that was worked out, as people say it."""
    return rounding.length(length, decision.timeline.unit)

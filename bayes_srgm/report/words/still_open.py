"""The open faults in words and as JSON: how many, how many will stay, and the fixes it takes."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from bayes_srgm.curves.base import Array
from bayes_srgm.data.faults import FaultData
from bayes_srgm.forecast import backlog, severity
from bayes_srgm.forecast.process import Process
from bayes_srgm.release.pricing.pricing import Pricing
from bayes_srgm.release.question.requirement import Quality, Requirement
from bayes_srgm.release.question.requirements import OpenFaults
from bayes_srgm.report.words.times import on
from bayes_srgm.text import rounding
from bayes_srgm.text.summary import KeyFigure

if TYPE_CHECKING:
    from bayes_srgm.results.decision import Decision

_CLASSES_NAMED = 3


def open_today(data: FaultData | None) -> Iterator[str]:
    """A sentence or two, if any fault is known to be open."""
    if data and (severity.open_by_class(data).any() or data.open_earlier.any()):
        text = how_many(data)
        yield text[0].upper() + text[1:]


def how_many(data: FaultData) -> str:
    """To end a sentence."""
    counts = severity.open_by_class(data)
    total, classes = int(counts.sum()), _most_severe(data, data.open_now)
    text = f"{total:,} faults are" if total > 1 else f"{total or 'no'} fault is"
    text += " still open" if total else " open"
    if classes and counts.max() == total:
        text = classes + text.removeprefix(f"{total:,}")
    elif classes:
        text += f": {classes}"
    more = _earlier(data)
    return f"{text}. {more[0].upper()}{more[1:]}." if more else f"{text}."


def in_a_headline(data: FaultData | None) -> str:
    """Nobody should read of a release without reading of the worst faults that go out with it."""
    if data is None or data.severity is None or data.open_now is None or not data.open_now[0]:
        return ""
    return f", with {rounding.count(data.open_now[0], f'{data.severity.names[0]} fault')} open"


def against(data: FaultData, wanted: Quality) -> str:
    """For a limit on open faults, what a release now would go out with."""
    if not (wanted.open_limit and backlog.is_known(data)):
        return ""
    return f"would have {backlog.open_now(data, wanted.open_limit[0]):,} open"


def key_figure(data: FaultData | None) -> Iterator[KeyFigure]:
    if data and backlog.is_known(data):
        parts = _most_severe(data, data.open_now) or "found but not yet fixed", _earlier(data)
        note = "; ".join(filter(None, parts))
        yield KeyFigure("Open now", f"{severity.open_by_class(data).sum():,}", note)


def _earlier(data: FaultData) -> str:
    if not (total := int(data.open_earlier.sum())):
        return ""
    top = data.severity and data.open_earlier[0]
    worst = f", {top:,} of them {data.severity.names[0]}" if data.severity and top else ""
    return f"earlier releases have {total:,} more open{worst}"


def _most_severe(data: FaultData, counts: Array | None) -> str:
    if data.severity is None or counts is None:
        return ""
    pairs = [(name, n) for name, n in zip(data.severity.names, counts, strict=True) if n]
    parts = [f"{n:,} {name.replace('(none)', 'unrated')}" for name, n in pairs[:_CLASSES_NAMED]]
    if rest := sum(count for _, count in pairs[_CLASSES_NAMED:]):
        parts.append(f"{rest:,} less severe")
    return ", ".join(parts)


def to_dict(
    pricing: Pricing, requirements: Sequence[Requirement] = (), by: float = 0.0
) -> dict[str, Any] | None:
    """None where the data does not say which faults are open."""
    data = pricing.process.data
    if data is None or not backlog.is_known(data):
        return None
    by_class = {}
    if data.severity and data.open_now is not None:
        by_class = dict(zip(data.severity.names, data.open_now.tolist(), strict=True))
    return {
        "open_now": int(severity.open_by_class(data).sum()),
        "open_by_severity": by_class,
        "open_in_earlier_releases": int(data.open_earlier.sum()),
        "open_with_no_version": int(data.open_unversioned.sum()),
        "has_fix_dates": data.corrected is not None,
        "never_fixed": backlog.for_good(pricing.process, pricing.life_end, pricing.seed),
        "fixes_needed": fixes_needed(pricing, requirements, by),
    }


def lasting(pricing: Pricing) -> Iterator[str]:
    """How much of today's backlog will not go by itself."""
    if (staying := backlog.for_good(pricing.process, pricing.life_end, pricing.seed)) and staying[
        "q50"
    ]:
        process = pricing.process
        yield (
            f"At today's pace of fixing, about {staying['q50']:,} of today's {process.backlog:,} "
            f"open faults will still be open {on(process.timeline, staying['until'])} "
            f"({rounding.interval(staying['q05'], staying['q95'])}). Old faults are seldom fixed, "
            "so these probably never will be."
        )


def remedies(decision: "Decision") -> Iterator[str]:
    """For each limit on open faults, the pace of fixing that would meet it."""
    process = decision.pricing.process
    needs = fixes_needed(decision.pricing, decision.requirements, wanted_by(decision))
    for need in (one for one in needs if one["per_time"]):
        limit = need["requirement"].partition(", with ")[0]
        today = f"Today, {need['open_now']:,} {'is' if need['open_now'] == 1 else 'are'} open."
        yield f"To have {limit} {on(process.timeline, need['by'])}, {pace(process, need)} {today}"


def pace(process: Process, need: Mapping[str, Any]) -> str:
    """To end a sentence: the fixes that one of `fixes_needed` takes, beside the recent ones."""
    period = process.look_period
    each = rounding.exact_stretch(period, process.timeline.unit)
    text = f"the team must fix about {rounding.amount(need['per_time'] * period, 2)} such faults"
    if (recent := need["recent_per_time"]) is None:
        return f"{text} every {each}."
    fixed = rounding.amount(recent * period, 2) if recent else "none"
    return f"{text} every {each}. Recently it has fixed {fixed}."


def fixes_needed(
    pricing: Pricing, requirements: Sequence[Requirement], by: float
) -> list[dict[str, Any]]:
    process, data, seed = pricing.process, pricing.process.data, pricing.seed
    limits = [one for one in requirements if isinstance(one, OpenFaults)]
    if data is None or not backlog.is_known(data) or by <= process.now:
        return []
    return [
        {
            "requirement": one.describe(process.timeline),
            "open_now": backlog.open_now(data, one.classes),
            "by": by,
            "per_time": backlog.fixes_needed(
                process, one.count, one.classes, by, one.probability, seed
            ),
            "recent_per_time": backlog.recent_fixes(data, one.classes),
        }
        for one in limits
    ]


def wanted_by(decision: "Decision") -> float:
    """The deadline, the last time allowed or the cheapest, or else a quarter of a history ahead."""
    pricing, now = decision.pricing, decision.now
    if decision.fit.data is None:
        return now
    period = pricing.process.look_period
    times = [pricing.deadline, pricing.last if pricing.last < pricing.life_end else math.inf]
    if decision.is_priced and now + period <= decision.cheapest_time < pricing.life_end:
        times.append(decision.rounded(decision.cheapest_time))
    usual = now + period * max(round(now / period / 4), 1)
    return next(
        (time for time in times if now < time < math.inf and decision.can_name(time)), usual
    )

"""The open faults in words and as JSON: how many, how many will stay, and the fixes it takes."""

import math
from collections.abc import Iterator
from typing import Any

from bayes_srgm.data.faults import FaultData
from bayes_srgm.forecast import backlog, ranges, severity
from bayes_srgm.forecast.process import Process
from bayes_srgm.release.action import Advice
from bayes_srgm.release.pricing.pricing import Pricing
from bayes_srgm.release.question.requirements import OpenFaults
from bayes_srgm.text import rounding
from bayes_srgm.text.summary import KeyFigure

_CLASSES_NAMED = 3


def open_today(data: FaultData | None) -> Iterator[str]:
    """A sentence, if any fault is known to be open."""
    if data and (total := int(severity.open_by_class(data).sum())):
        are, classes = f"fault{' is' if total == 1 else 's are'} still open", _most_severe(data)
        if data.open_now is not None and classes and data.open_now.max() == total:
            yield f"{classes} {are}."
        else:
            yield ": ".join(filter(None, [f"{total:,} {are}", classes])) + "."


def key_figure(data: FaultData | None) -> Iterator[KeyFigure]:
    if data and backlog.is_known(data):
        note = "; ".join(filter(None, ["found but not yet fixed", _most_severe(data)]))
        yield KeyFigure("Open now", f"{severity.open_by_class(data).sum():,}", note)


def _most_severe(data: FaultData) -> str:
    if data.severity is None or data.open_now is None:
        return ""
    pairs = [(name, n) for name, n in zip(data.severity.names, data.open_now, strict=True) if n]
    parts = [f"{count:,} {name}" for name, count in pairs[:_CLASSES_NAMED]]
    if rest := sum(count for _, count in pairs[_CLASSES_NAMED:]):
        parts.append(f"{rest:,} less severe")
    return ", ".join(parts)


def to_dict(pricing: Pricing, decision: Advice | None = None) -> dict[str, Any] | None:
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
        "has_fix_dates": data.corrected is not None,
        "never_fixed": _never_fixed(pricing),
        "fixes_needed": _fixes_needed(decision) if decision else [],
    }


def lasting(pricing: Pricing) -> Iterator[str]:
    """How much of today's backlog will not go by itself."""
    if (staying := _never_fixed(pricing)) and staying["q50"]:
        process = pricing.process
        yield (
            f"At today's pace of fixing, about {staying['q50']:,} of today's {process.backlog:,} "
            f"open faults will still be open {_on(process, staying['until'])} "
            f"({rounding.interval(staying['q05'], staying['q95'])}). Old faults are seldom fixed, "
            "so these probably never will be."
        )


def remedies(decision: Advice) -> Iterator[str]:
    """For each limit on open faults, the pace of fixing that would meet it."""
    process = decision.pricing.process
    for need in _fixes_needed(decision):
        if not need["per_time"]:
            continue
        period = process.look_period
        each = rounding.exact_stretch(period, process.timeline.unit)
        limit = need["requirement"].partition(", with ")[0]
        text = (
            f"To have {limit} {_on(process, need['by'])}, the team must fix about "
            f"{rounding.amount(need['per_time'] * period, 2)} such faults every {each}."
        )
        if need["recent_per_time"] is not None:
            text += (
                f" Recently it has fixed {rounding.amount(need['recent_per_time'] * period, 2)} "
                f"every {each}."
            )
        yield f"{text} Today, {need['open_now']:,} {'is' if need['open_now'] == 1 else 'are'} open."


def _never_fixed(pricing: Pricing) -> dict[str, Any] | None:
    process = pricing.process
    if not process.parts.ages:
        return None
    until = pricing.life_end if process.now < pricing.life_end < math.inf else 2 * process.now
    return {"until": until, **ranges.summary(backlog.never_fixed(process, until, pricing.seed))}


def _fixes_needed(decision: Advice) -> list[dict[str, Any]]:
    process, data = decision.pricing.process, decision.fit.data
    limits = [one for one in decision.requirements if isinstance(one, OpenFaults)]
    if not limits or data is None or not backlog.is_known(data):
        return []
    by, seed = _wanted_by(decision), decision.pricing.seed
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


def _wanted_by(decision: Advice) -> float:
    """The deadline, the last time allowed or the cheapest, or else a quarter of a history ahead."""
    pricing, now = decision.pricing, decision.now
    period = pricing.process.look_period
    times = [pricing.deadline, pricing.last if pricing.last < pricing.life_end else math.inf]
    if decision.is_priced and now + period <= decision.cheapest_time < pricing.life_end:
        times.append(decision.rounded(decision.cheapest_time))
    usual = now + period * max(round(now / period / 4), 1)
    return next((time for time in times if now < time < math.inf), usual)


def _on(process: Process, time: float) -> str:
    return f"{'on' if process.timeline.start else 'at'} {process.timeline.label(time)}"

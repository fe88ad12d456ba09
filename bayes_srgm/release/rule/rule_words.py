"""A trigger as a sentence, and how far today's tracker is from meeting it."""

from collections.abc import Iterator

import numpy as np

from bayes_srgm.data.faults import FaultData
from bayes_srgm.data.timeline import Timeline
from bayes_srgm.forecast.record import is_exact
from bayes_srgm.release.rule.trigger import TrackerCounts, Trigger
from bayes_srgm.text import rounding


def date(trigger: Trigger, timeline: Timeline, label: str) -> str:
    proviso = f", provided that {_few_open(trigger)}" if trigger.required else ""
    return f"Release {_on(timeline)} {label}{proviso}"


def sentence(trigger: Trigger, timeline: Timeline, with_last_day: bool) -> str:
    clauses = filter(None, [_few_found(trigger, timeline), _few_open(trigger)])
    text = f"Release once {' and '.join(clauses)}"
    if trigger.earliest > trigger.now or trigger.allowance:
        text = f"From {timeline.label(trigger.earliest)}, r{text[1:]}"
    if not with_last_day or (trigger.required and trigger.most is None):
        return text
    last = f"{_on(timeline)} {timeline.label(trigger.latest)}"
    if trigger.required:
        return f"{text}, or {last} if {_few_open(trigger)} then"
    return f"{text}, or {last} at the latest"


def today(trigger: Trigger, data: FaultData, is_met: bool) -> str:
    facts = list(_facts(trigger, data))
    if not facts:
        return ""
    over = any(count > most for _, count, most in facts)
    if is_met and over:
        return "Today, the rule's last day has come."
    text = "; ".join(
        f"{fact}, which is {f'{count - most:,} too many' if count > most else 'few enough'}"
        for fact, count, most in facts
    )
    if not (is_met or over):
        text += f", but it is not yet {data.timeline.label(trigger.earliest)}"
    return f"Today, {text}."


def _facts(trigger: Trigger, data: FaultData) -> Iterator[tuple[str, int, int]]:
    """What the tracker shows, each with its count and the most that the count may be."""
    counts, timeline = TrackerCounts.of(data, np.array([data.end])), data.timeline
    if trigger.most is not None and (trigger.window or data.end > trigger.now):
        start = counts.starts(trigger.window).item() if trigger.window else trigger.now
        found = int(counts.found_since(np.array([start])).item())
        most = int(trigger.limit(data.end)) + found - int(trigger.counted(counts).item())
        stretch = _window(trigger, timeline) or f"the time since {timeline.label(start)}"
        if trigger.window and start < data.end - trigger.window:
            stretch += ", holidays aside,"
        about = "" if is_exact(data, start) else "about "
        yield f"{stretch} found {about}{found:,}", found, most
    for classes, most in trigger.open_limits:
        if not classes or (data.severity and data.open_now is not None):
            count = 0 if counts.open is None else int(counts.open_in(classes).item())
            yield _are_open(f"{count:,}", classes, count), count, most


def _few_found(trigger: Trigger, timeline: Timeline) -> str:
    if trigger.most is None:
        return ""
    if not trigger.window:
        return (
            f"the faults found after {timeline.label(trigger.now)} total at most {trigger.most:,}, "
            f"plus {rounding.amount(trigger.allowance)} for each further "
            f"{rounding.exact_stretch(trigger.period, timeline.unit)}"
        )
    most, later = trigger.most, ""
    if trigger.eased_from:
        start = timeline.label(trigger.eased_from)
        most, later = trigger.at_first, f" (from {start} on, the limit is {most:,})"
    count = f"at most {most:,}" if most else "no"
    return f"{_window(trigger, timeline)} found {count} fault{'s' * (most > 1)}{later}"


def _few_open(trigger: Trigger) -> str:
    return " and ".join(
        _are_open(f"at most {most:,}" if most else "no", classes, most or 1)
        for classes, most in trigger.open_limits
    )


def _window(trigger: Trigger, timeline: Timeline) -> str:
    return (
        f"the last {rounding.exact_stretch(trigger.window, timeline.unit)}"
        if trigger.window
        else ""
    )


def _are_open(amount: str, classes: tuple[str, ...], count: int) -> str:
    kind = f"{' or '.join(classes)} fault".strip()
    return f"{amount} {kind}{' is' if count == 1 else 's are'} open"


def _on(timeline: Timeline) -> str:
    return "on" if timeline.start else "at"

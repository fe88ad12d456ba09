"""A promised day in a few lines that can be read out."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from bayes_srgm.curves.base import Array
from bayes_srgm.forecast.ranges import points
from bayes_srgm.release.question.requirement import Requirement, is_quality
from bayes_srgm.release.question.requirements import CountLimit
from bayes_srgm.release.rule.trigger import furthest
from bayes_srgm.release.slips import Slips
from bayes_srgm.report.words import still_open
from bayes_srgm.report.words.times import on
from bayes_srgm.text import rounding
from bayes_srgm.text.summary import KeyFigure
from bayes_srgm.text.table import Table

if TYPE_CHECKING:
    from bayes_srgm.results.promised_day import PromisedDay

_TOP_CLASSES = 2
# A chance of more than usual that is within this of a half is no news.
_NEAR_A_HALF = 0.15
_UNLIKELY = 0.25


def answer(day: "PromisedDay") -> str:
    slips = day.futures
    with_open = still_open.in_a_headline(day.fit.data) if day.action != "test" else ""
    if day.prob_met is None:
        count = points(slips.draws("escaped"))["q50"]
        faults = f"about {rounding.count(count)}" if count else "few or no faults"
        compared = f", {words}" if (words := _against_usual(slips)) else ""
        return f"Shipping {when(day)} lets {faults} escape{compared}{with_open}"
    if day.action == "release":
        return f"Release today: every limit is met{with_open}"
    if day.action == "infeasible":
        missed = next(wanted for wanted, _, is_met in slips.limits if not is_met)
        return f"Do not release today: you require {missed.aim(day.fit.process.timeline)}"
    state = "On track" if slips.is_on_track else "Not on track" if is_off_track(day) else "At risk"
    date = day.fit.process.timeline.label(day.time)
    limits = "the limit" if len(slips.limits) == 1 else "every limit"
    return f"{state} for {date}. The chance of meeting {limits} is {_chance(day.prob_met)}"


def when(day: "PromisedDay") -> str:
    return "today" if day.action != "test" else on(day.fit.process.timeline, day.time)


def is_off_track(day: "PromisedDay") -> bool:
    return day.prob_met is not None and day.prob_met < _UNLIKELY and not day.futures.is_on_track


def lines(day: "PromisedDay") -> Iterator[str]:
    slips, data = day.futures, day.fit.data
    if day.action == "test":
        yield f"By then, testing will find {_count(slips, 'found', 'more fault')}."
    if day.action == "test" and "open" in slips.counts:
        today = f" Today, {still_open.how_many(data)}" if data else ""
        yield f"On the day, expect {_count(slips, 'open', 'open fault')}.{today}"
    else:
        yield from still_open.open_today(data)
    span = day.fit.process.timeline.span(slips.span)
    escaped = _count(slips, "escaped", "fault")
    yield f"In the {span} after the release, users will find {escaped}."
    if day.prob_worse is not None:
        yield _record(slips, day.prob_worse)
    for wanted, chance, is_met in slips.limits:
        yield _limit(day, wanted, chance, is_met)
    yield from _slip(slips)


def cautions(day: "PromisedDay") -> Iterator[str]:
    process = day.fit.process
    if process.data and day.time > furthest(process.now):
        yield (
            "The day is further off than one and a half times the history so far, and no forecast "
            "has been scored that far ahead."
        )


def key_figures(day: "PromisedDay") -> Iterator[KeyFigure]:
    slips = day.futures
    span = day.fit.process.timeline.span(slips.span)
    labels = {"found": "Still to find", "open": "Open on the day", "escaped": f"Escape in {span}"}
    for name in slips.counts:
        if name != "found" or day.action == "test":
            low, middle, high = points(slips.draws(name)).values()
            note = rounding.interval(low, high) if low < high else ""
            yield KeyFigure(labels[name], f"{middle:,}", note)
    if day.prob_worse is not None:
        note = f"that more escape than the usual {_usual(slips)}"
        yield KeyFigure("Worse than usual", _chance(day.prob_worse), note)


def by_severity(day: "PromisedDay") -> Table | None:
    labels = {"found": "Still to find", "open": "Open on the day", "escaped": "Escape"}
    records = [
        {"Severity": name} | {labels[key]: _cell(draws) for key, draws in counts.items()}
        for name, counts in day.futures.by_class.items()
    ]
    return Table.of(records) if records else None


def table(day: "PromisedDay") -> Table:
    """Each slip, with what it brings if the team tests on, and if it only fixes."""
    timeline, records = day.fit.process.timeline, []
    for row in day.futures.table.to_dict("records"):
        gap = row["time"] - day.time
        slip = f"{timeline.span(abs(gap))}{' sooner' * (gap < 0)}" if gap else "none"
        record = {
            "Slip": slip,
            "Ship": timeline.label(row["time"]),
            "Escape": f"{row['escaped']:,}",
        }
        for name, label, shown in (
            ("open", "Open", "{:,}".format),
            ("prob_met", "Limits met", _chance),
            ("cost_from_now", "Cost from now on", rounding.amount),
        ):
            if name in row:
                fixing = row.get(f"{name}_if_fixing") if gap > 0 else None
                record[label] = shown(row[name]) + ("" if fixing is None else f" [{shown(fixing)}]")
        records.append(record)
    return Table.of(records, words=(0, 1))


def about_the_table(day: "PromisedDay") -> str:
    if "open" not in day.futures.counts:
        return ""
    return "In brackets: if testing stops on the promised day, and the team only fixes after it."


def _chance(share: float) -> str:
    return "under 1%" if share < 0.01 else "over 99%" if share > 0.99 else f"{share:.0%}"


def _cell(draws: Array) -> str:
    low, middle, high = points(draws).values()
    return f"{middle:,}" + f" ({low:,} to {high:,})" * (low < high)


def _count(slips: Slips, name: str, noun: str) -> str:
    """Such as "about 9 faults (90% range 2 to 24), with up to 2 Blocker and 1 to 5 Critical"."""
    low, middle, high = points(slips.draws(name)).values()
    if not high:
        return f"hardly any {noun}s"
    some, none = [], []
    for label in _top_classes(slips):
        least, _, most = points(slips.by_class[label][name]).values()
        amount = f"up to {most:,}" if not least else f"{least:,} to {most:,}"
        if most:
            some.append(f"{f'{most:,}' if least == most else amount} {label}")
        else:
            none.append(label)
    parts = some + [f"probably no {' or '.join(none)}"] * bool(none)
    classes = f", with {' and '.join(parts)}" if parts else ""
    count = f"about {rounding.count(middle, noun)}" if middle else f"few or no {noun}s"
    return f"{count} ({rounding.interval(low, high)}){classes}"


def _top_classes(slips: Slips) -> list[str]:
    return list(slips.by_class)[: min(_TOP_CLASSES, len(slips.by_class) - 1)]


def _against_usual(slips: Slips) -> str:
    """Ties count half, or a team that usually lets none escape would always do better."""
    if slips.usual is None:
        return ""
    lean = np.sign(slips.draws("escaped") - slips.usual).mean() / 2
    if abs(lean) <= _NEAR_A_HALF:
        return "about as usual"
    return f"probably {'more' if lean > 0 else 'fewer'} than usual"


def _usual(slips: Slips) -> str:
    """A median may end in a half. More faults than that are more than its whole part."""
    return f"{int(slips.usual or 0):,}"


def _record(slips: Slips, chance: float) -> str:
    *others, last = (f"{count:,}" for count in slips.record)
    past = f"{len(slips.record)} releases let {', '.join(others)} and" if others else "release let"
    return (
        f"Your last {past} {last} escape. The chance of more than {_usual(slips)} is "
        f"{_chance(chance)}: {_against_usual(slips)}."
    )


def _limit(day: "PromisedDay", wanted: Requirement, chance: float, is_met: bool) -> str:
    process, is_seen = day.fit.process, is_quality(wanted) and wanted.open_limit
    aim = wanted.aim(process.timeline)
    if is_seen and day.action != "test":
        return f"The limit of {aim} is {'met' if is_met else 'not met'}."
    text = f"The chance of {aim} is {_chance(chance)}"
    if isinstance(wanted, CountLimit) and not is_seen:
        text += f", and you require {rounding.stated(wanted.probability)}"
    elif not is_seen:
        text += f", which is {'enough' if is_met else 'too little'}"
    for need in still_open.fixes_needed(day.futures.pricing, [wanted], day.time):
        if need["per_time"]:
            sure = rounding.stated(1 - wanted.limit)
            return f"{text}. To be {sure} sure, {still_open.pace(process, need)}"
    return f"{text}."


def _slip(slips: Slips) -> Iterator[str]:
    """What the longest of the usual slips buys. The table has the others."""
    later = slips.table.loc[0:4]
    if len(later) < 2:
        return
    first, last = later.iloc[0], later.iloc[-1]
    spared = first["escaped"] - last["escaped"]
    effects = [
        f"spare users about {rounding.count(spared)}" if spared > 0 else "spare users nothing"
    ]
    if "open" in later and (more := last["open"] - first["open"]):
        effects.append(f"leave {abs(more):,} {'more' if more > 0 else 'fewer'} open")
    if "cost_from_now" in later:
        extra = last["cost_from_now"] - first["cost_from_now"]
        effects.append(f"{'cost' if extra > 0 else 'save'} about {rounding.amount(abs(extra), 2)}")
    span = slips.pricing.process.timeline.span(last["time"] - first["time"])
    said = " and ".join(filter(None, [", ".join(effects[:-1]), effects[-1]]))
    yield f"Testing for {span} longer would {said}."

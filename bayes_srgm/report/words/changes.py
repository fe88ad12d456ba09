"""What changed since an earlier fit, in words."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from bayes_srgm.data.faults import FaultData
from bayes_srgm.release.rule.rule import offset
from bayes_srgm.report.words.times import has_a_date, ruled, span
from bayes_srgm.text import rounding

if TYPE_CHECKING:
    from bayes_srgm.results.decision import Decision
    from bayes_srgm.results.fit import Fit

_ADVICE = {
    "release": "to release",
    "test": "to keep testing",
    "too-early": "to keep testing, with no end named",
    "infeasible": "that no release time meets the requirements",
}
NOT_COMPARABLE = (
    "The earlier fit cannot answer today's question, so only the counts are compared. It may have "
    "been read without severities or fix dates."
)


def what_came(
    previous: "Fit", data: FaultData, end: float, found: int, forecast: Mapping[str, int]
) -> Iterator[str]:
    """`end` is that of the earlier history, on today's axis."""
    assert previous.data is not None
    old, (low, middle, high) = previous.data, forecast.values()
    since = data.timeline.label(end)
    if data.end <= end * (1 + 1e-9):
        yield f"Since {since}: nothing is new, as both histories end then."
    else:
        verdict = "more than" if found > high else "fewer than" if found < low else "in line with"
        yield (
            f"Since {since}: {rounding.count(found, 'new fault')}, {verdict} the forecast of "
            f"{middle:,} ({rounding.interval(low, high)})."
        )
    if revised := data.total - found - old.total:
        more = "more" if revised > 0 else "fewer"
        yield (
            f"The count of faults up to {since} has been revised, and is {abs(revised):,} {more} "
            "than before."
        )
    if not previous.trusted:
        yield "The earlier fit could not be trusted, so its figures may have been wrong."


def of_the_advice(
    then: "Decision", today: "Decision", before: Mapping[str, Any], after: Mapping[str, Any]
) -> Iterator[str]:
    yield _about_the_date(then, today)
    if (old := ruled(then)) and today.action == "test" and not today.agreed:
        yield "The rule is the same." if str(old) == str(today.rule) else f"The rule was: {old}."
    if before["risk"] is not None and after["risk"] is not None:
        moved = _moved(rounding.percent(before["risk"]), rounding.percent(after["risk"]))
        yield f"The chance of costing over {before['amount']:,.10g} in all {moved}."
    else:
        moved = _moved(*(f"{one['faults_to_come_now']:,}" for one in (before, after)))
        yield f"The number of faults to come after an immediate release {moved}."


def of_the_day(before: Mapping[str, Any], after: Mapping[str, Any]) -> Iterator[str]:
    for key, subject, shown in (
        ("escaped", "The number likely to escape", "{:,}".format),
        ("open", "The number likely to be open on the day", "{:,}".format),
        ("prob_met", "The chance of meeting the limits", rounding.percent),
    ):
        if before[key] is not None and after[key] is not None:
            yield f"{subject} {_moved(shown(before[key]), shown(after[key]))}."


def _about_the_date(then: "Decision", today: "Decision") -> str:
    old, new = (one.label(one.advised.time) if has_a_date(one) else "" for one in (then, today))
    if old and new:
        if old == new:
            return f"The likely release is still {new}."
        shift = today.rounded(today.advised.time) - then.rounded(then.advised.time)
        shift -= offset(then.timeline, today.timeline)
        way = f"{span(today, abs(shift))} {'later' if shift > 0 else 'earlier'}"
        return f"The likely release moved {way}, from {old} to {new}."
    was, now = (
        _ADVICE[one.action] + f" until about {date}" * bool(date)
        for one, date in ((then, old), (today, new))
    )
    if was == now:
        return f"The answer is still {now}."
    return f"The answer was {was}. Now it is {now}."


def _moved(before: str, after: str) -> str:
    return f"is still {after}" if before == after else f"went from {before} to {after}"

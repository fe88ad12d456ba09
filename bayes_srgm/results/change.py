"""From one week's fit to the next: whether they are of one release, and what changed."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from bayes_srgm.data.faults import FaultData
from bayes_srgm.errors import InputError
from bayes_srgm.forecast.process import Process
from bayes_srgm.forecast.ranges import points
from bayes_srgm.forecast.record import found_by
from bayes_srgm.release.rule.rule import offset
from bayes_srgm.release.solution import Solution
from bayes_srgm.report.words import changes
from bayes_srgm.text.summary import Summary

if TYPE_CHECKING:
    from bayes_srgm.results.decision import Decision
    from bayes_srgm.results.fit import Fit
    from bayes_srgm.results.promised_day import PromisedDay

# Triage rewrites a tracker's past a little: by so many faults, or by this share of them.
_RETRIAGED, _RETRIAGED_SHARE = 3, 0.2


@dataclass(frozen=True, eq=False, repr=False)
class Change:
    """What changed since an earlier fit. `Fit.since` and `Decision.since` make one.

    It prints as a few sentences.

    Attributes:
        since: The end of the earlier fit's history.
        found: The faults found after that.
        forecast: The 5%, 50% and 95% points of the earlier fit's forecast of those faults.
        before: The earlier fit's answer for the same prices and requirements, or None if there are
            none. It has the `action`, the `likely_time`, the `risk` of costing more than `amount`,
            and `faults_to_come_now`, the median after an immediate release. For a promised day, it
            has the medians `escaped` and `open`, and `prob_met`.
        after: The same figures from today's fit.
        sentences: All this in words.

    Examples:
        ```python
        last_month = srgm.fit(data.until(19), "goel-okumoto", progress=False)
        print(fit.decide(cost).since(last_month))
        ```
    """

    since: float
    found: int
    forecast: dict[str, int]
    before: dict[str, Any] | None
    after: dict[str, Any] | None
    sentences: tuple[str, ...]

    @classmethod
    def of(cls, previous: "Fit", fit: "Fit", today: "Decision | PromisedDay | None" = None) -> Self:
        """For fits that `check_continues` has passed. Both are asked `today`'s question."""
        old, data = previous.data, fit.data
        assert old is not None and data is not None
        shift = offset(old.timeline, data.timeline)
        plan = today.question.plan if today else None
        ahead = previous.forecast([max(data.end - shift, old.end)], plan=plan)["detected"]
        forecast = points(ahead.to_numpy() - old.total)
        found = data.total - int(found_by(data, np.array([old.end + shift]))[0])
        sentences = [*changes.what_came(previous, data, old.end + shift, found, forecast)]
        before = after = None
        try:
            if isinstance(today, Solution):
                then = today.of(previous, today.question)
                if today.agreed and today.agreed.now <= then.now:
                    then = replace(then, agreed=today.agreed)
                before, after = (_of_advice(one, then.cost_limit) for one in (then, today))
                sentences += changes.of_the_advice(then, today, before, after)
            elif today:
                before, after = _of_day(today.of(previous, today.question)), _of_day(today)
                sentences += changes.of_the_day(before, after)
        except InputError:
            sentences.append(changes.NOT_COMPARABLE)
        return cls(old.end + shift, found, forecast, before, after, tuple(sentences))

    def to_dict(self) -> dict[str, Any]:
        """The change as JSON types.

        Examples:
            ```python
            print(fit.since(fit).to_dict()["found"])
            ```
        """
        return {**vars(self), "sentences": list(self.sentences)}

    def __repr__(self) -> str:
        return "\n".join(self.sentences)

    def _repr_html_(self) -> str:
        return Summary("What changed", self.sentences).html()


def check_continues(earlier: "Fit", data: FaultData | None, name: str) -> None:
    """Refuse an `earlier` fit, which messages call `name`, unless `data` continues its history."""
    if not hasattr(earlier, "diagnostics"):
        raise InputError(f"{name} must be a fit, such as srgm.load(path), not {earlier!r}.")
    if (old := earlier.data) is None or data is None:
        raise InputError(
            f"{name} and today's fit must both have a history, but one has only known parameters. "
            "Give fits of the same release's data."
        )
    own, other = old.timeline, data.timeline
    if own.unit != other.unit:
        raise InputError(
            f"{name} counts time in {own.units}, and today's history in {other.units}. Read both "
            "with the same unit."
        )
    # Longer periods begin earlier, as weeks do on a Monday.
    periods = [Process(earlier.process.parts, {}, one).period or 0.0 for one in (old, data)]
    shift = offset(own, other)
    if bool(own.start) != bool(other.start) or abs(shift) > abs(periods[0] - periods[1]) + 1e-9:
        starts = [line.start.date() if line.start else "no date" for line in (own, other)]
        raise InputError(
            f"{name} begins on {starts[0]} and today's history on {starts[1]}, so the fit seems "
            "to be of another release. Give a fit of this release, or read both from the same "
            "first day."
        )
    if old.end + shift > data.end * (1 + 1e-9):
        raise InputError(
            f"{name} runs to {own.label(old.end)}, but today's history ends earlier, at "
            f"{own.label(data.end)}. Give an earlier fit, or a later export."
        )
    times = np.r_[old.time, old.end]
    then, now = found_by(old, times), found_by(data, times + shift)
    worst = abs(then - now).argmax()
    if abs(then - now)[worst] > max(_RETRIAGED, _RETRIAGED_SHARE * old.total):
        raise InputError(
            f"{name} has {then[worst]:,.0f} faults by {own.label(times[worst])}, but today's "
            f"history has {now[worst]:,.0f}, so the fit seems to be of another release. Give a "
            "fit of this release, read with the same selection of rows."
        )


def _of_day(day: "PromisedDay") -> dict[str, Any]:
    counts = {name: day.futures.on_the_day(name) for name in ("escaped", "open")}
    medians = {name: None if count is None else int(count) for name, count in counts.items()}
    return {"action": day.action, "likely_time": day.time, **medians, "prob_met": day.prob_met}


def _of_advice(decision: "Decision", amount: float) -> dict[str, Any]:
    at_once = decision.at(max(decision.now, decision.pricing.tools_from))
    has_risk = decision.is_priced and decision.likely_time is not None
    return {
        "action": decision.action,
        "likely_time": decision.likely_time,
        "amount": amount if has_risk else None,
        "risk": decision.advised.prob_over(amount) if has_risk else None,
        "faults_to_come_now": at_once.faults_to_come["q50"],
    }

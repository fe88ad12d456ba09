"""From one week's fit to the next: whether they are of one release, and what changed."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from bayes_srgm.data.faults import FaultData
from bayes_srgm.errors import InputError
from bayes_srgm.forecast.posterior import Posterior
from bayes_srgm.forecast.process import Process
from bayes_srgm.forecast.ranges import points
from bayes_srgm.release.action import Advice
from bayes_srgm.release.question.requirements import Overrun
from bayes_srgm.release.rule.trigger import found_by
from bayes_srgm.report.words import changes
from bayes_srgm.text import rounding
from bayes_srgm.text.summary import Summary

# Triage rewrites a tracker's past a little: by so many faults, or by this share of them.
_RETRIAGED, _RETRIAGED_SHARE = 3, 0.2
# Months differ in length, so periods are the same within this ratio.
_SAME_PERIOD = 1.2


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
            and `faults_to_come_now`, the median after an immediate release.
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
    def of(
        cls, previous: Posterior, fit: Posterior, decisions: tuple[Advice, Advice] | None = None
    ) -> Self:
        """`decisions` are those of the two fits, which `check_continues` has passed."""
        old, data = previous.data, fit.data
        assert old is not None and data is not None
        plan = decisions[0].question.plan if decisions else None
        ahead = previous.forecast([max(data.end, old.end)], plan=plan)["detected"].to_numpy()
        forecast = points(ahead - old.total)
        found = data.total - int(found_by(data, np.array([old.end]))[0])
        sentences = [*changes.what_came(previous, data, found, forecast)]
        before = after = None
        if decisions:
            then = decisions[0]
            amount = then.budget or Overrun(then.margin).threshold(then.advised.expected_cost)
            before, after = (_figures(one, then.budget or _round(amount)) for one in decisions)
            sentences += changes.what_moved(*decisions, before, after)
        return cls(old.end, found, forecast, before, after, tuple(sentences))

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


def check_continues(earlier: Posterior, data: FaultData | None, name: str) -> None:
    """Refuse an `earlier` fit, which messages call `name`, unless `data` continues its history."""
    if not isinstance(earlier, Posterior):
        raise InputError(f"{name} must be a fit, such as srgm.load(path), not {earlier!r}.")
    if (old := earlier.data) is None or data is None:
        raise InputError(
            f"{name} and today's fit must both have a history, but one has only known parameters. "
            "Give fits of the same release's data."
        )
    own, other = old.timeline, data.timeline
    first, second = (Process(earlier.process.parts, {}, one).period for one in (old, data))
    is_alike = first == second
    if first and second:
        # One period alone may be cut short by the end of the export.
        is_short = len(old.time) == 1 and first < second
        is_alike = is_short or max(first / second, second / first) < _SAME_PERIOD
    if own.unit != other.unit or not is_alike:
        raise InputError(
            f"{name} counts faults {_counted(old, first)}, and today's history counts them "
            f"{_counted(data, second)}. Read both with the same period and unit."
        )
    if own.start != other.start:
        starts = [line.start.date() if line.start else "no date" for line in (own, other)]
        raise InputError(
            f"{name} begins on {starts[0]} and today's history on {starts[1]}, so the fit seems "
            "to be of another release. Give a fit of this release, or read both from the same "
            "first day."
        )
    if old.end > data.end * (1 + 1e-9):
        raise InputError(
            f"{name} runs to {own.label(old.end)}, but today's history ends earlier, at "
            f"{own.label(data.end)}. Give an earlier fit, or a later export."
        )
    times = np.r_[old.time, old.end]
    then, now = found_by(old, times), found_by(data, times)
    worst = abs(then - now).argmax()
    if abs(then - now)[worst] > max(_RETRIAGED, _RETRIAGED_SHARE * old.total):
        raise InputError(
            f"{name} has {then[worst]:,.0f} faults by {own.label(times[worst])}, but today's "
            f"history has {now[worst]:,.0f}, so the fit seems to be of another release. Give a "
            "fit of this release, read with the same selection of rows."
        )


def _counted(data: FaultData, period: float | None) -> str:
    if period is None:
        return f"one by one, in {data.timeline.units}"
    return f"every {rounding.exact_stretch(period, data.timeline.unit)}"


def _round(amount: float) -> float:
    return float(f"{amount:.3g}")


def _figures(decision: Advice, amount: float) -> dict[str, Any]:
    at_once = decision.at(max(decision.now, decision.pricing.tools_from))
    has_risk = decision.is_priced and decision.likely_time is not None
    return {
        "action": decision.action,
        "likely_time": decision.likely_time,
        "amount": amount if has_risk else None,
        "risk": decision.advised.prob_over(amount) if has_risk else None,
        "faults_to_come_now": at_once.faults_to_come["q50"],
    }

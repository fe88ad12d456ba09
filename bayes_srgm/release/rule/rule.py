"""A rule in place of a date: Dalal and Mallows 1988; Morali and Soyer 2003."""

import datetime as dt
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bayes_srgm.curves.base import Array
from bayes_srgm.data.bugs import SLACK
from bayes_srgm.data.faults import FaultData, require_history
from bayes_srgm.data.timeline import Timeline
from bayes_srgm.data.working_time import WorkingTime
from bayes_srgm.errors import InputError
from bayes_srgm.forecast.ranges import points
from bayes_srgm.release.pricing.outcome import Outcome
from bayes_srgm.release.rule import rule_words
from bayes_srgm.release.rule.followed import Followed
from bayes_srgm.release.rule.trigger import TrackerCounts, Trigger, furthest

# A last date that ends fewer futures than this is left out of the sentence.
_RARELY = 0.1


def offset(earlier: Timeline, later: Timeline) -> float:
    """Where time 0 of one axis lies on another. Counts by the week begin on a Monday."""
    if not (earlier.start and later.start):
        return 0.0
    return (earlier.start - later.start) / dt.timedelta(1) * later.length("day")


@dataclass(frozen=True, eq=False, repr=False)
class Rule:
    """When to release, by what the tracker shows. `Decision.rule` is one, and prints as a sentence.

    If checking the tracker would gain next to nothing, the rule is simply the best fixed date. If
    waiting would gain nothing either, the rule is to release now.

    Attributes:
        release_times: Draws of the time at which a team that follows the rule would release.
        outcome: What following the rule would bring, over all those times: its cost, risks,
            reliability and faults to come.
        saving: How much less the rule costs than the best fixed date, or 0 if no date is feasible.
        saving_error: The standard error of the saving. The rule is chosen on one set of simulated
            futures, and its saving is measured on another.

    Examples:
        ```python
        rule = fit.decide(cost).rule
        print(rule, rule.today, rule.likely_range(), sep="\\n")
        ```
    """

    trigger: Trigger
    _date_label: str
    release_times: Array
    outcome: Outcome
    saving: float = 0.0
    saving_error: float = 0.0

    @property
    def met_now(self) -> bool:
        """Whether the rule says to release today."""
        return bool((self.release_times == self.outcome.process.now).all())

    @property
    def expected_cost(self) -> float:
        """The expected cost of following the rule, counted from the start of testing."""
        return self.outcome.expected_cost

    @property
    def prob_unmet(self) -> float:
        """The chance that the rule reaches its last day with too many faults open to release."""
        return float(1 - self.outcome.met.mean()) if isinstance(self.outcome, Followed) else 0.0

    @property
    def certainty(self) -> list[dict[str, Any]]:
        """How sure the rule is to meet each requirement that the tracker cannot show.

        Each entry has the `requirement` and the chance `overall`. Its `by_firing` gives the
        `chance` if the rule is met early, midway or late, with the times `from` and `to`.
        """
        if not isinstance(outcome := self.outcome, Followed):
            return []
        return [
            {
                "requirement": wanted.describe(self._timeline),
                "overall": float(1 - figures.mean()),
                "by_firing": [
                    {"from": first, "to": last, "chance": 1 - figure}
                    for first, last, figure in outcome.by_firing(wanted, self.trigger.latest)
                ],
            }
            for wanted, figures in outcome.shortfalls.items()
            if not wanted.open_limit
        ]

    @property
    def today(self) -> str:
        """How far today is from meeting the rule. It is empty if the rule is just a date."""
        data = self.outcome.process.data
        return "" if data is None else rule_words.today(self.trigger, data, self.met_now)

    def likely_range(self) -> dict[str, float]:
        """The 5%, 50% and 95% points of `release_times`.

        Examples:
            ```python
            print(decision.rule.likely_range()["q50"])
            ```
        """
        return points(self.release_times)

    def first_met(self, history: FaultData) -> float | None:
        """The first time at which the rule says to release, or None if it has not yet.

        A required limit on open faults is never waived, not even on the last day.

        Args:
            history: A history that continues the fitted one, such as a later export.

        Examples:
            ```python
            rule = srgm.fit(data.until(20), progress=False).decide(cost).rule
            print(rule.first_met(data))
            ```
        """
        trigger = self.trigger_for(history := self._continued(require_history(history)))
        if trigger.latest == trigger.now:
            return trigger.now
        looks = self._looks(trigger, history) if not trigger.is_date else np.array([])
        if trigger.latest <= history.end * SLACK:
            later = history.time[history.time > trigger.latest] if trigger.required else looks[:0]
            looks = np.r_[looks, trigger.latest, later]
        met = trigger.is_met(TrackerCounts.of(history, looks))[0] if len(looks) else np.array([])
        return float(looks[met.argmax()]) if met.any() else None

    def trigger_for(self, history: FaultData) -> Trigger:
        """On a later history's axis, and put back by the holidays that the fit did not know of."""
        trigger, fitted = self.trigger, self.outcome.process.data
        if shift := offset(self._timeline, history.timeline):
            trigger = replace(trigger, now=trigger.now + shift, last=trigger.last + shift)
            trigger = trigger.moved(lambda time: time + shift)
        known = fitted.calendar.holidays if fitted else ()
        if set(history.calendar.holidays) <= set(known) or not (real := WorkingTime.of(history)):
            return trigger
        planned = WorkingTime.of(
            replace(history, calendar=replace(history.calendar, holidays=known))
        )

        def put_back(time: float) -> float:
            ahead = planned(time) - planned(trigger.now) if planned else time - trigger.now
            return max(time, float(real.first_at(real(trigger.now) + ahead)))

        return trigger.moved(put_back)

    def to_dict(self) -> dict[str, Any]:
        """The rule as JSON types.

        Examples:
            ```python
            print(decision.rule.to_dict()["window"])
            ```
        """
        trigger, outcome = self.trigger, self.outcome
        return {
            "sentence": str(self),
            "today": self.today,
            "met_now": self.met_now,
            "release_time": self.likely_range(),
            **{name: getattr(self, name) for name in ("expected_cost", "saving", "saving_error")},
            **{name: getattr(trigger, name) for name in ("period", "earliest", "latest", "window")},
            "most_found": trigger.most,
            "most_found_at_first": trigger.at_first if trigger.eased_from else None,
            "eased_from": trigger.eased_from or None,
            "allowance": trigger.allowance,
            "most_open": [{"severity": list(c), "count": n} for c, n in trigger.open_limits],
            "prob_unmet": self.prob_unmet,
            "certainty": self.certainty,
            "cost_from_now": outcome.cost_from_now,
            "cost": points(outcome.cost_draws()),
            "reliability": outcome.reliability,
            "faults_to_come": outcome.faults_to_come,
        }

    def __str__(self) -> str:
        if self.trigger.latest == self.trigger.now == self.outcome.process.now:
            return "Release now"
        if self.trigger.is_date:
            return rule_words.date(self.trigger, self._timeline, self._date_label)
        latest, pricing = self.trigger.latest, self.outcome.pricing
        is_given = latest == pricing.last < pricing.life_end
        is_near = latest <= furthest(self.trigger.now) and self.outcome.time < pricing.life_end
        often_last = (is_given or is_near) and (self.release_times >= latest).mean() > _RARELY
        return rule_words.sentence(self.trigger, self._timeline, bool(often_last))

    def __repr__(self) -> str:
        return f"Rule: {self}"

    @property
    def _timeline(self) -> Timeline:
        return self.outcome.process.timeline

    def _continued(self, history: FaultData) -> FaultData:
        own, other = self._timeline, history.timeline
        same_unit = not (own.unit and other.unit) or own.unit == other.unit
        shift = offset(own, other) if same_unit else 0.0
        if not same_unit or abs(shift) >= np.diff(history.time, prepend=0).max(initial=1e-9):
            raise InputError(
                "This history has another start or unit of time than the fitted one. Read both "
                "with the same start and period."
            )
        if history.end < (self.trigger.now + shift) * (1 - 1e-12):
            raise InputError("This history ends before the fitted one. Give a later one.")
        return history

    def _looks(self, trigger: Trigger, history: FaultData) -> Array:
        """Each period's end, or the first at or after each look where those are further apart."""
        end = min(history.end, trigger.latest)
        looks = trigger.earliest + trigger.period * np.arange(
            (end - trigger.earliest) / trigger.period + 1
        )
        if not history.has_failure_times:
            places = np.searchsorted(history.time, looks - trigger.period / 4)
            looks = history.time[np.unique(places[places < len(history.time)])]
        return looks[(looks > trigger.now) & (looks <= end)]

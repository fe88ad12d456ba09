"""A rule in place of a date: Dalal and Mallows 1988; Morali and Soyer 2003."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from bayes_srgm.curves.base import Array
from bayes_srgm.data.faults import FaultData, require_history
from bayes_srgm.data.timeline import Timeline
from bayes_srgm.errors import InputError
from bayes_srgm.forecast.ranges import points
from bayes_srgm.release.question.requirement import OpenLimit
from bayes_srgm.release.rule.trigger import TrackerCounts, Trigger
from bayes_srgm.text import rounding

# A last date that ends fewer futures than this is left out of the sentence.
_RARELY = 0.1


@dataclass(frozen=True, eq=False, repr=False)
class Rule:
    """When to release, by what the tracker shows. `Decision.rule` is one, and prints as a sentence.

    Where looking at the tracker gains nothing, the rule is the best fixed date.

    Attributes:
        release_times: Draws of when following it would ship.
        expected_cost: From the start of testing, as for a date.
        saving: How much less that is than the best fixed date's.
        saving_error: The standard error of the saving, which was simulated on other futures than
            those that chose the rule.

    Examples:
        ```python
        rule = fit.decide(cost).rule
        print(rule, rule.today, rule.likely_range(), sep="\\n")
        ```
    """

    trigger: Trigger
    _data: FaultData | None
    _date_label: str
    release_times: Array
    expected_cost: float
    saving: float = 0.0
    saving_error: float = 0.0

    @property
    def met_now(self) -> bool:
        """Whether the rule says to release today."""
        return bool((self.release_times == self.trigger.now).all())

    @property
    def today(self) -> str:
        """How far today is from meeting the rule. For a date, it is empty."""
        trigger, data = self.trigger, self._data
        if trigger.is_date or data is None:
            return ""
        record, facts = TrackerCounts.of(data, np.array([data.end])), []
        if trigger.window and trigger.most is not None:
            count = int(trigger.counted(record).item())
            facts.append(
                f"{self._window} found {count:,}{_beyond(count, int(trigger.limit(data.end)))}"
            )
        for classes, most in trigger.open_limits:
            if classes and not (data.severity and data.severity.corrected is not None):
                continue
            count = 0 if record.open is None else int(record.open_in(classes).item())
            facts.append(f"{_are_open(f'{count:,}', classes, count)}{_beyond(count, most)}")
        return f"Today, {'; '.join(facts)}." if facts else ""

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

        Args:
            history: One that continues the fitted history, such as a later export.

        Examples:
            ```python
            rule = srgm.fit(data.until(20), progress=False).decide(cost).rule
            print(rule.first_met(data))
            ```
        """
        trigger, history = self.trigger, self._continued(require_history(history))
        if self.met_now:
            return trigger.now
        if not trigger.is_date and len(looks := self._looks(history)):
            met = trigger.is_met(TrackerCounts.of(history, looks))[0]
            if met.any():
                return float(looks[met.argmax()])
        last = trigger.earliest if trigger.is_date else trigger.latest
        return last if last <= history.end * (1 + 1e-12) else None

    def to_dict(self) -> dict[str, Any]:
        """The rule as JSON types.

        Examples:
            ```python
            print(decision.rule.to_dict()["window"])
            ```
        """
        trigger = self.trigger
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
        }

    def __str__(self) -> str:
        trigger, timeline = self.trigger, self._timeline
        if trigger.is_date:
            return "Release now" if self.met_now else f"Release {self._at} {self._date_label}"
        clauses = [*self._about_the_found(), *map(_open_clause, trigger.open_limits)]
        sentence = f"Release once {' and '.join(clauses)}"
        if trigger.earliest > trigger.now or trigger.allowance:
            sentence = f"From {timeline.label(trigger.earliest)}, r{sentence[1:]}"
        if (self.release_times == trigger.latest).mean() > _RARELY:
            sentence += f", or {self._at} {timeline.label(trigger.latest)} at the latest"
        return sentence

    def __repr__(self) -> str:
        return f"Rule: {self}"

    @property
    def _timeline(self) -> Timeline:
        return self._data.timeline if self._data else Timeline()

    @property
    def _at(self) -> str:
        return "on" if self._timeline.start else "at"

    @property
    def _window(self) -> str:
        assert self.trigger.window
        return f"the last {self._timeline.stretch(self.trigger.window)}"

    def _about_the_found(self) -> list[str]:
        trigger = self.trigger
        if trigger.most is None:
            return []
        if trigger.window:
            most, later = trigger.most, ""
            if trigger.eased_from:
                start = self._timeline.label(trigger.eased_from)
                most, later = trigger.at_first, f" (from {start}, at most {most:,})"
            count = f"at most {most:,}" if most else "no"
            return [f"{self._window} found {count} fault{'s' * (most > 1)}{later}"]
        each = self._timeline.stretch(trigger.period)
        return [
            f"the faults found after {self._timeline.label(trigger.now)} total at most "
            f"{trigger.most:,}, plus {rounding.amount(trigger.allowance)} for each further {each}"
        ]

    def _continued(self, history: FaultData) -> FaultData:
        own, other = self._timeline, history.timeline
        same_unit = not (own.unit and other.unit) or own.unit == other.unit
        if not same_unit or (own.start and other.start and own.start != other.start):
            raise InputError(
                "This history has another start or unit of time than the fitted one. Read both "
                "with the same start and period."
            )
        if history.end < self.trigger.now * (1 - 1e-12):
            raise InputError("This history ends before the fitted one. Give a later one.")
        return history

    def _looks(self, history: FaultData) -> Array:
        """Each period's end, or the first at or after each look where those are further apart."""
        trigger = self.trigger
        end = min(history.end, trigger.latest)
        looks = trigger.earliest + trigger.period * np.arange(
            (end - trigger.earliest) / trigger.period + 1
        )
        if not history.has_failure_times:
            places = np.searchsorted(history.time, looks - trigger.period / 4)
            looks = history.time[np.unique(places[places < len(history.time)])]
        return looks[(looks > trigger.now) & (looks <= end)]


def _open_clause(limit: OpenLimit) -> str:
    classes, most = limit
    return _are_open(f"at most {most:,}" if most else "no", classes, most or 1)


def _are_open(amount: str, classes: tuple[str, ...], count: int) -> str:
    kind = f"{' or '.join(classes)} fault".strip()
    return f"{amount} {kind}{' is' if count == 1 else 's are'} open"


def _beyond(count: int, most: int) -> str:
    return f", which is {count - most:,} too many" if count > most else ", which is few enough"

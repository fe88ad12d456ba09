"""What testing will do from now on: its effort, and the level of each covariate."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from bayes_srgm.curves.base import FOREVER
from bayes_srgm.data.faults import FaultData
from bayes_srgm.data.timeline import Moment, Timeline
from bayes_srgm.errors import InputError, finite, number, unknown
from bayes_srgm.model.parts import Parts
from bayes_srgm.text import rounding

type Levels = float | Mapping[str, float]
"""Effort per unit of time, or a value by name for any of the covariates and for "effort"."""

type Plan = Levels | Mapping[Moment, Levels]
"""The levels from now on, or those from each of several times on. A dict may hold both."""


@dataclass(frozen=True)
class Schedule:
    """A checked plan. Each change is a time and what holds from then on, in order of time."""

    effort: tuple[tuple[float, float], ...] = ()
    activities: tuple[tuple[float, Mapping[str, float]], ...] = ()

    def __bool__(self) -> bool:
        return bool(self.effort or self.activities)

    @property
    def times(self) -> list[float]:
        return [time for time, _ in (*self.effort, *self.activities)]

    def doubts(self, data: FaultData | None) -> Iterator[str]:
        """A warning for each covariate that the plan takes beyond what the data has seen."""
        for name, seen in data.covariates.items() if data else ():
            planned = [levels[name] for _, levels in self.activities if name in levels]
            if any(not seen.min() <= level <= seen.max() for level in planned):
                yield (
                    f"The plan takes {name} outside the range that the data has seen, "
                    f"{rounding.amount(seen.min())} to {rounding.amount(seen.max())}. What it "
                    "would find at such a level is a guess. Keep the plan within that range."
                )


def schedule(plan: Plan | None, parts: Parts, data: FaultData | None) -> Schedule:
    if plan is None:
        return Schedule()
    timeline, now = (data.timeline, data.end) if data else (Timeline(), 0.0)
    changes: list[tuple[Any, Any]] = [(now, plan)]
    if isinstance(plan, Mapping):
        changes = [(now, {k: v}) if _is_name(k, parts) else (k, v) for k, v in plan.items()]
    effort, activities = [], []
    for moment, given in changes:
        time = _time_of_change(moment, timeline, now)
        levels = dict(given) if isinstance(given, Mapping) else {"effort": given}
        for name in levels.keys() - {"effort", *parts.covariates}:
            raise unknown("name in the plan", name, [*parts.covariates, "effort"])
        if "effort" in levels and "effort" not in parts.covariates:
            require_effort("An effort plan", parts, data)
            effort.append((time, number("Planned effort", levels.pop("effort"))))
        if levels:
            activities.append((time, {n: finite(f"The planned {n}", v) for n, v in levels.items()}))
    return Schedule(tuple(sorted(effort)), tuple(sorted(activities, key=lambda pair: pair[0])))


def recent_levels(data: FaultData) -> dict[str, float]:
    """Each covariate's mean over the history's last quarter, which holds where no plan does."""
    weights = np.diff(np.maximum(np.r_[0, data.time], 0.75 * data.end))
    return {name: float(np.average(v, weights=weights)) for name, v in data.covariates.items()}


def require_effort(what: str, parts: Parts, data: FaultData | None) -> None:
    """Refuse a rate of effort where the model has no way to turn it into faults."""
    if parts.effort is None and data is not None and data.effort is not None:
        raise InputError(
            f"{what} needs a model that uses the data's effort, and this one ignores it. "
            'Use auto or huang-lyu, or fit with effort="recorded".'
        )


def _is_name(key: Any, parts: Parts) -> bool:
    """A date begins with a digit."""
    return key in parts.covariates or (isinstance(key, str) and key[:1].isalpha())


def _time_of_change(moment: Moment, timeline: Timeline, now: float) -> float:
    time = timeline.time(moment, "A time in the plan")
    if time >= FOREVER:
        raise InputError("The plan changes effort at an infinite time. Give a time or a date.")
    if time < now:
        raise InputError(
            f"The plan changes effort at {timeline.label(time)}, which is in the past. Start it "
            f"at {timeline.label(now)} or later."
        )
    return time

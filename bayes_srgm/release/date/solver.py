"""The best release time: a look at the whole range, then a closer one at each promising part.

Cost has local minima, risk is jagged and the feasible times can lie in several stretches, so no
local method is safe. Risks are slow to compute, and are only looked at where they could matter.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from bayes_srgm.curves.base import Array
from bayes_srgm.release.date import loss
from bayes_srgm.release.date.evaluator import Evaluator
from bayes_srgm.release.question.requirement import Requirement
from bayes_srgm.release.question.requirements import Budget

SAME_COST = 1e-11
"""Costs within this share of each other differ only by rounding."""

_MOST_BASINS = 4
# Known parameters have a saw-toothed risk. A posterior's is smooth, and slower to compute.
_PROBES_FOR_KNOWN, _PROBES_FOR_POSTERIOR = 60, 2
_PROBE_DEPTH = 4


@dataclass(frozen=True)
class BestDate:
    """The best time, and the nearest time that would be better but fails a requirement."""

    time: float
    refused: float | None = None
    flat: bool = False
    """The cost levels off for good, and this is the earliest time on the level."""


def solve(evaluator: Evaluator, requirements: Sequence[Requirement], goal: str) -> BestDate | None:
    """The time that serves `goal` best among those that meet `requirements`, if any does."""
    objective = loss.objective(evaluator) if goal == "loss" else evaluator.objective(goal)
    answer = _GlobalSearch(evaluator, requirements, objective).best()
    if answer is None:
        return None
    if goal == "cost":
        answer = _leave_the_level(evaluator, requirements, answer)
    return _on_a_working_day(evaluator, requirements, answer)


def _on_a_working_day(
    evaluator: Evaluator, requirements: Sequence[Requirement], answer: BestDate
) -> BestDate:
    """The working day before a day off, or else the one after. The user's own dates stay."""
    pricing, working = evaluator.pricing, evaluator.pricing.process.clock.working
    if working is None or evaluator.grid.step or answer.time in (pricing.first, pricing.last):
        return answer
    for first in (pricing.first, answer.time):
        time = float(working.on_working_days(answer.time, first))
        if time == answer.time:
            break
        if time <= pricing.last and evaluator.meets(requirements, np.array([time]))[0]:
            return replace(answer, time=time)
    return answer


def _leave_the_level(
    evaluator: Evaluator, requirements: Sequence[Requirement], answer: BestDate
) -> BestDate:
    """Where the cost goes flat for good, its very lowest point is noise: take the earliest."""
    times, tolerance = evaluator.grid.times, evaluator.question.tolerance
    first, last = times[0], times[-1]
    start, least, late, end = evaluator.expected_cost(
        np.array([first, answer.time, last - (last - first) / 10, last])
    )
    rounding = SAME_COST * abs(least)
    slack = tolerance * max(abs(least), tolerance * (start - least))
    # Known parameters show exactly whether the cost turns up again. Draws blur the turn.
    turns_up = end - least > (rounding if evaluator.pricing.rows == 1 else slack)
    if turns_up or abs(late - end) > slack / 10 + rounding or first == last or least < 0:
        return answer
    if not tolerance:
        return BestDate(float(last)) if evaluator.meets(requirements, times[-1:])[0] else answer
    near = Budget(max(least + slack, math.ulp(1)))
    earliest = _GlobalSearch(evaluator, [*requirements, near], evaluator.objective("time")).best()
    return replace(earliest or answer, flat=True)


def _lower_bound(values: Array) -> Array:
    """The least that a function is taken to reach between each point's neighbours."""
    padded = np.pad(values, 1, mode="edge")
    return values - np.maximum(abs(padded[2:] - values), abs(padded[:-2] - values))


@dataclass(frozen=True)
class _GlobalSearch:
    evaluator: Evaluator
    requirements: Sequence[Requirement]
    objective: Callable[[Array], Array]

    def best(self) -> BestDate | None:
        times = self.evaluator.grid.times
        values = self.objective(times)
        order, bound = np.argsort(values, kind="stable"), _lower_bound(values)
        excess = self.evaluator.plain_excess(self.requirements, times)
        found: list[tuple[float, BestDate]] = []

        def promising(place: int) -> bool:
            return all(bound[place] < value for value, _ in found)

        # Padded by one at each end: the points in the same basin as an answer already found.
        covered = np.zeros(len(times) + 2, dtype=bool)
        for place in order[excess[order] <= 0]:
            if not promising(place) or len(found) == _MOST_BASINS:
                continue
            if not (covered[place] or covered[place + 2]):
                excess[place] = max(excess[place], self._risk(times[place]))
                if excess[place] > 0:
                    continue
                found.append(self._refine(times, place))
            covered[place + 1] = True
        # A feasible stretch may be narrower than the grid, where the requirements nearly hold.
        around = np.pad(excess, 1, constant_values=np.inf)
        near = (
            (excess > 0)
            & (_lower_bound(excess) <= 0)
            & (excess <= np.minimum(around[2:], around[:-2]))
        )
        probes = _PROBES_FOR_KNOWN if self.evaluator.pricing.rows == 1 else _PROBES_FOR_POSTERIOR
        for place in order[near[order]][:probes]:
            if promising(place) and (sliver := self._narrow_stretch(times, place)):
                found.append(sliver)
        if not found:
            return None
        value, answer = min(found, key=lambda pair: pair[0])
        better = times[values < value - SAME_COST * abs(value)]
        if answer.refused is None and len(better):
            return replace(answer, refused=float(better[np.argmin(abs(better - answer.time))]))
        return answer

    def _refine(self, times: Array, place: int) -> tuple[float, BestDate]:
        """Close in on the best time between the neighbours of the feasible `times[place]`."""
        grid = self.evaluator.grid
        refused, known = None, dict[float, float]()
        for _ in range(40):
            times, kept = self._finer(times, place)
            if fresh := [time for time in times if time not in known]:
                known.update(zip(fresh, self.objective(np.array(fresh)), strict=True))
            values = np.array([known[time] for time in times])
            allowed = self.evaluator.plain_excess(self.requirements, times) <= 0
            for place in np.argsort(values, kind="stable").tolist():
                if values[place] >= values[kept]:
                    place = kept
                    break
                if allowed[place] and self._risk(times[place]) <= 0:
                    break
                refused = float(times[place])
            if times[-1] - times[0] <= max(grid.precision, 2.5 * (grid.step or 0)):
                break
        return values[place], BestDate(float(times[place]), refused)

    def _narrow_stretch(self, times: Array, place: int) -> tuple[float, BestDate] | None:
        """Follow the requirements' excess down from the infeasible `times[place]`."""
        for _ in range(_PROBE_DEPTH):
            times, _ = self._finer(times, place)
            excess = self.evaluator.plain_excess(self.requirements, times)
            excess = np.maximum(excess, [self._risk(time) for time in times])
            if (excess <= 0).any():
                return self._refine(
                    times, int(np.where(excess > 0, np.inf, self.objective(times)).argmin())
                )
            place = int(excess.argmin())
            if _lower_bound(excess)[place] > 0 or len(times) <= 3:
                break
        return None

    def _finer(self, times: Array, place: int) -> tuple[Array, int]:
        """Times between the neighbours of `times[place]`, and the new place of that time."""
        low, high = times[max(place - 1, 0)], times[min(place + 1, len(times) - 1)]
        sides = np.linspace([low, times[place]], [times[place], high], 5)
        finer = self.evaluator.grid.snapped(sides.ravel())
        return finer, int(np.argmin(abs(finer - times[place])))

    def _risk(self, time: float) -> float:
        return self.evaluator.risk_excess(self.requirements, time)

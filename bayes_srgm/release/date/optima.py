"""T* of each draw: when to release if that draw were known to be the truth."""

import math
from collections.abc import Sequence

import numpy as np

from bayes_srgm.curves.base import Array
from bayes_srgm.release.date.evaluator import Evaluator
from bayes_srgm.release.date.solver import SAME_COST
from bayes_srgm.release.question.requirement import Quality

_GOLDEN = (math.sqrt(5) - 1) / 2
_ITERATIONS = 16


def own_best(evaluator: Evaluator, requirements: Sequence[Quality], goal: str) -> Array:
    """Each draw's cheapest time, or its earliest, that meets its own requirements of quality.

    A draw whose cost never turns up again, or that never meets them, gets the grid's last time.
    """
    floor = np.full((evaluator.pricing.rows, 1), evaluator.grid.times[0])
    for wanted in requirements:
        floor = np.maximum(floor, _met_from(evaluator, wanted))
    if step := evaluator.grid.step:
        later = np.clip(np.ceil(floor / step - 1e-9) * step, floor.min(), evaluator.grid.times[-1])
        floor = np.where(floor == evaluator.grid.times[0], floor, later)
    return floor[:, 0] if goal == "time" else _cheapest(evaluator, floor)


def _met_from(evaluator: Evaluator, wanted: Quality) -> Array:
    times, limit = evaluator.grid.times, wanted.own_limit

    def fails(times: Array) -> Array:
        return wanted.shortfall(evaluator.pricing, times) > limit

    failing = evaluator.shortfalls(wanted) > limit
    if not wanted.must_stay_met(evaluator.pricing.process):
        failing = np.logical_and.accumulate(failing, axis=1)
    after = np.where(failing.any(axis=1), len(times) - failing[:, ::-1].argmax(axis=1), 0)[:, None]
    low, high = times[np.maximum(after - 1, 0)], times[np.minimum(after, len(times) - 1)]
    for _ in range(_ITERATIONS):
        middle = (low + high) / 2
        low, high = np.where(fails(middle), [middle, high], [low, middle])
    return high


def _cheapest(evaluator: Evaluator, floor: Array) -> Array:
    times, cost = evaluator.grid.times, evaluator.pricing.expected
    place = np.where(times >= floor, evaluator.costs, np.inf).argmin(axis=1)[:, None]
    low = np.maximum(times[np.maximum(place - 1, 0)], floor)
    inside = _golden_section(evaluator, low, times[np.minimum(place + 1, len(times) - 1)])
    nearby = [inside]
    if step := evaluator.grid.step:
        nearby = [np.floor(inside / step) * step, np.ceil(inside / step) * step]
    last = np.full_like(floor, times[-1])
    candidates = np.clip(np.hstack([floor, last, times[place], *nearby]), floor, last)
    costs = cost(candidates)
    least = costs.min(axis=1, keepdims=True)
    # The ends come first, so that they win a tie: these are the point masses.
    winner = (costs <= least + SAME_COST * abs(least)).argmax(axis=1)
    return candidates[np.arange(len(winner)), winner]


def _golden_section(evaluator: Evaluator, low: Array, high: Array) -> Array:
    cost = evaluator.pricing.expected
    best = low + _GOLDEN * (high - low)
    least = cost(best)
    for _ in range(_ITERATIONS):
        probe = low + high - best
        value = cost(probe)
        best, loser = np.where(value < least, [probe, best], [best, probe])
        low, high = np.where(loser < best, [loser, high], [low, loser])
        least = np.minimum(value, least)
    return best
